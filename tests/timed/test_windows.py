"""Boards that rank by the increments of a rolling window."""

import pytest

from harness import as_dict, atomically, wait_until
from harness.observers import Events
from timed.clock import now, paused_after, wait_past
from timed.keys import SHORT_WINDOW, named, rows

# Steps so long that none ends while a test runs: the present is in the second since 1970.
STEP = 1_500_000_000_000
LONG_WINDOW = ("WINDOW", 2 * STEP // 1000, "STEP", STEP // 1000)
DIMENSIONS = ("DIM", "views", "INT", "DIM", "flags", "INT", "LOWER")


@pytest.fixture
def db(db):
    """The window `w` has `ann` in both of its steps, and `bob` in the current one."""
    db("EXZCREATE", "w", *LONG_WINDOW, *DIMENSIONS)
    db("EXZUPDATE", "w", "ann", "AT", STEP - 1, "INCR", "views", 10, "INCR", "flags", 1)
    db("EXZINCRBY", "w", "5#2", "ann")
    db("EXZADD", "w", "INCR", "7#0", "bob")
    return db


def test_totals_are_the_sums_of_the_steps(db):
    assert list(rows(db, "w").items()) == [("bob", "7#0"), ("ann", "15#3")]
    info = as_dict(db("EXZINFO", "w"))
    assert (info["window"], info["step"]) == LONG_WINDOW[1::2]


@pytest.mark.parametrize(("window", "step"), [(2, 1), (1000, 1), (2**32 - 1, (2**32 - 1) // 3)])
def test_windows_at_the_limits(db, window, step):
    assert db("EXZCREATE", "k", "WINDOW", window, "STEP", step, "DIM", "n", "INT") == 1
    assert db("EXZINCRBY", "k", 3, "m") == "3"


def test_windows_that_cannot_be(db):
    pairs = [(10, 3), (5, 5), (5, 10), (1001, 1), (0, 0), (4, 0), (-4, -2), (2**32, 2**31)]
    for window, step in [*pairs, (2**63 - 2, 2**62 - 1)]:
        error = db.error("EXZCREATE", "k", "WINDOW", window, "STEP", step, "DIM", "n", "INT")
        assert error.startswith("ERR invalid definition"), (window, step)
    assert "INT" in db.error("EXZCREATE", "k", *LONG_WINDOW, "DIM", "n")
    assert "STEP" in db.error("EXZCREATE", "k", "WINDOW", 4, "DIM", "n", "INT")
    assert "WINDOW" in db.error("EXZCREATE", "w", *DIMENSIONS)
    assert db("EXISTS", "k") == 0


def test_other_writes_are_refused_with_the_reason(server, db):
    db("EXZUNIONSTORE", "alike", 1, "w")
    digest = server.digest()
    for reason, *words in [
        ("increments", "EXZADD", "w", "1#1", "ann"),
        ("increments", "EXZUPDATE", "w", "ann", "INCR", 0, 1, "SET", 1, 1),
        ("increments", "EXZUPDATE", "w", "ann", "MAX", 0, 99),
        ("increments", "EXZUPDATE", "w", "new", "MIN", 0, 1),
        ("increments", "EXZMOVE", "alike", "w", "MIN"),
        ("increments", "EXZMOVEMEMBER", "alike", "w", *named("ann")),
        ("deadlines", "EXZADD", "w", "EX", 5, "INCR", "1#1", "ann"),
        ("deadlines", "EXZUPDATE", "w", "ann", "PX", 5, "INCR", 0, 1),
        ("deadlines", "EXZEXPIRE", "w", 5, *named("ann")),
        ("deadlines", "EXZEXPIRE", "w", 0, *named("ann")),
        ("fraction", "EXZINCRBY", "w", "0.5#0", "ann"),
        ("2^53", "EXZINCRBY", "w", f"{2**53 - 5}#0", "ann"),
        ("2^53", "EXZUPDATE", "w", "new", "INCR", 1, -(2**53)),
        ("next step", "EXZUPDATE", "w", "ann", "AT", 3 * STEP, "INCR", 0, 1),
        ("next step", "EXZUPDATE", "w", "ann", "AT", 2**63 - 1, "INCR", 0, 1),
        ("window", "EXZUPDATE", "alike", "ann", "AT", STEP, "INCR", 0, 1),
        ("window", "EXZUPDATE", "missing", "ann", "DIMS", 1, "AT", STEP, "INCR", 0, 1),
    ]:
        assert reason in db.error(*words), words
    assert server.digest() == digest


def test_totals_are_exact_past_what_a_step_holds(db):
    most = 2**53 - 1
    for step in range(3):
        total = db("EXZUPDATE", "w", "big", "AT", (step + 1) * STEP - 1, "INCR", 0, most)
    assert total == f"{3 * most}#0"


def test_an_event_from_before_the_window_is_held_back(server, db):
    db("EXZCREATE", "short", *SHORT_WINDOW)
    digest = server.digest()
    for time in (now(db) - 2000, 0, -1, -(2**63)):
        assert db("EXZUPDATE", "short", "m", "AT", time, "INCR", 0, 1) is None
    assert server.digest() == digest


@pytest.mark.parametrize(
    "removal",
    [
        ("EXZREM", "w", "ann"),
        ("EXZPOPMAX", "w"),
        ("EXZREMRANGEBYRANK", "w", 0, -1),
        ("EXZREMRANGEBYSCORE", "w", 15, "+inf"),
        ("EXZMOVE", "w", "other", "MAX"),
        ("EXZUPDATE", "w", "bob", "MAXLEN", 1, "INCR", 0, 100),
    ],
    ids=lambda words: words[0],
)
def test_a_removal_forgets_the_history(db, removal):
    db(*removal)
    assert db("EXZINCRBY", "w", "1#0", "ann") == "1#0"
    assert db("EXZSLIDE", "w", STEP, "ann") == 0
    db("DEBUG", "RELOAD")
    assert db("EXZSCORE", "w", "ann") == "1#0"


def test_copies_have_the_history_and_stored_results_have_no_window(db):
    db("COPY", "w", "copy")
    db("RESTORE", "restored", 0, db("DUMP", "w"))
    for key in ("copy", "restored"):
        assert db("EXZSLIDE", key, STEP, "ann", "bob") == 1
        assert rows(db, key) == {"ann": "5#2", "bob": "7#0"}
    db("EXZUNIONSTORE", "stored", 1, "w")
    assert rows(db, "stored") == rows(db, "w")
    assert as_dict(db("EXZINFO", "stored"))["window"] == 0


@pytest.mark.one_protocol
def test_steps_leave_in_turn_and_never_early(server, db):
    db("EXZCREATE", "k", *SHORT_WINDOW)
    events = Events(server)

    def count_in_two_steps():
        db("EXZREM", "k", "both", "first")
        second = now(db) // 1000 * 1000
        writes = [("both", second - 1, 1), ("first", second - 1, 2), ("both", second, 4)]
        replies = atomically(
            db, *(("EXZUPDATE", "k", name, "AT", at, "INCR", 0, n) for name, at, n in writes)
        )
        return replies == ["1", "2", "5"] and second

    earliest = [({"both": "5", "first": "2"}, 0), ({"both": "4"}, 1000), ({}, 2000)]

    def sees_one_step_left():
        second, states = wait_until(count_in_two_steps, "the writes fall into one second"), []

        def is_empty():
            seen = rows(db, "k")
            assert any(seen == state and now(db) >= second + at for state, at in earliest), seen
            states.append(seen)
            return not seen

        wait_until(is_empty, "both steps have left")
        return {"both": "4"} in states

    wait_until(sees_one_step_left)
    assert db("EXISTS", "k") == 1
    assert events.take()[-1] == ("exzslid", "k")


@pytest.mark.one_protocol
def test_a_write_takes_a_members_old_steps_out_first(db):
    writes = [("EXZINCRBY", "k", 5, member) for member in ("named", "other")]
    with paused_after(db, ("EXZCREATE", "k", *SHORT_WINDOW), *writes):
        wait_past(db, now(db) // 1000 * 1000 + 2000)
        assert rows(db, "k") == {"named": "5", "other": "5"}
        replies = db.pipeline([("CLIENT", "UNPAUSE"), ("EXZINCRBY", "k", 1, "named")])
    assert replies[1] == "1"
