"""Cuts a board down to its first rows, without ever losing one of them to a racing write."""

from collections.abc import Sequence

from .._errors import is_forbidden, is_refusal
from .._plan import Fresh, Plan, Watched, on_primaries
from .rows import Bound, Order, Row, total
from .selection import rows_at

_SEARCHES = 4
_TIE_ATTEMPTS = 8


def trim(order: Order, keys: Sequence[bytes], keep: int) -> Plan[int]:
    if len(keys) == 1 or keep == 0:
        return total((yield [order.keep_first(key, keep) for key in keys]))
    position = keep
    for _ in range(_SEARCHES):
        rows = yield from on_primaries(rows_at(order, keys, position, 1))
        if not rows:
            break
        counts = yield Fresh(
            count(key, rows[0]) for key in keys for count in (order.count_ahead, order.count_better)
        )
        ahead, better = total(counts[::2]), total(counts[1::2])
        if ahead >= keep:
            return (yield from _cut(order, keys, rows[0], whole_tie=better >= keep))
        position += 2 * (keep - ahead)  # Writes during the search made it land too high.
    return 0


def _cut(order: Order, keys: Sequence[bytes], first: Row, *, whole_tie: bool) -> Plan[int]:
    """Removes this row and those behind it. Going by score is safe whatever others write."""
    behind = order.between(None, Bound(first.score, included=whole_tie))
    removed = total((yield [("EXZREMRANGEBYSCORE", key, *behind) for key in keys]))
    if not whole_tie:
        tie = Bound(first.score, included=True)
        counts = yield Fresh(("EXZCOUNT", key, *order.between(tie, tie)) for key in keys)
        for key, count in zip(keys, counts, strict=True):
            if count:
                removed += yield from _cut_tie(order, key, first)
    return removed


def _cut_tie(order: Order, key: bytes, first: Row) -> Plan[int]:
    """A tie can be split only by rank, which holds only until the next write."""
    count = order.count_ahead(key, first)
    script = order.keep_ahead(key, first)
    try:
        for _ in range(_TIE_ATTEMPTS):
            (removed,) = yield Watched(count, lambda ahead: [order.keep_first(key, ahead or 0)])
            if removed is not None:
                return int(removed)
    except Exception as error:
        if not is_forbidden(error):
            raise
        return total((yield [script]))
    # Only a script gets between the writes to a busy shard. Where there is none, the tie stays.
    try:
        return total((yield [script]))
    except Exception as error:
        if not is_refusal(error):
            raise
        return 0
