"""Rows with their ranks, from one key or from shards."""

from collections.abc import Sequence

from .._errors import is_forbidden
from .._layouts import Layout
from .._model import Entry, Ties
from .._plan import Command, Plan
from . import entries
from .rows import Order, Ranked, Ranker, Row, total
from .selection import rows_at


class KeyReader:
    """Each answer is one atomic command."""

    def __init__(self, order: Order, key: bytes, ties: Ties) -> None:
        self._order = order
        self._key = key
        self._ties: Ties = ties

    def page(self, position: int, count: int) -> Plan[list[Entry]]:
        return self._read(self._order.read_rows(self._key, position, count, self._ties))

    def after(self, row: Row, count: int) -> Plan[list[Entry]]:
        return self._read(self._order.read_after(self._key, row, count, self._ties))

    def before(self, row: Row, count: int) -> Plan[list[Entry]]:
        return self._read(self._order.read_before(self._key, row, count, self._ties))

    def among(self, members: Sequence[bytes]) -> Plan[list[Entry]]:
        return self._read(self._order.read_among(self._key, members, self._ties))

    def around(self, member: bytes, before: int, after: int) -> Plan[list[Entry]]:
        return self._read(self._order.read_around(self._key, member, before, after, self._ties))

    def _read(self, command: Command) -> Plan[list[Entry]]:
        return entries.of_reply(self._order.schema, (yield [command])[0])


class ShardReader:
    """Each answer takes its rows from one read of each shard, so none comes twice."""

    def __init__(self, order: Order, layout: Layout, ties: Ties) -> None:
        self._order = order
        self._layout = layout
        self._ties: Ties = ties

    def page(self, position: int, count: int) -> Plan[list[Entry]]:
        rows = yield from rows_at(self._order, self._layout.keys, position, count)
        return (yield from self._rank_run(rows, position))

    def after(self, row: Row, count: int) -> Plan[list[Entry]]:
        order, keys = self._order, self._layout.keys
        replies = yield [
            *(order.read_after(key, row, count) for key in keys),
            *map(order.size, keys),
            *(order.count_better(key, row) for key in keys if self._ties == "shared"),
        ]
        pages, sizes = replies[: len(keys)], replies[len(keys) : 2 * len(keys)]
        # A shard with no row after the given one lies wholly ahead of the page.
        position = sum(page[0][0] if page else n for page, n in zip(pages, sizes, strict=True))
        rows = order.merge(pages)[:count]
        first_rank = position
        if self._ties == "shared" and rows and rows[0].score == row.score:
            first_rank = min(position, total(replies[2 * len(keys) :]))
        return self._entries(rows, position, first_rank)

    def before(self, row: Row, count: int) -> Plan[list[Entry]]:
        pages = yield [self._order.read_before(key, row, count) for key in self._layout.keys]
        rows = self._order.merge(pages)[-count:]
        ahead = sum(page[-1][0] + 1 for page in pages if page)
        return (yield from self._rank_run(rows, ahead - len(rows)))

    def among(self, members: Sequence[bytes]) -> Plan[list[Entry]]:
        order, by_key = self._order, self._layout.by_key(members)
        replies = yield [order.read_among(key, own, self._ties) for key, own in by_key.items()]
        found = [ranked for reply in replies for ranked in order.parse_ranked(reply)]
        if not found:
            return []
        found.sort(key=lambda ranked: ranked[1], reverse=True)
        ranks = yield from self.board_ranks(found)
        ranked: list[Ranked] = []
        for rank, (_, row) in zip(ranks, found, strict=True):
            if ranked:
                # Writes between the counts must not put the ranks out of order.
                last_rank, last = ranked[-1]
                tied = self._ties == "shared" and row.score == last.score
                rank = last_rank if tied else max(rank, last_rank + 1)
            ranked.append((rank, row))
        return entries.of_ranked(order.schema, ranked)

    def board_ranks(self, found: Sequence[Ranked]) -> Plan[list[int]]:
        """Adds to each row's rank in its own shard what the other shards hold ahead of it."""
        if len(found) > 1:
            try:
                return (yield from self._ranks_at_once(found))
            except Exception as error:
                # Rights that list the commands of release 0.1.0 lack EXZPOSITIONS.
                if not is_forbidden(error):
                    raise
        return (yield from self._ranks_row_by_row(found))

    def _ranks_at_once(self, found: Sequence[Ranked]) -> Plan[list[int]]:
        keys, rows = self._layout.keys, [row for _, row in found]
        ranks, homes = [rank for rank, _ in found], [self._layout.key_of(r.member) for r in rows]
        # The rows are the same for every shard, and so are put into words only once.
        name, _, *arguments = self._order.positions(b"", rows, self._ties)
        replies = yield [(name, key, *arguments) for key in keys]
        for key, counts in zip(keys, replies, strict=True):
            for index, home in enumerate(homes):
                ranks[index] += counts[index] if key != home else 0
        return ranks

    def _ranks_row_by_row(self, found: Sequence[Ranked]) -> Plan[list[int]]:
        order, keys = self._order, self._layout.keys
        count = order.count_ahead if self._ties == "ordinal" else order.count_better
        homed = [(row, self._layout.key_of(row.member)) for _, row in found]
        replies = yield [count(key, row) for row, home in homed for key in keys if key != home]
        others = len(keys) - 1
        return [
            rank + total(replies[index * others : (index + 1) * others])
            for index, (rank, _) in enumerate(found)
        ]

    def around(self, member: bytes, before: int, after: int) -> Plan[list[Entry]]:
        order, keys = self._order, self._layout.keys
        (found,) = yield [order.read_among(self._layout.key_of(member), [member], "ordinal")]
        if not found:
            return []
        (centre,) = order.parse_rows(found)
        counts = [count or 0 for count in (yield [order.count_ahead(key, centre) for key in keys])]
        replies = yield [
            order.read_rows(key, max(0, count - before), min(count, before) + 1 + after)
            for key, count in zip(keys, counts, strict=True)
        ]
        # The member keeps the score that it was first seen with, even if it has moved since.
        others = [row for row in order.merge(replies) if row.member != member]
        ahead = [row for row in others if row > centre]
        behind = others[len(ahead) :][:after]
        ahead = ahead[max(0, len(ahead) - before) :]
        position = max(0, sum(counts) - len(ahead))
        return (yield from self._rank_run([*ahead, centre, *behind], position))

    def _rank_run(self, rows: list[Row], position: int) -> Plan[list[Entry]]:
        first_rank = position
        if rows and position and self._ties == "shared":
            better = yield [self._order.count_better(key, rows[0]) for key in self._layout.keys]
            first_rank = min(position, total(better))
        return self._entries(rows, position, first_rank)

    def _entries(self, rows: list[Row], position: int, first_rank: int) -> list[Entry]:
        ranker = Ranker(self._ties, position, first_rank)
        return entries.of_ranked(self._order.schema, map(ranker.rank, rows))
