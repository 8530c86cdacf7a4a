"""The board for asyncio clients."""

from collections.abc import AsyncIterable, AsyncIterator, Callable, Coroutine, Iterable
from typing import Any, Concatenate, NoReturn, ParamSpec, cast

from .._arguments import whole_number
from .._layouts import Definition
from .._model import Dimension, Entry, Member, Result, Results, Scores, Seconds, Ties
from .._operations import (
    LOAD_BATCH_SIZE,
    ONCE_TTL,
    WALK_BATCH_SIZE,
    Extras,
    Operations,
    Options,
    Reads,
)
from .._plan import Plan, T
from .._transport import AsyncClient, AsyncTransport
from .board import Board, creating, finding, opening
from .forms import Write, in_either_form
from .signatures import describe, renamed

P = ParamSpec("P")


def _method(
    operation: Callable[Concatenate[Any, P], Plan[T]],
) -> Callable[Concatenate[Any, P], Coroutine[Any, Any, T]]:
    plan = renamed(operation, "AsyncLeaderboard")

    async def method(self: Any, /, *args: P.args, **kwargs: P.kwargs) -> T:
        result: T = await self._transport.run(plan(self._operations, *args, **kwargs))
        return result

    describe(method, operation, "AsyncLeaderboard")
    return method


def _write(
    operation: Callable[[Operations, Member, Scores, Extras], Plan[T]],
) -> Write[Coroutine[Any, Any, T]]:
    return cast(
        Write[Coroutine[Any, Any, T]], _method(in_either_form(operation, "AsyncLeaderboard"))
    )


class _Reading:
    _transport: AsyncTransport
    _operations: Reads

    get = _method(Reads.get)
    contains = _method(Reads.contains)
    top = _method(Reads.top)
    page = _method(Reads.page)
    after = _method(Reads.after)
    before = _method(Reads.before)
    around = _method(Reads.around)
    among = _method(Reads.among)
    percentile = _method(Reads.percentile)
    size = _method(Reads.size)
    page_count = _method(Reads.page_count)
    count = _method(Reads.count)

    async def entries(
        self, *, batch_size: int = WALK_BATCH_SIZE, unique: bool = False
    ) -> AsyncIterator[Entry]:
        """Every entry, best first. See `Leaderboard.entries`."""
        walk = self._operations.walk(batch_size, unique)
        while (entries := await self._transport.run(self._operations.step(walk))) is not None:
            for entry in entries:
                yield entry

    async def _in_full(self) -> "AsyncGroup":
        return AsyncGroup(self._transport, await self._transport.run(self._operations.in_full()))

    def __aiter__(self) -> AsyncIterator[Entry]:
        return self.entries()

    def __contains__(self, member: object) -> NoReturn:
        raise TypeError("`in` cannot wait for the server: use `await board.contains(member)`")


class AsyncGroup(_Reading):
    """The reads of a leaderboard, as if it held only the members of one group."""

    def __init__(self, transport: AsyncTransport, reads: Reads) -> None:
        self._transport, self._operations = transport, reads


class AsyncLeaderboard(Board[AsyncClient, AsyncTransport], _Reading):
    """`Leaderboard` for asyncio: the same methods, awaited. Tasks may share it."""

    _transport_type = AsyncTransport
    _operations: Operations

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
        with_data: bool = False,
        once_ttl: Seconds = ONCE_TTL,
        board_ttl: Seconds | None = None,
    ) -> "AsyncLeaderboard":
        """Makes the board with all its shards, unless it is there with the same definition."""
        transport = AsyncTransport(client)
        definition = Definition.checked(dimensions, shards, window, step)
        options = Options(ties, with_data, keep, member_ttl, once_ttl)
        plan = creating(name, definition, options, board_ttl)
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
        with_data: bool = False,
        once_ttl: Seconds = ONCE_TTL,
    ) -> "AsyncLeaderboard":
        """Opens a board that `create` or EXZCREATE has made."""
        transport = AsyncTransport(client)
        plan = opening(name, Options(ties, with_data, keep, member_ttl, once_ttl))
        return cls._of(transport, await transport.run(plan))

    @classmethod
    async def find(
        cls,
        client: AsyncClient,
        name: str | bytes,
        *,
        ties: Ties = "ordinal",
        with_data: bool = False,
    ) -> "AsyncLeaderboard":
        """Like `open`, but a plain board opens too, with made-up names for its dimensions."""
        transport = AsyncTransport(client)
        plan = finding(name, Options(ties, with_data), transport.clustered)
        return cls._of(transport, await transport.run(plan))

    submit = _write(Operations.submit)
    submit_ranked = _write(Operations.submit_ranked)
    overwrite = _write(Operations.overwrite)
    increment = _write(Operations.increment)
    set = _write(Operations.set)
    update = _method(Operations.update)
    increment_many = _method(Operations.increment_many)
    groups = _method(Operations.groups)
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

    def within(self, group: Member, /) -> AsyncGroup:
        """All the reads, within that group. It sends nothing."""
        return AsyncGroup(self._transport, self._operations.within(group))

    async def submit_many(
        self,
        results: Results | AsyncIterable[Result],
        *,
        overwrite: bool = False,
        batch_size: int = LOAD_BATCH_SIZE,
    ) -> int:
        """`Leaderboard.submit_many`, which here also takes an async iterable."""
        batch_size = whole_number(batch_size, "batch_size", least=1)
        if isinstance(results, _Reading):
            results = await results._in_full()
        given = 0
        async for part in _parts(results, batch_size):
            plan = self._operations.submit_many(part, overwrite=overwrite, batch_size=batch_size)
            given += await self._transport.run(plan)
        return given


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
