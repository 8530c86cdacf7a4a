"""Kinds of score. Each gives a score for every tick: the number of writes that came before it."""

from collections.abc import Callable

import numpy as np

from benches.wire import Column, Integers, Scores, decimal, strings

Random = np.random.Generator
Scoring = Callable[[Random, Integers], Scores]

_DAY_MS = 86_400_000
_EPOCH_MS = 1_700_000_000_000


def single(numbers: Integers) -> Scores:
    column = decimal(numbers)
    return Scores([column], column)


def triple(first: Integers, second: Integers, third: Integers) -> Scores:
    """The native set gets them packed into one double, as users do without a module."""
    packed = (first << 42) + (second << 21) + third
    return Scores([decimal(first), decimal(second), decimal(third)], decimal(packed))


def ceiling(dimensions: int) -> Scores:
    """A bound above every score here. It has all its dimensions, as TairZset demands."""
    highest = strings([str(10**15)])
    return Scores([highest] + [strings(["0"])] * (dimensions - 1), highest)


def points(random: Random, ticks: Integers) -> Scores:
    return single(random.integers(10**9, size=len(ticks)))


def level_points_seconds(random: Random, ticks: Integers) -> Scores:
    """Many ties in the first dimension, few in the second."""
    return triple(*(random.integers(limit, size=len(ticks)) for limit in (100, 10**6, 10**5)))


def timestamps(random: Random, ticks: Integers) -> Scores:
    return single(_EPOCH_MS + random.integers(30 * _DAY_MS, size=len(ticks)))


def ascending(_: Random, ticks: Integers) -> Scores:
    return triple(ticks // 10**6, ticks // 1000 % 1000, ticks % 1000)


def descending(random: Random, ticks: Integers) -> Scores:
    return ascending(random, 10**8 - ticks)


def equal(_: Random, ticks: Integers) -> Scores:
    return triple(*[np.full_like(ticks, 5)] * 3)


def fractions(dimensions: int) -> Scoring:
    def scoring(random: Random, ticks: Integers) -> Scores:
        values = random.uniform(0, 1000, (dimensions, len(ticks)))
        columns = [strings(map(repr, row)) for row in values.tolist()]
        return Scores(columns, columns[0])

    return scoring


def wide(dimensions: int, *, only_last_differs: bool) -> Scoring:
    """No double holds so many dimensions, so the native set gets only the one that decides."""

    def scoring(random: Random, ticks: Integers) -> Scores:
        deciding = decimal(random.integers(10**9, size=len(ticks)))
        if only_last_differs:
            return Scores([strings(["500"])] * (dimensions - 1) + [deciding], deciding)
        rest: list[Column] = [
            decimal(random.integers(1000, size=len(ticks))) for _ in range(dimensions - 1)
        ]
        return Scores([deciding, *rest], deciding)

    return scoring
