"""Active defragmentation moves our memory, a little at a time, and changes no data."""

import pytest

from harness import wait_until
from harness.sets import add_members, assert_sound
from harness.workload import Workload, check_reply, state

pytestmark = [pytest.mark.needs("active_defrag"), pytest.mark.one_protocol]

EAGER = {
    "hz": 100,
    "active-defrag-ignore-bytes": 1,
    "active-defrag-threshold-lower": 0,
    "active-defrag-cycle-min": 50,
    "active-defrag-cycle-max": 50,
    "lazyfree-lazy-user-del": "no",
}


def wasted_bytes(db):
    return int(db.info("memory")["allocator_frag_bytes"])


def moves(db):
    return db.info("exzset")["exzset_defrag_moves"]


def fragment_small_keys(db):
    add_members(db, "kept", 100)
    db.pipeline(("COPY", "kept", number) for number in range(12_000))
    db("DEL", *(number for number in range(12_000) if number % 4))


def fragment_a_large_key(db):
    """Four keys grow in step, so that their blocks alternate in memory, and three are deleted."""
    script = """
        for number = 1, 100000 do
            for _, key in ipairs(KEYS) do
                redis.call('EXZADD', key, number * 7919 % 100003, 'member:of:the:board:' .. number)
            end
        end
    """
    db("EVAL", script, 4, "kept", 1, 2, 3)
    db("DEL", 1, 2, 3)


@pytest.mark.parametrize("fragment", [fragment_small_keys, fragment_a_large_key])
def test_fragmentation_falls_and_the_digest_stays(start_server, fragment):
    server = start_server(EAGER)
    db = server.client(text=True)
    fragment(db)
    digest, accounted = server.digest(), db.info("exzset")["exzset_used_memory"]
    wait_until(lambda: wasted_bytes(db) > 4_000_000, "the server has measured the waste")
    before = wasted_bytes(db)

    db("CONFIG", "SET", "activedefrag", "yes")
    wait_until(lambda: wasted_bytes(db) < before / 2, "half of the waste is gone")

    assert moves(db) > 0
    assert server.digest() == digest
    assert db.info("exzset")["exzset_used_memory"] == accounted
    db("EXZREMRANGEBYRANK", "kept", 1000, -1000)
    assert_sound(db, "kept")


def test_a_large_key_is_done_in_steps_with_commands_between_them(start_server):
    members = 800_000
    server = start_server(EAGER | {"active-defrag-cycle-min": 1, "active-defrag-cycle-max": 1})
    db = server.client(text=True)
    db("EVAL", "for n = 1, ARGV[1] do redis.call('EXZADD', KEYS[1], n, n) end", 1, "key", members)
    db("CONFIG", "SET", "activedefrag", "yes")
    visited = [0]

    def saw_part_of_a_pass():
        stats = db.info("stats")
        visited.append(stats["active_defrag_hits"] + stats["active_defrag_misses"])
        # More allocations than the server has of its own, and fewer than the key has blocks.
        return 500 < visited[-1] - visited[-2] < members / 64

    wait_until(saw_part_of_a_pass, "a command runs in the middle of a pass over the key")


def test_keys_may_change_between_steps(start_server):
    busy = start_server(EAGER | {"active-defrag-max-scan-fields": 1})
    calm = start_server()
    workload = Workload(seed=1, clock=False)
    clients = busy.client(text=True), calm.client(text=True)
    for client in clients:
        fragment_a_large_key(client)
    busy.admin("CONFIG", "SET", "activedefrag", "yes")
    wait_until(lambda: moves(clients[0]) > 0, "something has moved")
    moved = moves(clients[0])

    for round_number in range(150):
        commands = [
            *workload.take(4),
            ("EXZREMRANGEBYRANK", "kept", round_number * 10, round_number * 10 + 650),
            ("EXZADD", "kept", round_number * 500, f"new:{round_number}"),
        ]
        for client in clients:
            for reply in client.pipeline(commands, raise_errors=False):
                check_reply(reply)

    wait_until(lambda: moves(clients[0]) > moved, "the pass has gone on")
    assert state(busy) == state(calm)
    assert_sound(clients[0], "kept")
