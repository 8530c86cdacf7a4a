"""Commands on a server that looks for their keys on its I/O threads."""

import contextlib
import itertools
import random

import pytest

from harness import IO_THREADS, ReplyError, supports, wait_until
from harness.cluster import SLOTS
from harness.mangling import mangled
from harness.samples import COMMANDS, KEYS, TYPICAL_CALLS, fill
from harness.workload import Writer

pytestmark = [pytest.mark.one_protocol, pytest.mark.needs("routing_on_io_threads")]


def start_node(start_server, options):
    node = start_server({"cluster-enabled": "yes"} | options, tcp=True)
    node.admin("CLUSTER", "ADDSLOTSRANGE", 0, SLOTS - 1)
    wait_until_up(node)
    return node


def wait_until_up(node):
    wait_until(lambda: "cluster_state:ok" in node.admin("CLUSTER", "INFO"), "the cluster is up")


@pytest.mark.not_under_valgrind
@pytest.mark.parametrize(
    "later", [False, pytest.param(True, marks=pytest.mark.needs("io_threads_at_run_time"))]
)
def test_the_node_survives_them_beside_writes(start_server, later):
    node = start_node(start_server, {"appendonly": "yes"} | ({} if later else IO_THREADS))
    if later:
        node.configure({"io-threads": 2})
    if supports("io_threads_at_run_time"):
        node.configure({"io-threads-always-active": "yes"})  # Or only a heavy load wakes them.
    union, increment = ("EXZUNION", 2, "{t}a", "{t}b"), ("EXZINCRBY", "{t}c", 1, "m")

    with contextlib.ExitStack() as stack:
        writers = []
        for command in [union, increment] * 4:
            batches = itertools.repeat([[command] * 50])
            writers.append(stack.enter_context(Writer(node.client().pipeline, batches)))
        for writer in writers:
            # Several times what it takes to crash either server with the flag `getkeys-api`.
            writer.wait_for_more(15 if node.flavour == "valkey" else 100)

    increments = 50 * sum(len(writer.acknowledged) for writer in writers[1::2])
    assert node.admin.info("stats")["io_threaded_reads_processed"] > 0
    node.admin("DEBUG", "LOADAOF")
    assert node.admin("EXZSCORE", "{t}c", "m") == str(increments)


def malformed(generator):
    """Every command cut short at every length and with wrong counts of keys, then random ones."""
    for call in TYPICAL_CALLS:
        yield from (call.words[:length] for length in range(1, len(call.words)))
        if at := call.command.numkeys_at:
            for numkeys in (0, -1, 9, 2**31, 2**63 - 1, "x"):
                yield [*call.words[:at], numkeys, *call.words[at + 1 :]]
    yield from (mangled(generator) for _ in range(1000))


@pytest.mark.not_under_valgrind
@pytest.mark.parametrize("in_cluster", [False, True], ids=["alone", "cluster"])
def test_every_command_malformed_beside_writes(start_server, in_cluster):
    options = IO_THREADS | {"appendonly": "yes", "io-threads": 4}
    node = start_node(start_server, options) if in_cluster else start_server(options)
    if supports("io_threads_at_run_time"):
        node.configure({"io-threads-always-active": "yes"})
    fill(node.admin, "{t}")
    commands = [
        [f"{{t}}{word}" if word in KEYS else word for word in words]
        for words in malformed(random.Random(3))
    ]
    assert {words[0] for words in commands} == set(COMMANDS)
    # Whatever could wait goes into a transaction, where it does not.
    waiting = [words for words in commands if COMMANDS[words[0]].blocks]
    others = [words for words in commands if not COMMANDS[words[0]].blocks]

    def send_them(client):
        client.pipeline(others, raise_errors=False)
        for words in waiting:
            client.pipeline([("MULTI",), words, ("EXEC",)], raise_errors=False)
        replies = client.pipeline([("EXZUNION", 2, "{t}a")] * 3000, raise_errors=False)
        assert all(isinstance(reply, ReplyError) for reply in replies)

    increments = itertools.repeat([[("INCR", "n")] * 50])
    with contextlib.ExitStack() as stack:
        counting = stack.enter_context(Writer(node.client().pipeline, increments))
        senders = [Writer(send_them, itertools.repeat([node.client()])) for _ in range(2)]
        for sender in list(map(stack.enter_context, senders)):
            sender.wait_for_more(2)

    assert node.admin.info("stats")["io_threaded_reads_processed"] > 0
    node.admin("DEBUG", "LOADAOF")
    assert node.admin("GET", "n") == str(50 * len(counting.acknowledged))


def test_the_aof_is_obeyed_and_a_renamed_exists_is_done_without(start_server):
    options = {"appendonly": "yes", "rename-command": ("EXISTS", "HIDDEN")}
    node = start_node(start_server, options | IO_THREADS)
    node.admin("EXZADD", "{t}a", 1, "m")
    assert node.admin("EXZUNIONSTORE", "{t}out", 2, "{t}a", "{t}missing") == 1
    assert node.admin.error("EXZUNION", 2, "{t}a", "{u}a").startswith("CROSSSLOT")
    digest = node.digest()
    node.restart()  # While it loads, the node serves no slot.
    assert node.digest() == digest
