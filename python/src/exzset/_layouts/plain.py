"""The constructor's layout: plain keys, each created by the first write that needs it.

The keys are those of LeaderBoard and DistributedLeaderBoard in Alibaba's Java client.
"""

from collections.abc import Collection
from contextlib import suppress
from typing import Any

from .._errors import BoardMissingError
from .._model import Dimension
from .._plan import Command, Fresh, Once, Plan, Round, T
from .._schema import Schema, Storage
from .base import Layout
from .definition import Definition
from .expiry import Expiry, claiming, expiring, has_passed, pinned, read_marker, remove_if_ended
from .guard import Guard
from .java import Look
from .marker import Shape
from .names import board_name, marker_key, numbered_key, shard_count

_EXPIRY_ATTEMPTS = 3


class PlainLayout(Layout):
    def __init__(
        self, name: str | bytes, schema: Schema, shards: int, expiry: Expiry | None, clustered: bool
    ) -> None:
        name, shards = board_name(name), shard_count(shards)
        if shards == 1:
            super().__init__(name, schema, [name], None)
        else:
            keys = [numbered_key(name, index) for index in range(shards)]
            super().__init__(name, schema, keys, marker_key(name))
        self._guard = Guard(self, clustered)
        self._new_expiry = expiry

    @staticmethod
    def find(name: str | bytes, clustered: bool) -> Plan["PlainLayout | None"]:
        """The plain board that has a marker, or the one key, of that name."""
        name = board_name(name)
        (recorded,) = yield Fresh([("GET", marker_key(name))])
        shape = Shape.parse(recorded)
        if recorded is None:
            info, rows = yield Fresh([("EXZINFO", name), ("EXZPAGE", name, 0, 1)])
            if rows and not Definition.from_info(info):
                shape = Shape(1, rows[0][2].count(b"#") + 1)
        if shape is None:
            return None
        names = [f"score{n + 1}" for n in range(shape.width)] if shape.width > 1 else ["score"]
        schema = Schema(map(Dimension, names), Storage.NEGATED)
        return PlainLayout(name, schema, shape.shards, None, clustered)

    def reading(self, plan: Plan[T], nothing: T) -> Plan[T]:
        return self._guard.reading(plan, nothing)

    def may_exist(self) -> Plan[bool]:
        return self._guard.writable or (yield from self._guard.check())

    def verify(self) -> Plan[None]:
        yield from self._guard.check(Look.EXHAUSTIVE)

    def delete(self) -> Plan[bool]:
        deleted = (yield from self._guard.check(Look.CAREFUL)) and (yield from self._unlink())
        self._guard.forget()
        return deleted

    def add_many(self, commands: Round) -> Plan[list[Any]]:
        if self._new_expiry and not self.sharded:
            # Without a marker, only a refused write tells that the key is new and needs its expiry.
            return self.keys
        yield from self.write(commands)
        return []

    def write(self, commands: Round) -> Plan[list[Any]]:
        exists = yield from self.may_exist()
        if not self.sharded and self._new_expiry is None:
            return (yield self._with_dims(commands))
        if exists and commands[0][0] == "EXZUPDATE" and (len(commands) == 1 or not self.sharded):
            # Without DIMS the server will not create the key. So the usual write is one command
            # to one node, and only the first write to a shard visits the marker.
            with suppress(BoardMissingError):
                return (yield commands)
        if not self.sharded:
            return (yield from self._create(self._with_dims(commands), self._new_expiry))
        keys = {command[1] for command in commands}
        expiry = yield from self._claim(keys)
        try:
            replies = yield from self._create(self._with_dims(commands), expiry)
        except Exception:
            # Some of the keys may have been created all the same.
            with suppress(Exception):
                yield from self._follow_marker(keys, expiry)
            raise
        yield from self._follow_marker(keys, expiry)
        return replies

    def _with_dims(self, commands: Round) -> Round:
        dims = ("DIMS", self.schema.width)
        creating = [(*c[:3], *dims, *c[3:]) if c[0] == "EXZUPDATE" else c for c in commands]
        return Once(creating) if isinstance(commands, Once) else creating

    def _create(self, commands: Round, expiry: Expiry | None) -> Plan[list[Any]]:
        """A new key gets its expiry in one transaction, for the caller may stop at any time."""
        if expiry is None:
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
            replies += (yield Once([*by_key.pop(key), expiring(key, expiry)]))[:-1]
        if by_key:
            replies += yield [command for group in by_key.values() for command in group]
        return replies

    def _follow_marker(self, keys: Collection[Any], given: Expiry | None) -> Plan[None]:
        """Gives the keys the marker's expiry, until no `expire` or `persist` came in between."""
        for attempt in range(_EXPIRY_ATTEMPTS):
            expiry = yield from self._claim(keys)
            # At first, a key that was taken to exist may be new, and so have no expiry.
            if expiry == given and (attempt or expiry is None):
                return
            yield [expiring(key, expiry) for key in keys]
            given = expiry

    def _claim(self, keys: Collection[Any]) -> Plan[Expiry | None]:
        """Makes sure that the marker is ours, and not over for these keys. Returns its expiry."""
        name = marker_key(self.name)
        marker = yield from read_marker(name)
        if marker.value is None or (yield from has_passed(marker.expiry, keys)):
            expiry = self._new_expiry
            if (yield from self._guard.check()):
                # A board that had no marker may already be set to expire.
                rest = yield from remove_if_ended(name, self.keys, self.grace)
                expiry = rest.expiry if rest else expiry
            expiry = yield from pinned(expiry, [name, *self.keys])
            yield [claiming(name, str(self._guard.shape), expiry)]
            marker = yield from read_marker(name)
        self._guard.accept_marker(marker.value)
        return marker.expiry
