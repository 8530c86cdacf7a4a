"""All three kinds of rank, in both directions, match a sorted list after every kind of write."""

import itertools
import random

import pytest

from commands.boards import in_order, score_text
from commands.mirrored_board import KEY, MirroredBoard


def rows_by_rule(scores, reverse):
    members = in_order(scores)[:: -1 if reverse else 1]
    rows = {"ORDINAL": [], "SHARED": [], "DENSE": []}
    for dense, (score, tied) in enumerate(itertools.groupby(members, scores.get)):
        shared, text = len(rows["ORDINAL"]), score_text(score)
        for ordinal, member in enumerate(tied, shared):
            for rule, rank in [("ORDINAL", ordinal), ("SHARED", shared), ("DENSE", dense)]:
                rows[rule].append([rank, member, text])
    return rows


def questions(rng, rows, reverse, rule):
    """Commands with their expected replies."""
    ties = ["TIES", rule]
    options = ["REV", *ties] if reverse else ties
    offset = rng.randint(0, len(rows))
    yield ("EXZPAGE", KEY, offset, 70, *options), rows[offset : offset + 70]
    if not rows:
        return
    positions = sorted({0, len(rows) - 1, *rng.choices(range(len(rows)), k=6)})
    for rank, member, _ in (rows[position] for position in positions):
        yield ("EXZREVRANK" if reverse else "EXZRANK", KEY, member, *ties), rank
    friends = rng.sample([rows[position][1] for position in positions], len(positions))
    yield ("EXZAMONG", KEY, len(friends), *friends, *options), [rows[p] for p in positions]
    centre, before, after = rng.choice(positions), rng.randrange(6), rng.randrange(6)
    around = rows[max(centre - before, 0) : centre + after + 1]
    yield ("EXZAROUND", KEY, rows[centre][1], before, after, *options), around


def check(board, after):
    assert board.db("EXZRANGE", KEY, 0, -1) == in_order(board.scores), f"after {after}"
    for reverse in (False, True):
        for rule, rows in rows_by_rule(board.scores, reverse).items():
            asked = list(questions(board.rng, rows, reverse, rule))
            replies = board.db.pipeline(command for command, _ in asked)
            for (command, expected), reply in zip(asked, replies, strict=True):
                assert reply == expected, f"{command} after {after}"


@pytest.mark.parametrize(("size", "rounds"), [(20, 3), (300, 3), (6000, 1)])
@pytest.mark.parametrize("spread", [1, 12, 10**6], ids=["one score", "many ties", "few ties"])
def test_ranks_stay_right(server, size, rounds, spread):
    rng = random.Random(f"{size} {spread}")
    board = MirroredBoard(server, rng, size, spread)
    for _ in range(rounds):
        for write in rng.sample(board.writes(), len(board.writes())):
            if len(board.scores) < size / 3:
                board.add()
                board.add()
            write()
            check(board, after=write.__name__)
