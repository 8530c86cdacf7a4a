"""Commands on boards of mixed types and directions agree with a sorted list."""

import pytest

from boards.random_session import RandomSession
from boards.sorted_list import Dimension
from harness.samples import COMMANDS

KINDS = {"I": (True, False), "i": (True, True), "D": (False, False), "d": (False, True)}
# These need the clock, a window, groups or a plain key, and have tests of their own.
LEFT_OUT = {"EXZEXPIRE", "EXZPEXPIRE", "EXZTTL", "EXZPTTL", "EXZEXPIRETIME", "EXZSLIDE", "EXZJOIN"}
LEFT_OUT |= {"EXZGROUPS", "EXZTOKENS"}


@pytest.mark.parametrize(
    ("kinds", "population"),
    [("i", 8), ("d", 8), ("Id", 8), ("DiI", 20), ("idDI", 8), ("iD", 200), ("dIi", 200)],
)
def test_random_commands(db, kinds, population):
    dimensions = [Dimension(f"{kind}{at}", *KINDS[kind]) for at, kind in enumerate(kinds)]
    session, sizes = RandomSession(db, dimensions, seed=kinds, population=population), set()
    for _ in range(500):
        session.step()
        sizes.add(len(session.board.scores))
    assert session.answered == set(COMMANDS) - LEFT_OUT
    assert session.refused
    assert min(sizes) == 0
    assert max(sizes) > population * 0.9
