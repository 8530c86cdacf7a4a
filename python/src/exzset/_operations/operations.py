"""Every operation of a board as a plan. Both board classes take their methods from here."""

from collections.abc import Iterable, Mapping, Sized
from itertools import islice
from typing import get_args

from .._arguments import LARGEST_COUNT, distinct_members, member_bytes, milliseconds, whole_number
from .._layouts import Expiry, Layout
from .._model import Entry, Member, Number, Placement, Results, Scores, Seconds, Ties, to_text
from .._plan import Fresh, Plan, ask, on_primaries
from .._schema import Change
from .readers import KeyReader, ShardReader
from .rows import Bound, Order, Ranked, Row, total
from .trim import trim
from .walk import Walk
from .writer import Writer

PAGE_SIZE = 25
LOAD_BATCH_SIZE = 5000
WALK_BATCH_SIZE = 500


class Operations:
    def __init__(
        self, layout: Layout, ties: Ties, keep: int | None, member_ttl: Seconds | None
    ) -> None:
        if ties not in get_args(Ties):
            raise ValueError(f"ties must be 'ordinal', 'shared' or 'dense', not {ties!r}")
        if ties == "dense" and layout.sharded:
            raise ValueError(
                "dense ties need one shard: distinct scores cannot be counted across shards"
            )
        self.layout = layout
        self.ties: Ties = ties
        self._schema = layout.schema
        self._order = order = Order(layout.schema)
        self._writer = Writer(order, layout, keep, member_ttl)
        self._reader: ShardReader | KeyReader = (
            ShardReader(order, layout, ties)
            if layout.sharded
            else KeyReader(order, layout.keys[0], ties)
        )

    def submit(self, member: Member, /, **scores: Number) -> Plan[bool]:
        """Stores a result unless the member has one as good. Returns whether it was stored."""
        changes, if_better = self._replacement(scores), (self._order.if_better,)
        return (
            yield from self._writer.update(member_bytes(member), changes, if_better)
        ) is not None

    def submit_ranked(self, member: Member, /, **scores: Number) -> Plan[Placement]:
        """`submit` that also tells the member's rank before and after."""
        name, order = member_bytes(member), self._order
        options = (order.if_better, "WITHRANK", *order.ranking(self.ties))
        write = self._writer.update(name, self._replacement(scores), options)
        if isinstance(self._reader, KeyReader):
            stored, score, *ranks = yield from write
        else:
            (old_score,) = yield Fresh([("EXZSCORE", self.layout.key_of(name), name)])
            stored, score, *ranks = yield from write
            found = [
                (rank, order.parse_row(text, name))
                for rank, text in zip(ranks, (score, old_score or score), strict=True)
                if rank is not None
            ]
            # A shard has no cap, so only the previous rank, which comes last, can be missing.
            ranks[: len(found)] = yield from on_primaries(self._reader.board_ranks(found))
        new, previous = (None if rank is None else rank + 1 for rank in ranks)
        return Placement(bool(stored), new, previous, self._scores(score))

    def overwrite(self, member: Member, /, **scores: Number) -> Plan[dict[str, float]]:
        """Stores a result, better or worse. Returns the member's scores."""
        return self._change(member, self._replacement(scores))

    def increment(self, member: Member, /, **amounts: Number) -> Plan[dict[str, float]]:
        """Adds to the named dimensions. Returns the member's scores."""
        return self.update(member, increment=amounts)

    def set(self, member: Member, /, **values: Number) -> Plan[dict[str, float]]:
        """Sets the named dimensions and keeps the others. Returns the member's scores."""
        return self.update(member, set=values)

    def update(
        self, member: Member, /, *, increment: Scores | None = None, set: Scores | None = None
    ) -> Plan[dict[str, float]]:
        """Adds to some dimensions and sets others, atomically. Returns the member's scores."""
        return self._change(member, self._schema.changes(increment or {}, set or {}))

    def submit_many(
        self, results: Results, *, overwrite: bool = False, batch_size: int = LOAD_BATCH_SIZE
    ) -> Plan[int]:
        """Submits or overwrites many results, a pipeline a batch. Returns how many it was given.

        A collection is checked whole before anything is sent, an iterator batch by batch.
        """
        batch_size = whole_number(batch_size, "batch_size", least=1)
        pairs = results.items() if isinstance(results, Mapping) else results
        rows = (Row(self._schema.result(scores), member_bytes(member)) for member, scores in pairs)
        pending = iter(list(rows)) if isinstance(results, Sized) else rows
        given = 0
        while batch := list(islice(pending, batch_size)):
            yield from self._writer.load(batch, keep_best=not overwrite)
            given += len(batch)
        return given

    def get(self, member: Member, /) -> Plan[Entry | None]:
        """The member's entry, or None."""
        entries = yield from self.among([member])
        return entries[0] if entries else None

    def contains(self, member: Member, /) -> Plan[bool]:
        """Whether the member is on the board, from one lookup."""
        return (yield from self.layout.reading(self._score(member_bytes(member)), None)) is not None

    def top(self, count: int = 10) -> Plan[list[Entry]]:
        """The best `count` entries."""
        return self._read(self._reader.page(0, whole_number(count, "count", least=0)))

    def page(self, number: int, size: int = PAGE_SIZE) -> Plan[list[Entry]]:
        """The entries of a page. Pages count from 1; those past the end are empty."""
        size = whole_number(size, "size", least=1)
        position = (whole_number(number, "the page number", least=1) - 1) * size
        return self._read(self._reader.page(min(position, LARGEST_COUNT), size))

    def after(self, entry: Entry, size: int = PAGE_SIZE) -> Plan[list[Entry]]:
        """The entries behind the place where this one was, in one round at any depth."""
        if not isinstance(entry, Entry):
            raise TypeError(f"entry must be an Entry, not {type(entry).__name__}")
        row = self._order.row(self._schema.whole(entry.scores), member_bytes(entry.member))
        return self._read(self._reader.after(row, whole_number(size, "size", least=1)))

    def around(self, member: Member, /, before: int = 5, after: int = 5) -> Plan[list[Entry]]:
        """The member's entry with its neighbours, or an empty list for an unknown member."""
        before = whole_number(before, "before", least=0)
        after = whole_number(after, "after", least=0)
        return self._read(self._reader.around(member_bytes(member), before, after))

    def among(self, members: Iterable[Member], /) -> Plan[list[Entry]]:
        """The entries of these members in board order, with their ranks on the whole board."""
        wanted = distinct_members(members)
        return (yield from self._read(self._reader.among(wanted))) if wanted else []

    def percentile(self, member: Member, /) -> Plan[float | None]:
        """The percentage of the board that scores no better than the member, or None."""
        return self.layout.reading(self._percentile(member_bytes(member)), None)

    def size(self) -> Plan[int]:
        """The number of members."""
        return self.layout.reading(self._sum("EXZCARD"), 0)

    def page_count(self, size: int = PAGE_SIZE) -> Plan[int]:
        """The number of pages that are not empty."""
        size = whole_number(size, "size", least=1)
        return ((yield from self.size()) + size - 1) // size

    def count(
        self,
        *,
        worst: Scores | None = None,
        best: Scores | None = None,
        include_worst: bool = True,
        include_best: bool = True,
    ) -> Plan[int]:
        """The number of members from `worst` to `best`. A bound names the first dimensions."""
        bounds = self._bounds(worst, best, include_worst, include_best)
        return self.layout.reading(self._sum("EXZCOUNT", *bounds), 0)

    def remove(self, *members: Member) -> Plan[int]:
        """Removes members. Returns how many were there."""
        groups = self.layout.group(distinct_members(members))
        if not groups or not (yield from self.layout.may_exist()):
            return 0
        return total((yield [("EXZREM", key, *group) for key, group in groups.items()]))

    def remove_range(
        self,
        *,
        worst: Scores | None = None,
        best: Scores | None = None,
        include_worst: bool = True,
        include_best: bool = True,
    ) -> Plan[int]:
        """Removes the members that `count` counts. Returns how many."""
        if worst is None and best is None:
            raise ValueError("remove_range needs worst or best; delete removes the whole board")
        bounds = self._bounds(worst, best, include_worst, include_best)
        if not (yield from self.layout.may_exist()):
            return 0
        return (yield from self._sum("EXZREMRANGEBYSCORE", *bounds))

    def trim(self, keep: int) -> Plan[int]:
        """Removes all but the first `keep` members. Returns how many it removed."""
        keep = whole_number(keep, "keep", least=0)
        if not (yield from self.layout.may_exist()):
            return 0
        return (yield from trim(self._order, self.layout.keys, keep))

    def expire(self, seconds: Seconds) -> Plan[bool]:
        """Has the whole board deleted after that time. Returns False if there is none."""
        return self.layout.set_expiry(Expiry(milliseconds(seconds, "seconds")))

    def persist(self) -> Plan[bool]:
        """Cancels the expiry. Returns whether there was one."""
        return self.layout.set_expiry(None)

    def ttl(self) -> Plan[float | None]:
        """Seconds until the board expires, or None if there is none or a part of it never does."""
        return self.layout.reading(self.layout.ttl(), None)

    def delete(self) -> Plan[bool]:
        """Deletes every key of the board. Returns whether it had members."""
        return self.layout.delete()

    def verify(self) -> Plan[None]:
        """Checks the module, the shards and the dimensions, more thoroughly than a first call."""
        return self.layout.verify()

    def walk(self, batch_size: int, unique: bool) -> Walk:
        batch_size = whole_number(batch_size, "batch_size", least=1)
        return Walk(self._order, self.layout.keys, self.ties, batch_size, unique)

    def step(self, walk: Walk) -> Plan[list[Entry] | None]:
        rows = yield from self.layout.reading(walk.advance(), None)
        return None if rows is None else self._entries(rows)

    def _read(self, plan: Plan[list[Ranked]]) -> Plan[list[Entry]]:
        return self._entries((yield from self.layout.reading(plan, [])))

    def _entries(self, rows: list[Ranked]) -> list[Entry]:
        decode = self._schema.decode
        return [Entry(rank + 1, to_text(row.member), decode(row.score)) for rank, row in rows]

    def _replacement(self, scores: Scores) -> list[Change]:
        return self._schema.replacement(self._schema.result(scores))

    def _change(self, member: Member, changes: list[Change]) -> Plan[dict[str, float]]:
        return self._scores((yield from self._writer.update(member_bytes(member), changes)))

    def _scores(self, score: bytes | None) -> dict[str, float]:
        """There are none for a member that `keep` has left off the board."""
        return {} if score is None else self._schema.decode(self._schema.parse(score))

    def _sum(self, command: str, *arguments: str) -> Plan[int]:
        return total((yield [(command, key, *arguments) for key in self.layout.keys]))

    def _score(self, member: bytes) -> Plan[bytes | None]:
        return ask("EXZSCORE", self.layout.key_of(member), member)

    def _percentile(self, member: bytes) -> Plan[float | None]:
        score = yield from self._score(member)
        if score is None:
            return None
        row, keys = self._order.parse_row(score, member), self.layout.keys
        counts = yield [
            *(self._order.count_better(key, row) for key in keys),
            *(("EXZCARD", key) for key in keys),
        ]
        better = total(counts[: len(keys)])
        size = max(total(counts[len(keys) :]), better + 1)  # Others may be removing members.
        return 100 * (size - better) / size

    def _bounds(
        self, worst: Scores | None, best: Scores | None, include_worst: bool, include_best: bool
    ) -> tuple[str, str]:
        low = () if worst is None else self._schema.bound(worst)
        high = () if best is None else self._schema.bound(best)
        if low[: len(high)] > high[: len(low)]:
            raise ValueError(f"worst, {worst}, is better than best, {best}")
        return self._order.between(
            Bound(low, include_worst) if low else None, Bound(high, include_best) if high else None
        )
