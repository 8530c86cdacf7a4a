"""The I/O of a blocking client."""

from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any

from .._plan import Plan, Round, T
from .delivery import Delivery, Direct, Routed
from .library import UNDECODED, Library

_ADVICE = (
    "Leaderboard needs a redis.Redis or redis.RedisCluster, or the like from valkey "
    "(AsyncLeaderboard is for asyncio)"
)


class BlockingTransport:
    def __init__(self, client: Any) -> None:
        self._client = client
        self._library = Library(client, "", _ADVICE)
        self._delivery = Delivery(client, self._library)

    def run(self, plan: Plan[T]) -> T:
        return _drive(plan, lambda commands: _drive(self._delivery.steps(commands), self._perform))

    def _perform(self, step: Routed | Direct) -> list[Any]:
        if isinstance(step, Direct):
            with self._connection(step.node) as connection:
                return _drive(step.conversation, partial(self._exchange, connection))
        client, (commands, node) = self._client, step
        if node is not None:
            return [client.execute_command(*commands[0], target_nodes=node, **UNDECODED)]
        if step.is_single:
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
            with getattr(client, "single_connection_lock", nullcontext()):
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


def _drive(plan: Generator[Any, list[Any], T], perform: Callable[[Any], list[Any]]) -> T:
    try:
        request = next(plan)
        while True:
            try:
                replies = perform(request)
            except Exception as error:
                request = plan.throw(error)
            else:
                request = plan.send(replies)
    except StopIteration as finished:
        result: T = finished.value
        return result
