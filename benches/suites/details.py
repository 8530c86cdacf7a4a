"""Data, groups and tokens, beside a plain key and beside the usual way with native keys."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from benches.contender import Contender, start_contender
from benches.contest import TURNS
from benches.duel import PLAIN
from benches.options import Options
from benches.results import MODULE, NATIVE, Figures, Result, Suite, median
from benches.suites.boards import DEFINITION
from benches.wire import Argument, Batch, Column, Integers, Scores, decimal, join, padded
from benches.workload import PAGE_ROWS, THREE_DIMENSIONS, Workload

METHOD = """\
The key of `core`, written by `EXZUPDATE` of all three dimensions, beside a plain key that uses none
of the features. `native` is the usual way: a sorted set, a sorted set for each group, a hash with
the data, and `SET NX EX` for a token. A member is in one of 200 groups, and its data has 20 bytes.
Pages start anywhere."""

GROUPS, HASH = 200, "data"
# The commands of one job, for each contender.
Jobs = Mapping[Contender, Sequence[Batch]]


def _spent(names: Mapping[str, Contender], jobs: Jobs) -> Figures:
    """Nanoseconds of CPU a job."""
    order = list(np.random.default_rng().permutation(list(names)))
    spent = {name: sum(map(names[name].run, jobs[names[name]])) for name in order}
    return {name: spent[name] / len(jobs[contender][0]) for name, contender in names.items()}


class _Trio:
    def __init__(
        self, ours: Contender, plain: Contender, native: Contender, work: Workload
    ) -> None:
        self.ours, self.plain, self.native, self.work = ours, plain, native, work
        self._names = {MODULE: ours, PLAIN: plain, NATIVE: native}
        self._empty = self._memory()

    def turns(self, make_jobs: Callable[[], Jobs]) -> Figures:
        return median([_spent(self._names, make_jobs()) for _ in range(TURNS)])

    def for_all(self, make_jobs: Callable[[Integers], Jobs]) -> Figures:
        """Does a job for each member, and gives the bytes a member afterwards."""
        order = self.work.random.permutation(self.work.size)
        for chunk in self.work.chunks("writing", self.work.size):
            _spent(self._names, make_jobs(order[chunk]))
        now = self._memory()
        return {name: (now[name] - self._empty[name]) / self.work.size for name in now}

    def write(self, ids: Integers, *options: Argument, group: Column | None = None) -> Jobs:
        key, members = self.work.key, self.work.members(ids)
        scores: Scores = self.work.shape.scoring(self.work.random, ids)
        changes: list[Argument] = []
        for dimension, value in enumerate(scores.dimensions):
            changes += ["SET", dimension, value]
        keys: list[Argument] = [key] if group is None else [key, group]
        return {
            self.ours: [Batch("ZUPDATE", key, members, "DIMS", 3, *options, *changes)],
            self.plain: [Batch("ZUPDATE", key, members, "DIMS", 3, *changes)],
            self.native: [Batch("ZADD", one, scores, members) for one in keys],
        }

    def give_data(self, ids: Integers) -> Jobs:
        members, data = self.work.members(ids), join("name", padded(ids * 7919, 16))
        return {
            self.ours: [Batch("ZUPDATE", self.work.key, members, "DATA", data)],
            self.plain: [Batch("ZSCORE", self.work.key, members)],
            self.native: [Batch("HSET", HASH, members, data)],
        }

    def _memory(self) -> Figures:
        return {name: contender.memory() for name, contender in self._names.items()}


def _group(ids: Integers) -> Column:
    return join("country:", decimal(ids % GROUPS))


def _groups(trio: _Trio, options: Options) -> Iterator[tuple[str, str, Figures]]:
    work, key, count = trio.work, trio.work.key, options.scaled(4_000)

    def update(ids: Integers, *, joins: bool) -> Jobs:
        return trio.write(ids, *(("GROUPS", 1, _group(ids)) if joins else ()), group=_group(ids))

    def rank() -> Jobs:
        ids = work.anyone(count)
        members, group = work.members(ids), _group(ids)
        return {
            trio.ours: [Batch("ZREVRANK", key, members, "IN", group)],
            trio.plain: [Batch("ZREVRANK", key, members)],
            trio.native: [Batch("ZREVRANK", group, members)],
        }

    def page() -> Jobs:
        ids, rows = work.anyone(options.scaled(300)), min(PAGE_ROWS, work.size // GROUPS // 2)
        first, group = work.random.integers(work.size // GROUPS - rows, size=len(ids)), _group(ids)
        ends = decimal(first), decimal(first + rows - 1)
        return {
            trio.ours: [Batch("ZPAGE", key, ends[0], rows, "REV", "IN", group)],
            trio.plain: [Batch("ZPAGE", key, decimal(first * GROUPS), rows, "REV")],
            trio.native: [Batch("ZREVRANGE", group, *ends, "WITHSCORES")],
        }

    yield "a member in a group", "B", trio.for_all(partial(update, joins=True))
    yield "the same with data", "B", trio.for_all(trio.give_data)
    yield "update in a group", "ns", trio.turns(lambda: update(work.anyone(count), joins=False))
    yield "the same, naming it", "ns", trio.turns(lambda: update(work.anyone(count), joins=True))
    yield "revrank IN", "ns", trio.turns(rank)
    yield "page100 IN", "ns", trio.turns(page)


def _data(trio: _Trio, options: Options) -> Iterator[tuple[str, str, Figures]]:
    work, key = trio.work, trio.work.key

    def page() -> Jobs:
        first = work.random.integers(work.size - PAGE_ROWS, size=options.scaled(300))
        ends = decimal(first), decimal(first + PAGE_ROWS - 1)
        # As with the rows of a real page, these lie anywhere in the hash.
        names = [work.members(work.anyone(len(first))) for _ in range(PAGE_ROWS)]
        return {
            trio.ours: [Batch("ZPAGE", key, ends[0], PAGE_ROWS, "REV", "WITHDATA")],
            trio.plain: [Batch("ZPAGE", key, ends[0], PAGE_ROWS, "REV")],
            trio.native: [
                Batch("ZREVRANGE", key, *ends, "WITHSCORES"),
                Batch("HMGET", HASH, *names),
            ],
        }

    trio.for_all(trio.write)
    yield "a member with data", "B", trio.for_all(trio.give_data)
    yield (
        "update with data",
        "ns",
        trio.turns(lambda: trio.write(work.anyone(options.scaled(4_000)))),
    )
    yield "page100 WITHDATA", "ns", trio.turns(page)


def _once(trio: _Trio, options: Options) -> Iterator[tuple[str, str, Figures]]:
    work, key = trio.work, trio.work.key

    def increment(ids: Integers) -> Jobs:
        members = work.members(ids)
        token = join("match-", decimal(work.random.integers(10**9, size=len(ids))))
        return {
            trio.ours: [Batch("ZUPDATE", key, members, "ONCE", token, 3600, "INCR", 1, 25)],
            trio.plain: [Batch("ZUPDATE", key, members, "INCR", 1, 25)],
            trio.native: [
                Batch("SET", join(token, members), 1, "NX", "EX", 3600),
                Batch("ZINCRBY", key, 25 << 20, members),
            ],
        }

    trio.ours.call("ZCREATE", key, *DEFINITION)
    trio.for_all(trio.write)
    yield "a member with a token", "B", trio.for_all(increment)
    yield "increment ONCE", "ns", trio.turns(lambda: increment(work.anyone(options.scaled(4_000))))


def measure(
    rows: Callable[[_Trio, Options], Iterator[tuple[str, str, Figures]]], options: Options
) -> Iterator[Result]:
    with (
        start_contender(options.module) as ours,
        start_contender(options.module) as plain,
        start_contender(None) as native,
    ):
        trio = _Trio(ours, plain, native, Workload(THREE_DIMENSIONS, options.members))
        for row in rows(trio, options):
            yield Result(f"{options.members:,} members", *row)


SUITE = Suite(
    "details",
    METHOD,
    {
        name: partial(measure, rows)
        for name, rows in (("groups", _groups), ("data", _data), ("once", _once))
    },
)
