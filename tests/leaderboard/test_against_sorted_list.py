"""Seeded random histories: any number of shards must answer as a plain sorted list does."""

import math
import random

import pytest

from exzset import Leaderboard, Placement
from leaderboard.support import NAME, RACE, expected_entries, merit, race

VALUES = {
    "all-tied": [7],
    "many-ties": [-1, 0, 1, 2],
    "spread": [-math.inf, -1e300, 0.1, 2**53, math.inf, *range(-100, 100)],
}
SHAPES = [(1, "dense"), *((n, ties) for n in (1, 2, 7, 32) for ties in ("ordinal", "shared"))]
# Hash tags crowd a shard, and the order of bytes differs from that of their text.
MEMBERS = ["", "\0", "\udcff", "\udc80", "é", "\U0001f3c5"]
MEMBERS += [f"{tag}{number}" for tag in ("", "p", "{clan}") for number in range(130)]


class History:
    def __init__(self, board, rng, values):
        self.board, self.rng, self.values = board, rng, values
        self.results = {}

    def member(self):
        return self.rng.choice(MEMBERS)

    def scores(self):
        return race(self.rng.choice(self.values), self.rng.choice(self.values[:3]))

    def offer(self, member, scores):
        old = self.results.get(member)
        better = old is None or merit(member, scores) > merit(member, old)
        if better:
            self.results[member] = scores
        return better

    def drop(self, members):
        return sum(self.results.pop(member, None) is not None for member in members)

    def rank(self, member):
        entries = expected_entries(self.results, self.board.ties)
        return next((entry.rank for entry in entries if entry.member == member), None)

    def score_range(self):
        low, high = sorted((self.scores(), self.scores()), key=lambda scores: merit("", scores))
        low_width, high_width = self.rng.randint(1, 2), self.rng.randint(1, 2)
        include_worst, include_best = self.rng.random() < 0.7, self.rng.random() < 0.7

        def inside(scores):
            own, floor, ceiling = (merit("", each) for each in (scores, low, high))
            above = own[:low_width] > floor[:low_width]
            below = own[:high_width] < ceiling[:high_width]
            return (above or (include_worst and own[:low_width] == floor[:low_width])) and (
                below or (include_best and own[:high_width] == ceiling[:high_width])
            )

        bounds = {
            "worst": dict(list(low.items())[:low_width]),
            "best": dict(list(high.items())[:high_width]),
            "include_worst": include_worst,
            "include_best": include_best,
        }
        return bounds, [member for member, scores in self.results.items() if inside(scores)]

    def write(self):
        board, rng, member, scores = self.board, self.rng, self.member(), self.scores()
        old = self.results.get(member, race(0))
        match rng.randrange(10):
            case 0:
                assert board.submit(member, **scores) == self.offer(member, scores)
            case 1:
                self.results[member] = scores
                assert board.overwrite(member, **scores) == scores
            case 2:
                self.results[member] = race(old["points"], old["seconds"] + 1)
                assert board.increment(member, seconds=1) == self.results[member]
            case 3:
                self.results[member] = race(scores["points"], old["seconds"])
                assert board.set(member, points=scores["points"]) == self.results[member]
            case 4:
                doomed = rng.sample(MEMBERS, 10)
                assert board.remove(*doomed) == self.drop(doomed)
            case 5:
                bounds, inside = self.score_range()
                assert board.remove_range(**bounds) == self.drop(inside)
            case 6:
                keep = rng.randrange(len(self.results) + 5)
                doomed = [entry.member for entry in expected_entries(self.results)[keep:]]
                assert board.trim(keep) == self.drop(doomed)
            case 7:
                member = rng.choice([member, *self.results])
                previous, stored = self.rank(member), self.offer(member, scores)
                expected = Placement(stored, self.rank(member), previous, self.results[member])
                assert board.submit_ranked(member, **scores) == expected
            case _:
                batch = [(self.member(), self.scores()) for _ in range(rng.randrange(500))]
                board.submit_many(batch, batch_size=200)
                for result in batch:
                    self.offer(*result)

    def read(self):
        board, rng = self.board, self.rng
        entries = expected_entries(self.results, board.ties)
        assert board.size() == len(entries)
        size = rng.choice([1, 3, 25])
        assert board.top(size) == entries[:size]
        assert board.page_count(size) == math.ceil(len(entries) / size)
        number = rng.randint(1, len(entries) // size + 2)
        assert board.page(number, size) == entries[(number - 1) * size : number * size]
        friends = rng.choices(MEMBERS, k=5)
        assert board.among(friends) == [entry for entry in entries if entry.member in friends]
        bounds, inside = self.score_range()
        assert board.count(**bounds) == len(inside)
        if entries:
            at, before, after = rng.randrange(len(entries)), rng.randrange(6), rng.randrange(6)
            member, scores = entries[at].member, entries[at].scores
            assert board.get(member) == entries[at]
            assert (
                board.around(member, before, after) == entries[max(0, at - before) : at + after + 1]
            )
            assert board.after(entries[at], size) == entries[at + 1 : at + 1 + size]
            no_better = sum(merit("", entry.scores) <= merit("", scores) for entry in entries)
            assert board.percentile(member) == pytest.approx(100 * no_better / len(entries))
        if rng.random() < 0.2:
            assert list(board.entries(batch_size=rng.choice([2, 9, 500]))) == entries


@pytest.mark.parametrize("values", VALUES)
@pytest.mark.parametrize(("shards", "ties"), SHAPES)
def test_random_history(server, shards, ties, values):
    board = Leaderboard(server.redis(), NAME, RACE, shards=shards, ties=ties)
    history = History(board, random.Random(f"{shards} {ties} {values}"), VALUES[values])
    for _ in range(30):
        history.write()
        history.read()


@pytest.mark.parametrize("values", [VALUES["many-ties"], [-1e300, 0.1, *range(-100, 100)]])
@pytest.mark.parametrize(("shards", "ties"), [(1, "dense"), (7, "ordinal"), (7, "shared")])
def test_random_history_of_a_created_board(server, shards, ties, values):
    board = Leaderboard.create(server.redis(), NAME, RACE, shards=shards, ties=ties)
    history = History(board, random.Random(f"{shards} {ties}"), values)
    for _ in range(30):
        history.write()
        history.read()
