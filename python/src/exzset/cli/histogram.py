"""A histogram of the first dimension, from a few counts."""

import math
from fractions import Fraction
from itertools import count, pairwise
from typing import NamedTuple

from exzset import Leaderboard

_MOST_BARS = 12


class Bar(NamedTuple):
    label: str
    members: int


def histogram(board: Leaderboard) -> list[Bar]:
    """Best first. The ranges are of one round width, and infinite scores get bars of their own."""
    first, size = board.dimensions[0], board.size()

    def members_with(value: float) -> int:
        bound = {first.name: value}
        return board.count(worst=bound, best=bound) if board.plain else 0

    def below(edge: float) -> int:
        if first.lower_is_better:
            return board.count(worst={first.name: edge}, include_worst=False)
        return board.count(best={first.name: edge}, include_best=False)

    # Only a plain leaderboard has infinities, and in it the highest score is the best.
    above_all, below_all = members_with(math.inf), members_with(-math.inf)
    ends = [*board.page(above_all + 1, 1), *board.page(max(size - below_all, 1), 1)]
    values = [value for entry in ends if math.isfinite(value := entry.scores[first.name])]
    bars = [Bar("-inf", below_all)] if below_all else []
    if values:
        low, high = min(values), max(values)
        edges = [low, *_edges(low, high, first.integer)]
        totals = [below_all, *map(below, edges[1:]), size - above_all]
        for index, (before, after) in enumerate(pairwise(totals)):
            end = edges[index + 1] if index + 1 < len(edges) else None
            # Others may have written between two counts.
            bars.append(Bar(_label(edges[index], end, high, first.integer), max(after - before, 0)))
    if above_all:
        bars.append(Bar("inf", above_all))
    return bars if first.lower_is_better else bars[::-1]


def _edges(low: float, high: float, whole: bool) -> list[float]:
    """The multiples above `low` and up to `high` of 1, 2 or 5 times a power of ten."""
    start, end = Fraction(low), Fraction(high)
    if start == end:
        return []
    span = end - start
    least = len(str(span.numerator)) - len(str(span.denominator)) - 2
    if start.denominator == end.denominator == 1 and (whole or span > 1):
        least = max(least, 0)
    steps = (factor * Fraction(10) ** power for power in count(least) for factor in (1, 2, 5))
    step = next(step for step in steps if end // step - start // step < _MOST_BARS)
    edges = (step * index for index in range(start // step + 1, end // step + 2))
    numbers = {
        int(edge) if whole else float(edge) for edge in edges if edge <= end or _is(edge, high)
    }
    return sorted(number for number in numbers if low < number <= high)


def _is(edge: Fraction, value: float) -> bool:
    """The double nearest to 0.3 is a little less than that."""
    return edge == Fraction(repr(value))


def _label(start: float, end: float | None, highest: float, whole: bool) -> str:
    if end is not None and not whole:
        return f"{_spelled(start)} to under {_spelled(end)}"
    last = highest if end is None else end - 1
    return _spelled(start) if start == last else f"{_spelled(start)} to {_spelled(last)}"


def _spelled(number: float) -> str:
    return repr(number).removesuffix(".0")
