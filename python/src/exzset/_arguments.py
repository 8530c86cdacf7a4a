"""Checks of the caller's arguments. They run before anything is sent."""

import math
from collections.abc import Iterable
from datetime import timedelta
from numbers import Integral, Real

from ._model import Member, to_bytes

# Beyond any board's size and any useful lifetime, and safe in the server's integers.
LARGEST_COUNT = 2**53


def whole_number(value: object, what: str, *, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{what} must be an int, not {type(value).__name__}")
    number = int(value)
    if number < least:
        raise ValueError(f"{what} must be at least {least}, not {number}")
    return min(number, LARGEST_COUNT)


def exact_double(value: object, what: str) -> float:
    # The abstract class is slow to ask, and a bulk load asks millions of times.
    if isinstance(value, bool) or not isinstance(value, (int, float, Real)):
        raise TypeError(f"{what} must be an int or a float, not {type(value).__name__}")
    try:
        double = float(value)
    except OverflowError:
        raise ValueError(f"{what} is too large for a double") from None
    if math.isnan(double):
        raise ValueError(f"{what} must not be NaN")
    # NumPy would round its integer to compare it with a float; Python's own does not.
    if double != value or (abs(double) >= 2**53 and _rounds(value, double)):
        raise ValueError(f"{what} is {value}, which a double cannot hold exactly")
    return double


def _rounds(value: object, double: float) -> bool:
    return isinstance(value, Integral) and int(value) != double


def milliseconds(seconds: float | timedelta) -> int:
    if isinstance(seconds, timedelta):
        seconds = seconds.total_seconds()
    span = exact_double(seconds, "seconds")
    if not 0 < span * 1000 <= LARGEST_COUNT:
        raise ValueError(f"seconds must be above 0 and at most 2**53 ms, not {seconds}")
    return math.ceil(span * 1000)


def member_bytes(member: Member) -> bytes:
    return to_bytes(member, "a member")


def distinct_members(members: Iterable[Member]) -> list[bytes]:
    if isinstance(members, (str, bytes)):
        raise TypeError("members must be a collection of members, not one member")
    return list(dict.fromkeys(map(member_bytes, members)))
