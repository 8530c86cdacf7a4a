"""The board for asyncio clients."""

from collections.abc import AsyncIterable, AsyncIterator, Callable, Coroutine, Iterable
from typing import Any, Concatenate, NoReturn, ParamSpec

from .._arguments import whole_number
from .._layouts import Definition
from .._model import Dimension, Entry, Result, Results, Seconds, Ties
from .._operations import LOAD_BATCH_SIZE, WALK_BATCH_SIZE, Operations, Options
from .._plan import Plan, T
from .._transport import AsyncClient, AsyncTransport
from .board import Board, creating, finding, opening
from .signatures import describe, renamed

P = ParamSpec("P")


def _method(
    operation: Callable[Concatenate[Operations, P], Plan[T]],
) -> Callable[Concatenate["AsyncLeaderboard", P], Coroutine[Any, Any, T]]:
    plan = renamed(operation, "AsyncLeaderboard")

    async def method(self: "AsyncLeaderboard", /, *args: P.args, **kwargs: P.kwargs) -> T:
        return await self._transport.run(plan(self._operations, *args, **kwargs))

    describe(method, operation, "AsyncLeaderboard")
    return method


class AsyncLeaderboard(Board[AsyncClient, AsyncTransport]):
    """`Leaderboard` for asyncio: the same methods, awaited. Tasks may share it."""

    _transport_type = AsyncTransport

    @classmethod
    async def create(
        cls,
        client: AsyncClient,
        name: str | bytes,
        dimensions: Iterable[Dimension],
        *,
        shards: int | None = 1,
        ties: Ties = "ordinal",
        window: Seconds | None = None,
        step: Seconds | None = None,
        keep: int | None = None,
        member_ttl: Seconds | None = None,
        board_ttl: Seconds | None = None,
    ) -> "AsyncLeaderboard":
        """Makes the board with all its shards, unless it is there with the same definition."""
        transport = AsyncTransport(client)
        definition = Definition.checked(dimensions, shards, window, step)
        plan = creating(name, definition, Options(ties, keep, member_ttl), board_ttl)
        return cls._of(transport, await transport.run(plan))

    @classmethod
    async def open(
        cls,
        client: AsyncClient,
        name: str | bytes,
        *,
        ties: Ties = "ordinal",
        keep: int | None = None,
        member_ttl: Seconds | None = None,
    ) -> "AsyncLeaderboard":
        """Opens a board that `create` or EXZCREATE has made."""
        transport = AsyncTransport(client)
        plan = opening(name, Options(ties, keep, member_ttl))
        return cls._of(transport, await transport.run(plan))

    @classmethod
    async def find(
        cls, client: AsyncClient, name: str | bytes, *, ties: Ties = "ordinal"
    ) -> "AsyncLeaderboard":
        """Like `open`, but a plain board opens too, with made-up names for its dimensions."""
        transport = AsyncTransport(client)
        plan = finding(name, Options(ties), transport.clustered)
        return cls._of(transport, await transport.run(plan))

    submit = _method(Operations.submit)
    submit_ranked = _method(Operations.submit_ranked)
    overwrite = _method(Operations.overwrite)
    increment = _method(Operations.increment)
    set = _method(Operations.set)
    update = _method(Operations.update)
    increment_many = _method(Operations.increment_many)
    get = _method(Operations.get)
    contains = _method(Operations.contains)
    top = _method(Operations.top)
    page = _method(Operations.page)
    after = _method(Operations.after)
    around = _method(Operations.around)
    among = _method(Operations.among)
    percentile = _method(Operations.percentile)
    size = _method(Operations.size)
    page_count = _method(Operations.page_count)
    count = _method(Operations.count)
    remove = _method(Operations.remove)
    remove_range = _method(Operations.remove_range)
    trim = _method(Operations.trim)
    expire_member = _method(Operations.expire_member)
    persist_member = _method(Operations.persist_member)
    member_ttl = _method(Operations.member_ttl)
    expire = _method(Operations.expire)
    persist = _method(Operations.persist)
    ttl = _method(Operations.ttl)
    delete = _method(Operations.delete)
    verify = _method(Operations.verify)

    async def submit_many(
        self,
        results: Results | AsyncIterable[Result],
        *,
        overwrite: bool = False,
        batch_size: int = LOAD_BATCH_SIZE,
    ) -> int:
        """`Leaderboard.submit_many`, which here also takes an async iterable."""
        batch_size = whole_number(batch_size, "batch_size", least=1)
        given = 0
        async for part in _parts(results, batch_size):
            plan = self._operations.submit_many(part, overwrite=overwrite, batch_size=batch_size)
            given += await self._transport.run(plan)
        return given

    async def entries(
        self, *, batch_size: int = WALK_BATCH_SIZE, unique: bool = False
    ) -> AsyncIterator[Entry]:
        """Every entry, best first. See `Leaderboard.entries`."""
        walk = self._operations.walk(batch_size, unique)
        while (entries := await self._transport.run(self._operations.step(walk))) is not None:
            for entry in entries:
                yield entry

    def __aiter__(self) -> AsyncIterator[Entry]:
        return self.entries()

    def __contains__(self, member: object) -> NoReturn:
        raise TypeError("`in` cannot wait for the server: use `await board.contains(member)`")


async def _parts(results: Results | AsyncIterable[Result], size: int) -> AsyncIterator[Results]:
    """An async iterable in lists of that size, and anything else as it is."""
    if not isinstance(results, AsyncIterable):
        yield results
        return
    batch = []
    async for result in results:
        batch.append(result)
        if len(batch) == size:
            yield batch
            batch = []
    yield batch
