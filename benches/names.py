"""Kinds of name. Each gives different members different names."""

from collections.abc import Callable

import numpy as np

from benches.wire import Column, Integers, decimal, join, padded, strings

Naming = Callable[[Integers], Column]

_HEX = np.frombuffer(b"0123456789abcdef", np.uint8)
_PATH = "/alt/pet/gear/gem"
_PATH_STARTS = strings(_PATH[:length] for length in range(len(_PATH) + 1))


def between(prefix: str, suffix: str = "") -> Naming:
    """Nine digits between two fixed texts."""
    return lambda ids: join(prefix, padded(ids, 9), suffix)


players = between("player:")


def numbers(ids: Integers) -> Column:
    """Seven digits for the first million, with gaps as a table's ids have."""
    return decimal(10**6 + 7 * ids)


def uuids(ids: Integers) -> Column:
    words = _scrambled(np.stack([2 * ids, 2 * ids + 1], axis=1)).view(np.uint8)
    digits = _HEX[np.hstack([words >> 4, words & 15])]
    groups = np.split(digits, [8, 12, 16, 20], axis=1)
    return join(*[part for group in groups for part in ("-", group)][1:])


def mixed(usual: Naming, other: Naming, one_in: int) -> Naming:
    """Member 0 is always of the other kind."""

    def naming(ids: Integers) -> Column:
        is_other = (ids % one_in == 0)[:, np.newaxis]
        return join(usual(ids) * ~is_other, other(ids) * is_other)

    return naming


def nested(ids: Integers) -> Column:
    """Families in which each name is the one before and one more byte."""
    family, depth = np.divmod(ids, len(_PATH_STARTS))
    return join(players(family), _PATH_STARTS[depth])


def _scrambled(values: Integers) -> Integers:
    """Looks random, and keeps different values apart since each step can be undone."""
    bits = values.astype(np.uint64) + np.uint64(1)
    for _ in range(3):
        bits *= np.uint64(0x9E3779B97F4A7C15)
        bits ^= bits >> np.uint64(29)
    return bits.view(np.int64)
