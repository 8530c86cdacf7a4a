"""The names of a board's keys."""

import re

from redis.crc import REDIS_CLUSTER_HASH_SLOTS

from .._arguments import whole_number
from .._model import to_bytes, to_text

MAX_SHARDS = REDIS_CLUSTER_HASH_SLOTS
_MARKER_SUFFIX = b":exzset-shards"


def board_name(name: str | bytes) -> bytes:
    raw = to_bytes(name, "a board's name")
    if not raw:
        raise ValueError("a board's name must not be empty")
    if re.search(_MARKER_SUFFIX + rb":\d+/\d+\Z", raw):
        raise ValueError(f"the name {to_text(raw)!r} is reserved for a shard of another board")
    return raw


def shard_count(shards: int) -> int:
    count = whole_number(shards, "shards", least=1)
    if count > MAX_SHARDS:
        raise ValueError(f"shards must be at most {MAX_SHARDS}, not {shards}")
    return count


def marker_key(name: bytes) -> bytes:
    """States the board's shape and expires with it. Both layouts use it, so a name has one."""
    return name + _MARKER_SUFFIX


def calendar_key(name: bytes) -> bytes:
    return name + b":exzset-seasons"


def created_keys(name: bytes, shards: int) -> list[bytes]:
    """With the count in the name, an object that outlives its board finds no key to misuse."""
    return [b"%b:%d/%d" % (marker_key(name), index, shards) for index in range(shards)]


def numbered_key(name: bytes, index: int) -> bytes:
    return b"%b_%d" % (name, index)


def split_numbered(key: bytes) -> tuple[bytes, int] | None:
    """The reverse of `numbered_key`."""
    found = re.fullmatch(rb"(.+)_(0|[1-9]\d{0,4})", key, re.DOTALL)
    return (found[1], int(found[2])) if found and int(found[2]) < MAX_SHARDS else None
