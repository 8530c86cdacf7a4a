"""What the timer's work shows to watchers, replicas, eviction and INFO."""

import pytest

from harness import atomically, wait_until
from harness.observers import AppendedCommands, Events, Tracking, Watches
from timed.clock import DISTANT, let_the_timer_try, now, paused_after, wait_past
from timed.keys import SHORT_WINDOW, both_kinds, counter, fading, named, overdue, wait_for_members

pytestmark = pytest.mark.one_protocol


def test_a_pause_holds_the_work_back_and_then_everyone_hears_of_it(server, db):
    keys = ["k:deadline", "k:window", "emptied", "board", "distant"]
    writes = [
        *both_kinds("k"),
        ("EXZADD", "emptied", "PXAT", 1, 1, "goes"),
        ("EXZCREATE", "board", "DIM", "n"),
        ("EXZADD", "board", "PXAT", 1, 1, "goes"),
        ("EXZADD", "distant", "PXAT", DISTANT, 1, "stays"),
    ]
    with paused_after(db, *writes):
        let_the_timer_try(db, now(db) // 1000 * 1000 + 2000)
        assert counter(server, "members") == 6
        events, watches = Events(server), Watches(server, keys)
        tracking = Tracking(server, ("EXISTS", *keys))
    wait_for_members(server, 2)
    assert watches.tripped() == tracking.invalidated() == set(keys[:-1])
    assert sorted(events.take(), key=lambda event: event[1]) == [
        ("exzexpired", "board"),
        ("exzexpired", "emptied"),
        ("del", "emptied"),
        ("exzexpired", "k:deadline"),
        ("exzslid", "k:window"),
    ]


def test_a_visit_that_finds_nothing_to_do_is_no_write(server, db):
    def put_a_deadline_off_and_watch():
        time, later = now(db) + 100, ("EXZPEXPIREAT", "k", DISTANT, *named("m"))
        atomically(db, ("DEL", "k"), ("EXZADD", "k", "PXAT", time, 1, "m"), later)
        watches = Watches(server, ["k"])
        return now(db) < time and (watches, time)

    watches, time = wait_until(put_a_deadline_off_and_watch)
    let_the_timer_try(db, time)
    assert watches.tripped() == set()


def test_the_events_of_the_commands(server, db):
    db("EXZADD", "k", 1, "m")
    events = Events(server)
    for _ in range(2):
        db("EXZEXPIRE", "k", 1000, "NX", *named("m"))
    for _ in range(2):
        db("EXZPERSIST", "k", *named("m"))
    db("EXZEXPIRE", "k", 0, *named("m"))
    assert [event for event, _ in events.take()] == ["exzexpire", "exzpersist", "exzexpired", "del"]


def test_the_aof_gets_absolute_times_and_plain_removals(start_server):
    server = start_server({"appendonly": "yes", "appendfsync": "always"})
    server.wait_for_children()
    db, appended = server.client(text=True), AppendedCommands(server)
    db("EXZADD", "k", "EX", 1000, 1, "a")
    db("EXZUPDATE", "k", "b", "EX", 2000, "SET", 0, 2)
    db("EXZADD", "k", 3, "c")
    db("EXZEXPIRE", "k", 3000, *named("c", "absent"))
    a, b, c = db("EXZPEXPIRETIME", "k", *named("a", "b", "c"))
    db("EXZEXPIRE", "k", 0, *named("a"))
    db("EXZADD", "k", "PXAT", 1, 4, "d")
    wait_for_members(server, 2)
    start = now(db)
    atomically(db, *fading("w"))
    end = now(db)
    wait_for_members(server, 2)
    *commands, increment, slide = appended.commands()
    assert commands == [
        f"EXZADD k PXAT {a} 1 a",
        f"EXZADD k PXAT {b} 2 b",
        "EXZADD k 3 c",
        f"EXZPEXPIREAT k {c} MEMBERS 1 c",
        "EXZREM k a",
        "EXZADD k PXAT 1 4 d",
        "EXZREM k d",
        " ".join(map(str, ("EXZCREATE", "w", *SHORT_WINDOW))),
    ]
    counted, slid = int(increment.split()[4]), int(slide.split()[2])
    assert increment == f"EXZUPDATE w goes AT {counted} INCR 0 1"
    assert slide == f"EXZSLIDE w {slid} goes"
    assert start <= counted <= end
    assert counted < slid <= now(db) - 1000


@pytest.mark.parametrize(
    ("policy", "option", "measure"),
    [("allkeys-lru", "IDLETIME", 5000), ("allkeys-lfu", "FREQ", 3)],
)
def test_expiry_does_not_make_a_key_look_used(server, db, policy, option, measure):
    server.configure({"maxmemory-policy": policy, "lfu-log-factor": 0, "lfu-decay-time": 0})
    payload = atomically(db, *overdue("k"), ("DUMP", "k"), ("DEL", "k"))[-2]
    lookups = [db.info("stats")[name] for name in ("keyspace_hits", "keyspace_misses")]
    db("RESTORE", "k", 0, payload, option, measure)
    wait_for_members(server, 1)
    lookups[0] += server.version[:2] == (8, 6)  # It counts every write of a module as a hit.
    assert [db.info("stats")[name] for name in ("keyspace_hits", "keyspace_misses")] == lookups
    seen = db("OBJECT", option, "k")
    assert seen >= measure if option == "IDLETIME" else seen == measure


def test_info_counts_deadlines_and_expiries_and_shows_the_lag(server, db):
    expired, time = counter(server, "expired_members"), now(db)
    writes = [
        ("EXZADD", "k", "PXAT", time, 1, "a", 2, "b"),
        ("EXZADD", "k", "PXAT", DISTANT, 3, "c"),
        ("EXZADD", "k", 4, "d"),
        ("COPY", "k", "copy"),
    ]
    with paused_after(db, *writes):
        wait_past(db, time + 20)
        assert counter(server, "expiring_members") == 6
        assert 20 < counter(server, "timer_lag_ms") <= now(db) - time
    wait_for_members(server, 4)
    assert counter(server, "expiring_members") == 2
    assert counter(server, "expired_members") == expired + 4
    assert counter(server, "timer_lag_ms") == 0
    db("DEL", "k", "copy")
    wait_until(lambda: counter(server, "expiring_members") == 0, "the keys are freed")


def test_much_work_in_one_key_is_done_in_slices_beside_other_keys(server, db):
    members = [word for number in range(50_000) for word in (number, number)]
    events = Events(server, "z")
    atomically(db, ("EXZADD", "large", "PXAT", 0, *members), *overdue("small"))
    wait_for_members(server, 1)
    expiries = [key for event, key in events.take() if event == "exzexpired"]
    assert "small" in expiries[:2]
    assert expiries[-1] == "large"


@pytest.mark.not_under_valgrind
@pytest.mark.parametrize(
    "end",
    [
        lambda key: ("DEL", key),
        lambda key: ("PEXPIREAT", key, 1),
        lambda key: ("EXZREM", key, "m"),
        lambda key: ("EXZINTERSTORE", key, 2, key, "missing"),
        lambda key: ("FLUSHALL", "ASYNC") if key.endswith("999") else ("PING",),
    ],
    ids=["DEL", "TTL", "EXZREM", "store", "flush"],
)
def test_deleted_keys_with_distant_deadlines_leave_no_memory_behind(server, db, end):
    def come_and_go(numbers):
        keys = [f"{'long name ' * 100}{number}" for number in numbers]
        db.pipeline(("EXZADD", key, "PXAT", DISTANT, 1, "m") for key in keys)
        db.pipeline(map(end, keys))
        wait_until(lambda: counter(server, "keys") == 0, "the keys are freed")

    def used():
        return db.info("memory")["used_memory"]

    come_and_go(range(1000))
    before = used()
    come_and_go(range(1000, 3000))
    # The names alone take 2 MB.
    wait_until(lambda: used() < before + 500_000, "the memory is back")
