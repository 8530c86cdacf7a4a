"""A key that shrinks gives its memory back to the server."""

import random

import pytest

from commands.boards import fill, names, remove
from harness import wait_until

SIZE = 100_000
KEPT = SIZE // 50

pytestmark = [pytest.mark.one_protocol, pytest.mark.not_under_valgrind]


def remove_at_random(db, members):
    remove(db, "k", random.Random(2).sample(members, SIZE - KEPT))


def remove_one_range(db, _members):
    db("EXZREMRANGEBYRANK", "k", KEPT // 2, -KEPT // 2 - 1)


def remove_many_ranges(db, _members):
    db.pipeline(("EXZREMRANGEBYRANK", "k", kept, kept + 48) for kept in range(1, KEPT + 1))


def pop_from_both_ends(db, _members):
    db.pipeline([("EXZPOPMIN", "k", 49), ("EXZPOPMAX", "k", 49)] * (KEPT // 2))


def used_memory(server):
    """Without the buffers of the test's clients, which must have been closed."""
    wait_until(lambda: server.admin.info("clients")["connected_clients"] == 1)
    return server.admin.info("memory")["used_memory"]


@pytest.mark.parametrize(
    "shrink", [remove_at_random, remove_one_range, remove_many_ranges, pop_from_both_ends]
)
def test_two_percent_of_the_members_take_under_an_eighth_of_the_memory(start_server, shrink):
    server, rng, members = start_server(), random.Random(1), names(SIZE, "player:no:")
    empty = used_memory(server)
    with server.client() as db:
        fill(db, "k", {m: (rng.randrange(100), rng.randrange(10**6), 7) for m in members})
    full, reported_full = used_memory(server), server.admin("MEMORY", "USAGE", "k")

    with server.client() as db:
        shrink(db, members)

    assert server.admin("EXZCARD", "k") == KEPT
    assert used_memory(server) - empty < (full - empty) / 8
    assert server.admin("MEMORY", "USAGE", "k") < reported_full / 8
