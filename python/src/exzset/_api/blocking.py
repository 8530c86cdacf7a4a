"""The board for blocking clients."""

from collections.abc import Callable, Iterable, Iterator
from typing import Concatenate, ParamSpec

from .._layouts import Definition
from .._model import Dimension, Entry, Member, Seconds, Ties
from .._operations import WALK_BATCH_SIZE, Operations, Options
from .._plan import Plan, T
from .._transport import BlockingClient, BlockingTransport
from .board import Board, creating, finding, opening
from .signatures import describe, renamed

P = ParamSpec("P")


def _method(
    operation: Callable[Concatenate[Operations, P], Plan[T]],
) -> Callable[Concatenate["Leaderboard", P], T]:
    plan = renamed(operation, "Leaderboard")

    def method(self: "Leaderboard", /, *args: P.args, **kwargs: P.kwargs) -> T:
        return self._transport.run(plan(self._operations, *args, **kwargs))

    describe(method, operation, "Leaderboard")
    return method


class Leaderboard(Board[BlockingClient, BlockingTransport]):
    """A leaderboard in one key, or spread over several. Threads may share it.

    `create` and `open` give a board whose definition the server holds. The constructor gives one
    of plain keys: it sends nothing, and the first call checks it against what the server holds.
    """

    _transport_type = BlockingTransport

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
        board_ttl: Seconds | None = None,
    ) -> "Leaderboard":
        """Makes the board with all its shards, unless it is there with the same definition."""
        transport = BlockingTransport(client)
        definition = Definition.checked(dimensions, shards, window, step)
        plan = creating(name, definition, Options(ties, keep, member_ttl), board_ttl)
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
    ) -> "Leaderboard":
        """Opens a board that `create` or EXZCREATE has made."""
        transport = BlockingTransport(client)
        plan = opening(name, Options(ties, keep, member_ttl))
        return cls._of(transport, transport.run(plan))

    @classmethod
    def find(
        cls, client: BlockingClient, name: str | bytes, *, ties: Ties = "ordinal"
    ) -> "Leaderboard":
        """Like `open`, but a plain board opens too, with made-up names for its dimensions."""
        transport = BlockingTransport(client)
        plan = finding(name, Options(ties), transport.clustered)
        return cls._of(transport, transport.run(plan))

    submit = _method(Operations.submit)
    submit_ranked = _method(Operations.submit_ranked)
    overwrite = _method(Operations.overwrite)
    increment = _method(Operations.increment)
    set = _method(Operations.set)
    update = _method(Operations.update)
    submit_many = _method(Operations.submit_many)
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

    def entries(
        self, *, batch_size: int = WALK_BATCH_SIZE, unique: bool = False
    ) -> Iterator[Entry]:
        """Every entry, best first, read `batch_size` rows a shard at a time.

        A member that drops during the walk is met again, unless `unique` remembers all members.
        """
        walk = self._operations.walk(batch_size, unique)
        while (entries := self._transport.run(self._operations.step(walk))) is not None:
            yield from entries

    def __iter__(self) -> Iterator[Entry]:
        return self.entries()

    def __contains__(self, item: Member | Entry) -> bool:
        return self.get(item.member) == item if isinstance(item, Entry) else self.contains(item)
