"""The CPU time that the Python package adds to that of its client library."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial

from redis import Redis
from redis.utils import HIREDIS_AVAILABLE

from benches.contender import BenchmarkError
from benches.contest import TURNS
from benches.options import Options
from benches.results import MODULE, Figures, Result, Suite, median
from benches.workload import THREE_DIMENSIONS, Workload
from exzset import Dimension, Leaderboard
from harness import Server

BARE = "execute_command"
TOP = 100
METHOD = f"""\
The CPU time of the client's thread for a call of the Python package, beside redis-py's
`execute_command` of the command that does the same, whose arguments are ready and whose reply stays
unread. The board has three dimensions, one with fractions. It is the median of {TURNS} turns,
{"with" if HIREDIS_AVAILABLE else "WITHOUT"} hiredis."""

DIMENSIONS = [
    Dimension("level", integer=True),
    Dimension("points"),
    Dimension("seconds", lower_is_better=True),
]


def measure(shards: int | None, options: Options) -> Iterator[Result]:
    work = Workload(THREE_DIMENSIONS, max(options.scaled(5000), TOP))
    rows = work.random.integers((100, 10**6, 10**5), size=(work.size, 3)).tolist()
    results = {
        f"player:{number:09}": {"level": level, "points": points, "seconds": ticks / 100}
        for number, (level, points, ticks) in enumerate(rows)
    }
    pairs = [
        word for name, each in results.items() for word in ("#".join(map(str, each.values())), name)
    ]
    workload = f"shards={shards}"
    with Server(module=options.module) as server:
        client: Redis = server.redis()
        board = Leaderboard.create(client, "package", DIMENSIONS, shards=shards)
        bare = Leaderboard.create(client, "bare", DIMENSIONS, shards=None)
        send: Callable[..., object] = client.execute_command
        yield Result(
            workload,
            f"submit_many of {work.size:,}",
            "ms",
            _turns(
                lambda: board.submit_many(results), lambda: send("EXZADD", "bare", "GT", *pairs)
            ),
        )
        if list(board) != list(bare) or board.size() != work.size:
            raise BenchmarkError("the package and the bare command stored different rows")
        if shards is None:
            page = ("EXZPAGE", "bare", 0, TOP, "REV", "TIES", "ordinal")
            figures = _turns(lambda: board.top(TOP), lambda: send(*page), repeats=50)
            yield Result(workload, f"top({TOP})", "ms", figures)


def _turns(package: Callable[[], object], bare: Callable[[], object], repeats: int = 2) -> Figures:
    ways, rounds = deque([(MODULE, package), (BARE, bare)]), []
    for _ in range(TURNS):
        spent = {}
        for name, call in ways:
            start = time.thread_time()
            for _ in range(repeats):
                call()
            spent[name] = (time.thread_time() - start) / repeats * 1e3
        rounds.append(spent)
        ways.rotate()
    return median(rounds)


SUITE = Suite(
    "client",
    METHOD,
    {"one-key": partial(measure, None), "sharded": partial(measure, 8)},
)
