"""The constructor's layout: plain keys, each created by the first write that needs it.

The keys are those of LeaderBoard and DistributedLeaderBoard in Alibaba's Java client.
"""

from collections.abc import Collection
from contextlib import suppress
from typing import Any

from .._errors import BoardMissingError
from .._plan import Atomic, Command, Fresh, Once, Plan, Round, T
from .._schema import Schema
from .base import Layout
from .guard import Guard
from .names import board_name, marker_key, numbered_key, shard_count

_EXPIRY_ATTEMPTS = 3
# A lifetime that has shrunk by no more than this between two readings is the same one.
_DRIFT_MS = 1000


class PlainLayout(Layout):
    def __init__(
        self, name: str | bytes, schema: Schema, shards: int, lifetime: int | None
    ) -> None:
        name, shards = board_name(name), shard_count(shards)
        if shards == 1:
            super().__init__(name, schema, [name], None)
        else:
            keys = [numbered_key(name, index) for index in range(shards)]
            super().__init__(name, schema, keys, marker_key(name))
        self._guard = Guard(self)
        self._new_lifetime = lifetime
        # Without a marker, only a refused write tells that the key is new and needs its expiry.
        self.takes_exzadd = self.sharded or lifetime is None

    def reading(self, plan: Plan[T], nothing: T) -> Plan[T]:
        return self._guard.reading(plan, nothing)

    def may_exist(self) -> Plan[bool]:
        return self._guard.confirmed or (yield from self._guard.check())

    def verify(self) -> Plan[None]:
        yield from self._guard.check(insist=True, exhaustive=True)

    def delete(self) -> Plan[bool]:
        deleted = (yield from self._guard.check(insist=True)) and (yield from self._unlink())
        self._guard.confirmed = False
        return deleted

    def write(self, commands: Round) -> Plan[list[Any]]:
        exists = yield from self.may_exist()
        if not self.sharded and self._new_lifetime is None:
            return (yield self._with_dims(commands))
        if exists and commands[0][0] == "EXZUPDATE" and (len(commands) == 1 or not self.sharded):
            # Without DIMS the server will not create the key. So the usual write is one command
            # to one node, and only the first write to a shard visits the marker.
            with suppress(BoardMissingError):
                return (yield commands)
        if not self.sharded:
            return (yield from self._create(self._with_dims(commands), self._new_lifetime))
        keys = {command[1] for command in commands}
        lifetime = yield from self._claim()
        try:
            replies = yield from self._create(self._with_dims(commands), lifetime)
        except Exception:
            # Some of the keys may have been created all the same.
            with suppress(Exception):
                yield from self._follow_marker(keys, lifetime)
            raise
        yield from self._follow_marker(keys, lifetime)
        return replies

    def _with_dims(self, commands: Round) -> Round:
        dims = ("DIMS", self.schema.width)
        creating = [(*c[:3], *dims, *c[3:]) if c[0] == "EXZUPDATE" else c for c in commands]
        return type(commands)(creating) if isinstance(commands, Once) else creating

    def _create(self, commands: Round, lifetime: int | None) -> Plan[list[Any]]:
        """A new key gets its expiry in one transaction, for the caller may stop at any time."""
        if lifetime is None:
            return (yield commands)
        by_key: dict[Any, list[Command]] = {}
        for command in commands:
            by_key.setdefault(command[1], []).append(command)
        new = list(by_key)
        if len(new) > 1:
            found = yield Fresh(("EXISTS", key) for key in new)
            new = [key for key, exists in zip(new, found, strict=True) if not exists]
        replies = []
        for key in new:
            replies += (yield Atomic([*by_key.pop(key), ("PEXPIRE", key, lifetime)]))[:-1]
        if by_key:
            replies += yield [command for group in by_key.values() for command in group]
        return replies

    def _follow_marker(self, keys: Collection[Any], given: int | None) -> Plan[None]:
        """Gives the keys the marker's expiry, until no `expire` or `persist` came in between."""
        for attempt in range(_EXPIRY_ATTEMPTS):
            lifetime = yield from self._claim()
            if lifetime is None:
                if given is None:
                    return
                yield [("PERSIST", key) for key in keys]
            else:
                # At first, a key that was taken to exist may be new, and so have no expiry.
                if attempt and given is not None and 0 <= given - lifetime <= _DRIFT_MS:
                    return
                yield [("PEXPIRE", key, lifetime) for key in keys]
            given = lifetime

    def _claim(self) -> Plan[int | None]:
        """Makes sure that the marker is there and ours. Returns its milliseconds to live."""
        marker = marker_key(self.name)
        read_marker = Fresh([("GET", marker), ("PTTL", marker)])
        recorded, lifetime = yield read_marker
        if recorded is None:
            inherited = self._new_lifetime
            if (yield from self._guard.check()):
                # A board that had no marker may already be set to expire.
                lifetimes = yield Fresh(("PTTL", key) for key in self.keys)
                inherited = None if -1 in lifetimes or max(lifetimes) < 0 else max(*lifetimes, 1)
            expiry = () if inherited is None else ("PX", inherited)
            yield [("SET", marker, str(self._guard.shape), "NX", *expiry)]
            recorded, lifetime = yield read_marker
        self._guard.require_marker(recorded)
        self._guard.confirmed = True
        # A marker that has expired since it was read takes the new shard with it.
        return None if lifetime == -1 else max(lifetime, 1)
