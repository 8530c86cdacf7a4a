"""Writes that depend on the old score: EXZUPDATE, and EXZADD with GT or LT."""

import pytest

from commands.boards import contents
from harness import wait_until


def update(db, words):
    return db("EXZUPDATE", "k", *words.split())


def server_milliseconds(db):
    seconds, microseconds = map(int, db("TIME"))
    return seconds * 1000 + microseconds // 1000


@pytest.fixture
def board(db):
    db("EXZADD", "k", "10#20#30", "ann")


@pytest.mark.usefixtures("board")
@pytest.mark.parametrize(
    ("words", "score"),
    [
        ("INCR 1 2.5", "10#22.5#30"),
        ("SET 2 -inf", "10#20#-inf"),
        ("MAX 0 11 MAX 1 19", "11#20#30"),
        ("MIN 0 11 MIN 1 19", "10#19#30"),
        ("set 2 1 incr 0 -10 max 1 0x20", "0#32#1"),
        ("DIMS 3 SET 0 10", "10#20#30"),
        ("XX INCR 0 1", "11#20#30"),
        ("GT SET 0 11 SET 1 0", "11#0#30"),
        ("GT INCR 2 1", "10#20#31"),
        ("XX LT SET 1 19 SET 2 99", "10#19#99"),
    ],
)
def test_only_the_named_dimensions_change(db, words, score):
    assert update(db, f"ann {words}") == score
    assert contents(db, "k") == ["ann", score]


@pytest.mark.usefixtures("board")
@pytest.mark.parametrize(
    "words",
    [
        "ann NX SET 0 99",
        "bob XX SET 0 99",
        "ann GT SET 0 9 SET 1 99",
        "ann GT SET 0 10",
        "ann LT SET 0 10",
        "ann LT INCR 2 1",
    ],
)
def test_a_condition_holds_the_write_back(db, words):
    assert update(db, words) is None
    assert contents(db, "k") == ["ann", "10#20#30"]


@pytest.mark.usefixtures("board")
@pytest.mark.parametrize("condition", ["", "NX", "GT", "LT"])
@pytest.mark.parametrize("operation", ["INCR", "SET", "MAX", "MIN"])
def test_a_new_member_takes_the_values_and_zero_elsewhere(db, condition, operation):
    assert update(db, f"bob {condition} {operation} 0 -5 {operation} 2 7") == "-5#0#7"
    assert db("EXZSCORE", "k", "bob") == "-5#0#7"


@pytest.mark.parametrize("dimensions", [1, 256])
def test_dims_creates_the_key(db, dimensions):
    score = "0#" * (dimensions - 1) + "4"
    assert update(db, f"ann DIMS {dimensions} INCR {dimensions - 1} 4") == score
    assert contents(db, "k") == ["ann", score]


def test_xx_creates_no_key(db):
    assert update(db, "ann XX DIMS 2 SET 0 1") is None
    assert db("EXISTS", "k") == 0


def test_a_member_may_be_named_like_an_option(db):
    assert update(db, "NX DIMS 1 SET 0 1") == "1"
    assert update(db, "NX INCR 0 1") == "2"


def test_now_is_one_reading_of_the_servers_clock_in_milliseconds(db):
    before = server_milliseconds(db)
    now, negated = map(int, update(db, "ann DIMS 2 SET 0 NOW SET 1 -now").split("#"))
    assert before <= now <= server_milliseconds(db)
    assert negated == -now


def test_whoever_reached_a_best_score_first_leads(db):
    def submit(member, points):
        reply = update(db, f"{member} GT DIMS 2 SET 0 {points} SET 1 -NOW")
        submitted = server_milliseconds(db)
        wait_until(lambda: server_milliseconds(db) > submitted)
        return reply

    first = submit("ann", 500)
    submit("bob", 500)
    assert submit("ann", 500) is None
    assert submit("ann", 400) is None
    assert db("EXZSCORE", "k", "ann") == first
    assert db("EXZREVRANGE", "k", 0, -1) == ["ann", "bob"]


@pytest.mark.usefixtures("board")
def test_one_dimension_can_be_read(db):
    assert [db("EXZSCORE", "k", "ann", "DIM", n) for n in range(3)] == ["10", "20", "30"]
    assert db("EXZSCORE", "k", "bob", "DIM", 0) is None
    assert db("EXZSCORE", "missing", "ann", "dim", 0) is None


@pytest.mark.usefixtures("board")
@pytest.mark.parametrize(
    ("words", "reply", "score"),
    [
        ("GT CH 10#21#0", 1, "10#21#0"),
        ("GT CH 10#19#99", 0, "10#20#30"),
        ("LT CH 10#20#29", 1, "10#20#29"),
        ("LT XX 9#99#99", 0, "9#99#99"),
        ("GT INCR 0#1#-99", "10#21#-69", "10#21#-69"),
        ("GT INCR 0#0#0", None, "10#20#30"),
        ("LT INCR 1#-99#-99", None, "10#20#30"),
    ],
)
def test_gt_and_lt_compare_whole_scores(db, words, reply, score):
    assert db("EXZADD", "k", *words.split(), "ann") == reply
    assert contents(db, "k") == ["ann", score]
