"""Which key holds a member: the layout of DistributedLeaderBoard in Alibaba's Java client."""

from collections.abc import Iterable

from redis.crc import REDIS_CLUSTER_HASH_SLOTS, key_slot

from ._arguments import whole_number
from ._model import to_bytes

MAX_SHARDS = REDIS_CLUSTER_HASH_SLOTS


class Layout:
    def __init__(self, name: str | bytes, shards: int) -> None:
        self.name = to_bytes(name, "a board's name")
        if not self.name:
            raise ValueError("a board's name must not be empty")
        self.shards = whole_number(shards, "shards", least=1)
        if self.shards > MAX_SHARDS:
            raise ValueError(f"shards must be at most {MAX_SHARDS}, not {shards}")
        self.sharded = self.shards > 1
        self.keys = [self.numbered(i) for i in range(self.shards)] if self.sharded else [self.name]
        # States the shape of a sharded board, and expires when the board does.
        self.marker = self.name + b":exzset-shards"

    def numbered(self, index: int) -> bytes:
        return b"%b_%d" % (self.name, index)

    def key_of(self, member: bytes) -> bytes:
        return self.keys[key_slot(member) % self.shards]

    def group(self, members: Iterable[bytes]) -> dict[bytes, list[bytes]]:
        groups: dict[bytes, list[bytes]] = {}
        for member in members:
            groups.setdefault(self.key_of(member), []).append(member)
        return groups
