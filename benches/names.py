"""Kinds of name. Each gives different members different names."""

from collections.abc import Callable

import numpy as np

from benches.wire import Column, Integers, decimal, join, padded, strings

Naming = Callable[[Integers], Column]

_HEX = np.frombuffer(b"0123456789abcdef", np.uint8)
_LETTERS = np.frombuffer(b"abcdefghijklmnopqrstuvwxyz234567", np.uint8)
_UPPER = np.frombuffer(bytes(range(256)).upper(), np.uint8)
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
    groups = np.split(_hex_digits(ids), [8, 12, 16, 20], axis=1)
    return join(*[part for group in groups for part in ("-", group)][1:])


def object_ids(ids: Integers) -> Column:
    """MongoDB's: a time in seconds, and 16 digits that look random."""
    seconds = (0x6500_0000 + 31 * ids)[:, np.newaxis]
    return join(_HEX[seconds >> np.arange(28, -1, -4) & 15], _hex_digits(ids)[:, :16])


def snowflakes(ids: Integers) -> Column:
    """Discord's: a time in milliseconds and 22 more bits, in 18 or 19 digits."""
    return decimal((2 * 10**11 + 90_001 * ids) << 22 | _scrambled(ids) & 0x3F_FFFF)


def words(ids: Integers) -> Column:
    """From 7 to 14 letters and digits, with no pattern."""
    bits = _scrambled(ids).view(np.uint8).reshape(-1, 8)[:, :7]
    own = _LETTERS[ids[:, np.newaxis] * 0x2545_F491 >> np.arange(0, 35, 5) & 31]
    return join(own, _LETTERS[bits & 31] * (np.arange(7) < ids[:, np.newaxis] % 8))


def handles(ids: Integers) -> Column:
    """Names that people choose, like `kq7zmwa4x_42`."""
    return join(words(ids), "_", decimal(ids % 997))


def around(naming: Naming, prefix: str, suffix: str) -> Naming:
    return lambda ids: join(prefix, naming(ids), suffix)


def upper(naming: Naming) -> Naming:
    return lambda ids: _UPPER[naming(ids)]


def in_turn(*namings: Naming) -> Naming:
    def naming(ids: Integers) -> Column:
        turns = (ids % len(namings))[:, np.newaxis]
        return join(*[own(ids) * (turns == turn) for turn, own in enumerate(namings)])

    return naming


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


def _hex_digits(ids: Integers) -> Column:
    """32 that look random."""
    octets = _scrambled(np.stack([2 * ids, 2 * ids + 1], axis=1)).view(np.uint8)
    return _HEX[np.stack([octets >> 4, octets & 15], axis=2).reshape(len(ids), -1)]


def _scrambled(values: Integers) -> Integers:
    """Looks random, and keeps different values apart since each step can be undone."""
    bits = values.astype(np.uint64) + np.uint64(1)
    for _ in range(3):
        bits *= np.uint64(0x9E3779B97F4A7C15)
        bits ^= bits >> np.uint64(29)
    return bits.view(np.int64)
