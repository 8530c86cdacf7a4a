"""A created board that its first write makes."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from .._errors import BoardMissingError
from .._layouts import CreatedLayout, Definition, Expiry
from .._layouts.expiry import has_passed
from .._model import to_text
from .._plan import Fresh, Plan, Round, T
from .register import Register


class SeasonLayout(CreatedLayout):
    def __init__(
        self,
        name: bytes,
        definition: Definition,
        register: Register,
        expiry: Callable[[], Expiry | None],
    ) -> None:
        super().__init__(name, definition)
        self._register = register
        self._expiry = expiry
        # Whether the season was found, with this definition and calendar.
        self._found = False

    def reading(self, plan: Plan[T], nothing: T) -> Plan[T]:
        return (yield from plan) if (yield from self.may_exist()) else nothing

    def may_exist(self) -> Plan[bool]:
        if not self._found:
            _, missing = yield from self._inspect()
            if len(missing) < self.shards:
                yield from self._register.check()
                self._found = True
        return self._found

    def write(self, commands: Round) -> Plan[list[Any]]:
        if (yield from self.may_exist()):
            with suppress(BoardMissingError):
                return (yield commands)
        yield from self._make_season()
        return (yield commands)

    def add_many(self, commands: Round) -> Plan[list[Any]]:
        if not (yield from self.may_exist()):
            yield from self._make_season()
        return (yield from super().add_many(commands))

    def verify(self) -> Plan[None]:
        self._found = False
        yield from self._register.check()
        if (yield from self.may_exist()):
            yield from super().verify()

    def delete(self) -> Plan[bool]:
        self._found = False
        yield from self._register.check()
        return (yield from super().delete())

    def require_alive(self, key: bytes) -> Plan[None]:
        if (yield Fresh([("EXISTS", key)])) == [0]:
            yield from self._require_time_left(self._expiry())

    def _require_time_left(self, expiry: Expiry | None) -> Plan[None]:
        keys = [self._register.key, self.marker or self.name, *self.keys]
        if (yield from has_passed(expiry, keys)):
            raise BoardMissingError(f"the season {to_text(self.name)!r} has expired")

    def _make_season(self) -> Plan[None]:
        expiry = self._expiry()
        yield from self._require_time_left(expiry)
        yield from self._register.claim(expiry)
        yield from self.create(expiry)
        self._found = True
