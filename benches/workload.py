"""Seeded batches of commands on keys of a given shape."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from benches import names, scores
from benches.progress import Progress
from benches.wire import Argument, Batch, Column, Integers, Scores, decimal, join

PAGE_ROWS = 100
# The members of a command that takes many.
GROUP = 100
# Bounds the size of a batch, in members times dimensions.
_CHUNK_DIMENSIONS = 45_000


@dataclass(frozen=True)
class Shape:
    dimensions: int = 3
    scoring: scores.Scoring = scores.level_points_seconds
    # How updates score, if not as adds do.
    rescoring: scores.Scoring | None = None
    naming: names.Naming = names.players
    # None puts all members in one key.
    members_a_key: int | None = None


THREE_DIMENSIONS = Shape()
ONE_DIMENSION = Shape(1, scores.points)


class Workload:
    """Members are numbered from 0 to `size`. They arrive in one random order, leave in another."""

    def __init__(self, shape: Shape, size: int, key: str = "board") -> None:
        self.shape, self.size, self.key = shape, size, key
        self.key_size = min(shape.members_a_key or size, size)
        self.random = np.random.default_rng(1)
        self._ticks = 0
        self._staying = self.random.permutation(size)

    @property
    def first_key(self) -> str:
        return f"{self.key}:0" if self.shape.members_a_key else self.key

    def anyone(self, count: int) -> Integers:
        return self.random.integers(self.size, size=count)

    def members(self, ids: Integers) -> Column:
        return self.shape.naming(ids)

    def keys(self, ids: Integers) -> Column:
        """The key of each member."""
        if self.shape.members_a_key:
            return join(f"{self.key}:", decimal(ids // self.key_size))
        column = join(self.key)
        return np.broadcast_to(column, (len(ids), column.shape[1]))

    def chunks(self, step: str, total: int) -> Iterator[slice]:
        """Cuts a long step into batches of bounded size, and shows its progress."""
        progress, length = Progress(step, total), _CHUNK_DIMENSIONS // self.shape.dimensions
        for start in range(0, total, length):
            yield slice(start, min(start + length, total))
            progress.advance(min(length, total - start))

    def fill(self, first_id: int = 0) -> Iterator[Batch]:
        order = self.random.permutation(self.size) + first_id
        return (self.add(order[chunk]) for chunk in self.chunks("adding", self.size))

    def drain(self) -> Iterator[Batch]:
        chunks = self.chunks("removing", len(self._staying))
        return (self.remove(chunk.stop - chunk.start) for chunk in chunks)

    def add(self, ids: Integers) -> Batch:
        return self._write(ids, self.shape.scoring)

    def update(self, count: int) -> Batch:
        return self._write(self.anyone(count), self.shape.rescoring or self.shape.scoring)

    def increment(self, count: int) -> Batch:
        if self.shape.dimensions == 1:
            step = scores.single(self.random.integers(10**6, size=count))
        else:
            zeros = np.zeros(count, np.int64)
            step = scores.triple(zeros, self.random.integers(1000, size=count), zeros + 1)
        ids = self.anyone(count)
        return Batch("ZINCRBY", self.keys(ids), step, self.members(ids))

    def update_groups(self, count: int) -> Batch:
        scoring, ids = self.shape.rescoring or self.shape.scoring, self.anyone(count * GROUP)
        pairs = zip(self._scores(len(ids), scoring).split(GROUP), self._places(ids), strict=True)
        words: list[Argument] = []
        for score, name in pairs:
            words += [score, name]
        return Batch("ZADD", self.key, *words)

    def leaving(self, count: int) -> Integers:
        """Members that have not left before."""
        leaving, self._staying = self._staying[:count], self._staying[count:]
        return leaving

    def remove(self, count: int) -> Batch:
        return self.by_member("ZREM", self.leaving(count))

    def by_group(self, command: str, ids: Integers, *before: int) -> Batch:
        """One command for each GROUP of the members."""
        return Batch(command, self.key, *before, *self._places(ids))

    def by_member(self, command: str, ids: Integers) -> Batch:
        return Batch(command, self.keys(ids), self.members(ids))

    def by_key(self, command: str, count: int, *arguments: str | int) -> Batch:
        return Batch(command, self.keys(self.anyone(count)), *arguments)

    def from_score(self, command: str, count: int, *options: str | int) -> Batch:
        """A range from a score like those written lately up to the top."""
        lowest = self.shape.scoring(self.random, self._ticks - 1 - self.anyone(count))
        highest = scores.ceiling(self.shape.dimensions)
        return Batch(command, self.keys(self.anyone(count)), lowest, highest, *options)

    def page(self, count: int) -> Batch:
        start = self.random.integers(max(self.key_size - PAGE_ROWS, 0) + 1, size=count)
        first, last = decimal(start), decimal(start + PAGE_ROWS - 1)
        return Batch("ZREVRANGE", self.keys(self.anyone(count)), first, last, "WITHSCORES")

    def _places(self, ids: Integers) -> list[Column]:
        """The names, as a column for each place in a group."""
        return np.split(self.members(ids), GROUP)

    def _scores(self, count: int, scoring: scores.Scoring) -> Scores:
        self._ticks += count
        return scoring(self.random, np.arange(self._ticks - count, self._ticks))

    def _write(self, ids: Integers, scoring: scores.Scoring) -> Batch:
        return Batch("ZADD", self.keys(ids), self._scores(len(ids), scoring), self.members(ids))
