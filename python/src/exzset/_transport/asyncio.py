"""The I/O of an asyncio client."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable, Generator
from contextlib import asynccontextmanager
from functools import partial
from typing import Any

from .._plan import Plan, Round, T
from .delivery import Delivery, Direct, Routed
from .library import UNDECODED, Library

_ADVICE = (
    "AsyncLeaderboard needs a redis.asyncio.Redis or redis.asyncio.RedisCluster, or the like from "
    "valkey.asyncio (Leaderboard is for blocking clients)"
)


class AsyncTransport:
    def __init__(self, client: Any) -> None:
        self._client = client
        self._library = Library(client, ".asyncio", _ADVICE)
        self._delivery = Delivery(client, self._library)

    async def run(self, plan: Plan[T]) -> T:
        return await _drive(plan, self._send)

    async def _send(self, commands: Round) -> list[Any]:
        # Until then a cluster client has no slots, and a single-connection one no connection.
        await self._client.initialize()
        return await _drive(self._delivery.steps(commands), self._perform)

    async def _perform(self, step: Routed | Direct) -> list[Any]:
        if isinstance(step, Direct):
            async with self._connection(step.node) as connection:
                await self._revive(connection)
                return await _drive(step.conversation, partial(self._exchange, connection))
        client, (commands, node) = self._client, step
        if node is not None:
            return [await client.execute_command(*commands[0], target_nodes=node, **UNDECODED)]
        if step.is_single:
            return [await client.execute_command(*commands[0], **UNDECODED)]
        if getattr(client, "connection", None):
            # A pipeline would take another connection, which may be in another database.
            async with self._connection() as connection:
                await self._revive(connection)
                exchange = partial(self._exchange, connection, commands)
                retry = connection.retry.call_with_retry
                return list(await retry(exchange, lambda _: connection.disconnect()))
        async with client.pipeline(transaction=False) as pipeline:
            for command in commands:
                pipeline.execute_command(*command, **UNDECODED)
            # A cluster's pipeline retries only what it raises.
            return list(await pipeline.execute(raise_on_error=self._library.clustered))

    @asynccontextmanager
    async def _connection(self, node: Any = None) -> AsyncIterator[Any]:
        client = self._client
        if node is not None:
            connection = node.acquire_connection()
            try:
                yield connection
            finally:
                # Older releases have no method for this.
                getattr(node, "release", node._free.append)(connection)
        elif client.connection:
            async with client._single_conn_lock:
                yield client.connection
        else:
            connection = await client.connection_pool.get_connection(*self._library.pool_arguments)
            try:
                yield connection
            finally:
                await client.connection_pool.release(connection)

    async def _revive(self, connection: Any) -> None:
        """Not every pool notices that the server has closed an idle connection."""
        await asyncio.sleep(0)  # The stream hears of its end only from the event loop.
        can_read = getattr(connection, "can_read", None) or connection.can_read_destructive
        try:
            if connection.is_connected and await can_read():  # Or it is only a pushed message.
                await self._exchange(connection, [("PING",)])
        except self._library.broken:
            await connection.disconnect(nowait=True)

    async def _exchange(self, connection: Any, commands: Round) -> list[Any]:
        replies = []
        try:
            await connection.send_packed_command(connection.pack_commands(commands))
            for _ in commands:
                try:
                    replies.append(await connection.read_response(disable_decoding=True))
                except self._library.errors.ResponseError as error:
                    replies.append(error)
        except BaseException:
            await connection.disconnect(nowait=True)  # Unread replies would go to the next caller.
            raise
        return replies


async def _drive(
    plan: Generator[Any, list[Any], T], perform: Callable[[Any], Awaitable[list[Any]]]
) -> T:
    try:
        request = next(plan)
        while True:
            try:
                replies = await perform(request)
            except Exception as error:
                request = plan.throw(error)
            else:
                request = plan.send(replies)
    except StopIteration as finished:
        result: T = finished.value
        return result
