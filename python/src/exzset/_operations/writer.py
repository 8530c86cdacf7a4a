"""Turns results into commands, with the options that every write of a board carries."""

from collections.abc import Iterable
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

from .._arguments import milliseconds, whole_number
from .._layouts import Layout
from .._plan import Command, Once, Plan, Round
from .._schema import Change, Storage
from .batch import Batch
from .options import Options
from .rows import Order

# The text of a result and its member, as EXZADD takes them.
Pair: TypeAlias = tuple[bytes, bytes]


class Load(NamedTuple):
    """Members and the text of their results."""

    members: list[bytes]
    results: list[bytes]


class Writer:
    def __init__(self, order: Order, layout: Layout, options: Options) -> None:
        keep, member_ttl = options.keep, options.member_ttl
        self._order = order
        self._layout = layout
        self._schema = layout.schema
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

    def update(self, member: bytes, changes: list[Change], options: Command = ()) -> Plan[Any]:
        """Checks the write at once. The plan returns the reply of EXZUPDATE."""
        command = self._update(member, changes, options)
        if self._cut:
            return self._send_and_cut(command, self._cut)
        repeatable = all(operation != "INCR" for operation, _, _ in changes)
        return self._send([command] if repeatable else Once([command]))

    def prepare_load(self, batch: Batch) -> Load:
        self._refuse_in_window()
        return Load(batch.members, self._schema.format_results(batch.scores))

    def load(self, load: Load, keep_best: bool) -> Plan[None]:
        layout, schema = self._layout, self._schema
        condition = (self._order.if_better,) if keep_best else ()
        rows: Iterable[Pair] = zip(load.results, load.members, strict=True)
        # EXZADD takes many rows at once, but cannot stamp them.
        if not schema.dimensions[-1].stamped or all(map(schema.is_whole, load.results)):
            by_key = self._by_key(rows)
            options = (*condition, *self._options)
            adds = [("EXZADD", key, *options, *chain(*own)) for key, own in by_key.items()]
            declined = yield from layout.add_many(self._capped(adds))
            rows = chain.from_iterable(by_key[key] for key in declined)
        if updates := [self._update(m, schema.replacement(text), condition) for text, m in rows]:
            yield from layout.write(self._capped(updates))

    def prepare_increments(self, batch: Batch) -> list[Command]:
        return [
            self._update(member, self._schema.changes(amounts, {}), ())
            for member, amounts in zip(batch.members, batch.scores, strict=True)
        ]

    def increment_many(self, commands: Round) -> Plan[None]:
        by_key: dict[Any, list[Command]] = {}
        for command in commands:
            by_key.setdefault(command[1], []).append(command)
        for own in by_key.values():
            yield from self._layout.write(Once(self._capped(own)))

    def _by_key(self, rows: Iterable[Pair]) -> dict[bytes, list[Pair]]:
        if not self._layout.sharded:
            return {self._layout.keys[0]: list(rows)}
        by_key: dict[bytes, list[Pair]] = {}
        for row in rows:
            by_key.setdefault(self._layout.key_of(row[1]), []).append(row)
        return by_key

    def _capped(self, commands: Round) -> Round:
        return Once([*commands, self._cut]) if self._cut else commands

    def _refuse_in_window(self) -> None:
        if self._layout.window:
            raise ValueError("a board with a window takes only increments and removals")

    def _update(self, member: bytes, changes: list[Change], options: Command) -> Command:
        if self._layout.window and any(operation != "INCR" for operation, _, _ in changes):
            self._refuse_in_window()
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
