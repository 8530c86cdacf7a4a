"""Commands with `numkeys` on a cluster node that finds their keys on its I/O threads."""

import contextlib
import itertools

import pytest

from harness import IO_THREADS, supports, wait_until
from harness.cluster import SLOTS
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


def test_the_aof_is_obeyed_and_a_renamed_exists_is_done_without(start_server):
    options = {"appendonly": "yes", "rename-command": ("EXISTS", "HIDDEN")}
    node = start_node(start_server, options | IO_THREADS)
    node.admin("EXZADD", "{t}a", 1, "m")
    assert node.admin("EXZUNIONSTORE", "{t}out", 2, "{t}a", "{t}missing") == 1
    assert node.admin.error("EXZUNION", 2, "{t}a", "{u}a").startswith("CROSSSLOT")
    digest = node.digest()
    node.restart()  # While it loads, the node serves no slot.
    assert node.digest() == digest
