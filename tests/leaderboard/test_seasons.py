"""Seasons on servers whose clocks show a made-up time."""

import itertools
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta

import pytest

from exzset import (
    BoardMissingError,
    DimensionMismatchError,
    LeaderboardError,
    Seasons,
    ShardMismatchError,
)
from harness import Cluster, Server
from leaderboard.clocks import ends, set_clock, settable_clocks
from leaderboard.support import RACE, commands_run, members, race

pytestmark = pytest.mark.not_under_valgrind

at = datetime.fromisoformat
WEEKLY = {"every": "week", "timezone": "Europe/Berlin", "history": 2}
# A Sunday of 23 hours, and the Monday after it.
SUNDAY, MONDAY = at("2025-03-30T23:50+02:00"), at("2025-03-31T00:00:01+02:00")
CALENDAR = "kills:exzset-seasons"


@pytest.fixture(scope="module")
def settable_server(tmp_path_factory):
    with settable_clocks(tmp_path_factory.mktemp("clocks")):
        server = Server()
    with server:
        yield server


@pytest.fixture(scope="module")
def settable_cluster(tmp_path_factory):
    with settable_clocks(tmp_path_factory.mktemp("clocks")):
        # No jump of its clock may make a node think that the others are down.
        cluster = Cluster({"cluster-node-timeout": 10**12})
    with cluster:
        yield cluster


@pytest.fixture
def server(settable_server):
    set_clock(settable_server, SUNDAY)
    yield settable_server
    settable_server.reset()


@pytest.fixture(params=["server", pytest.param("cluster", marks=pytest.mark.one_protocol)])
def target(request):
    target = request.getfixturevalue(f"settable_{request.param}")
    set_clock(target, SUNDAY)
    yield target
    target.reset()


@pytest.fixture(params=[None, 4], ids=["one-key", "sharded"])
def shards(request):
    return request.param


@pytest.fixture
def no_stale_time(monkeypatch):
    """A real clock does not jump, as these do."""
    monkeypatch.setattr("exzset._seasons.register._TRUSTED_SECONDS", 0)


def unix(text):
    return int(at(text).timestamp() * 1000)


@pytest.mark.usefixtures("no_stale_time")
def test_a_season_from_its_first_write_to_its_expiry(target, connect, shards):
    boards = connect(target)
    weekly = boards.seasons(**WEEKLY, shards=shards, ties="shared")
    first = weekly.current()
    assert (first.name, first.ends) == ("kills:2025-03-24", at("2025-03-30T22:00Z"))
    assert first.increment("ann", points=1) == race(1)
    assert CALENDAR in ends(target)
    assert set(ends(target).values()) == {unix("2025-04-14T00:00+02:00")}

    set_clock(target, MONDAY)
    assert weekly.current().top() == []
    weekly.current().submit_many(dict.fromkeys(range(300), race(5)))
    assert weekly.at(SUNDAY).increment("bob", points=1) == race(1)
    assert [entry.rank for entry in weekly.previous().top()] == [1, 1]
    assert members(boards.open("kills:2025-03-24")) == ["bob", "ann"]
    assert ends(target)[CALENDAR] == unix("2025-04-21T00:00+02:00")

    set_clock(target, at("2025-04-14T00:00:01+02:00"))
    assert (weekly.previous(2).size(), weekly.previous(3).name) == (300, first.name)
    left = ends(target)
    for season in (first, boards.seasons(**WEEKLY, shards=shards).at(SUNDAY)):
        assert season.top() == []
        with pytest.raises(BoardMissingError, match="'kills:2025-03-24' has expired"):
            season.increment("ann", points=1)
        with pytest.raises(BoardMissingError, match="has expired"):
            season.submit_many(dict.fromkeys(range(300), race(5)))
        with pytest.raises(BoardMissingError, match="has expired"):
            season.update("ann", data="late")
    assert ends(target) == left

    set_clock(target, at("2025-04-21T00:00:01+02:00"))
    assert ends(target) == {}


@pytest.mark.usefixtures("no_stale_time")
@pytest.mark.parametrize(
    ("every", "before", "names"),
    [
        ("day", "2024-12-31T23:59:50+01:00", ["2024-12-31", "2025-01-01"]),
        ("month", "2024-12-31T23:59:50+01:00", ["2024-12-01", "2025-01-01"]),
        ("day", "2024-10-27T23:59:50+01:00", ["2024-10-27", "2024-10-28"]),
        ("hour", "2024-10-27T02:59:50+02:00", [f"2024-10-27T02:00:00+0{n}:00" for n in (2, 1)]),
    ],
)
def test_the_server_s_clock_starts_the_next_season(target, connect, every, before, names):
    series = connect(target).seasons(every=every, timezone="Europe/Berlin")
    for seconds, name in zip((0, 11), names, strict=True):
        set_clock(target, at(before) + timedelta(seconds=seconds))
        assert series.current().increment("ann", points=1) == race(1)
        assert series.current().name == f"kills:{name}"
    assert series.previous().name == f"kills:{names[0]}"
    assert set(ends(target).values()) == {-1}


def test_the_time_goes_on_between_its_readings(server, monkeypatch):
    steady = [1000.0]
    monkeypatch.setattr("exzset._seasons.register.monotonic", lambda: steady[0])
    series = Seasons(server.redis(), "kills", RACE, every=timedelta(seconds=2), starts=SUNDAY)
    first = series.current()
    steady[0] += 4
    assert commands_run(server, series.current) == 0
    assert series.current().starts - first.starts == timedelta(seconds=4)
    set_clock(server, MONDAY)
    steady[0] += 4
    assert series.current().ends > MONDAY


def test_a_usual_call_is_one_command(server, open_board, monkeypatch):
    monkeypatch.setattr("exzset._seasons.register._TRUSTED_SECONDS", 3600)
    weekly = open_board.seasons(**WEEKLY)
    weekly.current().submit("ann", **race(1))
    assert commands_run(server, lambda: weekly.current().increment("ann", points=1)) == 1
    assert commands_run(server, lambda: weekly.current().top()) == 1


def test_a_season_that_nobody_wrote_to_is_empty_and_makes_no_key(target, connect, shards):
    season = connect(target).seasons(**WEEKLY, shards=shards).current()
    assert [season.top(), season.page(3), season.around("ann"), list(season)] == [[]] * 4
    assert [season.get("ann"), season.ttl(), season.percentile(1), season.verify()] == [None] * 4
    assert [season.size(), season.count(), season.remove("ann"), season.trim(1)] == [0] * 4
    assert not any([season.expire(9), season.expire_member("ann", 9), season.delete()])
    assert [season.groups(), season.update("ann", data="x")] == [{}, {}]
    assert season.within("FR").top() == []
    assert ends(target) == {}


def test_a_deleted_season_is_made_again(open_board, shards):
    season = open_board.seasons(**WEEKLY, shards=shards).current()
    season.submit("ann", **race(1))
    assert open_board.open(season.name).delete()
    season.increment_many({"bob": race(1), "cy": race(2)})
    assert members(season) == ["cy", "bob"]
    assert season.ttl() > 14 * 86400


@pytest.mark.parametrize(
    "other",
    [{"every": "day"}, {"timezone": "Europe/Paris"}, {"every": timedelta(7), "starts": MONDAY}],
)
def test_another_calendar_is_refused(target, connect, other):
    set_clock(target, MONDAY)  # When a day and a week have the same name.
    boards = connect(target)
    early = boards.seasons(**WEEKLY | other).current()
    assert early.size() == 0
    boards.seasons(**WEEKLY).current().submit("ann", **race(1))
    keys = ends(target)
    late = boards.seasons(**WEEKLY | other)
    for call in (lambda: early.submit("bob", **race(1)), early.delete, late.current):
        with pytest.raises(LeaderboardError, match=r"the seasons 'kills' have the calendar.*week"):
            call()
    assert ends(target) == keys


def test_another_definition_is_refused_in_reads_too(open_board):
    open_board.seasons(**WEEKLY, shards=2).current().submit("ann", **race(1))
    with pytest.raises(ShardMismatchError):
        open_board.seasons(**WEEKLY).current().top()
    with pytest.raises(DimensionMismatchError):
        open_board.seasons(RACE[:1], **WEEKLY, shards=2).current().submit("ann", points=1)


def test_a_rival_between_any_two_rounds_of_the_first_write(server, wire, client, shards):
    def write(connection):
        season = Seasons(connection, "kills", RACE, **WEEKLY, shards=shards).current()
        return season.increment("ann", points=1)["points"]

    rival = server.redis()
    for moment in itertools.count():
        client("FLUSHALL")
        wire.reset()
        sums = []
        wire.before_round = lambda m=moment, s=sums: wire.rounds == m and s.append(write(rival))
        sums.append(write(wire.client))
        if sums == [1]:
            break
        assert sums == [1, 2]
        assert list(ends(server).values()) == [unix("2025-04-14T00:00+02:00")] * (2 + (shards or 0))
    assert moment > 8


@pytest.mark.one_protocol
def test_many_clients_race_for_each_season(target, shards):
    clients, days = 8, 4
    start = threading.Barrier(clients)

    def play(connection):
        daily = Seasons(connection, "kills", RACE, every="day", history=1, shards=shards)
        for day in range(days):
            season = daily.at(SUNDAY + timedelta(days=day))
            start.wait(60)
            for member in range(8):
                season.increment(member, points=1)
        return daily

    with ThreadPoolExecutor(clients) as pool:
        daily, *_ = pool.map(play, [target.redis() for _ in range(clients)])
    found = ends(target)
    for day in range(days):
        season = daily.at(SUNDAY + timedelta(days=day))
        assert [entry.scores for entry in season] == [race(clients)] * 8
        end = (season.ends + timedelta(days=1)).timestamp() * 1000
        assert {found[key] for key in found if key.startswith(season.name)} == {end}
    assert found[CALENDAR] == end
