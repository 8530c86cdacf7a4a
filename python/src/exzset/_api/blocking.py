"""The board for blocking clients."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, Concatenate, ParamSpec, cast

from .._layouts import Definition
from .._model import Dimension, Entry, Member, Results, Scores, Seconds, Ties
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
from .._transport import BlockingClient, BlockingTransport
from .board import Board, creating, finding, opening
from .forms import Write, in_either_form
from .signatures import describe, renamed

P = ParamSpec("P")


def _method(
    operation: Callable[Concatenate[Any, P], Plan[T]],
) -> Callable[Concatenate[Any, P], T]:
    plan = renamed(operation, "Leaderboard")

    def method(self: Any, /, *args: P.args, **kwargs: P.kwargs) -> T:
        result: T = self._transport.run(plan(self._operations, *args, **kwargs))
        return result

    describe(method, operation, "Leaderboard")
    return method


def _write(operation: Callable[[Operations, Member, Scores, Extras], Plan[T]]) -> Write[T]:
    return cast(Write[T], _method(in_either_form(operation, "Leaderboard")))


class _Reading:
    _transport: BlockingTransport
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

    def entries(
        self, *, batch_size: int = WALK_BATCH_SIZE, unique: bool = False
    ) -> Iterator[Entry]:
        """Every entry, best first, read `batch_size` rows a shard at a time.

        A member that drops during the walk is met again, unless `unique` remembers all members.
        """
        walk = self._operations.walk(batch_size, unique)
        while (entries := self._transport.run(self._operations.step(walk))) is not None:
            yield from entries

    def _in_full(self) -> "Group":
        return Group(self._transport, self._transport.run(self._operations.in_full()))

    def __iter__(self) -> Iterator[Entry]:
        return self.entries()

    def __contains__(self, item: Member | Entry) -> bool:
        return self.get(item.member) == item if isinstance(item, Entry) else self.contains(item)


class Group(_Reading):
    """The reads of a leaderboard, as if it held only the members of one group."""

    def __init__(self, transport: BlockingTransport, reads: Reads) -> None:
        self._transport, self._operations = transport, reads


class Leaderboard(Board[BlockingClient, BlockingTransport], _Reading):
    """A leaderboard in one key, or spread over several. Threads may share it.

    `create` and `open` give a board whose definition the server holds. The constructor gives one
    of plain keys: it sends nothing, and the first call checks it against what the server holds.
    """

    _transport_type = BlockingTransport
    _operations: Operations

    @classmethod
    def create(
        cls,
        client: BlockingClient,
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
    ) -> "Leaderboard":
        """Makes the board with all its shards, unless it is there with the same definition."""
        transport = BlockingTransport(client)
        definition = Definition.checked(dimensions, shards, window, step)
        options = Options(ties, with_data, keep, member_ttl, once_ttl)
        plan = creating(name, definition, options, board_ttl)
        return cls._of(transport, transport.run(plan))

    @classmethod
    def open(
        cls,
        client: BlockingClient,
        name: str | bytes,
        *,
        ties: Ties = "ordinal",
        keep: int | None = None,
        member_ttl: Seconds | None = None,
        with_data: bool = False,
        once_ttl: Seconds = ONCE_TTL,
    ) -> "Leaderboard":
        """Opens a board that `create` or EXZCREATE has made."""
        transport = BlockingTransport(client)
        plan = opening(name, Options(ties, with_data, keep, member_ttl, once_ttl))
        return cls._of(transport, transport.run(plan))

    @classmethod
    def find(
        cls,
        client: BlockingClient,
        name: str | bytes,
        *,
        ties: Ties = "ordinal",
        with_data: bool = False,
    ) -> "Leaderboard":
        """Like `open`, but a plain board opens too, with made-up names for its dimensions."""
        transport = BlockingTransport(client)
        plan = finding(name, Options(ties, with_data), transport.clustered)
        return cls._of(transport, transport.run(plan))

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

    def within(self, group: Member, /) -> Group:
        """All the reads, within that group. It sends nothing."""
        return Group(self._transport, self._operations.within(group))

    def submit_many(
        self, results: Results, *, overwrite: bool = False, batch_size: int = LOAD_BATCH_SIZE
    ) -> int:
        """Submits or overwrites many results, or copies a board. Returns how many it was given.

        A collection is checked whole before anything is sent, an iterator batch by batch.
        """
        if isinstance(results, _Reading):
            results = results._in_full()
        plan = self._operations.submit_many(results, overwrite=overwrite, batch_size=batch_size)
        return self._transport.run(plan)
