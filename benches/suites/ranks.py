"""Ranks with ties and pages, which must cost the same at any depth and grow slowly with size."""

from collections.abc import Iterator
from functools import partial

from benches import scores
from benches.contest import Contest, start_contest
from benches.options import Options
from benches.results import Result, Suite
from benches.wire import Batch, decimal
from benches.workload import Shape, Workload

METHOD = """\
Only exzset has these commands. A rank is `EXZRANK ... TIES`, and a page is 10 rows of
`EXZPAGE ... TIES`, on a key whose scores are all equal or all distinct. Start, middle and end are
a hundred neighbouring positions, which stay in the processor's cache and so show the work itself;
`anywhere` adds the cache misses of a large key."""

WINDOW, ROWS = 100, 10
TIES = ("ordinal", "shared", "dense")


def measure(name: str, options: Options) -> Iterator[Result]:
    scoring = scores.equal if name == "equal" else scores.ascending
    for size in (max(options.scaled(10_000), 2 * WINDOW), options.members):
        work = Workload(Shape(3, scoring), size)
        with start_contest(options, module_only=True) as contest:
            _fill_in_order_of_ids(contest, work)
            last = f"player:{size - 1:09}"
            dense = 0 if name == "equal" else size - 1
            contest.expect(dense, "ZRANK", work.key, last, "TIES", "DENSE")
            for place, positions in {
                "start": range(WINDOW),
                "middle": range(size // 2, size // 2 + WINDOW),
                "end": range(size - WINDOW - ROWS, size - ROWS),
                "anywhere": range(size - ROWS),
            }.items():
                label = f"{size:,} {name}, {place}"
                for kind, make, count in (("rank", _rank, 3_000), ("page", _page, 1_000)):
                    for ties in TIES:
                        batch = partial(make, work, positions, options.scaled(count), ties)
                        yield Result(label, f"{ties} {kind}", "ns", contest.turns(batch))


def _fill_in_order_of_ids(contest: Contest, work: Workload) -> None:
    """Members arrive at random, and each ends at the position that its number says."""
    order = work.random.permutation(work.size)
    chunks = (order[chunk] for chunk in work.chunks("adding", work.size))
    contest.mean(
        Batch("ZADD", work.key, work.shape.scoring(work.random, ids), work.members(ids))
        for ids in chunks
    )


def _rank(work: Workload, positions: range, count: int, ties: str) -> Batch:
    ids = work.random.integers(positions.start, positions.stop, count)
    return Batch("ZRANK", work.key, work.members(ids), "TIES", ties)


def _page(work: Workload, positions: range, count: int, ties: str) -> Batch:
    offsets = work.random.integers(positions.start, positions.stop, count)
    return Batch("ZPAGE", work.key, decimal(offsets), ROWS, "TIES", ties)


SUITE = Suite(
    "ranks", METHOD, {name: partial(measure, name) for name in ("equal", "distinct")}, grid=True
)
