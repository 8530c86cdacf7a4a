"""What is said on one connection to carry out a round. Errors of the server stay values here."""

from typing import Any

from .._plan import Atomic, Command, Plan, Round, Watched


def converse(commands: Round, asking: bool = False, no_replica: bool = False) -> Plan[list[Any]]:
    """The round's replies. A transaction that did not run has its error as the only one.

    `asking` is for a slot that the node is importing. With `no_replica`, a node that has become a
    replica redirects reads too.
    """
    lead: Round = [("ASKING",)] if asking else []
    if isinstance(commands, Watched):
        return (yield from _watched(commands, lead))
    if isinstance(commands, Atomic):
        return (yield from _transaction(commands, lead))
    return (yield from _each(commands, lead, no_replica))


def raise_any(replies: list[Any]) -> list[Any]:
    if error := _first_error(replies):
        raise error
    return replies


def _each(commands: Round, lead: Round, no_replica: bool = False) -> Plan[list[Any]]:
    words: list[Command] = [each for command in commands for each in (*lead, command)]
    replies = (yield [("READWRITE",), *words, ("READONLY",)])[1:-1] if no_replica else (yield words)
    return replies[len(lead) :: len(lead) + 1]


def _transaction(commands: Round, lead: Round) -> Plan[list[Any]]:
    opened, *queued, outcome = (yield [*lead, ("MULTI",), *commands, ("EXEC",)])[len(lead) :]
    if isinstance(opened, Exception):
        return queued  # The user may not run MULTI, so the commands ran as a pipeline.
    error = _first_error([*queued, outcome])
    return [error] if error else outcome or [None]


def _watched(commands: Watched, lead: Round) -> Plan[list[Any]]:
    (read,) = commands
    replies = yield from _each([("WATCH", read[1]), read], lead)
    if error := _first_error(replies):
        yield [("UNWATCH",)]
        return [error]
    return (yield from _transaction([commands.then(replies[1])], lead))


def _first_error(replies: list[Any]) -> Exception | None:
    return next((reply for reply in replies if isinstance(reply, Exception)), None)
