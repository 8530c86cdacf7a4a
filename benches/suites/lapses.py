"""A great many members that expire or leave a window, or tokens that end, all at once."""

import itertools
import re
import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from benches.contender import BenchmarkError, Contender, clock_readings, start_contender
from benches.options import Options
from benches.results import MODULE, Result, Suite
from benches.wire import Batch, decimal
from benches.workload import ONE_DIMENSION, Workload
from harness import Server, atomically, follow

METHOD = """\
The key is filled on a writable replica, which keeps what is overdue, and the work starts when that
is promoted. In `slide`, every member stays, with a lower total. Meanwhile one client alternates
between reading the main thread's CPU clock as fast as it can, and pipelining reads as fast as the
server takes them. The time between two readings that have one slice between them is an upper bound
for that slice. `slowdown` is how much longer the reads take than when the work is done."""

KEY, READINGS = "board", 50
# Whatever is to go scores at least this, and whatever is to stay scores less.
STALE = 10**6


def _fill_overdue(contender: Contender, options: Options) -> None:
    work = Workload(ONE_DIMENSION, options.members, KEY)
    order = work.random.permutation(work.size)
    for ids in (order[chunk] for chunk in work.chunks("adding", work.size)):
        scores = decimal(STALE + work.random.integers(STALE, size=len(ids)))
        contender.run(Batch("ZADD", work.key, "PXAT", 1, scores, work.members(ids)))


def _fill_stale(contender: Contender, options: Options) -> None:
    work = Workload(ONE_DIMENSION, options.members, KEY)
    contender.call("ZCREATE", work.key, "WINDOW", 86_400, "STEP", 3600, "DIM", "views", "INT")
    for at, least in ((0, STALE), (time.time_ns() // 10**6, 0)):
        order = work.random.permutation(work.size)
        for ids in (order[chunk] for chunk in work.chunks("adding", work.size)):
            views = decimal(least + work.random.integers(STALE, size=len(ids)))
            contender.run(Batch("ZUPDATE", work.key, work.members(ids), "AT", at, "INCR", 0, views))


def _fill_tokens(contender: Contender, options: Options) -> None:
    work = Workload(ONE_DIMENSION, options.members, KEY)
    contender.call("ZCREATE", work.key, "DIM", "points")
    order = work.random.permutation(work.size)
    for ids in (order[chunk] for chunk in work.chunks("adding", work.size)):
        contender.run(Batch("ZTOKENS", work.key, 1, "ADD", decimal(ids), work.members(ids)))


def measure(
    label: str, fill: Callable[[Contender, Options], None], options: Options
) -> Iterator[Result]:
    reads = Batch("GET", decimal(np.arange(options.scaled(20_000))))
    with start_contender(options.module) as contender, Server(module=None, tcp=True) as primary:
        follow(contender.server, primary)
        contender.call("CONFIG", "SET", "replica-read-only", "no")
        fill(contender, options)
        contender.call("REPLICAOF", "NO", "ONE")
        slices: list[int] = []
        busy: list[float] = []
        start = time.perf_counter()
        while not busy or contender.info("exzset")["exzset_timer_lag_ms"]:
            slices += single_slices([_reading(contender) for _ in range(READINGS)])
            busy.append(_elapsed(contender, reads))
        seconds = time.perf_counter() - start
        quiet = [_elapsed(contender, reads) for _ in range(15)]
        tokens_left = fill is _fill_tokens and contender.call("ZTOKENS", KEY, 1, "DROP", 1)
        if tokens_left or contender.call("ZCOUNT", KEY, STALE, "+inf"):
            raise BenchmarkError("the timer left work undone")
    result = partial(Result, f"{options.members:,} members {label}")
    yield result("done after", "s", {MODULE: seconds})
    # A small key may be done with before the first reading.
    times = [nanoseconds / 1000 for nanoseconds in slices] or [np.nan]
    for name, rank in {"median": 50, "p99": 99, "maximum": 100}.items():
        yield result(f"slice, {name}", "µs", {MODULE: float(np.percentile(times, rank))})
    yield result("slowdown", "times", {MODULE: float(np.median(busy) / np.median(quiet))})


def single_slices(readings: list[tuple[int, int]]) -> list[int]:
    """The CPU time between neighbouring readings. A client that is held up misses several slices,
    and each slice counts as one change, so only a gap of one change is kept."""
    pairs = itertools.pairwise(readings)
    return [end - start for (start, before), (end, after) in pairs if after - before == 1]


def _reading(contender: Contender) -> tuple[int, int]:
    """The main thread's CPU time and the count of changes, at one moment."""
    cpu, persistence = atomically(contender.server.admin, ("INFO", "cpu"), ("INFO", "persistence"))
    changes = re.findall(r"rdb_changes_since_last_save:(\d+)", persistence)
    return clock_readings(cpu.encode())[0], int(changes[0])


def _elapsed(contender: Contender, batch: Batch) -> float:
    start = time.perf_counter()
    contender.run(batch)
    return time.perf_counter() - start


SUITE = Suite(
    "lapses",
    METHOD,
    {
        "expire": partial(measure, "expire", _fill_overdue),
        "slide": partial(measure, "slide", _fill_stale),
        "tokens": partial(measure, "lose a token", _fill_tokens),
    },
    grid=True,
)
