"""Where seasons start and end, and what they are called."""

import itertools
import random
from datetime import datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import pytest

from exzset import Seasons
from exzset._seasons import Calendar
from leaderboard.support import RACE

pytestmark = pytest.mark.one_protocol

at = datetime.fromisoformat
BERLIN = "Europe/Berlin"
NEW_YEAR = at("2025-01-01T00:00Z")


@pytest.fixture
def seasons(server):
    client = server.redis()
    return lambda every, zone="UTC", **options: Seasons(
        client, "kills", RACE, every=every, timezone=zone, **options
    )


@pytest.mark.parametrize(
    ("every", "zone", "moment", "label", "starts", "hours"),
    [
        ("day", "UTC", "2024-12-31T23:59:59.999999Z", "2024-12-31", "2024-12-31T00:00Z", 24),
        ("day", BERLIN, "2024-12-31T23:00Z", "2025-01-01", "2025-01-01T00:00+01:00", 24),
        ("day", BERLIN, "2025-03-30T12:00Z", "2025-03-30", "2025-03-30T00:00+01:00", 23),
        ("day", BERLIN, "2025-10-26T22:59Z", "2025-10-26", "2025-10-26T00:00+02:00", 25),
        ("week", "UTC", "2025-01-01T00:00Z", "2024-12-30", "2024-12-30T00:00Z", 168),
        ("week", BERLIN, "2025-03-30T21:59Z", "2025-03-24", "2025-03-24T00:00+01:00", 167),
        ("week", BERLIN, "2025-03-30T22:00Z", "2025-03-31", "2025-03-31T00:00+02:00", 168),
        ("month", "UTC", "2024-02-29T12:00Z", "2024-02-01", "2024-02-01T00:00Z", 29 * 24),
        ("month", "Asia/Tokyo", "2024-12-31T14:59Z", "2024-12-01", "2024-11-30T15:00Z", 31 * 24),
        ("month", BERLIN, "2025-10-05T00:00Z", "2025-10-01", "2025-09-30T22:00Z", 31 * 24 + 1),
        # The hour that comes twice, and the one before that which is left out.
        ("hour", BERLIN, "2025-10-26T00:30Z", "2025-10-26T02:00:00+02:00", "2025-10-26T00:00Z", 1),
        ("hour", BERLIN, "2025-10-26T01:30Z", "2025-10-26T02:00:00+01:00", "2025-10-26T01:00Z", 1),
        ("hour", BERLIN, "2025-03-30T00:59Z", "2025-03-30T01:00:00+01:00", "2025-03-30T00:00Z", 1),
        ("hour", "Asia/Kathmandu", "2025-01-01T00:00Z", None, "2025-01-01T05:00+05:45", 1),
        # A clock that moves by half an hour.
        ("hour", "Australia/Lord_Howe", "2025-10-04T15:45Z", None, "2025-10-05T01:00+10:30", 1.5),
        ("hour", "Australia/Lord_Howe", "2025-04-05T15:15Z", None, "2025-04-06T01:00+11:00", 1.5),
        # Midnight is left out, comes twice, and is followed by the day before.
        ("day", "America/Havana", "2025-03-09T05:00Z", "2025-03-09", "2025-03-09T01:00-04:00", 23),
        ("day", "America/Havana", "2025-11-02T05:30Z", "2025-11-02", "2025-11-02T00:00-04:00", 25),
        ("day", "America/St_Johns", "2010-11-07T03:00Z", "2010-11-07", "2010-11-07T02:30Z", 25),
        # The next day is left out.
        ("day", "Pacific/Apia", "2011-12-30T09:59Z", "2011-12-29", "2011-12-29T00:00-10:00", 24),
        ("day", "Pacific/Apia", "2011-12-30T10:00Z", "2011-12-31", "2011-12-31T00:00+14:00", 24),
    ],
)
def test_a_season(seasons, every, zone, moment, label, starts, hours):
    season = seasons(every, zone).at(at(moment))
    assert season.name == f"kills:{label or at(starts).isoformat()}"
    assert season.starts == at(starts)
    assert season.ends - season.starts == timedelta(hours=hours)


@pytest.mark.parametrize("every", ["hour", "day", "week", "month"])
@pytest.mark.parametrize("zone", [BERLIN, "America/Havana", "Australia/Lord_Howe"])
def test_seasons_follow_each_other_for_a_year(every, zone):
    calendar, names = Calendar(every, ZoneInfo(zone), None), set()
    span = calendar.span_at(NEW_YEAR)
    while span.starts < NEW_YEAR + timedelta(days=366):
        last, span = span, calendar.shifted(span, 1)
        assert span.starts == last.ends < span.ends
        assert calendar.shifted(span, -1) == last
        assert calendar.label(span) not in names
        names.add(calendar.label(span))
    assert len(names) >= {"hour": 8780, "day": 366, "week": 52, "month": 12}[every]


@pytest.mark.parametrize("every", ["day", "week", "month"])
def test_a_moment_is_in_the_season_of_its_local_date(seasons, every):
    rng, zones = random.Random(22), [BERLIN, "America/Santiago", "Pacific/Chatham", "Asia/Beirut"]
    for zone, _ in itertools.product(zones, range(100)):
        moment = NEW_YEAR + timedelta(minutes=rng.randrange(10**6))
        day = moment.astimezone(ZoneInfo(zone)).date()
        day -= timedelta(days={"day": 0, "week": day.weekday(), "month": day.day - 1}[every])
        assert seasons(every, zone).at(moment).name == f"kills:{day}"


def test_a_timedelta_is_elapsed_time_from_its_start(seasons):
    starts = datetime(2025, 3, 21, 18, tzinfo=ZoneInfo(BERLIN))
    series = seasons(timedelta(days=14), starts=starts)
    assert series.at(starts).name == "kills:2025-03-21T17:00:00+00:00"
    assert series.at(starts).ends == at("2025-04-04T17:00Z")
    assert series.at(starts - timedelta.resolution).starts == at("2025-03-07T17:00Z")


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"every": "year"}, ValueError, "'month' or a timedelta, not 'year'"),
        ({"every": 3600}, ValueError, "or a timedelta, not 3600"),
        ({"every": timedelta(0), "starts": NEW_YEAR}, ValueError, "at least a millisecond"),
        ({"every": timedelta.max, "starts": NEW_YEAR}, ValueError, "years 1 to 9999"),
        ({"every": timedelta(1)}, ValueError, "needs starts"),
        ({"every": timedelta(1), "starts": datetime(2025, 1, 1)}, ValueError, "naive"),
        ({"starts": NEW_YEAR}, ValueError, "starts goes with a timedelta"),
        ({"timezone": "Mars/Olympus"}, ValueError, "unknown time zone 'Mars/Olympus'"),
        ({"timezone": "../etc"}, ValueError, "unknown time zone"),
        ({"timezone": "Europe"}, ValueError, "unknown time zone"),
        ({"timezone": timezone(timedelta(hours=1))}, TypeError, "a name such as"),
        ({"history": -1}, ValueError, "history must be at least 0"),
        ({"history": 10**6}, ValueError, "history must be at most"),
        ({"shards": 2, "keep": 5}, ValueError, "keep needs one shard"),
        ({"board_ttl": 5}, TypeError, r"^Seasons.__init__\(\)"),
    ],
)
def test_a_bad_calendar_is_refused_at_once(wire, options, error, message):
    with pytest.raises(error, match=message):
        Seasons(wire.client, "kills", RACE, **{"every": "day"} | options)
    assert wire.rounds == 0


def test_a_bad_moment_is_refused(seasons):
    for moment, error, message in (
        (datetime(2025, 1, 1), ValueError, "naive"),
        (NEW_YEAR.date(), TypeError, "must be a datetime"),
        (datetime.max.replace(tzinfo=timezone.utc), ValueError, "years 1 to 9999"),
    ):
        with pytest.raises(error, match=message):
            seasons("day").at(moment)
