"""The two things that a transport can do. In their replies, an error may stand as a value."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import Any, TypeAlias

from .._plan import Command, Once, Round, T, Watched


@dataclass(slots=True)
class Routed:
    """Commands for the client to route and retry."""

    commands: Round
    # A pipeline keeps errors as values, and is never answered from the client's cache.
    pipelined: bool = True


@dataclass(slots=True)
class Direct:
    """One attempt at a round, on one live connection of the client."""

    commands: Round
    node: Any = None
    # For a slot that the node is importing.
    asking: bool = False
    # Has a node that has become a replica redirect reads too.
    no_replica: bool = False
    # The transport sets this once it has a connection. Until then no command can have run.
    sent: bool = False

    def opening(self) -> Round:
        """What to send first."""
        if isinstance(self.commands, Watched):
            return self._each([("WATCH", self.commands[0][1]), *self.commands])
        if self._is_transaction:
            return self._transaction(self.commands)
        if self.no_replica:
            return [("READWRITE",), *self._each(self.commands), ("READONLY",)]
        return self._each(self.commands)

    def sequel(self, replies: list[Any]) -> Round:
        """What to send after the replies to the opening, if anything."""
        if not isinstance(self.commands, Watched):
            return []
        writes = [] if first_error(self._of_each(replies)) else self.commands.then(replies[-1])
        return self._transaction(writes) if writes else [("UNWATCH",)]

    def outcome(self, replies: list[Any], sequel: list[Any]) -> list[Any]:
        """The round's replies. A transaction that did not run has its error as the only one."""
        if isinstance(self.commands, Watched):
            if error := first_error(self._of_each(replies)):
                return [error]
            return self._of_transaction(sequel) if len(sequel) > 1 else []
        if self._is_transaction:
            return self._of_transaction(replies)
        return self._of_each(replies[1:-1] if self.no_replica else replies)

    @property
    def _is_transaction(self) -> bool:
        return isinstance(self.commands, Once) and len(self.commands) > 1

    def _each(self, commands: Round) -> Round:
        lead: Round = [("ASKING",)] * self.asking
        return [each for command in commands for each in (*lead, on_the_wire(command))]

    def _of_each(self, replies: list[Any]) -> list[Any]:
        return replies[1::2] if self.asking else replies

    def _transaction(self, commands: Round) -> Round:
        return [*self._each([("MULTI",)]), *commands, ("EXEC",)]

    def _of_transaction(self, replies: list[Any]) -> list[Any]:
        opened, *queued, outcome = replies[self.asking :]
        if isinstance(opened, Exception):
            return queued  # The user may not run MULTI, so the commands ran as a pipeline.
        error = first_error([*queued, outcome])
        return [error] if error else outcome or [None]


Steps: TypeAlias = Generator[Routed | Direct, list[Any], T]


def on_the_wire(command: Command) -> Command:
    return command[:1] if command[0] == "TIME" else command


def first_error(replies: list[Any]) -> Exception | None:
    for reply in replies:
        if isinstance(reply, Exception):
            return reply
    return None
