"""Whether memory creeps up under long random change."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from benches.contest import start_contest
from benches.options import Options
from benches.progress import Progress
from benches.results import Result, Suite, quotient
from benches.wire import Batch
from benches.workload import THREE_DIMENSIONS, Workload

METHOD = """\
A three-dimensional key with a fifth of the members of `core` takes ten writes for each of them. In
turns, a random hundredth of the members get new scores, a random hundredth leave, and as many new
ones join. The key keeps its size and the distribution of its scores, so its state after the first
plain adds is the baseline."""


def measure(options: Options) -> Iterator[Result]:
    work = Workload(THREE_DIMENSIONS, options.scaled(200_000))
    writes = 10 * work.size
    result = partial(Result, f"{writes:,} writes to {work.size:,} members")
    with start_contest(options) as contest:
        empty = contest.memory()
        contest.mean(work.fill())
        fresh = contest.bytes_since(empty, work.size)
        yield result("a member after plain adds", "B", fresh)
        yield result("a write", "ns", contest.mean(_churn(work, writes)))
        contest.expect(work.size, "ZCARD", work.key)
        worn = contest.bytes_since(empty, work.size)
        yield result("a member after churn", "B", worn)
        yield result("growth", "times", quotient(worn, fresh))


def _churn(work: Workload, writes: int) -> Iterator[Batch]:
    present, count = np.arange(work.size), work.size // 100
    progress = Progress("writing", writes)
    for turn in range(math.ceil(writes / (3 * count))):
        yield work.add(present[work.anyone(count)])
        places = work.random.choice(work.size, count, replace=False)
        yield work.by_member("ZREM", present[places])
        present[places] = work.size + turn * count + np.arange(count)
        yield work.add(present[places])
        progress.advance(3 * count)


SUITE = Suite("churn", METHOD, {"steady-size": measure})
