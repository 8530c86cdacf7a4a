"""The board for asyncio clients."""

from collections.abc import AsyncIterator, Callable, Coroutine
from functools import wraps
from typing import Any, Concatenate, ParamSpec

from redis.asyncio import Redis, RedisCluster
from redis.exceptions import RedisError

from ._board import UNDECODED, Board
from ._errors import explain
from ._model import Entry
from ._operations import WALK_BATCH_SIZE, Operations
from ._plan import Command, Once, Plan, Round, T

P = ParamSpec("P")


def _method(
    operation: Callable[Concatenate[Operations, P], Plan[T]],
) -> Callable[Concatenate["AsyncLeaderboard", P], Coroutine[Any, Any, T]]:
    @wraps(operation)
    async def method(self: "AsyncLeaderboard", /, *args: P.args, **kwargs: P.kwargs) -> T:
        return await _run(self._client, operation(self._operations, *args, **kwargs))

    return method


class AsyncLeaderboard(Board[Redis | RedisCluster]):
    """`Leaderboard` for asyncio: the same methods, awaited. Tasks may share it."""

    _client_types = (Redis, RedisCluster)
    _client_advice = (
        "AsyncLeaderboard needs a redis.asyncio.Redis or redis.asyncio.RedisCluster "
        "(Leaderboard is for blocking clients)"
    )

    submit = _method(Operations.submit)
    overwrite = _method(Operations.overwrite)
    increment = _method(Operations.increment)
    set = _method(Operations.set)
    update = _method(Operations.update)
    submit_many = _method(Operations.submit_many)
    get = _method(Operations.get)
    top = _method(Operations.top)
    page = _method(Operations.page)
    around = _method(Operations.around)
    among = _method(Operations.among)
    percentile = _method(Operations.percentile)
    size = _method(Operations.size)
    page_count = _method(Operations.page_count)
    count = _method(Operations.count)
    remove = _method(Operations.remove)
    remove_range = _method(Operations.remove_range)
    trim = _method(Operations.trim)
    expire = _method(Operations.expire)
    persist = _method(Operations.persist)
    ttl = _method(Operations.ttl)
    delete = _method(Operations.delete)
    verify = _method(Operations.verify)

    async def entries(
        self, *, batch_size: int = WALK_BATCH_SIZE, unique: bool = False
    ) -> AsyncIterator[Entry]:
        """Every entry, best first. See `Leaderboard.entries`."""
        walk = self._operations.walk(batch_size, unique)
        while not walk.finished:
            for entry in await _run(self._client, self._operations.read(walk.advance())):
                yield entry

    def __aiter__(self) -> AsyncIterator[Entry]:
        return self.entries()


async def _run(client: Redis | RedisCluster, plan: Plan[T]) -> T:
    try:
        commands = next(plan)
        while True:
            try:
                replies = await _send(client, commands)
            except RedisError as error:
                if explained := explain(error):
                    raise explained from error
                commands = plan.throw(error)
            else:
                commands = plan.send(replies)
    except StopIteration as finished:
        result: T = finished.value
        return result


async def _send(client: Any, commands: Round) -> list[Any]:
    # A cluster client cannot route a command before it has loaded the slots.
    await client.initialize()
    if isinstance(commands, Once):
        return [await _send_once(client, commands[0])]
    if len(commands) == 1:
        return [await client.execute_command(*commands[0], **UNDECODED)]
    async with client.pipeline(transaction=False) as pipeline:
        for command in commands:
            pipeline.execute_command(*command, **UNDECODED)
        # A cluster's pipeline retries only what it raises. A plain one, in some releases of
        # redis-py, loses the text of what it raises.
        replies: list[Any] = await pipeline.execute(raise_on_error=isinstance(client, RedisCluster))
    for reply in replies:
        if isinstance(reply, Exception):
            raise reply
    return replies


async def _send_once(client: Any, command: Command) -> Any:
    """Goes round redis-py's retries, which repeat a command whose reply was lost."""
    if isinstance(client, RedisCluster):
        # With a target named, the client still follows redirections but does not retry.
        cluster: Any = client
        node = cluster.get_node_from_key(command[1])
        return await cluster.execute_command(*command, target_nodes=node, **UNDECODED)
    connection = await client.connection_pool.get_connection()
    try:
        await connection.send_command(*command)
        return await connection.read_response(disable_decoding=True)
    finally:
        await client.connection_pool.release(connection)
