"""The seam between the operations and the two layouts."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

from redis.crc import key_slot

from .._plan import Fresh, Plan, Round, T, ask
from .._schema import Schema
from .expiry import Expiry, expiring, pinned, remove_if_ended


class Layout(ABC):
    window: int | None = None
    step: int | None = None
    # Shards without a marker that end within so many milliseconds count as having ended.
    grace = 0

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
        return self.keys[key_slot(member) % self.shards if self.sharded else 0]

    def by_key(self, members: Iterable[bytes]) -> dict[bytes, list[bytes]]:
        found: dict[bytes, list[bytes]] = {}
        for member in members:
            found.setdefault(self.key_of(member), []).append(member)
        return found

    @abstractmethod
    def reading(self, plan: Plan[T], nothing: T) -> Plan[T]:
        """Runs a plan that only reads, or returns `nothing` on finding that there is no board."""

    @abstractmethod
    def may_exist(self) -> Plan[bool]:
        """Clears the way for a write that makes no key. False means that there is no board."""

    @abstractmethod
    def write(self, commands: Round) -> Plan[list[Any]]:
        """Sends writes of members. An EXZUPDATE comes without DIMS."""

    def require_alive(self, key: bytes) -> Plan[None]:
        """Raises if a write that found no member also found no board, and needed one."""
        yield from ()

    @abstractmethod
    def add_many(self, commands: Round) -> Plan[list[Any]]:
        """Sends an EXZADD for each of some keys. Returns the keys that need EXZUPDATE instead.

        EXZADD is the fastest way to load, but creates a key that is missing.
        """

    @abstractmethod
    def verify(self) -> Plan[None]: ...

    @abstractmethod
    def delete(self) -> Plan[bool]: ...

    def set_expiry(self, expiry: Expiry | None) -> Plan[bool]:
        """None cancels the expiry."""
        if not (yield from self.may_exist()):
            return False
        marked = False
        if self.marker:
            # Or a board that has ended on one node would live on in part.
            yield from remove_if_ended(self.marker, self.keys, self.grace)
            expiry = yield from pinned(expiry, [self.marker, *self.keys])
            # The marker comes first: a shard created meanwhile takes its expiry from there.
            marked = yield from ask(*expiring(self.marker, expiry))
        changed = yield [expiring(key, expiry) for key in self.keys]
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
