"""Rows in the board's order, the commands that go by that order, and ranks."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

from .._model import Ties
from .._plan import Command
from .._schema import Merit, Schema, Storage


class Row(NamedTuple):
    """The greater row is ahead on the board."""

    score: Merit
    member: bytes
    # As the server gave it, if it did.
    reply: Any = ()


class _LesserFirst(bytes):
    """A member of a key that is read from the bottom, where the lesser bytes win a tie."""

    __lt__, __gt__ = bytes.__gt__, bytes.__lt__
    __le__, __ge__ = bytes.__ge__, bytes.__le__


class Bound(NamedTuple):
    score: Merit
    included: bool


# A row and its rank from 0.
Ranked: TypeAlias = tuple[int, Row]


class Order:
    """The only place that knows which end of a key is the top, and which group is being read."""

    def __init__(self, schema: Schema, group: bytes | None = None, with_data: bool = False) -> None:
        self.schema = schema
        self._within = () if group is None else ("IN", group)
        self._extras = ("WITHDATA", "WITHGROUPS") if with_data else ()
        # For rows that only show the way.
        self.without_data: Order = Order(schema, group) if with_data else self
        self._from_top = schema.storage is not Storage.LOWEST_FIRST
        self._direction = ("REV",) if self._from_top else ()
        self.if_better = "GT" if self._from_top else "LT"

    def ranking(self, ties: Ties) -> Command:
        return (*self._direction, "TIES", ties, *self._within)

    def size(self, key: bytes) -> Command:
        return self.count(key, "-inf", "+inf") if self._within else ("EXZCARD", key)

    def count(self, key: bytes, low: str, high: str) -> Command:
        return ("EXZCOUNT", key, low, high, *self._within)

    def read_rows(self, key: bytes, offset: int, count: int, ties: Ties = "ordinal") -> Command:
        return ("EXZPAGE", key, offset, count, *self.ranking(ties), *self._extras)

    def read_after(
        self, key: bytes, row: Row | None, count: int, ties: Ties = "ordinal"
    ) -> Command:
        start = () if row is None else ("AFTER", *self._pair(row))
        return (*self.read_rows(key, 0, count, ties), *start)

    def read_before(self, key: bytes, row: Row, count: int, ties: Ties = "ordinal") -> Command:
        return (*self.read_rows(key, 0, count, ties), "BEFORE", *self._pair(row))

    def read_around(
        self, key: bytes, member: bytes, before: int, after: int, ties: Ties
    ) -> Command:
        return ("EXZAROUND", key, member, before, after, *self.ranking(ties), *self._extras)

    def read_among(self, key: bytes, members: Sequence[bytes], ties: Ties) -> Command:
        return ("EXZAMONG", key, len(members), *members, *self.ranking(ties), *self._extras)

    def count_ahead(self, key: bytes, row: Row) -> Command:
        """Counts the rows before this one. The reply is nil for an empty shard."""
        name = "EXZREVRANKBYSCORE" if self._from_top else "EXZRANKBYSCORE"
        return (name, key, self.schema.format(row.score), "MEMBER", row.member, *self._within)

    def count_better(self, key: bytes, row: Row) -> Command:
        return self.count(key, *self.between(Bound(row.score, included=False), None))

    def positions(self, key: bytes, rows: Sequence[Row], ties: Ties) -> Command:
        """`count_ahead` for many rows, or `count_better` with shared ties."""
        pairs = (word for row in rows for word in self._pair(row))
        return ("EXZPOSITIONS", key, len(rows), *pairs, *self.ranking(ties))

    def keep_first(self, key: bytes, count: int) -> Command:
        return ("EXZREMRANGEBYRANK", key, *((0, -1 - count) if self._from_top else (count, -1)))

    def keep_ahead(self, key: bytes, row: Row) -> Command:
        """`count_ahead` and `keep_first` in one step, which takes a script."""
        count, _, *arguments = self.count_ahead(key, row)
        ranks = "0, -1 - ahead" if self._from_top else "ahead, -1"
        script = (
            f"local ahead = redis.call('{count!s}', KEYS[1], unpack(ARGV)) or 0 "
            f"return redis.call('EXZREMRANGEBYRANK', KEYS[1], {ranks})"
        )
        return ("EVAL", script, 1, key, *arguments)

    def between(self, worst: Bound | None, best: Bound | None) -> tuple[str, str]:
        """The `min` and `max` of a range by score. None is an end of the board."""
        low, high = (worst, best) if self._from_top else (best, worst)
        return self._bound(low, "-inf"), self._bound(high, "+inf")

    def row(self, score: Merit, member: bytes) -> Row:
        return Row(score, member if self._from_top else _LesserFirst(member))

    def parse_row(self, score: bytes, member: bytes) -> Row:
        return self.row(self.schema.parse(score), member)

    def parse_rows(self, reply: Any) -> list[Row]:
        merits = self.schema.parse_all([row[2] for row in reply])
        members = [row[1] for row in reply]
        names = members if self._from_top else map(_LesserFirst, members)
        return list(map(Row, merits, names, reply))

    def parse_ranked(self, reply: Any) -> list[Ranked]:
        return [(row.reply[0], row) for row in self.parse_rows(reply)]

    def merge(self, replies: Iterable[Any]) -> list[Row]:
        return sorted((row for reply in replies for row in self.parse_rows(reply)), reverse=True)

    def _pair(self, row: Row) -> tuple[str, bytes]:
        return self.schema.format(row.score), row.member

    def _bound(self, bound: Bound | None, end: str) -> str:
        if bound is None:
            return end
        return ("" if bound.included else "(") + self.schema.format(bound.score)


def total(counts: Iterable[int | None]) -> int:
    return sum(count or 0 for count in counts)


class Ranker:
    """Ranks consecutive rows, given the position and the rank of the first."""

    def __init__(self, ties: Ties, position: int = 0, rank: int = 0) -> None:
        self._ties = ties
        self._position = position
        self._rank = rank
        self._score: Merit | None = None

    def rank(self, row: Row) -> Ranked:
        if self._score is not None and (self._ties == "ordinal" or row.score != self._score):
            self._rank = self._rank + 1 if self._ties == "dense" else self._position
        self._position += 1
        self._score = row.score
        return self._rank, row
