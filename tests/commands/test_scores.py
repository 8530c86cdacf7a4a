"""How scores are read, ordered and written."""

import math
import random
import struct

import pytest

from commands.boards import contents, fill, names, pairs, score_text, with_scores
from harness import payload

SHORTEST = ["score-format", "shortest"]


def any_doubles(count):
    rng = random.Random(count)
    values = (struct.unpack("d", rng.randbytes(8))[0] for _ in range(count))
    return [value for value in values if not math.isnan(value)]


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("1e3#1.0E10#.5#+3#10.000000", "1000#10000000000#0.5#3#10"),
        ("0x1.8p1#inf#-Infinity", "3#inf#-inf"),
        ("5e-324#1.7976931348623157e308", "4.9406564584124654e-324#1.7976931348623157e+308"),
        ("0.1#1e21#9007199254740993", "0.10000000000000001#1e+21#9007199254740992"),
        ("0e-999#-0#-0x0p0", "0#0#0"),
    ],
)
def test_dimensions_are_read_like_strtod_and_written_with_17_digits(db, written, read):
    db("EXZADD", "k", written, "m")
    assert db("EXZSCORE", "k", "m") == read


@pytest.mark.parametrize(
    "dimension", ["nan", "-NaN", "", " 1", "1 ", "1x", "1\0", "1e", "0x", "1e999", "1e-999", "(1"]
)
def test_a_bad_dimension_is_refused_in_any_position(db, dimension):
    for score in [dimension, f"{dimension}#1", f"1#{dimension}", f"1#{dimension}#1"]:
        assert db.error("EXZADD", "k", score, "m").startswith("ERR score is not a valid format: ")
    assert db("EXISTS", "k") == 0


@pytest.mark.parametrize("count", [50, 3000])
def test_any_double_keeps_its_value_and_its_order(db, count):
    board = fill(db, "k", {f"m{n}": (n % 3, value) for n, value in enumerate(any_doubles(count))})
    assert contents(db, "k") == with_scores(board)


@pytest.mark.parametrize("size", [3, 300])
@pytest.mark.parametrize("deciding", [0, 199, 255])
def test_any_of_256_dimensions_decides_the_order(db, size, deciding):
    board = {
        member: (*[0.5] * deciding, -n, *[0.5] * (255 - deciding))
        for n, member in enumerate(names(size))
    }
    fill(db, "k", board)
    db("DEBUG", "RELOAD")
    assert contents(db, "k") == with_scores(board)
    assert db("EXZRANKBYSCORE", "k", score_text(board["m000001"])) == size - 2


def test_257_dimensions_are_refused_with_the_limit(db):
    assert "256" in db.error("EXZADD", "k", "#".join("1" * 257), "m")
    assert db("EXISTS", "k") == 0


def test_an_emptied_key_can_come_back_with_other_dimensions(db):
    db("EXZADD", "k", "1#2", "m")
    db("EXZREM", "k", "m")
    assert db("EXZINCRBY", "k", "1#2#3", "m") == "1#2#3"


def test_a_computed_negative_zero_is_zero(db):
    assert db("EXZINCRBY", "k", "-0#0", "m") == "0#0"
    assert db("EXZUPDATE", "k", "m", "SET", 0, "-0") == "0#0"
    assert db("EXZUNION", 1, "k", "WEIGHTS", -1, "WITHSCORES") == ["m", "0#0"]


def test_a_loaded_negative_zero_is_zero(db, client):
    db("RESTORE", "k", 0, payload.build([(b"b", (-0.0,)), (b"a", (0.0,))]))
    assert contents(db, "k") == ["a", "0", "b", "0"]
    zeros = payload.body([(b"b", (0.0,)), (b"a", (0.0,))])
    assert client("DUMP", "k")[: -payload.FOOTER_BYTES] == zeros


def test_the_shortest_format_applies_to_every_reply(start_server):
    db = start_server(module_args=SHORTEST).client(text=True)
    score = "0.1#3#-inf"
    assert db("EXZINCRBY", "k", score, "m") == score
    assert db("EXZUPDATE", "k", "m", "INCR", 1, 0) == score
    assert db("EXZSCORE", "k", "m", "DIM", 0) == "0.1"
    assert db("EXZMSCORE", "k", "m") == [score]
    assert db("EXZRANK", "k", "m", "WITHSCORE") == [0, score]
    assert db("EXZPAGE", "k", 0, 1) == [[0, "m", score]]
    assert db("EXZSCAN", "k", 0) == ["0", ["m", score]]
    assert db("EXZUNION", 1, "k", "WITHSCORES") == ["m", score]
    assert db("EXZRANDMEMBER", "k", 1, "WITHSCORES") == ["m", score]
    assert contents(db, "k") == db("EXZPOPMIN", "k") == ["m", score]


def test_the_shortest_format_has_the_fewest_digits_that_read_back(start_server):
    def digits(text):
        return len(text.partition("e")[0].replace(".", "").strip("-0"))

    db = start_server(module_args=SHORTEST).client(text=True)
    values = [*any_doubles(1000), 0.3, 1e21, 1e23, 5e-324, 1e-5, 123456.789]
    # These are written out whole, in 17 characters however few digits would do.
    values = [value for value in values if not 1e16 <= abs(value) < 1e17]
    board = fill(db, "k", {f"m{n}": (value,) for n, value in enumerate(values)})
    printed = {member: (float(text), digits(text)) for member, text in pairs(contents(db, "k"))}
    assert printed == {member: (value, digits(repr(value))) for member, (value,) in board.items()}


def test_the_format_does_not_reach_digests_or_the_aof(start_server, server, db):
    options = {"appendonly": "yes", "aof-use-rdb-preamble": "no"}
    shortest = start_server(options, module_args=SHORTEST)
    for client in (db, shortest.admin):
        client("EXZUPDATE", "k", "m", "DIMS", 2, "SET", 0, "0.1")
    assert shortest.digest() == server.digest()
    shortest.stop()
    files = [path for path in shortest.directory.rglob("*.aof") if path.is_file()]
    assert b"0.10000000000000001#0" in b"".join(path.read_bytes() for path in files)
