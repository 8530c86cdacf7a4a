"""Rounds and rows, counted on the socket."""

import math
import random

import pytest

from exzset import Entry
from leaderboard.support import (
    NAME,
    commands_run,
    expected_entries,
    members_in_shard,
    race,
    random_results,
)

SHARDS = 8
SIZE = 10


def by_shard(sizes, points):
    return {
        member: race(points(shard, index))
        for shard, size in enumerate(sizes)
        for index, member in enumerate(members_in_shard(shard, SHARDS, size))
    }


EVEN = [1000] * SHARDS
DISTRIBUTIONS = {
    "random": lambda: random_results(random.Random(2), 8000, spread=10**6),
    "all-tied": lambda: by_shard(EVEN, lambda shard, index: 5),
    "shards-in-turn": lambda: by_shard(EVEN, lambda shard, index: index * SHARDS + shard),
    "shard-after-shard": lambda: by_shard(EVEN, lambda shard, index: shard * 1000 + index),
    "nested": lambda: by_shard(EVEN, lambda shard, index: (index - 500) * 10**shard),
    "doubling-sizes": lambda: by_shard([32 << n for n in range(SHARDS)], lambda shard, _: shard),
    "one-full-shard": lambda: {f"{{clan}}{index}": race(index) for index in range(8000)},
}


def loaded(wire, results, **options):
    board = wire.board(**options)
    board.submit_many(results)
    board.verify()
    wire.reset()
    return board


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_a_page_at_any_depth_takes_few_rounds_and_rows(wire, distribution):
    results = DISTRIBUTIONS[distribution]()
    entries = expected_entries(results, "shared")
    board = loaded(wire, results, shards=SHARDS, ties="shared")
    last = board.page_count(SIZE)
    for number in [2, 3, last - 1, last, *random.Random(3).sample(range(1, last), 25)]:
        wire.reset()
        assert board.page(number, SIZE) == entries[(number - 1) * SIZE : number * SIZE]
        assert wire.rounds <= 3 * math.log2(len(entries))
        probes = SHARDS * (wire.rounds // 2)
        assert wire.rows <= SHARDS * (SIZE + max(SIZE, 16)) + probes


@pytest.mark.parametrize("shards", [8, 64])
def test_shards_that_are_alike_need_far_fewer_rounds_than_bisection(wire, shards):
    board = loaded(wire, random_results(random.Random(4), 20_000, 10**6), shards=shards)
    for number in range(20, 800, 40):
        assert len(board.page(number, 25)) == 25
    assert wire.rounds / 20 <= 8


@pytest.mark.parametrize("ties", ["ordinal", "shared"])
def test_a_rank_takes_two_rounds_even_as_the_first_call(wire, ties):
    board = loaded(wire, random_results(random.Random(5), 500), shards=SHARDS, ties=ties)
    assert board.get("p7").member == "p7"
    assert (wire.rounds, wire.commands, wire.rows) == (2, SHARDS, 1)
    wire.reset()
    assert wire.board(shards=SHARDS, ties=ties).get("p7").member == "p7"
    assert wire.rounds == 2


CALLS = {
    "submit": (lambda board: board.submit("p7", **race(99)), 1, 1),
    "increment": (lambda board: board.increment("p7", points=1), 1, 1),
    "top": (lambda board: board.top(SIZE), 1, 1),
    "submit_ranked": (lambda board: board.submit_ranked("p7", **race(99)), 1, 3),
    "after": (lambda board: board.after(Entry(400, "p7", race(9))), 1, 1),
    "before": (lambda board: board.before(Entry(400, "p7", race(9))), 1, 1),
    "groups": (lambda board: board.groups(), 1, 1),
    "among": (lambda board: board.among(f"p{i}" for i in range(50)), 1, 2),
    "around": (lambda board: board.around("p7"), 1, 3),
    "percentile": (lambda board: board.percentile("p7"), 2, 2),
    "count": (lambda board: board.count(worst={"points": 3}), 1, 1),
    "submit_many": (lambda board: board.submit_many({f"n{i}": race(i) for i in range(99)}), 1, 3),
}


@pytest.mark.parametrize("name", CALLS)
def test_rounds_of_the_other_calls(wire, shards, name):
    call, one_key, sharded = CALLS[name]
    call(loaded(wire, random_results(random.Random(6), 500), shards=shards))
    assert wire.rounds == (one_key if shards == 1 else sharded)


def test_a_write_to_an_existing_shard_is_one_command(wire):
    board = loaded(wire, {"ann": race(1)}, shards=SHARDS)
    board.submit("ann", **race(2))
    assert wire.commands == 1


def test_a_deep_page_of_one_key_is_one_command(wire):
    board = loaded(wire, random_results(random.Random(7), 500), ties="dense")
    board.page(30, SIZE)
    assert (wire.commands, wire.rows) == (1, SIZE)


@pytest.mark.parametrize("distribution", ["random", "all-tied", "shard-after-shard"])
def test_a_walk_reads_only_a_little_ahead(wire, distribution):
    results, batch = DISTRIBUTIONS[distribution](), 50
    board = loaded(wire, results, shards=SHARDS)
    walked = []
    for entry in board.entries(batch_size=batch):
        assert wire.rows - len(walked) <= 2 * SHARDS * batch
        walked.append(entry)
    assert walked == expected_entries(results)


def test_trim_moves_no_more_rows_than_a_page(wire):
    board = loaded(wire, DISTRIBUTIONS["all-tied"](), shards=SHARDS)
    assert board.trim(3000) == 5000
    assert wire.rows <= SHARDS * (17 + wire.rounds // 2)


def test_submit_many_draws_on_an_iterator_one_batch_at_a_time(wire, client):
    def results():
        for index in range(100):
            assert index - client("EXZCARD", NAME) < 10
            yield f"p{index}", race(index)

    assert wire.board().submit_many(results(), batch_size=10) == 100


@pytest.mark.parametrize("shards", [8, 64])
def test_among_takes_two_commands_a_shard(server, open_board, shards):
    results = random_results(random.Random(14), 200)
    board = open_board(shards=shards)
    board.submit_many(results)
    found = []
    assert commands_run(server, lambda: found.extend(board.among(results))) <= 2 * shards
    assert found == expected_entries(results)


@pytest.mark.parametrize("shards", [1, 4, 64])
@pytest.mark.parametrize("name", [NAME, "wins_2026_12"])
def test_a_call_on_a_board_that_does_not_exist_takes_six_commands(server, open_board, name, shards):
    open_board(name=f"{name}_{max(20, shards)}").submit("ann", **race(1))
    board = open_board(name=name, shards=shards)
    for call in (
        lambda: board.get("ann"),
        lambda: board.among(range(50)),
        lambda: board.page(9),
        lambda: board.remove("ann"),
        lambda: board.trim(5),
        lambda: board.expire(5),
        lambda: list(board),
        board.top,
        board.size,
        board.ttl,
        board.delete,
    ):
        assert commands_run(server, call) <= 6


@pytest.mark.parametrize("name", ["top", "after", "before", "among", "around", "percentile"])
def test_data_and_groups_take_no_further_round(wire, shards, name):
    call, one_key, sharded = CALLS[name]
    results = random_results(random.Random(6), 500).items()
    extras = {"data": "x", "groups": ["FR"]}
    board = loaded(wire, [(*each, extras) for each in results], shards=shards, with_data=True)
    assert call(board.within("FR"))
    assert wire.rounds == (one_key if shards == 1 else sharded)
