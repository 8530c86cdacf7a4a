"""Walks over a whole board in order, holding a few batches of rows at a time."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field

from .._model import Ties
from .._plan import Plan
from .rows import Order, Ranked, Ranker, Row


@dataclass(slots=True)
class _Cursor:
    key: bytes
    waiting: deque[Row] = field(default_factory=deque)
    last: Row | None = None
    exhausted: bool = False

    def take(self, rows: list[Row], count: int) -> None:
        self.waiting.extend(rows)
        self.exhausted = len(rows) < count
        if rows:
            self.last = rows[-1]


class Walk:
    def __init__(
        self, order: Order, keys: Sequence[bytes], ties: Ties, batch_size: int, unique: bool
    ) -> None:
        self._order = order
        self._cursors = [_Cursor(key) for key in keys]
        self._ranker = Ranker(ties)
        self._batch_size = batch_size
        self._seen: set[bytes] | None = set() if unique else None
        self._allowance: int | None = None
        self._finished = False

    def advance(self) -> Plan[list[Ranked] | None]:
        """The next rows, or None at the end."""
        if self._finished:
            return None
        if self._allowance is None:
            sizes = yield [self._order.size(cursor.key) for cursor in self._cursors]
            # Without a limit, writers that keep adding rows further down would never let it end.
            self._allowance = 2 * sum(sizes) + self._batch_size
        low = [c for c in self._cursors if not c.exhausted and len(c.waiting) < self._batch_size]
        replies = yield [self._order.read_after(c.key, c.last, self._batch_size) for c in low]
        for cursor, reply in zip(low, replies, strict=True):
            cursor.take(self._order.parse_rows(reply), self._batch_size)

        rows = self._release()
        self._allowance -= len(rows)
        self._finished = self._allowance <= 0 or all(c.exhausted for c in self._cursors)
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
