"""What deadlines and windows cost a write, a read, a member and an idle server."""

import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from benches import duel
from benches.contender import main_thread_clock, start_contender
from benches.duel import PLAIN
from benches.options import Options
from benches.results import MODULE, NATIVE, Result, Suite
from benches.wire import Batch, Integers, decimal
from benches.workload import ONE_DIMENSION, THREE_DIMENSIONS, Workload

HOURS, HOUR_MS = 24, 3_600_000
METHOD = f"""\
`deadlines` writes the key of `core` with `EX` and a random time of up to a month. `idle` is the CPU
of a server that is left alone with keys of one member each, and then its time for a `SET` and a
`DEL`. `window` has a window of {HOURS} hourly steps, in which each member has one increment. The
usual way is a native key for each hour, and a `ZUNIONSTORE` of them all before the top ten."""


def deadlines(options: Options) -> Iterator[Result]:
    result = partial(Result, f"{options.members:,} members with deadlines")
    work, plain_work = (Workload(THREE_DIMENSIONS, options.members) for _ in range(2))
    order = work.random.permutation(work.size)
    with start_contender(options.module) as timed, start_contender(options.module) as plain:
        adds = (_expiring(work, order[chunk]) for chunk in work.chunks("adding", work.size))
        times, sizes = duel.fill({MODULE: (timed, adds), PLAIN: (plain, plain_work.fill())})
        yield result("add", "ns", times)
        yield result("bytes a member", "B", sizes)
        count = options.scaled(4_000)
        ways = {
            MODULE: (timed, lambda: _expiring(work, work.anyone(count))),
            PLAIN: (plain, lambda: work.update(count)),
        }
        yield result("update", "ns", duel.turns(ways))


def _expiring(work: Workload, ids: Integers) -> Batch:
    seconds = decimal(work.random.integers(86_400, 30 * 86_400, size=len(ids)))
    scores = work.shape.scoring(work.random, ids)
    return Batch("ZADD", work.keys(ids), "EX", seconds, scores, work.members(ids))


def idle(options: Options) -> Iterator[Result]:
    work = Workload(replace(THREE_DIMENSIONS, members_a_key=1), options.scaled(100_000))
    result = partial(Result, f"{work.size:,} keys with distant deadlines")
    ids, seconds = work.random.permutation(work.size), options.members / 250_000
    with start_contender(options.module) as timed, start_contender(options.module) as plain:
        ways = {MODULE: (timed, [_expiring(work, ids)]), PLAIN: (plain, [work.add(ids)])}
        yield result("bytes a key", "B", duel.fill(ways)[1])
        servers = {MODULE: timed, PLAIN: plain}
        start = {name: main_thread_clock(one.server) for name, one in servers.items()}
        time.sleep(seconds)
        spent = {name: main_thread_clock(one.server) - start[name] for name, one in servers.items()}
        yield result("idle CPU a second", "µs", {n: ns / 1000 / seconds for n, ns in spent.items()})
        names = decimal(work.anyone(options.scaled(10_000)))
        for batch in (Batch("SET", names, "x"), Batch("DEL", names)):
            same = {name: (one, lambda batch=batch: batch) for name, one in servers.items()}
            yield result(batch.name, "ns", duel.turns(same))


def window(options: Options) -> Iterator[Result]:
    result = partial(Result, f"A window over {options.members:,} members")
    work, count = Workload(ONE_DIMENSION, options.members), options.scaled(4_000)
    hours = [f"hour:{hour}" for hour in range(HOURS)]
    with (
        start_contender(options.module) as windowed,
        start_contender(options.module) as plain,
        start_contender(None) as native,
    ):
        # One step more than is filled, so that none leaves if the hour ends meanwhile.
        period = ("WINDOW", (HOURS + 1) * 3600, "STEP", 3600)
        windowed.call("ZCREATE", work.key, *period, "DIM", "views", "INT")
        now, order = time.time_ns() // 10**6, work.random.permutation(work.size)
        servers = {MODULE: windowed, PLAIN: plain, NATIVE: native}
        before = {name: one.memory() for name, one in servers.items()}
        for hour, key in enumerate(hours):
            ids = order[hour::HOURS]
            members, views = work.members(ids), decimal(work.random.integers(10**6, size=len(ids)))
            at = now - hour * HOUR_MS
            windowed.run(Batch("ZUPDATE", work.key, members, "AT", at, "INCR", 0, views))
            plain.run(Batch("ZINCRBY", work.key, views, members))
            native.run(Batch("ZINCRBY", key, views, members))
        grown = {name: (one.memory() - before[name]) / work.size for name, one in servers.items()}
        yield result("bytes a member", "B", grown)

        def increment(key: str) -> Batch:
            views = decimal(work.random.integers(1000, size=count))
            return Batch("ZINCRBY", key, views, work.members(work.anyone(count)))

        keys = {MODULE: work.key, PLAIN: work.key, NATIVE: hours[0]}
        ways = {name: (one, partial(increment, keys[name])) for name, one in servers.items()}
        yield result("increment", "ns", duel.turns(ways))
        top = partial(work.by_key, "ZREVRANGE", count, 0, 9, "WITHSCORES")
        union = duel.turns(
            {NATIVE: (native, partial(Batch, "ZUNIONSTORE", work.key, HOURS, *hours))}, 3
        )
        tops = duel.turns({name: (one, top) for name, one in servers.items()})
        tops[NATIVE] += union[NATIVE]
        yield result("top10", "µs", {name: figure / 1000 for name, figure in tops.items()})


SUITE = Suite("timed", METHOD, {"deadlines": deadlines, "idle": idle, "window": window})
