"""The everyday commands on one large key."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from benches import names
from benches.contest import TURNS, Contest, start_contest
from benches.options import Options
from benches.results import MODULE, Figures, Result, Suite, median
from benches.wire import Batch, decimal
from benches.workload import GROUP, ONE_DIMENSION, THREE_DIMENSIONS, Shape, Workload

METHOD = """\
One key, whose members are added in random order. They are named like `player:000000123`, by a
UUID, a number of seven digits, a Discord id, a MongoDB id, or a handle like `kq7zmwa4x_42`.
Three dimensions are a level (100 values), points and seconds, which the native set gets packed
into one double. `card` does no work on the set, so it shows the cost of any command. A row whose
name ends in a number handles that many members in each command; `top10` and `page100` have
scores, and `byscore10` starts at a random score. `reload` saves and loads the whole key. In the
`compact` rows, which need Redis 7.0, exzset has that `save-format` and the others are as before.
The stores combine two keys, each a tenth of the size, that share half their members. A cell is
empty where a contender lacks the command."""

RELOADS = 3
STORES = 5
SAVE_FORMAT = "exzset.save-format"

Row = tuple[str, str, Figures]


def measure(label: str, shape: Shape, options: Options) -> Iterator[Result]:
    result = partial(Result, f"{label}, {options.members:,} members")
    work = Workload(shape, options.members)
    with start_contest(options) as contest:
        empty = contest.memory()
        yield result("add", "ns", contest.mean(work.fill()))
        yield result("bytes a member", "B", contest.bytes_since(empty, work.size))
        for step in (_at_a_steady_size, _saving, _removals, _stores, _small_keys):
            for row in step(contest, work, options.scaled):
                yield result(*row)


def _at_a_steady_size(
    contest: Contest, work: Workload, scaled: Callable[[int], int]
) -> Iterator[Row]:
    def groups(command: str, *before: int) -> Batch:
        return work.by_group(command, work.anyone(scaled(150) * GROUP), *before)

    def scan() -> Batch:
        cursors = decimal(work.random.integers(2**32, size=scaled(150)))
        return Batch("ZSCAN", work.key, cursors, "COUNT", GROUP)

    rows: dict[str, Callable[[], Batch]] = {
        "card": lambda: work.by_key("ZCARD", scaled(10_000)),
        "score": lambda: work.by_member("ZSCORE", work.anyone(scaled(10_000))),
        "mscore100": lambda: groups("ZMSCORE"),
        "incrby": lambda: work.increment(scaled(4_000)),
        "update": lambda: work.update(scaled(4_000)),
        "update100": lambda: work.update_groups(scaled(50)),
        "revrank": lambda: work.by_member("ZREVRANK", work.anyone(scaled(4_000))),
        "count": lambda: work.from_score("ZCOUNT", scaled(4_000)),
        "top10": lambda: work.by_key("ZREVRANGE", scaled(4_000), 0, 9, "WITHSCORES"),
        "page100": lambda: work.page(scaled(300)),
        "byscore10": lambda: work.from_score("ZRANGEBYSCORE", scaled(2_000), "LIMIT", 0, 10),
        "random100": lambda: work.by_key("ZRANDMEMBER", scaled(150), GROUP),
        "scan100": scan,
    }
    for name, make_batch in rows.items():
        yield name, "ns", contest.turns(make_batch)
    yield "among100", "ns", contest.having("ZAMONG").turns(lambda: groups("ZAMONG", GROUP))


def _saving(contest: Contest, work: Workload, _: Callable[[int], int]) -> Iterator[Row]:
    ours, reload = contest.contenders[MODULE], Batch("DEBUG", "RELOAD")
    has_compact = bool(ours.call("CONFIG", "GET", SAVE_FORMAT))
    usual, compact = [], []
    for _turn in range(RELOADS):
        usual.append(contest.mean([reload]))
        sizes = {name: one.file_bytes() / work.size for name, one in contest.contenders.items()}
        if has_compact:
            ours.call("CONFIG", "SET", SAVE_FORMAT, "compact")
            compact.append(usual[-1] | {MODULE: ours.run(reload)})
            ours.call("CONFIG", "SET", SAVE_FORMAT, "tairzset")
    yield "reload", "ms", _in_ms(median(usual))
    yield "saved bytes a member", "B", sizes
    if has_compact:
        yield "reload, compact", "ms", _in_ms(median(compact))
        yield "saved bytes, compact", "B", sizes | {MODULE: ours.file_bytes() / work.size}


def _removals(contest: Contest, work: Workload, scaled: Callable[[int], int]) -> Iterator[Row]:
    singles, groups = scaled(4_000), scaled(50)

    def ranges() -> Batch:
        start = work.random.integers(work.size // 2, size=groups)
        return Batch("ZREMRANGEBYRANK", work.key, decimal(start), decimal(start + GROUP - 1))

    yield "rem", "ns", contest.turns(lambda: work.remove(singles))
    yield "rem100", "ns", contest.turns(lambda: work.by_group("ZREM", work.leaving(groups * GROUP)))
    yield "popmin", "ns", contest.turns(lambda: work.by_key("ZPOPMIN", singles))
    yield "remrange100", "ns", contest.turns(ranges)
    contest.expect(work.size - 2 * TURNS * (singles + groups * GROUP), "ZCARD", work.key)


def _stores(contest: Contest, work: Workload, scaled: Callable[[int], int]) -> Iterator[Row]:
    half = scaled(50_000)
    contest.mean(Workload(work.shape, 2 * half, "left").fill())
    contest.mean(Workload(work.shape, 2 * half, "right").fill(first_id=half))
    for name, size in {"unionstore": 3 * half, "interstore": half, "diffstore": half}.items():
        store = partial(Batch, f"Z{name.upper()}", name, 2, "left", "right")
        yield name, "ms", _in_ms(contest.turns(store, STORES))
        contest.expect(size, "ZCARD", name)


def _small_keys(contest: Contest, work: Workload, scaled: Callable[[int], int]) -> Iterator[Row]:
    for size in (10, 100):
        keys, before = scaled(100_000 // size), contest.memory()
        small = Workload(replace(work.shape, members_a_key=size), keys * size, f"of{size}")
        contest.mean(small.fill())
        yield f"bytes a key of {size}", "B", contest.bytes_since(before, keys)


def _in_ms(nanoseconds: Figures) -> Figures:
    return {name: figure / 1e6 for name, figure in nanoseconds.items()}


SUITE = Suite(
    "core",
    METHOD,
    {
        "dims3": partial(measure, "3 dimensions", THREE_DIMENSIONS),
        "dims1": partial(measure, "1 dimension", ONE_DIMENSION),
        "uuid": partial(measure, "3 dimensions, UUIDs", Shape(naming=names.uuids)),
        "number": partial(measure, "3 dimensions, numbers", Shape(naming=names.numbers)),
        "snowflake": partial(measure, "3 dimensions, Discord ids", Shape(naming=names.snowflakes)),
        "objectid": partial(measure, "3 dimensions, MongoDB ids", Shape(naming=names.object_ids)),
        "handle": partial(measure, "3 dimensions, handles", Shape(naming=names.handles)),
    },
)
