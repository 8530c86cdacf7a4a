"""Rows as the server holds them, the commands that read them, and their ranks."""

from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

from ._model import Ties
from ._plan import Command
from ._schema import Stored, format_score, parse_score


class Row(NamedTuple):
    """Rows compare as in the server: the greater one is ahead on the board."""

    score: Stored
    member: bytes


# A row and its rank from 0.
Ranked: TypeAlias = tuple[int, Row]


def read_rows(key: bytes, offset: int, count: int) -> Command:
    return ("EXZPAGE", key, offset, count, "REV")


def count_ahead(key: bytes, row: Row) -> Command:
    """Counts the rows before this one. The reply is nil for an empty shard."""
    return ("EXZREVRANKBYSCORE", key, format_score(row.score), "MEMBER", row.member)


def count_better(key: bytes, row: Row) -> Command:
    return ("EXZCOUNT", key, "(" + format_score(row.score), "+inf")


def total(counts: Iterable[int | None]) -> int:
    return sum(count or 0 for count in counts)


def parse_ranked(reply: Any) -> list[Ranked]:
    return [(rank, Row(parse_score(score), member)) for rank, member, score in reply]


def parse_rows(reply: Any) -> list[Row]:
    return [Row(parse_score(score), member) for _, member, score in reply]


def merge(replies: Iterable[Any]) -> list[Row]:
    return sorted((row for reply in replies for row in parse_rows(reply)), reverse=True)


class Ranker:
    """Ranks consecutive rows, given the position and the rank of the first."""

    def __init__(self, ties: Ties, position: int = 0, rank: int = 0) -> None:
        self._ties = ties
        self._position = position
        self._rank = rank
        self._score: Stored | None = None

    def rank(self, row: Row) -> Ranked:
        if self._score is not None and (self._ties == "ordinal" or row.score != self._score):
            self._rank = self._rank + 1 if self._ties == "dense" else self._position
        self._position += 1
        self._score = row.score
        return self._rank, row
