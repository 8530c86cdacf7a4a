"""Checks of the caller's arguments. They run before anything is sent."""

import math
from collections.abc import Iterable
from datetime import datetime, timedelta, timezone
from decimal import Decimal
from numbers import Integral, Real
from typing import Any
from uuid import UUID

from ._model import Member, Seconds, to_bytes

# Beyond any board's size and any useful lifetime, and safe in the server's integers.
LARGEST_COUNT = 2**53
UNIX_EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)


def whole_number(value: object, what: str, *, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, (int, Integral)):
        raise TypeError(f"{what} must be an int, not {type(value).__name__}")
    number = int(value)
    if number < least:
        raise ValueError(f"{what} must be at least {least}, not {number}")
    return min(number, LARGEST_COUNT)


def exact_double(value: Any, what: str) -> float:
    # The abstract class is slow to ask, and a bulk load asks millions of times.
    if isinstance(value, bool) or not isinstance(value, (int, float, Decimal, Real)):
        raise TypeError(f"{what} must be an int, a float or a Decimal, not {type(value).__name__}")
    if isinstance(value, Decimal):
        return _decimal_as_double(value, what)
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


def _decimal_as_double(value: Decimal, what: str) -> float:
    if value.is_nan():
        raise ValueError(f"{what} must not be NaN")
    double = float(value)
    # No double is 19.99, but one prints so, and then no digit is lost.
    if value not in (Decimal(repr(double)), Decimal.from_float(double)):
        raise ValueError(f"{what} is {value}, which a double cannot hold exactly")
    return double


def finite_double(value: Any, what: str) -> float:
    double = exact_double(value, what)
    if math.isinf(double):
        raise ValueError(f"{what} must be finite")
    return double


def exact_integer(value: Any, what: str) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool):
        value = int(value)
    elif not (isinstance(value, Decimal) and value.is_finite()):
        value = finite_double(value, what)
        if abs(value) >= 2**53:
            raise ValueError(f"{what} is {value}, and so large a float may have been rounded")
    if not -(2**63) <= value < 2**63:
        raise ValueError(f"{what} does not fit a signed 64-bit integer")
    if value != int(value):
        raise ValueError(f"{what} must be a whole number, not {value}")
    return int(value)


def milliseconds(seconds: Seconds, what: str) -> int:
    if isinstance(seconds, timedelta):
        seconds = seconds.total_seconds()
    span = exact_double(seconds, what)
    if not 0 < span * 1000 <= LARGEST_COUNT:
        raise ValueError(f"{what} must be above 0 and at most 2**53 ms, not {seconds}")
    return math.ceil(span * 1000)


def in_utc(moment: datetime, what: str) -> datetime:
    if not isinstance(moment, datetime):
        raise TypeError(f"{what} must be a datetime, not {type(moment).__name__}")
    if moment.utcoffset() is None:
        raise ValueError(f"{what} is a naive datetime, which needs a time zone: {moment}")
    try:
        return moment.astimezone(timezone.utc)
    except OverflowError:
        raise ValueError(f"{what} is not within the years 1 to 9999 in UTC: {moment}") from None


def unix_time(moment: datetime) -> int:
    """In milliseconds, rounded up. It is at least 1, for a server refuses earlier times."""
    return max(1, -((UNIX_EPOCH - moment) // timedelta(milliseconds=1)))


def member_bytes(member: Member, what: str = "a member") -> bytes:
    if isinstance(member, (str, bytes)):
        return to_bytes(member, what)
    if isinstance(member, UUID):
        return str(member).encode()
    if isinstance(member, Integral) and not isinstance(member, bool):
        return b"%d" % member
    raise TypeError(
        f"{what} must be str or bytes, not {type(member).__name__}; an int or a UUID will do too"
    )


def distinct_members(members: Iterable[Member]) -> list[bytes]:
    if isinstance(members, (str, bytes, int, UUID)):
        raise TypeError("members must be a collection of members, not one member")
    return list(dict.fromkeys(map(member_bytes, members)))
