"""Restarts from RDB and AOF files, clean and after kill -9."""

import contextlib

import pytest
import redis

from harness import IO_THREADS, Client
from harness.features import supports
from harness.observers import block
from harness.workload import Workload, Writer, contents, state

pytestmark = pytest.mark.one_protocol


def add_extremes(db):
    """Values that strain a file format. Also a TTL, which the digest covers."""
    widest = "#".join(repr(1 / (number + 3)) for number in range(256))
    db.pipeline(("EXZADD", "widest", widest, number) for number in range(150))
    db("EXZADD", "\0\xff\r\n", "-inf#5e-324", "\0\xff" * 1_000_000, "inf#0.1", "")
    db("EXZADD", "options", 1, "NX", 2, "INCR")
    db("EXPIRE", "options", 3600)


def test_rdb_restart(start_server):
    server = start_server()
    add_extremes(server.admin)
    workload = Workload(seed=5)
    for _ in range(2):
        workload.run(server.admin, 600)
        before = state(server)
        server.restart(save=True)
        assert state(server) == before


def test_aof_restart(start_server):
    server = start_server({"appendonly": "yes", "auto-aof-rewrite-percentage": 0})
    add_extremes(server.admin)
    Workload(seed=6).run(server.admin, 1200)
    waiter = block(server, "EXBZMPOP", 0, 1, "queue", "MAX", "COUNT", 2)
    server.admin("EXZADD", "queue", 1, "a", 2, "b", 3, "c")
    assert waiter.read() == ["queue", [["c", "3"], ["b", "2"]]]
    before = state(server)
    server.restart()
    assert state(server) == before


@pytest.mark.parametrize("score_format", ["compatible", "shortest"])
@pytest.mark.parametrize("preamble", ["yes", "no"])
def test_aof_restart_after_a_rewrite_under_writes(start_server, preamble, score_format):
    server = start_server(
        {"appendonly": "yes", "aof-use-rdb-preamble": preamble},
        module_args=["score-format", score_format],
    )
    db, workload = server.admin, Workload(seed=7)
    add_extremes(db)
    workload.run(db, 600)
    db("BGREWRITEAOF")
    workload.run(db, 30)
    server.wait_for_children()
    before = state(server)

    server.restart()

    assert state(server) == before
    (base,) = [*server.directory.glob("*.aof"), *server.directory.glob("*/*.base.*")]
    assert base.read_bytes().startswith((b"REDIS", b"VALKEY")) == (preamble == "yes")


def test_bgsave_under_writes_saves_the_moment_of_the_fork(start_server):
    server = start_server({"rdb-key-save-delay": 50_000})
    db, workload = server.admin, Workload(seed=8)
    workload.run(db, 600)
    at_fork = state(server)

    db("BGSAVE")
    with Writer(server.client(), workload) as writer:
        writer.wait_for_more(50)
        server.wait_for_children()

    assert state(server) != at_fork
    assert state(start_server(files={"dump.rdb": server.directory / "dump.rdb"})) == at_fork


def test_kill_under_load_loses_no_acknowledged_write(start_server):
    # The small threshold has rewrites going on, too.
    options = {"appendonly": "yes", "appendfsync": "always", "auto-aof-rewrite-min-size": "100kb"}
    threads = IO_THREADS if supports("durable_io_threads") else {}
    server, model = start_server(options | threads), start_server()

    for life in range(3):
        writers = {}
        with contextlib.ExitStack() as stack:
            for number in range(3):
                prefix = f"writer{number}:"
                workload = Workload(seed=life * 3 + number, prefix=prefix, clock=False)
                # Not one of server.client()'s, which `kill` would close under the thread.
                client = stack.enter_context(Client(server.socket_path))
                writer = Writer(client, workload, until=redis.ConnectionError)
                writers[f"{prefix}*"] = stack.enter_context(writer)
            for writer in writers.values():
                writer.wait_for_more(60)
            server.kill()
        server.start()

        for keys, writer in writers.items():
            model.admin.pipeline(writer.acknowledged, raise_errors=False)
            survived = contents(server, keys)
            if writer.in_flight and survived != contents(model, keys):
                model.admin(*writer.in_flight)  # Written, but killed before it could reply.
            assert survived == contents(model, keys) != {}
