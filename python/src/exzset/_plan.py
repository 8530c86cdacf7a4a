"""Plans: the logic of a call, free of I/O.

A plan is a generator. It yields a round of commands, is sent their replies in the same order, and
in the end returns the call's result. An error of the round is thrown into it. The blocking and the
asyncio board differ only in how they send a round. Replies are never decoded.

A plain list is pipelined, and repeated if the client's settings say so. The three classes below ask
for more. Each command has its key as the second word. So has `("TIME", key)`, which in a `Fresh`
round reads the clock of that key's server.
"""

from collections.abc import Callable, Generator, Iterable, Sequence
from typing import Any, TypeAlias, TypeVar

from ._errors import is_forbidden

T = TypeVar("T")
RequestT = TypeVar("RequestT")

Command: TypeAlias = tuple[str | bytes | int, ...]
Round: TypeAlias = Sequence[Command]
Plan: TypeAlias = Generator[Round, list[Any], T]

_WATCH_ATTEMPTS = 32


class Fresh(list[Command]):
    """Reads that decide a write, so no replica may answer them.

    The plan can do without the `hints`, which come last. A hint's reply is None if the server
    refuses it, or, unless the plan `insist`s, if its node is down.
    """

    def __init__(
        self, needed: Iterable[Command] = (), hints: Iterable[Command] = (), *, insist: bool = True
    ) -> None:
        super().__init__(needed)
        self.needed, self.insist = len(self), insist
        self.extend(hints)


class Once(list[Command]):
    """Writes to one key that are not sent again when their replies are lost.

    They are a transaction if they are several.
    """


class Watched(list[Command]):
    """A read, and a transaction on the same key that `then` makes of its reply.

    The replies are the transaction's, or `[None]` if the key changed in between.
    """

    def __init__(self, read: Command, then: Callable[[Any], Round]) -> None:
        super().__init__([read])
        self.then = then


def ask(*command: str | bytes | int) -> Plan[Any]:
    return (yield [command])[0]


def check_and_write(read: Command, then: Callable[[Any], Round]) -> Plan[None]:
    """A `Watched` round that goes through in the end, unwatched if it must."""
    try:
        for _ in range(_WATCH_ATTEMPTS):
            if (yield Watched(read, then)) != [None]:
                return
    except Exception as error:
        if not is_forbidden(error):
            raise
    yield Once(then((yield Fresh([read]))[0]))


def relay(
    plan: Plan[T], send: Callable[[Round], Generator[RequestT, list[Any], list[Any]]]
) -> Generator[RequestT, list[Any], T]:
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
