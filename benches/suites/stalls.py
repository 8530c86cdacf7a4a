"""The slowest commands while a key grows large and shrinks to nothing."""

import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from benches.contender import READ_CLOCK, Contender, clock_readings
from benches.contest import start_contest
from benches.options import Options
from benches.results import Result, Suite
from benches.wire import Batch, command_name, decimal, join
from benches.workload import THREE_DIMENSIONS, Workload

GROUP = 25
STRETCH = 100
LEAGUE = 30
FAST_MICROSECONDS = 10
METHOD = f"""\
One key of three dimensions grows by single adds to as many members as `core` has, then shrinks
to none by single removals, in two servers for each contender. The `elapsed` rows come from the
server's latency histogram (Redis 7 and later) and slow log (from {FAST_MICROSECONDS} µs up), so
they include any time for which the system ran something else. The `CPU` rows do not: the server
reads its thread's CPU clock after every {GROUP} commands, and a group's time, with its reads and
writes of the socket, is an upper bound for each command in it. Interrupts and a hypervisor can
still inflate a group, but hardly at the same place twice. So `in both servers` takes the worst
group in each stretch of {GROUP * STRETCH:,} commands, keeps the lesser of the two servers' figures,
and gives the greatest of those. The other rows give the worse server's figure. In `leagues`, each
member has data and is in a group of {LEAGUE}."""


@dataclass
class Trace:
    """What one server went through, in microseconds."""

    contender: Contender
    # Logging every command until the first slow one would itself slow the server.
    slowest: float = FAST_MICROSECONDS
    groups: list[float] = field(default_factory=list)

    def start(self) -> None:
        self.contender.call("CONFIG", "RESETSTAT")
        self.contender.call("CONFIG", "SET", "slowlog-max-len", 100_000)

    def run(self, batch: Batch) -> None:
        # Only a new record is worth logging.
        self.contender.call("CONFIG", "SET", "slowlog-log-slower-than", int(self.slowest))
        payload = batch.grouped(self.contender.native, GROUP, READ_CLOCK)
        clock = clock_readings(self.contender.replies(payload))
        self.groups += [(end - start) / 1000 for start, end in itertools.pairwise(clock)]
        for _, _, microseconds, command, *_ in self.contender.call("SLOWLOG", "GET", 100_000):
            if command[0].endswith(("ZADD", "ZUPDATE", "ZREM")):
                self.slowest = max(self.slowest, microseconds)
        self.contender.call("SLOWLOG", "RESET")

    def p999(self, command: str) -> float | None:
        name = command_name(command, self.contender.native).lower()
        rows = {key.lower(): row for key, row in self.contender.info("latencystats").items()}
        found = re.search(r"p99\.9=([\d.]+)", rows.get(f"latency_percentiles_usec_{name}", ""))
        return float(found[1]) if found else None


def recurring_worst(first: list[float], second: list[float]) -> float:
    """The longest time that both servers met at about the same place. Not the very same: a hash
    table with a random seed resizes at a slightly different command in each."""
    stretches = (slice(start, start + STRETCH) for start in range(0, len(first), STRETCH))
    return max(min(max(first[stretch]), max(second[stretch])) for stretch in stretches)


def measure(options: Options) -> Iterator[Result]:
    work = Workload(THREE_DIMENSIONS, options.members)
    with start_contest(options) as first, start_contest(options) as second:
        twins = {name: (one, second.contenders[name]) for name, one in first.contenders.items()}
        yield from _phase(f"growing to {work.size:,}", twins, "ZADD", work.fill())
        first.expect(work.size, "ZCARD", work.key)
        yield from _phase("shrinking to none", twins, "ZREM", work.drain())
        first.expect(0, "EXISTS", work.key)


def measure_leagues(options: Options) -> Iterator[Result]:
    work = Workload(THREE_DIMENSIONS, options.members)

    def fill() -> Iterator[Batch]:
        order = work.random.permutation(work.size)
        for ids in (order[chunk] for chunk in work.chunks("adding", work.size)):
            league, points = join("league:", decimal(ids // LEAGUE)), decimal(ids * 7919 % 1000)
            details = ("DATA", decimal(ids), "GROUPS", 1, league)
            yield Batch(
                "ZUPDATE", work.key, work.members(ids), "DIMS", 3, *details, "SET", 0, points
            )

    with (
        start_contest(options, module_only=True) as first,
        start_contest(options, module_only=True) as second,
    ):
        twins = {name: (one, second.contenders[name]) for name, one in first.contenders.items()}
        yield from _phase(f"growing to {work.size // LEAGUE:,} leagues", twins, "ZUPDATE", fill())
        first.expect(work.size, "ZCARD", work.key)
        yield from _phase("shrinking to no league", twins, "ZREM", work.drain())
        first.expect(0, "EXISTS", work.key)


def _phase(
    label: str,
    twins: dict[str, tuple[Contender, Contender]],
    command: str,
    batches: Iterable[Batch],
) -> Iterator[Result]:
    traces = {name: (Trace(one), Trace(other)) for name, (one, other) in twins.items()}
    everyone = list(itertools.chain(*traces.values()))
    for trace in everyone:
        trace.start()
    for batch in batches:
        for trace in everyone:
            trace.run(batch)

    def row(name: str, figure: Callable[[Trace], float]) -> Result:
        figures = {who: max(map(figure, pair)) for who, pair in traces.items()}
        return Result(label, name, "µs", figures)

    if all(trace.p999(command) is not None for trace in everyone):
        yield row("elapsed, p99.9", lambda trace: trace.p999(command) or 0)
    yield row("elapsed, maximum", lambda trace: trace.slowest)
    yield row(f"CPU of {GROUP}, median", lambda trace: float(np.median(trace.groups)))
    yield row(f"CPU of {GROUP}, p99.9", lambda trace: float(np.percentile(trace.groups, 99.9)))
    yield row(f"CPU of {GROUP}, maximum", lambda trace: max(trace.groups))
    recurring = {who: recurring_worst(a.groups, b.groups) for who, (a, b) in traces.items()}
    yield Result(label, f"CPU of {GROUP}, maximum in both servers", "µs", recurring)


SUITE = Suite("stalls", METHOD, {"grow-and-shrink": measure, "leagues": measure_leagues})
