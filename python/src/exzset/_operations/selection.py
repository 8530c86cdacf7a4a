"""Finds a position of the whole board in its shards, in O(log N) rounds.

The first `position` rows of the board are the first c[i] rows of each shard i. The search keeps a
window low[i] <= c[i] <= high[i], and the position lies some fraction of the way from the sum of the
lows to the sum of the highs. A step reads the row at that fraction of each window, takes the median
of these rows, weighted by window size, as the pivot, asks each shard how many of its rows are ahead
of the pivot, and moves all the lows or all the highs there.

Windows with half of the total size thereby move at least as far as the row read from them. So,
whatever the data, a step halves the position's distance to the lows or to the highs. When the
shards are alike, the pivot is close to the position and a few steps are enough.

Counts are forced to agree with the rows of their step. That changes nothing on a board at rest, and
keeps the steps at O(log N) while others write.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from .._plan import Plan
from .rows import Order, Row

# Reading this many more rows from each shard is cheaper than another step.
_LEAST_SLACK = 16


@dataclass(slots=True)
class _Window:
    key: bytes
    low: int
    high: int


@dataclass(slots=True)
class _Probe:
    window: _Window
    index: int
    row: Row
    weight: int


def rows_at(order: Order, keys: Sequence[bytes], position: int, count: int) -> Plan[list[Row]]:
    """Up to `count` rows of the board that the keys make together."""
    slack = max(count, _LEAST_SLACK)
    if position <= slack:
        replies = yield [order.read_rows(key, 0, position + count) for key in keys]
        return order.merge(replies)[position : position + count]

    sizes = yield list(map(order.size, keys))
    if position >= sum(sizes):
        return []
    windows = [_Window(key, 0, size) for key, size in zip(keys, sizes, strict=True)]
    while min(_margins(windows, position)) > slack:
        yield from _narrow(order.without_data, windows, position)

    after_lows, before_highs = _margins(windows, position)
    starts = [max(window.low, window.high - before_highs) for window in windows]
    replies = yield [
        order.read_rows(
            window.key, start, min(window.high, window.low + after_lows) - start + count
        )
        for window, start in zip(windows, starts, strict=True)
    ]
    skipped = position - sum(starts)
    return order.merge(replies)[skipped : skipped + count]


def _margins(windows: list[_Window], position: int) -> tuple[int, int]:
    """How far the position is after the lows and before the highs."""
    # Removals can leave the position past the end of the board.
    return (
        position - sum(window.low for window in windows),
        max(0, sum(window.high for window in windows) - position),
    )


def _narrow(order: Order, windows: list[_Window], position: int) -> Plan[None]:
    after_lows, before_highs = _margins(windows, position)
    probes = yield from _probe(order, windows, after_lows, after_lows + before_highs)
    if not probes:
        return
    pivot = _weighted_median(probes)
    replies = yield [order.count_ahead(probe.window.key, pivot.row) for probe in probes]
    counts = [_agree(reply or 0, p, pivot) for reply, p in zip(replies, probes, strict=True)]
    passed = sum(count - probe.window.low for count, probe in zip(counts, probes, strict=True))
    for count, probe in zip(counts, probes, strict=True):
        if passed < after_lows:
            probe.window.low = count + (probe is pivot)
        else:
            probe.window.high = count


def _probe(
    order: Order, windows: list[_Window], numerator: int, denominator: int
) -> Plan[list[_Probe]]:
    """Reads the row at that fraction of each open window."""
    places = [
        (window, window.low + (window.high - window.low) * numerator // denominator)
        for window in windows
        if window.low < window.high
    ]
    replies = yield [order.read_rows(window.key, index, 1) for window, index in places]
    probes = []
    for (window, index), reply in zip(places, replies, strict=True):
        if reply:
            probes.append(
                _Probe(window, index, order.parse_rows(reply)[0], window.high - window.low)
            )
        else:
            window.high = index  # The shard has shrunk.
    return probes


def _weighted_median(probes: list[_Probe]) -> _Probe:
    ordered = iter(sorted(probes, key=lambda probe: probe.row))
    remaining = sum(probe.weight for probe in probes)
    while True:
        probe = next(ordered)
        remaining -= 2 * probe.weight
        if remaining <= 0:
            return probe


def _agree(count: int, probe: _Probe, pivot: _Probe) -> int:
    if probe is pivot:
        return probe.index
    if probe.row > pivot.row:
        return min(max(count, probe.index + 1), probe.window.high)
    return min(max(count, probe.window.low), probe.index)
