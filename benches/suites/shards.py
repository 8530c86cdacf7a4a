"""The Python package on a cluster, with a board spread over more and more keys."""

import statistics
import timeit
from collections.abc import Callable, Iterator
from functools import partial

from benches.contender import BenchmarkError, main_thread_clock
from benches.options import Options
from benches.results import MODULE, Result, Suite
from benches.workload import THREE_DIMENSIONS, Workload
from exzset import Dimension, Entry, Leaderboard
from harness import Cluster

PAGE_SIZE = 25
METHOD = f"""\
The Python package, with one blocking client, on a cluster of three primaries on this machine. The
board has a fifth of the members of `core`. A page is {PAGE_SIZE} rows. `elapsed` is the median time
of a call, most of it spent in Python, and a network would add its delay to each round trip.
`servers` is the mean CPU time of the three main threads together, their idle upkeep included."""

DIMENSIONS = [Dimension("level"), Dimension("points"), Dimension("seconds", lower_is_better=True)]


def measure(shards: int, options: Options) -> Iterator[Result]:
    work = Workload(THREE_DIMENSIONS, options.scaled(200_000))
    result = partial(Result, "1 shard" if shards == 1 else f"{shards} shards")
    middle = work.size // 2 // PAGE_SIZE
    with Cluster(module=options.module) as cluster:
        board = Leaderboard(cluster.redis(), work.key, DIMENSIONS, shards=shards)
        board.submit_many(_entries(work))
        calls: dict[str, Callable[[], object]] = {
            "rank": lambda: board.get(_member(int(work.anyone(1)[0]))),
            "top page": lambda: board.page(1, size=PAGE_SIZE),
            "middle page": lambda: board.page(middle, size=PAGE_SIZE),
        }
        _check(board, board.page(middle, size=PAGE_SIZE)[-1], middle * PAGE_SIZE, work.size)
        repeats = max(options.scaled(100), 3)
        for name, call in calls.items():
            start = _cpu_nanoseconds(cluster)
            seconds = timeit.repeat(call, repeat=repeats, number=1)
            spent = _cpu_nanoseconds(cluster) - start
            yield result(f"{name}, elapsed", "ms", {MODULE: statistics.median(seconds) * 1e3})
            yield result(f"{name}, servers", "ms", {MODULE: spent / repeats / 1e6})


def _member(number: int) -> str:
    return f"player:{number:09}"


def _entries(work: Workload) -> Iterator[tuple[str, dict[str, float]]]:
    names = [dimension.name for dimension in DIMENSIONS]
    for chunk in work.chunks("loading", work.size):
        rows = work.random.integers((100, 10**6, 10**5), size=(chunk.stop - chunk.start, 3))
        for number, row in enumerate(rows.tolist(), chunk.start):
            yield _member(number), dict(zip(names, row, strict=True))


def _check(board: Leaderboard, entry: Entry, rank: int, size: int) -> None:
    if board.size() != size or entry.rank != rank or board.get(entry.member) != entry:
        raise BenchmarkError(f"{board} should have {size} members, and {entry} at rank {rank}")


def _cpu_nanoseconds(cluster: Cluster) -> int:
    return sum(main_thread_clock(node) for node in cluster.primaries)


SUITE = Suite(
    "shards",
    METHOD,
    {f"shards{count}": partial(measure, count) for count in (1, 8, 64)},
    grid=True,
)
