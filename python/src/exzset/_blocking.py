"""The board for blocking clients."""

from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any, Concatenate, ParamSpec

from redis import Redis, RedisCluster
from redis.exceptions import RedisError

from ._board import UNDECODED, Board
from ._errors import explain
from ._model import Entry
from ._operations import WALK_BATCH_SIZE, Operations
from ._plan import Command, Once, Plan, Round, T

P = ParamSpec("P")


def _method(
    operation: Callable[Concatenate[Operations, P], Plan[T]],
) -> Callable[Concatenate["Leaderboard", P], T]:
    @wraps(operation)
    def method(self: "Leaderboard", /, *args: P.args, **kwargs: P.kwargs) -> T:
        return _run(self._client, operation(self._operations, *args, **kwargs))

    return method


class Leaderboard(Board[Redis | RedisCluster]):
    """A leaderboard in the key `name`, or spread over `shards` keys. Threads may share it.

    Creating one sends nothing. The first call checks it against what the server holds.
    """

    _client_types = (Redis, RedisCluster)
    _client_advice = (
        "Leaderboard needs a redis.Redis or redis.RedisCluster (AsyncLeaderboard is for asyncio)"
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

    def entries(
        self, *, batch_size: int = WALK_BATCH_SIZE, unique: bool = False
    ) -> Iterator[Entry]:
        """Every entry, best first, read `batch_size` rows a shard at a time.

        A member that drops during the walk is met again, unless `unique` remembers all members.
        """
        walk = self._operations.walk(batch_size, unique)
        while not walk.finished:
            yield from _run(self._client, self._operations.read(walk.advance()))

    def __iter__(self) -> Iterator[Entry]:
        return self.entries()


def _run(client: Redis | RedisCluster, plan: Plan[T]) -> T:
    try:
        commands = next(plan)
        while True:
            try:
                replies = _send(client, commands)
            except RedisError as error:
                if explained := explain(error):
                    raise explained from error
                commands = plan.throw(error)
            else:
                commands = plan.send(replies)
    except StopIteration as finished:
        result: T = finished.value
        return result


def _send(client: Any, commands: Round) -> list[Any]:
    if isinstance(commands, Once):
        return [_send_once(client, commands[0])]
    if len(commands) == 1:
        return [client.execute_command(*commands[0], **UNDECODED)]
    with client.pipeline(transaction=False) as pipeline:
        for command in commands:
            pipeline.execute_command(*command, **UNDECODED)
        return list(pipeline.execute())


def _send_once(client: Any, command: Command) -> Any:
    """Goes round redis-py's retries, which repeat a command whose reply was lost."""
    if isinstance(client, RedisCluster):
        # With a target named, the client still follows redirections but does not retry.
        cluster: Any = client
        node = cluster.get_node_from_key(command[1])
        return cluster.execute_command(*command, target_nodes=node, **UNDECODED)
    connection = client.connection_pool.get_connection()
    try:
        connection.send_command(*command)
        return connection.read_response(disable_decoding=True)
    finally:
        client.connection_pool.release(connection)
