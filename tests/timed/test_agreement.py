"""Primary, replica and AOF agree under random writes with short deadlines and steps."""

import random
import signal

import pytest
import redis

from harness import IO_THREADS, ReplyError, follow, wait_for_sync, wait_until
from harness.workload import Writer
from timed.clock import let_the_timer_try, now, paused_after
from timed.keys import counter, named

pytestmark = pytest.mark.one_protocol

AOF = {"appendonly": "yes", "appendfsync": "no"}
WINDOWS = {"w0": 2, "w1": 3}
KEYS = ["k0", "k1", "board"]
DIMENSIONS = ("DIM", "a", "INT", "DIM", "b", "INT", "LOWER")


def deadline_write(rng):
    key, other = rng.choice(KEYS), rng.choice(KEYS[:2])
    members = [f"m{rng.randrange(40)}" for _ in range(rng.randint(1, 4))]
    score, time = f"{rng.randrange(9)}#{rng.randrange(9)}", rng.choice([0, 1, 3, 20, 200, 10**7])
    condition = rng.choice([[], [], ["NX"], ["XX"], ["GT"], ["LT"]])
    terms = [*condition, *rng.choice([[], ["PX", time]]), *rng.choice([[], [], ["MAXLEN", 25]])]
    pairs = [word for member in members for word in (score, member)]
    plain = rng.choice(KEYS[:2])
    return rng.choice(
        [
            *[("EXZADD", key, *terms, *pairs)] * 4,
            ("EXZADD", key, *terms, "INCR", score, members[0]),
            ("EXZINCRBY", key, score, members[0]),
            ("EXZUPDATE", key, members[0], "DIMS", 2, *terms, "INCR", 0, 1, "SET", 1, "NOW"),
            *[("EXZPEXPIRE", key, time, *condition, *named(*members))] * 2,
            ("EXZPERSIST", key, *named(*members)),
            ("EXZREM", key, *members),
            ("EXZPOPMIN", key),
            ("EXZMOVE", plain, other, "MAX", "COUNT", 2),
            ("EXZMOVEMEMBER", plain, other, *named(*members)),
            ("EXZRANGESTORE", "stored", key, 0, 5),
            ("COPY", key, "copy", "DB", 1, "REPLACE"),
        ]
    )


def window_write(rng, time):
    key, member = rng.choice(list(WINDOWS)), f"m{rng.randrange(60)}"
    terms = rng.choice([[], [], ["XX"], ["GT"], ["MAXLEN", 50]])
    at, amount = time + rng.randint(-3500, 900), rng.randint(-3, 9)
    return rng.choice(
        [
            *[("EXZUPDATE", key, member, *terms, "AT", at, "INCR", rng.choice("ab"), amount)] * 8,
            ("EXZINCRBY", key, f"{amount}#1", member),
            ("EXZADD", key, *terms, "INCR", f"1#{amount}", member),
            ("EXZREM", key, member),
            ("EXZPOPMAX", key),
            ("EXZUNIONSTORE", "sum", 2, *WINDOWS),
            ("COPY", key, "copied window", "REPLACE"),
        ]
    )


def writing(server, seed, **arguments):
    """A writer of small batches, some of which are transactions."""
    rng, db = random.Random(seed), server.client(text=True)
    db("EXZCREATE", "board", *DIMENSIONS)
    for key, seconds in WINDOWS.items():
        db("EXZCREATE", key, "WINDOW", seconds, "STEP", 1, *DIMENSIONS)

    def send():
        time = now(db)
        batch = [
            write for _ in range(4) for write in (deadline_write(rng), window_write(rng, time))
        ]
        is_atomic = rng.random() < 0.3
        replies = db.pipeline([("MULTI",), *batch, ("EXEC",)] if is_atomic else batch)
        if is_atomic:
            assert not any(isinstance(reply, ReplyError) for reply in replies[-1]), batch

    return Writer(send, iter(tuple, None), **arguments)


def run_through_a_step(server, writer):
    with server.client() as db:
        end = now(db) // 1000 * 1000 + 1100
        wait_until(lambda: writer.wait_for_more(50) or now(db) > end, "a step has left")


def restart_at_rest(server):
    """Loads the AOF of a server that was killed. As a replica of nobody, it changes nothing."""
    # Port 0 cannot be connected to.
    server.options["replicaof"] = (server.host, 0)
    server.start()


@pytest.mark.parametrize(
    ("options", "rewrite"),
    [({}, None), (IO_THREADS, "no"), ({}, "yes")],
    ids=["appended", "rewritten, with threads", "preamble"],
)
def test_all_three_agree_also_long_after_a_kill(start_server, options, rewrite):
    primary, replica = start_server(AOF | options, tcp=True), start_server(AOF | options)
    primary.wait_for_children()
    with writing(primary, seed=5) as writer:
        writer.wait_for_more(30)
        follow(replica, primary)
        if rewrite:
            primary.configure({"aof-use-rdb-preamble": rewrite})
            primary.admin("BGREWRITEAOF")
            primary.wait_for_children()
        run_through_a_step(primary, writer)
    primary.admin("CLIENT", "PAUSE", 10**6, "WRITE")
    wait_for_sync(replica, primary)
    digest = primary.digest()
    assert counter(primary, "expired_members") > 0
    assert replica.digest() == digest
    assert "CRITICAL" not in replica.log
    primary.kill()
    # By now most deadlines have passed, and most increments are from before their window.
    let_the_timer_try(replica.admin, now(replica.admin) + (0 if rewrite else 2000))
    restart_at_rest(primary)
    assert primary.digest() == replica.digest() == digest


def test_a_kill_amid_writes_and_slices(start_server):
    primary, replica = start_server(AOF | {"appendfsync": "always"}, tcp=True), start_server()
    primary.wait_for_children()
    with writing(primary, seed=6, until=redis.ConnectionError) as writer:
        run_through_a_step(primary, writer)
        primary.send_signal(signal.SIGKILL)
    primary.wait_for_exit()
    primary.start()
    follow(replica, primary)
    wait_until(lambda: all(primary.admin("EXZCARD", key) == 0 for key in WINDOWS), "steps leave")
    with paused_after(primary.admin):
        wait_for_sync(replica, primary)
        digest = primary.digest()
        assert replica.digest() == digest
        primary.admin("DEBUG", "LOADAOF")
        assert primary.digest() == digest
