"""Reading while others write. Seeded writes between rounds make the races repeatable."""

import asyncio
import collections
import itertools
import random
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from exzset import AsyncLeaderboard, Leaderboard
from leaderboard.support import (
    NAME,
    RACE,
    AsyncioBoards,
    assert_orderly,
    expected_entries,
    members,
    members_in_shard,
    race,
    random_results,
)

SIZE = 1000
# A step takes two rounds and halves one of two distances; a few more rounds frame the search.
MOST_ROUNDS = 2 * 2 * SIZE.bit_length() + 4


def shuffle_some(board, rng):
    batch = {f"p{rng.randrange(SIZE)}": race(rng.randrange(50)) for _ in range(200)}
    board.submit_many(batch, overwrite=True)


def flood_or_drain(board, rng):
    if rng.random() < 0.5:
        board.submit_many({f"n{index}": race(99) for index in range(300)})
    else:
        board.remove_range(worst={"points": rng.randrange(20, 100)})


def seesaw(board, rng):
    """Each round contradicts the one before."""
    if not board.remove_range(worst={"points": 99}):
        board.submit_many({f"n{index}": race(99) for index in range(300)})


def wipe_or_refill(board, rng):
    board.trim(rng.choice([0, 5, 100]))
    if rng.random() < 0.7:
        board.submit_many(random_results(rng, rng.randrange(400)))


def read_everything(board, rng):
    member = f"p{rng.randrange(SIZE)}"
    yield board.page(rng.randint(1, SIZE // 10), 10)
    yield board.among(f"p{index}" for index in rng.sample(range(SIZE), 20))
    around = board.around(member, 4, 4)
    assert not around or (member in members(around)[:5] and member in members(around)[-5:])
    yield around
    percentile = board.percentile(member)
    assert percentile is None or 0 < percentile <= 100
    yield board.top(20)


@pytest.mark.parametrize("ties", ["ordinal", "shared"])
@pytest.mark.parametrize("disturb", [shuffle_some, flood_or_drain, seesaw, wipe_or_refill])
def test_reads_end_in_order_with_writes_before_every_round(server, wire, disturb, ties):
    rng = random.Random(8)
    writer, reader = (
        Leaderboard(server.redis(), NAME, RACE, shards=5),
        wire.board(shards=5, ties=ties),
    )

    def before_round():
        assert wire.rounds < MOST_ROUNDS
        disturb(writer, rng)

    wire.before_round = before_round
    rows = 0
    for _ in range(8):
        writer.submit_many(random_results(rng, SIZE), overwrite=True)
        for entries in read_everything(reader, rng):
            assert_orderly(entries, ties)
            rows += len(entries)
            wire.reset()
    assert rows > 100


def test_a_member_that_improves_is_not_counted_ahead_of_itself(server, wire):
    writer = Leaderboard(server.redis(), NAME, RACE, shards=4)
    wire.before_round = lambda: writer.increment("ann", points=1)
    board = wire.board(shards=4)
    assert board.get("ann").rank == 1
    assert members(board.around("ann")) == ["ann"]


def test_a_walk_meets_every_untouched_member_once(server, wire, shards):
    rng = random.Random(9)
    writer = Leaderboard(server.redis(), NAME, RACE, shards=shards)
    steady = {f"steady{index}": race(index % 3) for index in range(300)}
    writer.submit_many(steady)

    def churn():
        writer.remove(*(f"p{rng.randrange(100)}" for _ in range(50)))
        writer.submit_many(random_results(rng, 100, spread=3), overwrite=True)

    wire.before_round = churn
    entries = list(wire.board(shards=shards).entries(batch_size=10, unique=True))
    assert_orderly(entries)
    assert [m for m in members(entries) if m in steady] == members(expected_entries(steady))


@pytest.mark.parametrize(("unique", "times"), [(False, 2), (True, 1)])
def test_a_walk_and_a_member_that_drops(open_board, unique, times):
    board = open_board()
    board.submit_many({f"p{index}": race(index) for index in range(10)})
    walk = board.entries(batch_size=2, unique=unique)
    leader = next(walk).member
    board.overwrite(leader, **race(-1))
    assert [leader, *members(walk)].count(leader) == times


def test_a_walk_ends_although_rows_keep_coming(server, wire, shards):
    writer = Leaderboard(server.redis(), NAME, RACE, shards=shards)
    numbers = itertools.count()

    def append():
        assert wire.rounds < 100
        writer.submit_many({f"p{n}": race(-n) for n in itertools.islice(numbers, 100)})

    wire.before_round = append
    entries = list(wire.board(shards=shards).entries(batch_size=10))
    assert_orderly(entries)
    assert len(entries) >= 100


def test_trim_never_removes_one_of_the_best_while_results_improve(server, wire):
    rng = random.Random(10)
    writer = Leaderboard(server.redis(), NAME, RACE, shards=5)
    results, numbers = {}, itertools.count()

    def add(count=30):
        batch = {f"p{next(numbers)}": race(rng.randrange(4)) for _ in range(count)}
        writer.submit_many(batch)
        results.update(batch)

    wire.before_round = add
    for _ in range(4):
        add(500)
        assert wire.board(shards=5).trim(100) > 0
        assert writer.top(100) == expected_entries(results)[:100]


@pytest.mark.parametrize("lowest_first", [False, True])
def test_trim_splits_a_tie_in_shards_that_are_always_written_to(server, wire, lowest_first):
    writer = Leaderboard(server.redis(), NAME, RACE, shards=4, lowest_first=lowest_first)
    tied = sorted((f"p{index}" for index in range(100)), reverse=not lowest_first)
    leaders = [members_in_shard(shard, 4, 1)[0] for shard in range(4)]
    writer.submit_many(dict.fromkeys(tied, race(0)))
    step = -1 if lowest_first else 1
    wire.before_round = lambda: [writer.increment(leader, points=step) for leader in leaders]
    assert wire.board(shards=4, lowest_first=lowest_first).trim(30) == 74
    assert members(writer)[4:] == tied[:26]


def test_trim_keeps_enough_when_leaders_leave_during_its_search(server, wire):
    writer = Leaderboard(server.redis(), NAME, RACE, shards=5)
    writer.submit_many({f"p{index}": race(index) for index in range(SIZE)})
    board = wire.board(shards=5)
    board.verify()
    wire.reset()
    wire.before_round = lambda: wire.rounds == 2 and writer.remove_range(worst={"points": 950})
    assert board.trim(300) > 0
    assert writer.size() >= 300
    assert writer.top(1)[0].member == "p949"


def test_threads_share_a_board(server, shards):
    board = Leaderboard(server.redis(), NAME, RACE, shards=shards, ties="shared")
    board.submit_many({f"p{index}": race(0) for index in range(SIZE)})
    reading_done = threading.Event()

    def write(seed):
        rng, added = random.Random(seed), collections.Counter()
        while not reading_done.is_set() or not added:
            member, amount = f"p{rng.randrange(SIZE)}", rng.randint(-9, 9)
            board.increment(member, points=amount)
            added[member] += amount
        return added

    with ThreadPoolExecutor() as pool:
        writers = [pool.submit(write, seed) for seed in range(2)]
        try:
            rng = random.Random(11)
            for _ in range(20):
                for entries in read_everything(board, rng):
                    assert_orderly(entries, "shared")
        finally:
            reading_done.set()
    first, second = (writer.result() for writer in writers)
    totals = {f"p{index}": first[f"p{index}"] + second[f"p{index}"] for index in range(SIZE)}
    assert {entry.member: entry.scores["points"] for entry in board} == totals


def test_tasks_create_and_share_a_board(server, shards):
    boards = AsyncioBoards(server)
    board = AsyncLeaderboard(boards.client, NAME, RACE, shards=shards)

    async def play():
        await asyncio.gather(*(board.increment(f"p{i % 10}", points=1) for i in range(50)))
        return [entry async for entry in board]

    try:
        assert boards.run(play()) == expected_entries({f"p{i}": race(5) for i in range(10)})
    finally:
        boards.close()
