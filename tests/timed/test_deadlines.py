"""Setting, reading and dropping deadlines, and where they travel."""

import pytest

from harness import as_dict, atomically, wait_until
from harness.observers import Events
from timed.clock import DISTANT, HOUR, LATEST, now
from timed.keys import named, overdue

# Each command and option, its unit in milliseconds, and whether it counts from now.
SCALES = [
    ("EXZEXPIRE", "EX", 1000, True),
    ("EXZPEXPIRE", "PX", 1, True),
    ("EXZEXPIREAT", "EXAT", 1000, False),
    ("EXZPEXPIREAT", "PXAT", 1, False),
]
each_scale = pytest.mark.parametrize(("command", "option", "unit", "is_relative"), SCALES)
READERS = ["EXZTTL", "EXZPTTL", "EXZEXPIRETIME", "EXZPEXPIRETIME"]


def deadlines(db, key, *members):
    return db("EXZPEXPIRETIME", key, *named(*members))


@pytest.fixture(params=["plain", "board"])
def db(db, request):
    """The key `k` has `timed`, with a distant deadline, and `free`, without one."""
    if request.param == "board":
        db("EXZCREATE", "k", "DIM", "points", "INT")
    db("EXZADD", "k", 1, "free")
    db("EXZADD", "k", "PXAT", DISTANT, 2, "timed")
    return db


@each_scale
def test_every_way_to_give_a_time(db, command, option, unit, is_relative):
    time = (HOUR if is_relative else DISTANT + HOUR) // unit
    start = now(db)
    assert db(command, "k", time, *named("free", "absent")) == [1, -2]
    assert db("EXZADD", "k", option, time, 3, "added") == 1
    assert db("EXZADD", "k", option, time, "INCR", 4, "raised") == "4"
    assert db("EXZUPDATE", "k", "updated", option, time, "SET", 0, 5) == "5"
    low, high = (start, now(db)) if is_relative else (0, 0)
    for deadline in deadlines(db, "k", "free", "added", "raised", "updated"):
        assert low <= deadline - time * unit <= high
    assert as_dict(db("EXZINFO", "k"))["expiring"] == 5


def test_every_way_to_read_a_time(db):
    start = now(db)
    replies = [db(command, "k", *named("timed", "free", "absent")) for command in READERS]
    least, most = DISTANT - now(db), DISTANT - start
    assert [reply[1:] for reply in replies] == [[-1, -2]] * 4
    ttl, pttl, *absolute = (reply[0] for reply in replies)
    assert least // 1000 <= ttl <= most // 1000 + 1
    assert least <= pttl <= most
    assert absolute == [DISTANT // 1000, DISTANT]


def test_a_missing_key_has_only_absent_members(db):
    for words in [*([name] for name in [*READERS, "EXZPERSIST"]), *([s[0], 5] for s in SCALES)]:
        assert db(words[0], "missing", *words[1:], *named("a", "b")) == [-2, -2]
    assert db("EXISTS", "missing") == 0


@pytest.mark.parametrize(
    ("condition", "shift", "free", "timed"),
    [
        ("NX", 1, 1, 0),
        ("XX", 1, 0, 1),
        ("GT", 1, 0, 1),
        ("GT", 0, 0, 0),
        ("GT", -1, 0, 0),
        ("LT", 1, 1, 0),
        ("LT", 0, 1, 0),
        ("LT", -1, 1, 1),
    ],
)
def test_conditions(db, condition, shift, free, timed):
    time = DISTANT + shift
    assert db("EXZPEXPIREAT", "k", time, condition, *named("free", "timed")) == [free, timed]
    assert deadlines(db, "k", "free", "timed") == [time if free else -1, time if timed else DISTANT]


def test_a_time_that_has_passed_removes_those_who_pass_the_condition(db):
    is_board = as_dict(db("EXZINFO", "k"))["dimensions"][0][0] is not None
    assert db("EXZEXPIREAT", "k", 1, "XX", *named("free", "timed", "timed")) == [0, 2, -2]
    assert db("EXZEXPIRE", "k", 0, *named("free")) == [2]
    assert (db("EXZCARD", "k"), db("EXISTS", "k")) == (0, is_board)


def test_persist(db):
    assert db("EXZPERSIST", "k", *named("timed", "timed", "free", "absent")) == [1, -1, -1, -2]
    assert deadlines(db, "k", "timed") == [-1]


def test_an_option_reaches_each_member_that_passes_even_if_its_score_stays(db):
    assert db("EXZADD", "k", "NX", "PXAT", DISTANT + 1, 9, "free", 9, "new") == 1
    assert db("EXZADD", "k", "GT", "PXAT", DISTANT + 2, 0, "timed") == 0
    assert db("EXZUPDATE", "k", "timed", "NX", "PXAT", DISTANT + 3, "SET", 0, 7) is None
    assert deadlines(db, "k", "free", "new", "timed") == [-1, DISTANT + 1, DISTANT]
    assert db("EXZADD", "k", "CH", "PXAT", DISTANT + 4, 1, "free") == 0
    assert db("EXZUPDATE", "k", "timed", "PXAT", DISTANT + 5, "MAX", 0, 0) == "2"
    assert deadlines(db, "k", "free", "timed") == [DISTANT + 4, DISTANT + 5]


def test_a_write_without_an_option_keeps_the_deadline(db):
    db("EXZADD", "k", 5, "timed")
    db("EXZINCRBY", "k", 1, "timed")
    assert db("EXZUPDATE", "k", "timed", "INCR", 0, 1) == "7"
    assert deadlines(db, "k", "timed") == [DISTANT]


@pytest.mark.parametrize(
    "removal",
    [
        ("EXZREM", "k", "timed"),
        ("EXZPOPMAX", "k"),
        ("EXZREMRANGEBYRANK", "k", 1, 1),
        ("EXZREMRANGEBYSCORE", "k", 2, 2),
        ("EXZREMRANGEBYLEX", "k", "[timed", "+"),
        ("EXZMOVE", "k", "other", "MAX"),
        ("EXZADD", "k", "MAXLEN", 1, 3, "free"),
    ],
    ids=lambda words: words[0],
)
def test_a_removal_takes_the_deadline_along(db, removal):
    db(*removal)
    assert db("EXZADD", "k", 2, "timed") == 1
    assert deadlines(db, "k", "timed") == [-1]


@each_scale
def test_a_time_past_the_limit_is_refused(server, db, command, option, unit, is_relative):
    digest = server.digest()
    just_past = (LATEST - (now(db) if is_relative else 0)) // unit + 1
    for time in (-1, -(2**63), just_past, 2**63 // 1000, 2**63 - 1, 2**63, "1.5", "soon"):
        for words in (
            (command, "k", time, *named("free")),
            ("EXZADD", "k", option, time, 1, "new"),
            ("EXZUPDATE", "k", "new", option, time, "SET", 0, 1),
        ):
            is_integer = isinstance(time, int) and time < 2**63
            cause = "ERR invalid expire time" if is_integer else "ERR value is not an integer"
            assert db.error(*words).startswith(cause), words
    assert server.digest() == digest


def test_the_latest_time_is_kept_exactly(db):
    assert db("EXZPEXPIREAT", "k", LATEST, *named("free")) == [1]
    db("DEBUG", "RELOAD")
    assert deadlines(db, "k", "free") == [LATEST]


def test_malformed_calls_change_nothing(server, db):
    db("SET", "text", "x")
    digest = server.digest()
    for words in [
        ("EXZEXPIRE", "k", 5, "NX", "XX", *named("free")),
        ("EXZEXPIRE", "k", 5, "MEMBERS", 2, "free"),
        ("EXZEXPIRE", "k", 5, "MEMBERS", 1, "free", "timed"),
        ("EXZEXPIRE", "k", 5, "MEMBERS", 0, "free"),
        ("EXZPERSIST", "k", "MEMBERS", -1, "timed"),
        ("EXZTTL", "k", "FIELDS", 1, "timed"),
        ("EXZADD", "k", "EX", 5, "PX", 5, 1, "free"),
    ]:
        assert db.error(*words).startswith("ERR"), words
    for words in [("EXZEXPIRE", "text", 5), ("EXZTTL", "text"), ("EXZPERSIST", "text")]:
        assert db.error(*words, *named("m")).startswith("WRONGTYPE"), words
    assert server.digest() == digest


def test_an_overdue_member_is_there_for_all_reads(db):
    reads = [("EXZCARD", "k"), ("EXZSCORE", "k", "late"), ("EXZRANK", "k", "free")]
    replies = atomically(
        db, ("EXZADD", "k", "PXAT", 1, 0, "late"), *reads, ("EXZPTTL", "k", *named("late"))
    )
    assert replies == [1, 3, "0", 1, [0]]


@pytest.mark.parametrize(
    ("write", "reply", "score"),
    [
        (("EXZADD", "k", "NX", 7, "goes"), 1, "7"),
        (("EXZADD", "k", "XX", "CH", 7, "goes"), 0, None),
        (("EXZINCRBY", "k", 7, "goes"), "7", "7"),
        (("EXZUPDATE", "k", "goes", "INCR", 0, 7), "7", "7"),
        (("EXZREM", "k", "goes"), 0, None),
        (("EXZPERSIST", "k", *named("goes")), [-2], None),
        (("EXZEXPIRE", "k", 100, *named("goes")), [-2], None),
        (("EXZMOVEMEMBER", "k", "other", *named("goes")), None, None),
    ],
    ids=lambda value: value[0] if isinstance(value, tuple) else "",
)
def test_a_write_that_names_an_overdue_member_removes_it_first(server, db, write, reply, score):
    events = Events(server)
    after = [("EXZSCORE", "k", "goes"), ("EXZPTTL", "k", *named("goes"))]
    assert atomically(db, *overdue("k"), write, *after)[2:] == [reply, score, [-1 if score else -2]]
    assert events.take()[2] == ("exzexpired", "k")


def test_a_member_never_goes_before_its_deadline(db):
    deadline = now(db) + 60
    db("EXZADD", "k", "PXAT", deadline, 3, "brief")
    # Without a rest between the looks, which would hide a member that goes a little early.
    while db("EXZSCORE", "k", "brief") and now(db) < deadline:
        pass
    assert now(db) >= deadline
    wait_until(lambda: db("EXZSCORE", "k", "brief") is None, "the member has expired")


def test_a_deadline_that_was_put_off_or_dropped_does_not_strike(db):
    def change_them_in_time():
        time = now(db) + 30
        replies = atomically(
            db,
            ("EXZADD", "k", "PXAT", time, 1, "free", 2, "timed"),
            ("EXZPERSIST", "k", *named("free")),
            ("EXZPEXPIREAT", "k", DISTANT, *named("timed")),
            ("EXZADD", "k", "PXAT", time + 20, 3, "brief"),
        )
        return replies[1:3] == [[1], [1]]

    wait_until(change_them_in_time)
    wait_until(lambda: db("EXZSCORE", "k", "brief") is None, "the later member has expired")
    assert db("EXZCARD", "k") == 2


@pytest.mark.parametrize(
    "carry",
    [
        lambda db: db("COPY", "k", "to"),
        lambda db: db("RESTORE", "to", 0, db("DUMP", "k")),
        lambda db: db("EXZMOVE", "k", "to", "BYSCORE", "-inf", "+inf"),
        lambda db: db("EXBZMOVE", "k", "to", "MAX", 0, "COUNT", 2),
        lambda db: db("EXZMOVEMEMBER", "k", "to", *named("free", "timed")),
    ],
    ids=["COPY", "DUMP", "EXZMOVE", "EXBZMOVE", "EXZMOVEMEMBER"],
)
def test_a_deadline_goes_with_its_member(db, carry):
    carry(db)
    assert deadlines(db, "to", "free", "timed") == [-1, DISTANT]


def test_a_moved_member_replaces_the_deadline_that_it_finds(db):
    db("COPY", "k", "to")
    db("EXZPEXPIREAT", "to", DISTANT + 1, *named("free", "timed"))
    db("EXZMOVE", "k", "to", "MIN", "COUNT", 2)
    assert deadlines(db, "to", "free", "timed") == [-1, DISTANT]


@pytest.mark.parametrize("destination", ["k", "to"])
def test_stored_results_have_no_deadlines(db, destination):
    stores = ["EXZUNIONSTORE", "EXZINTERSTORE", "EXZDIFFSTORE", "EXZJOIN"]
    for name, *rest in [("EXZRANGESTORE", "k", 0, -1), *((name, 1, "k") for name in stores)]:
        db("EXZPEXPIREAT", "k", DISTANT, *named("timed"))
        assert db(name, destination, *rest) == 2
        assert deadlines(db, destination, "free", "timed") == [-1, -1], name


@pytest.mark.needs("frozen_clock")
def test_time_stands_still_during_a_transaction(db):
    replies = atomically(
        db,
        ("EXZADD", "k", "PX", 1, 5, "brief"),
        ("DEBUG", "SLEEP", 0.01),
        ("EXZINCRBY", "k", 1, "brief"),
        ("EXZPTTL", "k", *named("brief")),
    )
    assert replies == [1, "OK", "6", [1]]
