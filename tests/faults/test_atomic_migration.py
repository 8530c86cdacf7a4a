"""Random writes through atomic slot migrations, beside a server that never migrates."""

import pytest

from harness import ReplyError, key_slot, wait_until
from harness.workload import Workload, Writer, check_reply, contents
from timed.clock import now
from timed.keys import SHORT_WINDOW

pytestmark = [pytest.mark.one_protocol, pytest.mark.needs("atomic_slot_migration")]

TAG = "{m}"
SLOT = key_slot(TAG)


def short_lived(server):
    """Endless writes that keep the timer busy. What remains does not depend on when it works."""
    with server.client() as clock:
        for number in range(10**9):
            key, member, time = f"{TAG}brief", f"m{number % 50}", now(clock)
            yield "EXZADD", key, "PXAT", time + number % 40, number, f"goes{number}"
            yield "EXZADD", key, "PXAT", time + 10**9, number, member
            yield "EXZCREATE", f"{TAG}fading", *SHORT_WINDOW
            options = ("AT", time - 1000, "GROUPS", 1, number % 3, "ONCE", number, 1)
            yield "EXZUPDATE", f"{TAG}fading", member, *options, "INCR", 0, 1


def mixed(*streams):
    for commands in zip(*streams, strict=False):
        yield from commands


@pytest.mark.parametrize("seed", [1, 2])
def test_finished_cancelled_and_cut_by_a_failover(start_cluster, start_server, seed):
    cluster, twin = start_cluster(replicas=True), start_server()
    commands = mixed(Workload(seed, prefix=TAG, clock=False), short_lived(twin))
    client, twin_client = cluster.client(text=True), twin.client(text=True)

    def send(*command):
        expected = twin_client.reply(*command)
        try:
            reply = client(TAG, *command)
        except ReplyError as error:
            reply = str(error)
        if isinstance(expected, ReplyError):
            check_reply(expected)
            expected = str(expected)
        assert reply == expected or f"{TAG}fading" in command, command

    def interrupted(cut):
        migration = cluster.start_migration(SLOT, SLOT)
        migration.wait_for_stream()
        writer.wait_for_more(100)
        cut(migration)
        migration.cancel()
        for node in cluster.primaries:
            if node is not cluster.owner(SLOT):
                wait_until(lambda node=node: node.admin.info("exzset")["exzset_keys"] == 0)

    def completed():
        with cluster.migrating_slots(SLOT, SLOT):
            writer.wait_for_more(100)
        writer.wait_for_more(50)

    with Writer(send, commands) as writer:
        writer.wait_for_more(300)
        completed()
        interrupted(lambda migration: None)
        side = "source" if seed % 2 else "target"
        interrupted(lambda migration: cluster.fail_over(getattr(migration, side)))
        completed()

    owner = cluster.owner(SLOT)
    for server in (twin, owner):
        wait_until(lambda db=server.admin: db("EXZCARD", f"{TAG}fading") == 0, "the steps leave")
        wait_until(lambda db=server.admin: db("EXZCARD", f"{TAG}brief") <= 50, "members expire")
    assert contents(owner) == contents(twin)
    # The last tokens may end between any two of the digests.
    replica = cluster.replica_of[owner]
    wait_until(lambda: owner.digest() == replica.digest() == twin.digest(), "all three agree")
