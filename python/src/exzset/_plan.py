"""Plans: the logic of a call, free of I/O.

A plan is a generator. It yields a round of commands, is sent their replies in the same order, and
in the end returns the call's result. An error of the round is thrown into it. The blocking and the
asyncio board differ only in how they send a round. Replies are never decoded.

A plain list is pipelined, and repeated if the client's settings say so. The classes below ask for
more.
"""

from collections.abc import Callable, Generator, Iterable, Sequence
from typing import Any, TypeAlias, TypeVar

T = TypeVar("T")

Command: TypeAlias = tuple[str | bytes | int, ...]
Round: TypeAlias = Sequence[Command]
Plan: TypeAlias = Generator[Round, list[Any], T]


class Fresh(list[Command]):
    """Reads that decide a write, so no replica may answer them."""


class Once(list[Command]):
    """Commands on one key that must not be sent again when their replies are lost."""


class Atomic(Once):
    """A transaction on one key."""


class Watched(Once):
    """A read, and the write that `then` makes of its reply.

    The only reply is that of the write, or None if the key changed in between.
    """

    def __init__(self, read: Command, then: Callable[[Any], Command]) -> None:
        super().__init__([read])
        self.then = then


class Hint(Command):
    """A command that the plan can do without. Its reply is None if the server refuses it."""


class WeakHint(Hint):
    """A hint whose reply is also None if its node is down."""


class ManyKeyHint(Hint):
    """A hint about keys of several slots, which a cluster would refuse and so is not asked."""


def first_key(command: Command) -> str | bytes | int:
    return command[3 if command[0] == "EVAL" else 1]


def ask(*command: str | bytes | int) -> Plan[Any]:
    return (yield [command])[0]


def glance(commands: Iterable[Command], *, insist: bool) -> Plan[list[Any]]:
    """Reads keys that are not the board's own. A node that is down gives None, unless `insist`."""
    return (yield Fresh(map(Hint if insist else WeakHint, commands)))


def relay(plan: Plan[T], send: Callable[[Round], Plan[list[Any]]]) -> Plan[T]:
    """Like `yield from`, but each round goes through `send`."""
    try:
        commands = next(plan)
        while True:
            try:
                replies = yield from send(commands)
            except Exception as error:
                commands = plan.throw(error)
            else:
                commands = plan.send(replies)
    except StopIteration as finished:
        result: T = finished.value
        return result


def on_primaries(plan: Plan[T]) -> Plan[T]:
    """Runs a plan that only reads, for a write to go by."""

    def fresh(commands: Round) -> Plan[list[Any]]:
        return (yield Fresh(commands))

    return relay(plan, fresh)
