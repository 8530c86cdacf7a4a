"""Plans: the logic of a call, free of I/O.

A plan is a generator. It yields a round of commands, is sent their replies in the same order, and
in the end returns the call's result. An error of the round is thrown into it. The blocking and the
asyncio board differ only in how they send a round. Replies are never decoded.
"""

from collections.abc import Generator, Sequence
from typing import Any, TypeAlias, TypeVar

from redis.exceptions import RedisError

T = TypeVar("T")

Command: TypeAlias = tuple[str | bytes | int, ...]
Round: TypeAlias = Sequence[Command]
Plan: TypeAlias = Generator[Round, list[Any], T]


class Once(list[Command]):
    """A round of one command that must not be sent again when its reply is lost."""


def ask(*command: str | bytes | int) -> Plan[Any]:
    return (yield [command])[0]


def resume(plan: Plan[T], commands: Round) -> Plan[T]:
    """Like `yield from`, for a plan that has already yielded `commands`."""
    try:
        while True:
            try:
                replies = yield commands
            except RedisError as error:
                commands = plan.throw(error)
            else:
                commands = plan.send(replies)
    except StopIteration as finished:
        result: T = finished.value
        return result
