"""The reads of a board or of one of its groups, as plans."""

from collections.abc import Callable, Iterable
from typing import cast, get_args

from .._arguments import LARGEST_COUNT, distinct_members, member_bytes, whole_number
from .._errors import ModuleMissingError
from .._layouts import Layout
from .._model import Entry, Member, Scores, Ties
from .._plan import Command, Plan
from . import entries
from .options import Options
from .readers import KeyReader, ShardReader
from .rows import Bound, Order, Row, total
from .walk import Walk

PAGE_SIZE = 25
WALK_BATCH_SIZE = 500


class Reads:
    def __init__(self, layout: Layout, options: Options, group: bytes | None = None) -> None:
        ties = options.ties
        if ties not in get_args(Ties):
            raise ValueError(f"ties must be 'ordinal', 'shared' or 'dense', not {ties!r}")
        if ties == "dense" and layout.sharded:
            raise ValueError(
                "dense ties need one shard: distinct scores cannot be counted across shards"
            )
        self.layout = layout
        self.options = options
        self.group = group
        self.ties: Ties = ties
        self._schema = layout.schema
        self._order = order = Order(layout.schema, group, options.with_data)
        self._reader: ShardReader | KeyReader = (
            ShardReader(order, layout, ties)
            if layout.sharded
            else KeyReader(order, layout.keys[0], ties)
        )

    def get(self, member: Member, /) -> Plan[Entry | None]:
        """The member's entry, or None."""
        found = yield from self.among([member])
        return found[0] if found else None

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
        return self._read(self._reader.after(self._row(entry), whole_number(size, "size", least=1)))

    def before(self, entry: Entry, size: int = PAGE_SIZE) -> Plan[list[Entry]]:
        """The entries just ahead of the place where this one was, best first."""
        size = whole_number(size, "size", least=1)
        return self._read(self._reader.before(self._row(entry), size))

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
        return self.layout.reading(self._sum(self._order.size), 0)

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
        return self.layout.reading(self._sum(lambda key: self._order.count(key, *bounds)), 0)

    def in_full(self) -> Plan["Reads"]:
        """The same with data and groups, as a copy needs them, if the server has such things."""
        full = Reads(self.layout, self.options._replace(with_data=True), self.group)
        try:
            yield from full.top(1)
        except ModuleMissingError:
            return self
        return full

    def walk(self, batch_size: int, unique: bool) -> Walk:
        batch_size = whole_number(batch_size, "batch_size", least=1)
        return Walk(self._order, self.layout.keys, self.ties, batch_size, unique)

    def step(self, walk: Walk) -> Plan[list[Entry] | None]:
        rows = yield from self.layout.reading(walk.advance(), None)
        return None if rows is None else entries.of_ranked(self._schema, rows)

    def _read(self, plan: Plan[list[Entry]]) -> Plan[list[Entry]]:
        return self.layout.reading(plan, [])

    def _row(self, entry: Entry) -> Row:
        if not isinstance(entry, Entry):
            raise TypeError(f"entry must be an Entry, not {type(entry).__name__}")
        return self._order.row(self._schema.whole(entry.scores), member_bytes(entry.member))

    def _sum(self, command: Callable[[bytes], Command]) -> Plan[int]:
        return total((yield list(map(command, self.layout.keys))))

    def _score(self, member: bytes) -> Plan[bytes | None]:
        key = self.layout.key_of(member)
        if self.group is None:
            (score,) = yield [("EXZSCORE", key, member)]
        else:
            (rows,) = yield [self._order.without_data.read_among(key, [member], "ordinal")]
            score = rows[0][2] if rows else None
        return cast(bytes | None, score)

    def _percentile(self, member: bytes) -> Plan[float | None]:
        score = yield from self._score(member)
        if score is None:
            return None
        row, keys = self._order.parse_row(score, member), self.layout.keys
        counts = yield [
            *(self._order.count_better(key, row) for key in keys),
            *map(self._order.size, keys),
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
