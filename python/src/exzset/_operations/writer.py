"""Turns results into commands, with the options that every write of a board carries."""

from collections.abc import Sequence
from typing import Any

from .._arguments import milliseconds, whole_number
from .._layouts import Layout
from .._model import Seconds
from .._plan import Command, Once, Plan, Round
from .._schema import Change, Storage
from .rows import Order, Row


class Writer:
    def __init__(
        self, order: Order, layout: Layout, keep: int | None, member_ttl: Seconds | None
    ) -> None:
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

    def load(self, rows: Sequence[Row], keep_best: bool) -> Plan[None]:
        condition = (self._order.if_better,) if keep_best else ()
        # EXZADD takes many rows at once, but cannot stamp them.
        if self._layout.takes_exzadd and all(len(row.score) == self._schema.width for row in rows):
            pairs: dict[bytes, list[str | bytes]] = {}
            for score, member in rows:
                key = self._layout.key_of(member)
                pairs.setdefault(key, []).extend((self._schema.format(score), member))
            commands = [("EXZADD", key, *condition, *self._options, *pairs[key]) for key in pairs]
        else:
            commands = [
                self._update(member, self._schema.replacement(score), condition)
                for score, member in rows
            ]
        yield from self._layout.write(Once([*commands, self._cut]) if self._cut else commands)

    def _update(self, member: bytes, changes: list[Change], options: Command) -> Command:
        if self._layout.window and any(operation != "INCR" for operation, _, _ in changes):
            raise ValueError("a board with a window takes only increments and removals")
        clauses: Command = sum(changes, ())
        key = self._layout.key_of(member)
        return ("EXZUPDATE", key, member, *options, *self._options, *clauses)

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
