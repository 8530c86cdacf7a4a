"""The I/O of an asyncio client."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import partial
from typing import Any

from .._plan import Plan, Round, T, relay
from .delivery import Delivery
from .internals import UNDECODED, can_read, release, single_connection_lock
from .library import Library
from .steps import Direct, Routed

_ADVICE = (
    "AsyncLeaderboard needs a redis.asyncio.Redis or redis.asyncio.RedisCluster, or the like from "
    "valkey.asyncio (Leaderboard is for blocking clients)"
)


class AsyncTransport:
    def __init__(self, client: Any) -> None:
        self._client = client
        self._library = Library(client, ".asyncio", _ADVICE)
        self._delivery = Delivery(client, self._library)

    @property
    def clustered(self) -> bool:
        return self._library.clustered

    async def run(self, plan: Plan[T]) -> T:
        # Until then a cluster client has no slots, and a single-connection one no connection.
        await self._client.initialize()
        steps = relay(plan, self._delivery.steps)
        try:
            step = next(steps)
            while True:
                try:
                    perform = self._direct(step) if isinstance(step, Direct) else self._routed(step)
                    replies = await perform
                except Exception as error:
                    step = steps.throw(error)
                else:
                    step = steps.send(replies)
        except StopIteration as finished:
            result: T = finished.value
            return result

    async def _direct(self, step: Direct) -> list[Any]:
        await self._client.initialize()  # An outage closes some clients.
        async with self._connection(step.node) as connection:
            await self._revive(connection)
            await connection.connect()
            step.sent = True
            replies = await self._exchange(connection, step.opening())
            sequel = step.sequel(replies)
            return step.outcome(replies, await self._exchange(connection, sequel) if sequel else [])

    async def _routed(self, step: Routed) -> list[Any]:
        client, commands = self._client, step.commands
        if not step.pipelined:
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
                release(node, connection)
        elif client.connection:
            async with single_connection_lock(client):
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
        try:
            if connection.is_connected and await can_read(connection):  # Or a pushed message.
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
