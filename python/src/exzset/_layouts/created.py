"""The layout of `create` and `open`: keys that know their dimensions, and that no write creates."""

from functools import partial
from typing import Any

from .._errors import GONE, BoardMissingError, LeaderboardError, is_forbidden
from .._model import to_text
from .._plan import Command, Fresh, Plan, Round, T, Watched, check_and_write
from .._schema import Schema, Storage
from .base import Layout
from .definition import Definition
from .expiry import ABSENT, Expiry, claiming, expiring, pinned, read_marker, remove_if_ended
from .guard import has_own_key, require_no_board, require_no_shards
from .names import board_name, created_keys, marker_key

# A shorter EXZADD, in words, saves less than its two round trips cost.
_WORTH_WATCHING = 64


class CreatedLayout(Layout):
    # Release 0.2 had shards outlive their marker. Any that live longer have only lost theirs.
    grace = 60_000

    def __init__(self, name: str | bytes, definition: Definition) -> None:
        name, shards = board_name(name), definition.shards
        schema = Schema(definition.dimensions, Storage.DEFINED, integer_stamp=shards is None)
        if shards is None:
            super().__init__(name, schema, [name], None)
        else:
            super().__init__(name, schema, created_keys(name, shards), marker_key(name))
        self._definition = definition
        self.window, self.step = definition.window, definition.step

    @staticmethod
    def open(name: str | bytes) -> Plan["CreatedLayout"]:
        name = board_name(name)
        (recorded,) = yield Fresh([("GET", marker_key(name))])
        if recorded is not None:
            layout = CreatedLayout(name, _recorded_definition(recorded, name))
            yield from layout._require_whole()
            return layout
        (info,) = yield Fresh([("EXZINFO", name)])
        if info is None:
            raise BoardMissingError(f"there is no board {to_text(name)!r} that create() has made")
        if (definition := Definition.from_info(info)) is None:
            raise _plain(name)
        return CreatedLayout(name, definition)

    def create(self, expiry: Expiry | None) -> Plan[None]:
        """Makes what is missing."""
        marked, missing = yield from self._inspect()
        if self.marker is None:
            if missing:
                yield from require_no_shards(self.name)
                yield from self._make(missing, expiry)
                yield from self._inspect()  # A rival may have been first.
        elif missing or not marked:
            yield from self._create_shards(self.marker, marked, missing, expiry)

    def _create_shards(
        self, name: bytes, marked: bool, missing: list[bytes], expiry: Expiry | None
    ) -> Plan[None]:
        """The marker comes first, and decides between rival definitions."""
        used = marked or len(missing) < self.shards
        if used and (rest := (yield from remove_if_ended(name, self.keys, self.grace))):
            expiry = rest.expiry
        if not marked:
            yield from require_no_board(self.name)
        expiry = yield from pinned(expiry, [name, *self.keys])
        yield [claiming(name, self._definition.to_marker(), expiry)]
        marker = yield from read_marker(name)
        self._require_marker(marker.value)
        if used:
            lives = yield Fresh(("PTTL", key) for key in self.keys)
            missing = [key for key, left in zip(self.keys, lives, strict=True) if left == ABSENT]
        if marker.value is not None:
            yield from self._make(missing, marker.expiry)

    def _make(self, keys: list[bytes], expiry: Expiry | None) -> Plan[None]:
        if expiry is None:
            yield list(map(self._definition.command, keys))
            return
        for key in keys:
            # A key that is there keeps its expiry: by now it may be one of the next board.
            making = [self._definition.command(key), expiring(key, expiry)]
            yield from check_and_write(("PTTL", key), partial(_if_absent, making))

    def reading(self, plan: Plan[T], nothing: T) -> Plan[T]:
        return plan

    def may_exist(self) -> Plan[bool]:
        yield from ()
        return True

    def write(self, commands: Round) -> Plan[list[Any]]:
        return (yield commands)

    def require_alive(self, key: bytes) -> Plan[None]:
        if (yield Fresh([("EXISTS", key)])) == [0]:
            raise BoardMissingError(GONE)

    def add_many(self, commands: Round) -> Plan[list[Any]]:
        """Under WATCH, for the key must still be this board's. So a busy one needs EXZUPDATE."""
        declined = []
        for command in commands:
            try:
                watched = Watched(("EXZINFO", command[1]), partial(self._if_ours, command))
                if len(command) < _WORTH_WATCHING or (yield watched) in ([], [None]):
                    declined.append(command[1])
            except Exception as error:
                if not is_forbidden(error):
                    raise
                declined.append(command[1])
        return declined

    def _if_ours(self, command: Command, info: Any) -> Round:
        return [command] if Definition.from_info(info) == self._definition.of_one_key() else []

    def verify(self) -> Plan[None]:
        yield from self._require_whole()
        if self.marker and (yield from has_own_key(self.name)):
            raise LeaderboardError(
                f"the key {to_text(self.name)!r} is a stray one: the board of that name is in "
                f"{to_text(self.keys[0])!r}{' and on' * self.sharded}, and only one created with "
                "shards=None is in the key of its name"
            )

    def _require_whole(self) -> Plan[None]:
        marked, missing = yield from self._inspect()
        if missing or (self.marker and not marked):
            key = to_text(missing[0] if missing else marker_key(self.name))
            raise BoardMissingError(f"the key {key!r} of the board is missing: call create()")

    def set_expiry(self, expiry: Expiry | None) -> Plan[bool]:
        yield from self._inspect()
        return (yield from super().set_expiry(expiry))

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


def _if_absent(commands: Round, left: int) -> Round:
    return commands if left == ABSENT else []


def _recorded_definition(recorded: bytes, name: bytes) -> Definition:
    if (definition := Definition.from_marker(recorded)) is None:
        raise _plain(name)
    return definition


def _plain(name: bytes) -> LeaderboardError:
    return LeaderboardError(f"{to_text(name)!r} was not made by create(): use the constructor")
