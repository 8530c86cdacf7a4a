"""What the marker of a sharded plain board says."""

import re
from typing import NamedTuple

from .._plan import Fresh, Plan
from .names import marker_key, split_numbered


class Shape(NamedTuple):
    shards: int
    width: int

    @classmethod
    def parse(cls, recorded: bytes | None) -> "Shape | None":
        found = re.fullmatch(rb"shards=(\d+) dimensions=(\d+)", recorded or b"")
        return cls(int(found[1]), int(found[2])) if found else None

    def __str__(self) -> str:
        return f"shards={self.shards} dimensions={self.width}"


def is_marked_shard(key: bytes, *, insist: bool) -> Plan[bool]:
    """Whether the marker of another board claims this key."""
    if (numbered := split_numbered(key)) is None:
        return False
    owner, index = numbered
    (recorded,) = yield Fresh(hints=[("GET", marker_key(owner))], insist=insist)
    shape = Shape.parse(recorded)
    return shape is not None and index < shape.shards
