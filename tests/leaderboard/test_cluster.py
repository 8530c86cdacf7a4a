"""Boards on a real cluster of three primaries, also while it changes."""

import contextlib
import random
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
import redis
from redis.exceptions import RedisClusterException

from exzset import ShardMismatchError
from harness import key_slot, wait_until
from leaderboard.support import (
    MARKER,
    NAME,
    expected_entries,
    members,
    members_in_shard,
    race,
    random_results,
)

pytestmark = pytest.mark.one_protocol

SHARDS = 8
SLOTS = [key_slot(f"{NAME}_{shard}") for shard in range(SHARDS)]
RESULTS = random_results(random.Random(13), 600)
ENTRIES = expected_entries(RESULTS, "shared")
# One member of each shard, behind all of RESULTS, so that writing to it moves none of them.
COUNTERS = [members_in_shard(shard, SHARDS, 1)[0] for shard in range(SHARDS)]
OUTAGE = (redis.ConnectionError, redis.exceptions.ClusterError, RedisClusterException)


def fill(opener, name=NAME):
    board = opener(name=name, shards=SHARDS, ties="shared")
    board.submit_many(RESULTS | dict.fromkeys(COUNTERS, race(-1)))
    return board


@pytest.fixture
def filled(connect):
    return lambda cluster: fill(connect(cluster))


def assert_exact(board):
    assert board.top(5) == ENTRIES[:5]
    assert board.page(31, size=10) == ENTRIES[300:310]
    assert board.get(ENTRIES[77].member) == ENTRIES[77]
    assert board.around(ENTRIES[200].member, 2, 2) == ENTRIES[198:203]
    assert list(board.entries(batch_size=40))[: len(ENTRIES)] == ENTRIES


def counted(board):
    return sum(entry.scores["seconds"] for entry in board.among(COUNTERS))


class Load:
    """Increments and checks a board in a thread. `tolerated` errors leave a write in doubt."""

    def __init__(self, board, tolerated=()):
        self.acknowledged = self.in_doubt = self.laps = 0
        self._board, self._tolerated = board, tolerated
        self._stop = threading.Event()

    def __enter__(self):
        self._pool = ThreadPoolExecutor(1)
        self._running = self._pool.submit(self._run)
        return self

    def __exit__(self, *_):
        self._stop.set()
        self._pool.shutdown()
        self._running.result()

    def wait_for_a_whole_lap(self):
        goal = self.laps + 2
        wait_until(lambda: self.laps >= goal or self._running.done(), "the load has made a lap")

    def _run(self):
        while not self._stop.is_set():
            with contextlib.suppress(*self._tolerated):
                for member in COUNTERS:
                    self.in_doubt += 1
                    self._board.increment(member, seconds=1)
                    self.in_doubt -= 1
                    self.acknowledged += 1
                assert_exact(self._board)
                self.laps += 1


def test_shards_spread_over_the_nodes_and_route_without_asking(cluster, filled):
    board = filled(cluster)
    for node in cluster.primaries:
        assert node.admin("DBSIZE") > 0
        node.admin("CONFIG", "RESETSTAT")
    assert_exact(board)
    board.submit("ann", **race(1))
    board.increment("ann", points=1)
    board.remove("ann")
    board.trim(500)
    for node in cluster.primaries:
        called = node.admin.info("commandstats")
        assert "cmdstat_exzpage" in map(str.lower, called)
        assert not [name for name in called if name.startswith("cmdstat_command")]
        assert not node.admin.info("errorstats")


def test_a_hash_tag_in_the_name_keeps_the_board_on_one_node(cluster, connect):
    board = connect(cluster)(name="{eu}season", shards=SHARDS, ties="shared")
    board.submit_many(RESULTS)
    assert_exact(board)
    assert sorted(node.admin("DBSIZE") for node in cluster.primaries) == [0, 0, SHARDS + 1]


@pytest.mark.parametrize("marked", [True, False])
def test_a_wrong_count_is_detected_across_nodes(cluster, connect, filled, marked):
    filled(cluster)
    if not marked:
        cluster.client()(MARKER, "DEL", MARKER)
    boards = connect(cluster)
    for wrong in (1, 4, 7, 16):
        with pytest.raises(ShardMismatchError, match="shards=8"):
            boards(shards=wrong).submit("ann", **race(1))


def test_a_board_is_created_read_and_trimmed_in_slots_that_are_moving(cluster, filled):
    with contextlib.ExitStack() as moves:
        for slot in (*SLOTS[:2], key_slot(MARKER)):
            moves.enter_context(cluster.moving_slot(slot))
        board = filled(cluster)
        assert_exact(board)
        assert [board.increment(member, seconds=1) for member in COUNTERS] == [race(-1, 1)] * SHARDS
        assert board.trim(len(RESULTS)) == SHARDS
    assert list(board) == ENTRIES


def test_the_script_that_splits_a_tie_follows_slots_that_move(cluster, filled, monkeypatch):
    monkeypatch.setattr("exzset._operations.trim._TIE_ATTEMPTS", 0)
    board = filled(cluster)
    board.submit_many(dict.fromkeys(RESULTS, race(1)), overwrite=True)
    cluster.move_slot(SLOTS[0])
    with cluster.moving_slot(SLOTS[1]):
        assert board.trim(100) == len(RESULTS) + SHARDS - 100
    assert members(board) == sorted(RESULTS, reverse=True)[:100]


@pytest.mark.parametrize(
    "atomic", [False, pytest.param(True, marks=pytest.mark.needs("atomic_slot_migration"))]
)
def test_slots_move_under_load(cluster, filled, atomic):
    board = filled(cluster)
    with Load(board) as load:
        for slot in SLOTS[:3]:
            if atomic:
                cluster.migrate_slots(slot, slot)
            else:
                with cluster.moving_slot(slot):
                    load.wait_for_a_whole_lap()
            load.wait_for_a_whole_lap()
    assert counted(board) == load.acknowledged > 0


@contextlib.contextmanager
def loads_through_an_outage(boards):
    with contextlib.ExitStack() as stack:
        loads = [stack.enter_context(Load(board, OUTAGE)) for board in boards]
        for load in loads:
            load.wait_for_a_whole_lap()
        yield loads
        for load in loads:
            load.wait_for_a_whole_lap()


def test_primaries_fail_over(start_cluster, connect_both):
    cluster = start_cluster(replicas=True)
    names = [NAME, "season-8"]
    boards = [fill(opener, name) for opener, name in zip(connect_both(cluster), names, strict=True)]
    assert cluster.owner(SLOTS[0]) in {
        cluster.owner(key_slot(f"{names[1]}_{shard}")) for shard in range(SHARDS)
    }

    # A planned failover loses nothing.
    with loads_through_an_outage(boards) as loads:
        cluster.fail_over(cluster.owner(SLOTS[0]))
    counts = list(map(counted, boards))
    for load, count in zip(loads, counts, strict=True):
        assert load.acknowledged <= count <= load.acknowledged + load.in_doubt

    # A crash may lose the last writes, since replication is asynchronous, but repeats none.
    with loads_through_an_outage(boards) as loads:
        cluster.fail_over(cluster.owner(SLOTS[0]), kill=True)
    for board, load, before in zip(boards, loads, counts, strict=True):
        assert before < counted(board) <= before + load.acknowledged + load.in_doubt
    for opener, name in zip(connect_both(cluster), names, strict=True):
        assert list(opener(name=name, shards=SHARDS, ties="shared"))[: len(ENTRIES)] == ENTRIES


def test_the_first_increments_after_a_failover_count(start_cluster, connect_both):
    cluster = start_cluster(replicas=True)
    openers = [*connect_both(cluster), *connect_both(cluster, library="valkey")]
    boards = [opener.create(shards=SHARDS) for opener in openers]
    for laps in (1, 2):
        for board in boards:
            for member in COUNTERS:
                board.increment(member, seconds=1)
        assert counted(boards[0]) == laps * len(boards) * SHARDS
        if laps == 1:
            cluster.fail_over(cluster.owner(key_slot(f"{MARKER}:0/{SHARDS}")), kill=True)
