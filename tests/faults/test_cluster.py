"""Slots move and primaries fail in a real cluster, and the data stays whole.

The nodes have I/O threads. The tests of the Python package fail over without them.
"""

import contextlib

import pytest

from harness import IO_THREADS, key_slot, wait_for_sync
from harness.sets import add_members
from harness.workload import Workload, Writer, contents

pytestmark = pytest.mark.one_protocol

TAGS = ["{a}", "{b}", "{c}"]  # One on each primary.


class Load:
    """A workload for each tag, and a plain server that gets the same commands as a model."""

    def __init__(self, cluster, model):
        assert {cluster.owner(key_slot(tag)) for tag in TAGS} == set(cluster.primaries)
        self._cluster, self._model = cluster, model
        self._workloads = {tag: Workload(tag, prefix=tag, clock=False) for tag in TAGS}
        self._writers = []
        for tag in TAGS:
            for server in (cluster.owner(key_slot(tag)), model):
                add_members(server.admin, f"{tag}large", 3000)

    @contextlib.contextmanager
    def running(self):
        with contextlib.ExitStack() as stack:
            self._writers = [stack.enter_context(self._writer(tag)) for tag in TAGS]
            self.wait_for_more()
            yield
            self.wait_for_more()
        for writer in self._writers:
            self._model.admin.pipeline(writer.acknowledged, raise_errors=False)

    def wait_for_more(self):
        for writer in self._writers:
            writer.wait_for_more(30)

    def assert_whole(self):
        found = [item for node in self._cluster.primaries for item in contents(node).items()]
        assert sorted(found) == sorted(contents(self._model).items())
        for primary, replica in self._cluster.replica_of.items():
            wait_for_sync(replica, primary)
            assert replica.digest() == primary.digest()

    def _writer(self, tag):
        client = self._cluster.client()
        return Writer(lambda *command: client(tag, *command), self._workloads[tag])


@pytest.fixture
def cluster(start_cluster):
    return start_cluster(IO_THREADS, replicas=True)


@pytest.fixture
def load(cluster, start_server):
    return Load(cluster, start_server())


def assert_a_replica_combines_keys(cluster):
    primary = cluster.owner(key_slot("{a}"))
    replica = cluster.replica_of[primary]
    primary.admin("SADD", "{a}filter", *(f"member:{number}" for number in range(2990, 9000)))
    wait_for_sync(replica, primary)
    with replica.client() as reader:
        count = ("EXZINTERCARD", 2, "{a}large", "{a}filter")
        assert reader.error(*count).startswith("MOVED")
        reader("READONLY")
        assert reader(*count) == 10
    primary.admin("DEL", "{a}filter")


def test_slots_move_and_primaries_fail_over(cluster, load):
    with load.running():
        for tag in TAGS:
            source = cluster.owner(key_slot(tag))
            cluster.move_slot(key_slot(tag))
            assert source.admin("CLUSTER", "COUNTKEYSINSLOT", key_slot(tag)) == 0
            load.wait_for_more()
    load.assert_whole()
    assert_a_replica_combines_keys(cluster)

    with load.running():
        cluster.fail_over(cluster.owner(key_slot("{a}")))
    load.assert_whole()

    # Replication is asynchronous: only at rest does a killed primary lose nothing.
    cluster.fail_over(cluster.owner(key_slot("{b}")), kill=True)
    load.assert_whole()
    with load.running():
        cluster.move_slot(key_slot("{b}"))
    load.assert_whole()


@pytest.mark.needs("atomic_slot_migration")
def test_slots_migrate_atomically(cluster, load):
    with load.running():
        for slot in map(key_slot, TAGS):
            source = cluster.owner(slot)
            cluster.migrate_slots(slot - 10, slot + 10)
            assert cluster.owner(slot) is not source
            load.wait_for_more()
    load.assert_whole()
