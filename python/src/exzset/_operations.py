"""Every operation of a board as a plan. Both board classes take their methods from here."""

from collections.abc import Iterable, Mapping, Sized
from datetime import timedelta
from itertools import islice
from typing import get_args

from ._arguments import LARGEST_COUNT, distinct_members, member_bytes, milliseconds, whole_number
from ._guard import Guard
from ._layout import Layout
from ._model import Dimension, Entry, Member, Scores, Ties, to_text
from ._plan import Plan, ask
from ._readers import KeyReader, ShardReader
from ._rows import Ranked, Row, count_better, total
from ._schema import Change, Schema, format_score, parse_score
from ._walk import Walk
from ._writer import Writer

PAGE_SIZE = 25
WALK_BATCH_SIZE = 500


class Operations:
    def __init__(
        self, name: str | bytes, dimensions: Iterable[Dimension], shards: int, ties: Ties
    ) -> None:
        self.layout = layout = Layout(name, shards)
        self.schema = Schema(dimensions)
        self.ties: Ties = ties
        if ties not in get_args(Ties):
            raise ValueError(f"ties must be 'ordinal', 'shared' or 'dense', not {ties!r}")
        if ties == "dense" and layout.sharded:
            raise ValueError(
                "dense ties need one shard: distinct scores cannot be counted across shards"
            )
        self._guard = Guard(layout, self.schema)
        self._writer = Writer(layout, self.schema, self._guard)
        self._reader = ShardReader(layout, ties) if layout.sharded else KeyReader(layout.name, ties)

    def submit(self, member: Member, /, **scores: float) -> Plan[bool]:
        """Stores a result unless the member has one as good. Returns whether it was stored."""
        changes = self.schema.replacement(self.schema.result(scores))
        stored = yield from self._writer.update(member_bytes(member), changes, keep_best=True)
        return stored is not None

    def overwrite(self, member: Member, /, **scores: float) -> Plan[dict[str, float]]:
        """Stores a result, better or worse. Returns the member's scores."""
        return self._change(member, self.schema.replacement(self.schema.result(scores)))

    def increment(self, member: Member, /, **amounts: float) -> Plan[dict[str, float]]:
        """Adds to the named dimensions. Returns the member's scores."""
        return self.update(member, increment=amounts)

    def set(self, member: Member, /, **values: float) -> Plan[dict[str, float]]:
        """Sets the named dimensions and keeps the others. Returns the member's scores."""
        return self.update(member, set=values)

    def update(
        self, member: Member, /, *, increment: Scores | None = None, set: Scores | None = None
    ) -> Plan[dict[str, float]]:
        """Adds to some dimensions and sets others, atomically. Returns the member's scores."""
        return self._change(member, self.schema.changes(increment or {}, set or {}))

    def submit_many(
        self,
        results: Mapping[str, Scores] | Mapping[bytes, Scores] | Iterable[tuple[Member, Scores]],
        *,
        overwrite: bool = False,
        batch_size: int = 5000,
    ) -> Plan[int]:
        """Submits or overwrites many results, a pipeline a batch. Returns how many it was given.

        A collection is checked whole before anything is sent, an iterator batch by batch.
        """
        batch_size = whole_number(batch_size, "batch_size", least=1)
        pairs = results.items() if isinstance(results, Mapping) else results
        rows = (Row(self.schema.result(scores), member_bytes(member)) for member, scores in pairs)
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

    def top(self, count: int = 10) -> Plan[list[Entry]]:
        """The best `count` entries."""
        return self.read(self._reader.page(0, whole_number(count, "count", least=0)))

    def page(self, number: int, size: int = PAGE_SIZE) -> Plan[list[Entry]]:
        """The entries of a page. Pages count from 1; those past the end are empty."""
        size = whole_number(size, "size", least=1)
        position = (whole_number(number, "the page number", least=1) - 1) * size
        return self.read(self._reader.page(min(position, LARGEST_COUNT), size))

    def around(self, member: Member, /, before: int = 5, after: int = 5) -> Plan[list[Entry]]:
        """The member's entry with its neighbours, or an empty list for an unknown member."""
        before = whole_number(before, "before", least=0)
        after = whole_number(after, "after", least=0)
        return self.read(self._reader.around(member_bytes(member), before, after))

    def among(self, members: Iterable[Member], /) -> Plan[list[Entry]]:
        """The entries of these members in board order, with their ranks on the whole board."""
        wanted = distinct_members(members)
        return (yield from self.read(self._reader.among(wanted))) if wanted else []

    def percentile(self, member: Member, /) -> Plan[float | None]:
        """The percentage of the board that scores no better than the member, or None."""
        return self._guard.reading(self._percentile(member_bytes(member)))

    def size(self) -> Plan[int]:
        """The number of members."""
        return self._guard.reading(self._sum("EXZCARD"))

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
        return self._guard.reading(self._sum("EXZCOUNT", *bounds))

    def remove(self, *members: Member) -> Plan[int]:
        """Removes members. Returns how many were there."""
        groups = self.layout.group(distinct_members(members))
        if not groups:
            return 0
        yield from self._guard.before_writing()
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
        yield from self._guard.before_writing()
        return (yield from self._sum("EXZREMRANGEBYSCORE", *bounds))

    def trim(self, keep: int) -> Plan[int]:
        """Removes all but the first `keep` members. Returns how many it removed."""
        return self._writer.trim(whole_number(keep, "keep", least=0))

    def expire(self, seconds: float | timedelta) -> Plan[bool]:
        """Has the whole board deleted after that time. Returns False if there is none."""
        return self._writer.set_lifetime("PEXPIRE", milliseconds(seconds))

    def persist(self) -> Plan[bool]:
        """Cancels the expiry. Returns whether there was one."""
        return self._writer.set_lifetime("PERSIST")

    def ttl(self) -> Plan[float | None]:
        """Seconds until the board expires, or None if there is none or it does not expire."""
        return self._guard.reading(self._ttl())

    def delete(self) -> Plan[bool]:
        """Deletes every key of the board. Returns whether it had members."""
        return self._writer.delete()

    def verify(self) -> Plan[None]:
        """Checks the module, the shards and the dimensions now, as the first call would."""
        return self._guard.check()

    def walk(self, batch_size: int, unique: bool) -> Walk:
        batch_size = whole_number(batch_size, "batch_size", least=1)
        return Walk(self.layout.keys, self.ties, batch_size, unique)

    def read(self, plan: Plan[list[Ranked]]) -> Plan[list[Entry]]:
        return [
            Entry(rank + 1, to_text(row.member), self.schema.decode(row.score))
            for rank, row in (yield from self._guard.reading(plan))
        ]

    def _change(self, member: Member, changes: list[Change]) -> Plan[dict[str, float]]:
        score = yield from self._writer.update(member_bytes(member), changes, keep_best=False)
        assert score is not None, "only a condition holds a write back"
        return self.schema.decode(parse_score(score))

    def _sum(self, command: str, *arguments: str) -> Plan[int]:
        return total((yield [(command, key, *arguments) for key in self.layout.keys]))

    def _percentile(self, member: bytes) -> Plan[float | None]:
        score = yield from ask("EXZSCORE", self.layout.key_of(member), member)
        if score is None:
            return None
        row, keys = Row(parse_score(score), member), self.layout.keys
        counts = yield [*(count_better(key, row) for key in keys), *(("EXZCARD", k) for k in keys)]
        better = total(counts[: len(keys)])
        size = max(total(counts[len(keys) :]), better + 1)  # Others may be removing members.
        return 100 * (size - better) / size

    def _ttl(self) -> Plan[float | None]:
        marker = [self.layout.marker] if self.layout.sharded else []
        lifetimes: list[int] = yield [("PTTL", key) for key in [*self.layout.keys, *marker]]
        return max(lifetimes) / 1000 if max(lifetimes) >= 0 else None

    def _bounds(
        self, worst: Scores | None, best: Scores | None, include_worst: bool, include_best: bool
    ) -> tuple[str, str]:
        low = () if worst is None else self.schema.bound(worst)
        high = () if best is None else self.schema.bound(best)
        if low[: len(high)] > high[: len(low)]:
            raise ValueError(f"worst, {worst}, is better than best, {best}")
        return (
            ("" if include_worst else "(") + format_score(low) if low else "-inf",
            ("" if include_best else "(") + format_score(high) if high else "+inf",
        )
