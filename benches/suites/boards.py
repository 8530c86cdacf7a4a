"""A board beside a plain key, and a capped submit beside a plain update."""

from collections.abc import Callable, Iterator
from functools import partial

from benches import duel
from benches.contender import start_contender
from benches.contest import Contest
from benches.duel import PLAIN
from benches.options import Options
from benches.results import MODULE, Result, Suite
from benches.wire import Argument, Batch, decimal
from benches.workload import GROUP, THREE_DIMENSIONS, Workload

METHOD = """\
The key of `core` as a board, `DIM level INT DIM points DIM seconds INT LOWER`, beside a plain key.
`update one` is an `EXZUPDATE` of one dimension, by name on the board. `capped submit` sets all
three with `GT MAXLEN ... WITHRANK REV` on the full board, half of the time for a newcomer, beside
a bare `EXZUPDATE` of all three on the plain key."""

DIMENSIONS = ("level", "points", "seconds")
DEFINITION = ("DIM", "level", "INT", "DIM", "points", "DIM", "seconds", "INT", "LOWER")


def measure(options: Options) -> Iterator[Result]:
    result = partial(Result, f"A board of {options.members:,} members")
    work, scaled = Workload(THREE_DIMENSIONS, options.members), options.scaled
    with start_contender(options.module) as board, start_contender(options.module) as plain:
        contest = Contest({MODULE: board, PLAIN: plain})
        empty = contest.memory()
        board.call("ZCREATE", work.key, *DEFINITION)
        yield result("add", "ns", contest.mean(work.fill()))
        yield result("bytes a member", "B", contest.bytes_since(empty, work.size))
        rows: dict[str, Callable[[], Batch]] = {
            "score": lambda: work.by_member("ZSCORE", work.anyone(scaled(10_000))),
            "mscore100": lambda: work.by_group("ZMSCORE", work.anyone(scaled(150) * GROUP)),
            "incrby": lambda: work.increment(scaled(4_000)),
            "update": lambda: work.update(scaled(4_000)),
            "revrank": lambda: work.by_member("ZREVRANK", work.anyone(scaled(4_000))),
            "count": lambda: work.from_score("ZCOUNT", scaled(4_000)),
            "top10": lambda: work.by_key("ZREVRANGE", scaled(4_000), 0, 9, "WITHSCORES"),
            "page100": lambda: work.page(scaled(300)),
        }
        for name, make_batch in rows.items():
            yield result(name, "ns", contest.turns(make_batch))

        def update_one(dimension: str | int) -> Batch:
            ids = work.anyone(scaled(4_000))
            points = decimal(work.random.integers(1000, size=len(ids)))
            return Batch("ZUPDATE", work.key, work.members(ids), "INCR", dimension, points)

        def submit(among: int, dimensions: tuple[str | int, ...], *options: str | int) -> Batch:
            ids = work.random.integers(among, size=scaled(4_000))
            values = work.shape.scoring(work.random, ids).dimensions
            words: list[Argument] = []
            for dimension, value in zip(dimensions, values, strict=True):
                words += ["SET", dimension, value]
            return Batch("ZUPDATE", work.key, work.members(ids), *options, *words)

        ways = {
            MODULE: (board, partial(update_one, "points")),
            PLAIN: (plain, partial(update_one, 1)),
        }
        yield result("update one", "ns", duel.turns(ways))
        capped = ("GT", "MAXLEN", work.size, "WITHRANK", "REV")
        ways = {
            MODULE: (board, partial(submit, 2 * work.size, DIMENSIONS, *capped)),
            PLAIN: (plain, partial(submit, work.size, (0, 1, 2))),
        }
        yield result("capped submit", "ns", duel.turns(ways))
        contest.expect(work.size, "ZCARD", work.key)


SUITE = Suite("boards", METHOD, {"board": measure})
