"""Walks over a whole board in order, holding a few batches of rows at a time."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field

from ._model import Ties
from ._plan import Command, Plan
from ._rows import Ranked, Ranker, Row, parse_rows, read_rows
from ._schema import format_score

# Finding the place and reading from it are one step, so that no write can shift rows past it.
_READ_FROM_ROW = """
local ahead = redis.call('EXZREVRANKBYSCORE', KEYS[1], ARGV[1], 'MEMBER', ARGV[2])
return redis.call('EXZPAGE', KEYS[1], ahead or 0, ARGV[3], 'REV')
"""


@dataclass(slots=True)
class _Cursor:
    key: bytes
    waiting: deque[Row] = field(default_factory=deque)
    last: Row | None = None
    exhausted: bool = False

    def read(self, count: int) -> Command:
        if self.last is None:
            return read_rows(self.key, 0, count)
        score, member = self.last
        # One more, because the reply starts with the last row if that is still there.
        return ("EVAL", _READ_FROM_ROW, 1, self.key, format_score(score), member, count + 1)

    def take(self, rows: list[Row], count: int) -> None:
        fresh = [row for row in rows if row != self.last]
        self.waiting.extend(fresh)
        self.exhausted = len(fresh) < count
        if fresh:
            self.last = fresh[-1]


class Walk:
    def __init__(self, keys: Sequence[bytes], ties: Ties, batch_size: int, unique: bool) -> None:
        self._cursors = [_Cursor(key) for key in keys]
        self._ranker = Ranker(ties)
        self._batch_size = batch_size
        self._seen: set[bytes] | None = set() if unique else None
        self._allowance: int | None = None
        self.finished = False

    def advance(self) -> Plan[list[Ranked]]:
        if self._allowance is None:
            sizes = yield [("EXZCARD", cursor.key) for cursor in self._cursors]
            # Without a limit, writers that keep adding rows further down would never let it end.
            self._allowance = 2 * sum(sizes) + self._batch_size
        low = [c for c in self._cursors if not c.exhausted and len(c.waiting) < self._batch_size]
        replies = yield [cursor.read(self._batch_size) for cursor in low]
        for cursor, reply in zip(low, replies, strict=True):
            cursor.take(parse_rows(reply), self._batch_size)

        rows = self._release()
        self._allowance -= len(rows)
        self.finished = self._allowance <= 0 or all(c.exhausted for c in self._cursors)
        return [self._ranker.rank(row) for row in rows if self._is_new(row.member)]

    def _release(self) -> list[Row]:
        """The waiting rows that no unread row can be ahead of."""
        frontier = max((c.last for c in self._cursors if c.last and not c.exhausted), default=None)
        rows = []
        for cursor in self._cursors:
            while cursor.waiting and (frontier is None or cursor.waiting[0] >= frontier):
                rows.append(cursor.waiting.popleft())
        return sorted(rows, reverse=True)

    def _is_new(self, member: bytes) -> bool:
        if self._seen is None:
            return True
        known = member in self._seen
        self._seen.add(member)
        return not known
