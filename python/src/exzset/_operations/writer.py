"""Turns results into commands, with the options that every write of a board carries."""

import math
from collections.abc import Iterable
from itertools import chain, repeat
from typing import Any, NamedTuple, TypeAlias

from .._arguments import milliseconds, whole_number
from .._layouts import Layout
from .._plan import Command, Once, Plan, Round
from .._schema import Change, Storage
from .batch import Batch
from .extras import NO_EXTRAS, Extras
from .options import Options
from .rows import Order

_ONLY_INCREMENTS = "a board with a window takes only increments and removals"
_LONGEST_ONCE_SECONDS = 30 * 24 * 3600

# The text of a result and its member, as EXZADD takes them.
Pair: TypeAlias = tuple[bytes, bytes]


class Load(NamedTuple):
    members: list[bytes]
    results: list[bytes]
    # The words for each member's extras, or None if no member has any.
    extras: list[Command] | None


class Increments(NamedTuple):
    commands: list[Command]
    repeatable: bool


class Writer:
    def __init__(self, order: Order, layout: Layout, options: Options) -> None:
        keep, member_ttl = options.keep, options.member_ttl
        self._order = order
        self._layout = layout
        self._schema = layout.schema
        self._once_seconds = math.ceil(milliseconds(options.once_ttl, "once_ttl") / 1000)
        if self._once_seconds > _LONGEST_ONCE_SECONDS:
            raise ValueError(f"once_ttl must be at most 30 days, not {options.once_ttl}")
        self._options: Command = ()
        # MAXLEN removes the lowest, so a board that has them first is cut by a second command.
        self._cut: Command | None = None
        if keep is not None:
            keep = whole_number(keep, "keep", least=1)
            if layout.sharded:
                raise ValueError("keep needs one shard: call trim() on a sharded board")
            if layout.schema.storage is Storage.LOWEST_FIRST:
                self._cut = order.keep_first(layout.keys[0], keep)
            else:
                self._options += ("MAXLEN", keep)
        if member_ttl is not None:
            self._options += ("PX", milliseconds(member_ttl, "member_ttl"))
            if layout.window:
                raise ValueError("member_ttl does not go with a window, which drops idle members")

    def update(
        self, member: bytes, changes: list[Change], extras: Extras, options: Command = ()
    ) -> Plan[Any]:
        """Checks the write at once. The plan returns the reply of EXZUPDATE."""
        command = self.command(member, changes, extras, options)
        if self._cut:
            return self._send_and_cut(command, self._cut)
        repeatable = extras.token or all(operation != "INCR" for operation, _, _ in changes)
        return self._send([command] if repeatable else Once([command]))

    def command(
        self, member: bytes, changes: list[Change], extras: Extras, options: Command = ()
    ) -> Command:
        if self._layout.window and any(operation != "INCR" for operation, _, _ in changes):
            raise ValueError(_ONLY_INCREMENTS)
        return self._update(member, changes, (*options, *self._words(extras)))

    def prepare_load(self, batch: Batch) -> Load:
        if self._layout.window:
            raise ValueError(_ONLY_INCREMENTS)
        usual = batch.extras.count(NO_EXTRAS) == len(batch.extras)
        extras = None if usual else list(map(self._words, batch.extras))
        return Load(batch.members, self._schema.format_results(batch.scores), extras)

    def load(self, load: Load, keep_best: bool) -> Plan[None]:
        schema, extras = self._schema, load.extras
        condition = (self._order.if_better,) if keep_best else ()
        rows: Iterable[Pair] = zip(load.results, load.members, strict=True)
        # EXZADD takes many rows at once, but has no extras and cannot stamp them.
        stamping = schema.dimensions[-1].stamped and not all(map(schema.is_whole, load.results))
        if not extras and not stamping:
            by_key, options = self._by_key(rows), (*condition, *self._options)
            adds = [("EXZADD", key, *options, *chain(*own)) for key, own in by_key.items()]
            declined = yield from self._layout.add_many(self._capped(adds))
            rows = chain.from_iterable(by_key[key] for key in declined)
        updates = [
            self._update(member, schema.replacement(result), (*condition, *words))
            for (result, member), words in zip(rows, extras or repeat(()), strict=False)
        ]
        if updates:
            yield from self._layout.write(self._capped(updates))

    def prepare_increments(self, batch: Batch) -> Increments:
        commands = [
            self.command(member, self._schema.changes(amounts, {}), extras)
            for member, amounts, extras in zip(*batch, strict=True)
        ]
        return Increments(commands, all(extras.token for extras in batch.extras))

    def increment_many(self, increments: Increments) -> Plan[None]:
        if increments.repeatable:
            yield from self._layout.write(increments.commands)
            return
        by_key: dict[Any, list[Command]] = {}
        for command in increments.commands:
            by_key.setdefault(command[1], []).append(command)
        for own in by_key.values():
            yield from self._layout.write(Once(self._capped(own)))

    def _words(self, extras: Extras) -> Command:
        if extras.token is None:
            return extras.words
        if self._schema.storage is not Storage.DEFINED:
            raise ValueError("once needs a board made by create()")
        return (*extras.words, "ONCE", extras.token, self._once_seconds)

    def _by_key(self, rows: Iterable[Pair]) -> dict[bytes, list[Pair]]:
        if not self._layout.sharded:
            return {self._layout.keys[0]: list(rows)}
        by_key: dict[bytes, list[Pair]] = {}
        for row in rows:
            by_key.setdefault(self._layout.key_of(row[1]), []).append(row)
        return by_key

    def _capped(self, commands: Round) -> Round:
        return Once([*commands, self._cut]) if self._cut else commands

    def _update(self, member: bytes, changes: list[Change], options: Command) -> Command:
        key = self._layout.key_of(member)
        return ("EXZUPDATE", key, member, *options, *self._options, *chain(*changes))

    def _send(self, commands: Round) -> Plan[Any]:
        return (yield from self._layout.write(commands))[0]

    def _send_and_cut(self, update: Command, cut: Command) -> Plan[Any]:
        """Returns what the update would have replied with MAXLEN."""
        _, key, member, *_ = update
        commands = Once([update, cut, ("EXZSCORE", key, member)])
        reply, _, remaining = yield from self._layout.write(commands)
        if remaining is not None:
            return reply
        return [0, None, None, reply[3]] if isinstance(reply, list) else None
