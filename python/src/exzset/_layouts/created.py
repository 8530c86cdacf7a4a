"""The layout of `create` and `open`: keys that know their dimensions, and that no write creates."""

from typing import Any

from .._errors import BoardMissingError, LeaderboardError
from .._model import to_text
from .._plan import Atomic, Fresh, Plan, Round, T, ask
from .._schema import Schema, Storage
from .base import Layout
from .definition import Definition
from .guard import require_no_board
from .names import board_name, created_keys, marker_key


class CreatedLayout(Layout):
    def __init__(self, name: str | bytes, definition: Definition, *, bare: bool = False) -> None:
        """A `bare` board is one key that another client made with EXZCREATE."""
        name, schema = board_name(name), Schema(definition.dimensions, Storage.DEFINED)
        if bare:
            super().__init__(name, schema, [name], None)
        else:
            super().__init__(name, schema, created_keys(name, definition.shards), marker_key(name))
        self._definition = definition
        self.window, self.step = definition.window, definition.step

    @classmethod
    def open(cls, name: str | bytes) -> Plan["CreatedLayout"]:
        name = board_name(name)
        (recorded,) = yield Fresh([("GET", marker_key(name))])
        if recorded is not None:
            layout = cls(name, _recorded_definition(recorded, name))
            yield from layout.verify()
            return layout
        (info,) = yield Fresh([("EXZINFO", name)])
        if info is None:
            raise BoardMissingError(f"there is no board {to_text(name)!r} that create() has made")
        if (definition := Definition.from_info(info)) is None:
            raise _plain(name)
        return cls(name, definition, bare=True)

    def create(self, lifetime: int | None) -> Plan[None]:
        """Makes what is missing. The marker comes first, and decides between rival definitions."""
        marker = marker_key(self.name)
        marked, missing = yield from self._inspect()
        if not marked:
            yield from require_no_board(self.name)
            expiry = () if lifetime is None else ("PX", lifetime)
            yield from ask("SET", marker, self._definition.to_marker(), "NX", *expiry)
        elif not missing:
            return
        recorded, left = yield Fresh([("GET", marker), ("PTTL", marker)])
        self._require_marker(recorded)
        if left == -1:
            yield [self._definition.command(key) for key in missing]
        else:
            for key in missing:
                yield Atomic([self._definition.command(key), ("PEXPIRE", key, max(left, 1))])

    def reading(self, plan: Plan[T], nothing: T) -> Plan[T]:
        return plan

    def may_exist(self) -> Plan[bool]:
        yield from ()
        return True

    def write(self, commands: Round) -> Plan[list[Any]]:
        return (yield commands)

    def verify(self) -> Plan[None]:
        marked, missing = yield from self._inspect()
        if missing or (self.marker and not marked):
            key = to_text(missing[0] if missing else marker_key(self.name))
            raise BoardMissingError(f"the key {key!r} of the board is missing: call create()")

    def set_lifetime(self, command: str, *arguments: int) -> Plan[bool]:
        yield from self._inspect()
        return (yield from super().set_lifetime(command, *arguments))

    def delete(self) -> Plan[bool]:
        yield from self._inspect()
        sizes = yield Fresh(("EXZCARD", key) for key in self.keys)
        yield from self._unlink()
        return any(sizes)

    def _inspect(self) -> Plan[tuple[bool, list[bytes]]]:
        """Checks what is there. Returns whether the marker is, and the shards that are not."""
        *infos, recorded = yield Fresh(
            [*(("EXZINFO", key) for key in self.keys), ("GET", marker_key(self.name))]
        )
        if self.marker:
            self._require_marker(recorded)
        expected, missing = self._definition.of_one_key(), []
        for key, info in zip(self.keys, infos, strict=True):
            if info is None:
                missing.append(key)
            elif found := Definition.from_info(info):
                expected.require_same(found, key)
            else:
                raise _plain(key)
        return recorded is not None, missing

    def _require_marker(self, recorded: bytes | None) -> None:
        if recorded is not None:
            self._definition.require_same(_recorded_definition(recorded, self.name), self.name)


def _recorded_definition(recorded: bytes, name: bytes) -> Definition:
    if (definition := Definition.from_marker(recorded)) is None:
        raise _plain(name)
    return definition


def _plain(name: bytes) -> LeaderboardError:
    return LeaderboardError(f"{to_text(name)!r} was not made by create(): use the constructor")
