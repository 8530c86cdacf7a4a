"""The seam between the operations and the two layouts."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

from redis.crc import key_slot

from .._plan import Fresh, Plan, Round, T, ask
from .._schema import Schema


class Layout(ABC):
    window: int | None = None
    step: int | None = None
    # EXZADD is the fastest way to load, but creates a key that is missing.
    takes_exzadd = False

    def __init__(
        self, name: bytes, schema: Schema, keys: list[bytes], marker: bytes | None
    ) -> None:
        self.name = name
        self.schema = schema
        self.keys = keys
        self.marker = marker
        self.shards = len(keys)
        self.sharded = self.shards > 1

    def key_of(self, member: bytes) -> bytes:
        return self.keys[key_slot(member) % self.shards]

    def group(self, members: Iterable[bytes]) -> dict[bytes, list[bytes]]:
        groups: dict[bytes, list[bytes]] = {}
        for member in members:
            groups.setdefault(self.key_of(member), []).append(member)
        return groups

    @abstractmethod
    def reading(self, plan: Plan[T], nothing: T) -> Plan[T]:
        """Runs a plan that only reads, or returns `nothing` on finding that there is no board."""

    @abstractmethod
    def may_exist(self) -> Plan[bool]:
        """Clears the way for a removal. False means that there is no board."""

    @abstractmethod
    def write(self, commands: Round) -> Plan[list[Any]]:
        """Sends writes of members. An EXZUPDATE comes without DIMS."""

    @abstractmethod
    def verify(self) -> Plan[None]: ...

    @abstractmethod
    def delete(self) -> Plan[bool]: ...

    def set_lifetime(self, command: str, *arguments: int) -> Plan[bool]:
        if not (yield from self.may_exist()):
            return False
        # The marker comes first: a shard created meanwhile takes its lifetime from there.
        marked = self.marker is not None and (yield from ask(command, self.marker, *arguments))
        changed = yield [(command, key, *arguments) for key in self.keys]
        return bool(marked) or any(changed)

    def ttl(self) -> Plan[float | None]:
        marker = [self.marker] if self.marker else []
        # Callers go by this to decide whether to set an expiry.
        lifetimes: list[int] = yield Fresh(("PTTL", key) for key in [*self.keys, *marker])
        if -1 in lifetimes[: self.shards] or max(lifetimes) < 0:
            return None
        return max(lifetimes) / 1000

    def _unlink(self) -> Plan[bool]:
        deleted = yield [("UNLINK", key) for key in self.keys]
        if self.marker:
            yield from ask("UNLINK", self.marker)
        return any(deleted)
