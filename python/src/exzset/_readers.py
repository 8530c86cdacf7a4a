"""Rows with their ranks, from one key or from shards."""

from collections.abc import Sequence

from ._layout import Layout
from ._model import Ties
from ._plan import Command, Plan, ask
from ._rows import (
    Ranked,
    Ranker,
    Row,
    count_ahead,
    count_better,
    merge,
    parse_ranked,
    read_rows,
    total,
)
from ._selection import rows_at


def _among(key: bytes, members: Sequence[bytes], ties: Ties) -> Command:
    return ("EXZAMONG", key, len(members), *members, "REV", "TIES", ties)


class KeyReader:
    """Each answer is one atomic command."""

    def __init__(self, key: bytes, ties: Ties) -> None:
        self._key = key
        self._ties: Ties = ties

    def page(self, position: int, count: int) -> Plan[list[Ranked]]:
        reply = yield from ask(*read_rows(self._key, position, count), "TIES", self._ties)
        return parse_ranked(reply)

    def among(self, members: Sequence[bytes]) -> Plan[list[Ranked]]:
        return parse_ranked((yield from ask(*_among(self._key, members, self._ties))))

    def around(self, member: bytes, before: int, after: int) -> Plan[list[Ranked]]:
        reply = yield from ask(
            "EXZAROUND", self._key, member, before, after, "REV", "TIES", self._ties
        )
        return parse_ranked(reply)


class ShardReader:
    """Each answer takes its rows from one read of each shard, so none comes twice."""

    def __init__(self, layout: Layout, ties: Ties) -> None:
        self._layout = layout
        self._ties: Ties = ties

    def page(self, position: int, count: int) -> Plan[list[Ranked]]:
        rows = yield from rows_at(self._layout.keys, position, count)
        return (yield from self._rank_run(rows, position))

    def among(self, members: Sequence[bytes]) -> Plan[list[Ranked]]:
        groups = self._layout.group(members)
        replies = yield [_among(key, group, self._ties) for key, group in groups.items()]
        found = [
            (row, rank, key)
            for key, reply in zip(groups, replies, strict=True)
            for rank, row in parse_ranked(reply)
        ]
        if not found:
            return []
        found.sort(reverse=True)
        count = count_ahead if self._ties == "ordinal" else count_better
        counts = yield [
            count(key, row) for row, _, home in found for key in self._layout.keys if key != home
        ]
        others = self._layout.shards - 1
        ranked: list[Ranked] = []
        for index, (row, rank, _) in enumerate(found):
            rank += total(counts[index * others : (index + 1) * others])
            if ranked:
                # Writes between the counts must not put the ranks out of order.
                last_rank, last = ranked[-1]
                tied = self._ties == "shared" and row.score == last.score
                rank = last_rank if tied else max(rank, last_rank + 1)
            ranked.append((rank, row))
        return ranked

    def around(self, member: bytes, before: int, after: int) -> Plan[list[Ranked]]:
        keys = self._layout.keys
        found = parse_ranked(
            (yield from ask(*_among(self._layout.key_of(member), [member], "ordinal")))
        )
        if not found:
            return []
        centre = found[0][1]
        counts = [count or 0 for count in (yield [count_ahead(key, centre) for key in keys])]
        replies = yield [
            read_rows(key, max(0, count - before), min(count, before) + 1 + after)
            for key, count in zip(keys, counts, strict=True)
        ]
        # The member keeps the score that it was first seen with, even if it has moved since.
        others = [row for row in merge(replies) if row.member != member]
        ahead = [row for row in others if row > centre]
        behind = others[len(ahead) :][:after]
        ahead = ahead[max(0, len(ahead) - before) :]
        position = max(0, sum(counts) - len(ahead))
        return (yield from self._rank_run([*ahead, centre, *behind], position))

    def _rank_run(self, rows: list[Row], position: int) -> Plan[list[Ranked]]:
        first_rank = position
        if rows and position and self._ties == "shared":
            better = yield [count_better(key, rows[0]) for key in self._layout.keys]
            first_rank = min(position, total(better))
        return list(map(Ranker(self._ties, position, first_rank).rank, rows))
