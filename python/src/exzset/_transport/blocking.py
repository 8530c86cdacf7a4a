"""The I/O of a blocking client."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from .._plan import Plan, Round, T, relay
from .delivery import Delivery
from .internals import UNDECODED, single_connection_lock
from .library import Library
from .steps import Direct, Routed

_ADVICE = (
    "Leaderboard needs a redis.Redis or redis.RedisCluster, or the like from valkey "
    "(AsyncLeaderboard is for asyncio)"
)


class BlockingTransport:
    def __init__(self, client: Any) -> None:
        self._client = client
        self._library = Library(client, "", _ADVICE)
        self._delivery = Delivery(client, self._library)

    @property
    def clustered(self) -> bool:
        return self._library.clustered

    def run(self, plan: Plan[T]) -> T:
        steps = relay(plan, self._delivery.steps)
        try:
            step = next(steps)
            while True:
                try:
                    replies = self._direct(step) if isinstance(step, Direct) else self._routed(step)
                except Exception as error:
                    step = steps.throw(error)
                else:
                    step = steps.send(replies)
        except StopIteration as finished:
            result: T = finished.value
            return result

    def _direct(self, step: Direct) -> list[Any]:
        with self._connection(step.node) as connection:
            connection.connect()
            step.sent = True
            replies = self._exchange(connection, step.opening())
            sequel = step.sequel(replies)
            return step.outcome(replies, self._exchange(connection, sequel) if sequel else [])

    def _routed(self, step: Routed) -> list[Any]:
        client, commands = self._client, step.commands
        if not step.pipelined:
            return [client.execute_command(*commands[0], **UNDECODED)]
        if getattr(client, "connection", None):
            # A pipeline would take another connection, which may be in another database.
            with self._connection() as connection:
                exchange = partial(self._exchange, connection, commands)
                return list(connection.retry.call_with_retry(exchange, lambda _: None))
        with client.pipeline(transaction=False) as pipeline:
            for command in commands:
                pipeline.execute_command(*command, **UNDECODED)
            # A cluster's pipeline retries only what it raises.
            return list(pipeline.execute(raise_on_error=self._library.clustered))

    @contextmanager
    def _connection(self, node: Any = None) -> Iterator[Any]:
        client = self._client
        if node is not None:
            client = getattr(client, f"get_{self._library.name}_connection")(node)
        if client.connection:
            with single_connection_lock(client):
                yield self._revived(client.connection)
            return
        connection = client.connection_pool.get_connection(*self._library.pool_arguments)
        try:
            yield self._revived(connection)
        finally:
            client.connection_pool.release(connection)

    def _revived(self, connection: Any) -> Any:
        """Not every pool notices that the server has closed an idle connection."""
        try:
            if connection.can_read():  # The end of the stream, or only a pushed message.
                self._exchange(connection, [("PING",)])
        except self._library.broken:
            connection.disconnect()
        return connection

    def _exchange(self, connection: Any, commands: Round) -> list[Any]:
        replies = []
        try:
            connection.send_packed_command(connection.pack_commands(commands))
            for _ in commands:
                try:
                    replies.append(connection.read_response(disable_decoding=True))
                except self._library.errors.ResponseError as error:
                    replies.append(error)
        except BaseException:
            connection.disconnect()  # Unread replies would go to the next caller.
            raise
        return replies
