"""The everyday commands on one large key."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from benches.contest import ROUNDS, Contest, start_contest
from benches.options import Options
from benches.results import Figures, Result, Suite
from benches.wire import Batch
from benches.workload import ONE_DIMENSION, THREE_DIMENSIONS, Shape, Workload

METHOD = """\
One key of 16-byte members, added in random order. Three dimensions are a level (100 values),
points and seconds, which the native set gets packed into one double. `card` does no work on the
set, so it shows the cost of any command. `top10` and `page100` have scores; `byscore10` is ten
members from a random score; `reload` saves and loads the whole key; `unionstore` joins two keys,
each a tenth of its size, that share half their members."""


def measure(shape: Shape, options: Options) -> Iterator[Result]:
    dimensions = "1 dimension" if shape.dimensions == 1 else f"{shape.dimensions} dimensions"
    result = partial(Result, f"{dimensions}, {options.members:,} members")
    work, scaled = Workload(shape, options.members), options.scaled
    leaving = scaled(20_000)
    steady: dict[str, Callable[[], Batch]] = {
        "card": lambda: work.by_key("ZCARD", scaled(50_000)),
        "score": lambda: work.by_member("ZSCORE", work.anyone(scaled(50_000))),
        "incrby": lambda: work.increment(scaled(30_000)),
        "update": lambda: work.update(scaled(30_000)),
        "revrank": lambda: work.by_member("ZREVRANK", work.anyone(scaled(30_000))),
        "count": lambda: work.from_score("ZCOUNT", scaled(30_000)),
        "top10": lambda: work.by_key("ZREVRANGE", scaled(20_000), 0, 9, "WITHSCORES"),
        "page100": lambda: work.page(scaled(2_000)),
        "byscore10": lambda: work.from_score("ZRANGEBYSCORE", scaled(10_000), "LIMIT", 0, 10),
    }
    with start_contest(options) as contest:
        empty = contest.memory()
        yield result("add", "ns", contest.mean(work.fill()))
        yield result("bytes a member", "B", contest.bytes_since(empty, work.size))
        for name, make_batch in steady.items():
            yield result(name, "ns", contest.rounds(make_batch))
        yield result("reload", "ms", _in_ms(contest.mean([Batch("DEBUG", "RELOAD")])))
        yield result("rem", "ns", contest.rounds(lambda: work.remove(leaving)))
        yield result("popmin", "ns", contest.rounds(lambda: work.by_key("ZPOPMIN", leaving)))
        contest.expect(work.size - 2 * ROUNDS * leaving, "ZCARD", work.key)
        yield result("unionstore", "ms", _in_ms(_union(contest, shape, scaled(100_000))))
        yield result("bytes a key of 10", "B", _small_keys(contest, shape, scaled(20_000)))


def _union(contest: Contest, shape: Shape, size: int) -> Figures:
    contest.mean(Workload(shape, size, "left").fill())
    contest.mean(Workload(shape, size, "right").fill(first_id=size // 2))
    figures = contest.rounds(lambda: Batch("ZUNIONSTORE", "union", 2, "left", "right"))
    contest.expect(size + size // 2, "ZCARD", "union")
    return figures


def _small_keys(contest: Contest, shape: Shape, keys: int) -> Figures:
    before = contest.memory()
    contest.mean(Workload(replace(shape, members_a_key=10), keys * 10, "small").fill())
    return contest.bytes_since(before, keys)


def _in_ms(nanoseconds: Figures) -> Figures:
    return {name: figure / 1e6 for name, figure in nanoseconds.items()}


SUITE = Suite(
    "core",
    METHOD,
    {"dims3": partial(measure, THREE_DIMENSIONS), "dims1": partial(measure, ONE_DIMENSION)},
)
