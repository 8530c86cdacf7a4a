"""How the keys of one board end together.

They all get one Unix time. Each node still goes by its own clock, so a board can be over on one
node and not yet on another. It then counts as over, and what is left of it is removed before its
name is used again. A user who may not run TIME gets lengths of time, which end nearly together.
"""

from collections.abc import Collection, Sequence
from datetime import datetime
from functools import partial
from typing import Any, NamedTuple

from .._arguments import in_utc, milliseconds, unix_time
from .._model import Seconds
from .._plan import Command, Fresh, Plan, Round, check_and_write

_READINGS = 16
# What PTTL says of a key that is missing, and of one without an expiry.
ABSENT, _LASTING = -2, -1


class Expiry(NamedTuple):
    """From now, or if `absolute` in Unix time."""

    milliseconds: int
    absolute: bool = False

    @classmethod
    def of(cls, when: Seconds | datetime, what: str) -> "Expiry":
        if isinstance(when, datetime):
            return cls(unix_time(in_utc(when, what)), absolute=True)
        return cls(milliseconds(when, what))


class Life(NamedTuple):
    """A key's PTTL and expiry, and for a marker what it holds."""

    left: int
    expiry: Expiry | None
    value: bytes | None = None


def expiring(key: bytes, expiry: Expiry | None) -> Command:
    if expiry is None:
        return ("PERSIST", key)
    return ("PEXPIREAT" if expiry.absolute else "PEXPIRE", key, expiry.milliseconds)


def claiming(key: bytes, value: str, expiry: Expiry | None) -> Command:
    option = () if expiry is None else ("PXAT" if expiry.absolute else "PX", expiry.milliseconds)
    return ("SET", key, value, "NX", *option)


def unix_milliseconds(time: Any) -> int:
    return int(time[0]) * 1000 + int(time[1]) // 1000


def pinned(expiry: Expiry | None, keys: Collection[bytes]) -> Plan[Expiry | None]:
    """Counts from the latest clock, so that no key has less time than was asked for."""
    if expiry is None or expiry.absolute or (now := (yield from _latest_clock(keys))) is None:
        return expiry
    return Expiry(now + expiry.milliseconds, absolute=True)


def has_passed(expiry: Expiry | None, keys: Collection[bytes], grace: int = 0) -> Plan[bool]:
    """Whether it has on the node of any of the keys, or will within the grace."""
    if expiry is None:
        return False
    now = (yield from _latest_clock(keys)) if expiry.absolute else 0
    return now is not None and expiry.milliseconds <= now + grace


def read_marker(key: bytes) -> Plan[Life]:
    """A marker that is gone has an expiry of at once."""
    value, left = yield Fresh([("GET", key), ("PTTL", key)])
    life = Life(left, None) if left == _LASTING else (yield from _life(key))
    return life._replace(value=value)


def remove_if_ended(marker: bytes, keys: Sequence[bytes], grace: int) -> Plan[Life | None]:
    """Returns the life of the board, or None if nothing is left of it.

    A board's shards come after its marker. So shards that were seen before a marker which is gone,
    or over, are not those of the next board.
    """
    seen = dict(zip(keys, (yield Fresh(("PTTL", key) for key in keys)), strict=True))
    life = yield from _life(marker)
    if life.left != ABSENT:
        if ABSENT not in seen.values():
            return life  # Whatever a clock says: release 0.2 gave each node a length of time.
        seen[marker], grace = life.left, 0
    elif _LASTING in seen.values():
        return Life(_LASTING, None)
    else:
        life = yield from _life(max(keys, key=seen.__getitem__))
    if life.left != ABSENT and not (yield from has_passed(life.expiry, [marker, *keys], grace)):
        return life
    for key, left in seen.items():
        if left >= 0:
            yield from check_and_write(("PTTL", key), partial(_removal, key, left))
    return None


def _removal(key: bytes, left_before: int, left: int) -> Round:
    """A key that has gained time belongs to a board that a rival has made meanwhile."""
    return [("UNLINK", key)] if 0 <= left <= left_before else []


def _life(key: bytes) -> Plan[Life]:
    """Redis 6.2 has no PEXPIRETIME. A time between two equal PTTLs gives the same, exactly."""
    for _ in range(_READINGS):
        left, time, again = yield Fresh([("PTTL", key)], [("TIME", key), ("PTTL", key)])
        if left < 0 or time is None:
            return Life(left, None if left == _LASTING else Expiry(max(left, 1)))
        if left == again:
            break
    return Life(left, Expiry(unix_milliseconds(time) + left, absolute=True))


def _latest_clock(keys: Collection[bytes]) -> Plan[int | None]:
    times = yield Fresh(hints=[("TIME", key) for key in keys], insist=False)
    return max(map(unix_milliseconds, filter(None, times)), default=None)
