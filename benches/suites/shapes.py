"""Data on which a sorted set might fall off a cliff."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from benches import names, scores
from benches.contest import Contest, start_contest
from benches.options import Options
from benches.results import Result, Suite, median
from benches.wire import Integers, Scores
from benches.workload import Shape, Workload

METHOD = """\
Each row has a fifth of the members of `core` (`dims256`: a fiftieth), with three dimensions and
16-byte members unless its name says otherwise. A page is 100 rows with scores. `fractional` and
`timestamps` have one dimension. Where dimensions do not fit one double (`fractional3`, `dims16`,
`dims256`), the native set holds only the one that decides the order, so it does less work.
`-last` scores differ only in their last dimension. `prefix` members share their first 64 bytes,
except for one member in `stranger` and one in fifty in `strangers`. In `two-kinds` every other
name is a UUID, and in `all-kinds` the six kinds of `core` take turns. `uuid-wrapped` has text on
both sides, `uuid-cases` both cases, and `uuid-strangers` a handle for one name in fifty.
`suffixed` is a Discord id and `@guild`, and `words` have no pattern. `nested` names come in
families of 18, each a prefix of the next. Updates of equal scores move members to a second
score. `queue` adds at the top and pops at the bottom at a steady size: those are its add and its
remove. A peer sits out `dims256`, since TairZset stops at 255 dimensions."""

QUEUE_TURNS = 50
TAIRZSET_DIMENSIONS = 255


def _second_score(_: scores.Random, ticks: Integers) -> Scores:
    return scores.triple(*(np.full_like(ticks, value) for value in (5, 5, 6)))


_PREFIXED = names.between("tenant:0042:region:eu-west:game:championship:season:0007:player:")
_STRANGE = names.between("bot-")
_UPPER_UUIDS = names.upper(names.uuids)
_KINDS = [names.players, names.numbers, names.snowflakes, names.object_ids]
SHAPES = {
    "plain": Shape(),
    "fractional": Shape(1, scores.fractions(1)),
    "fractional3": Shape(3, scores.fractions(3)),
    "timestamps": Shape(1, scores.timestamps),
    "equal": Shape(3, scores.equal, _second_score),
    "ascending": Shape(3, scores.ascending),
    "descending": Shape(3, scores.descending),
    "queue": Shape(3, scores.ascending),
    "prefix": Shape(naming=_PREFIXED),
    "prefix-equal": Shape(3, scores.equal, _second_score, naming=_PREFIXED),
    "stranger": Shape(naming=names.mixed(_PREFIXED, _STRANGE, one_in=2**32)),
    "strangers": Shape(naming=names.mixed(_PREFIXED, _STRANGE, one_in=50)),
    "two-kinds": Shape(naming=names.mixed(names.players, names.uuids, one_in=2)),
    "all-kinds": Shape(naming=names.in_turn(*_KINDS, names.uuids, names.handles)),
    "uuid-upper": Shape(naming=_UPPER_UUIDS),
    "uuid-cases": Shape(naming=names.in_turn(names.uuids, _UPPER_UUIDS)),
    "uuid-wrapped": Shape(naming=names.around(names.uuids, "user:{", "}:eu")),
    "uuid-strangers": Shape(naming=names.mixed(names.uuids, names.handles, one_in=50)),
    "uuid-equal": Shape(3, scores.equal, _second_score, naming=names.uuids),
    "suffixed": Shape(naming=names.around(names.snowflakes, "", "@guild")),
    "words": Shape(naming=names.words),
    "nested": Shape(naming=names.nested),
    "nested-equal": Shape(3, scores.equal, _second_score, naming=names.nested),
    "members200": Shape(naming=names.between("player:", "." * 184)),
    "keys100": Shape(members_a_key=100),
    "keys10000": Shape(members_a_key=10_000),
    "dims16": Shape(16, scores.wide(16, only_last_differs=False)),
    "dims16-last": Shape(16, scores.wide(16, only_last_differs=True)),
    "dims256": Shape(256, scores.wide(256, only_last_differs=False)),
    "dims256-last": Shape(256, scores.wide(256, only_last_differs=True)),
}


def measure(name: str, options: Options) -> Iterator[Result]:
    shape = SHAPES[name]
    if shape.dimensions > TAIRZSET_DIMENSIONS:
        options = replace(options, peer=None)
    work = Workload(shape, options.scaled(20_000 if shape.dimensions > 16 else 200_000))
    with start_contest(options) as contest:
        if name == "queue":
            yield from _queue(contest, work)
        else:
            yield from every_operation(name, contest, work, max(work.size // 100, 1))


def every_operation(label: str, contest: Contest, work: Workload, count: int) -> Iterator[Result]:
    """Fills the keys, then runs turns of `count` commands of each kind."""
    result = partial(Result, label)
    empty = contest.memory()
    yield result("add", "ns", contest.mean(work.fill()))
    memory = contest.bytes_since(empty, work.size)
    contest.expect(work.key_size, "ZCARD", work.first_key)
    yield from _reads_and_updates(label, contest, work, count)
    yield result("remove", "ns", contest.turns(lambda: work.remove(count)))
    yield result("a member", "B", memory)


def _reads_and_updates(
    label: str, contest: Contest, work: Workload, count: int
) -> Iterator[Result]:
    # Reads come first, since updates wear the shape away.
    for name, make_batch in {
        "score": lambda: work.by_member("ZSCORE", work.anyone(count)),
        "rank": lambda: work.by_member("ZREVRANK", work.anyone(count)),
        "count": lambda: work.from_score("ZCOUNT", count),
        "page": lambda: work.page(max(count // 20, 1)),
        "update": lambda: work.update(count),
    }.items():
        yield Result(label, name, "ns", contest.turns(make_batch))


def _queue(contest: Contest, work: Workload) -> Iterator[Result]:
    empty, count = contest.memory(), max(work.size // 100, 1)
    turns = np.array_split(np.arange(work.size), min(QUEUE_TURNS, work.size))
    # Members of an earlier lap are all replaced, a turn at a time, by those that are then read.
    contest.mean(work.fill(first_id=work.size))
    adds, pops = [], []
    for ids in turns:
        adds.append(contest.mean([work.add(ids)]))
        pops.append(contest.mean([work.by_key("ZPOPMIN", len(ids))]))
    memory = contest.bytes_since(empty, work.size)
    contest.expect(work.size, "ZCARD", work.key)
    yield Result("queue", "add", "ns", median(adds))
    yield from _reads_and_updates("queue", contest, work, count)
    yield Result("queue", "remove", "ns", median(pops))
    yield Result("queue", "a member", "B", memory)


SUITE = Suite("shapes", METHOD, {name: partial(measure, name) for name in SHAPES}, grid=True)
