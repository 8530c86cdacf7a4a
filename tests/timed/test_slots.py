"""The timer in a cluster, where keys change nodes and one slice has keys of many slots."""

import pytest

from harness import IO_THREADS, atomically, key_slot, wait_for_sync, wait_until
from timed.clock import let_the_timer_try, now, paused_after
from timed.keys import both_kinds, counter, named, overdue, wait_for_members

pytestmark = pytest.mark.one_protocol

LAST_SLOT = 2000
ALL_TAGS = [f"{{{number}}}" for number in range(300)]
TAGS = [tag for tag in ALL_TAGS if key_slot(tag) <= LAST_SLOT]
# These are on the same node, and never migrate.
STAYING_TAGS = [tag for tag in ALL_TAGS if LAST_SLOT < key_slot(tag) <= 2 * LAST_SLOT]


def write_in_many_slots(node, name, tags=TAGS):
    """Gives the timer work in many slots at one moment. One member in each slot stays."""
    time = now(node.admin) + 100
    for tag in tags:
        extra = ("EXZADD", f"{tag}{name}:brief", "PXAT", time, 1, "goes")
        atomically(node.admin, *both_kinds(tag + name), extra)


def test_keys_that_migrate_one_by_one_and_a_failover(start_cluster):
    cluster = start_cluster(IO_THREADS | {"appendonly": "yes"}, replicas=True)
    source, target, _ = cluster.primaries
    tag = TAGS[0]
    write_in_many_slots(source, "a")
    source.admin("EXZADD", f"{tag}brief", "PX", 1500, 1, "goes")
    with cluster.moving_slot(key_slot(tag), target):
        # The keys are served here by now, however long the slot takes to follow.
        wait_for_members(target, 1)
    wait_for_members(source, len(TAGS) - 1)
    replica = cluster.replica_of[source]
    wait_for_sync(replica, source)
    assert replica.digest() == source.digest()

    source.wait_for_children()
    source.admin("DEBUG", "LOADAOF")
    assert source.digest() == replica.digest()

    atomically(source.admin, *both_kinds(TAGS[1] + "b"))
    cluster.fail_over(source)
    for node in (replica, source):
        wait_for_members(node, len(TAGS))


@pytest.mark.needs("atomic_slot_migration")
def test_members_lapse_in_many_slots_while_those_migrate(start_cluster):
    cluster = start_cluster(replicas=True)
    write_in_many_slots(cluster.primaries[0], "before")
    with cluster.migrating_slots(0, LAST_SLOT) as (source, target):
        write_in_many_slots(source, "during", sorted(TAGS + STAYING_TAGS))
        wait_for_members(source, 2 * len(TAGS) + len(STAYING_TAGS))
        wait_for_members(target, 2 * len(TAGS))
        assert counter(target, "expired_members") == 0
        write_in_many_slots(source, "last")
    for node in (target, cluster.replica_of[target]):
        wait_for_members(node, 3 * len(TAGS))
    assert cluster.replica_of[target].digest() == target.digest()
    for tag in TAGS:
        assert target.admin("EXZRANGE", f"{tag}during:deadline", 0, -1) == ["stays"]


@pytest.mark.needs("atomic_slot_migration")
def test_the_target_leaves_expiry_to_the_source_until_it_has_the_slot(start_cluster):
    cluster = start_cluster({"rename-command": ("EXISTS", "HIDDEN")})
    made, copied, renamed, restored = (TAGS[0] + name for name in "abcd")
    with cluster.migrating_slots(0, LAST_SLOT) as (source, target):
        payload = atomically(source.admin, *overdue(made), ("DUMP", made), ("DEL", made))[-2]
        arrivals = [
            *overdue(made),
            ("RENAME", made, renamed),
            ("COPY", renamed, copied),
            ("RESTORE", restored, 0, payload),
            *overdue(made),
        ]
        with paused_after(source.admin, *arrivals):
            wait_until(lambda: counter(target, "keys") == 4, "the keys have arrived")
            let_the_timer_try(target.admin)
            assert counter(target, "members") == 8
    wait_for_members(target, 4)


@pytest.mark.needs("atomic_slot_migration")
def test_the_target_spares_deadlines_that_came_with_the_snapshot(start_cluster):
    cluster = start_cluster({"rename-command": ("EXISTS", "HIDDEN")})
    key, source = TAGS[0] + "k", cluster.primaries[0]

    def migrate_before_the_deadline():
        time = now(source.admin) + 1500
        source.admin("EXZADD", key, "PXAT", time, 1, "ann", 2, "bob")
        migration = cluster.start_migration(0, LAST_SLOT)
        migration.wait_for_stream()
        is_in_time = source.admin("EXZPERSIST", key, *named("ann")) == [1]
        return (migration, time) if is_in_time else migration.cancel()

    migration, time = wait_until(migrate_before_the_deadline)
    # The source is too busy for its timer, so that the target's would be the first.
    source.admin("DEBUG", "SLEEP", max(time - now(source.admin), 0) / 1000 + 0.2)
    migration.finish()
    assert migration.target.admin("EXZPTTL", key, *named("ann", "bob")) == [-1, -2]
    assert counter(migration.target, "expired_members") == 0
