"""A refused command says why and changes nothing."""

import re

import pytest

from commands.boards import fill, names

BAD_SCORE = "ERR score is not a valid format: "
BAD_BOUND = "ERR min or max is not a float"
BAD_LEX = "ERR min or max not valid string range item"
NOT_AN_INTEGER = "ERR value is not an integer or out of range"
NAN = r"ERR resulting score is not a number \(NaN\)"
SYNTAX = "ERR syntax error"
ARITY = "ERR wrong number of arguments"

# `k` has three dimensions and holds `top` at inf#1#1, `flat` has one, `wide` 255; `new` is missing.
REFUSALS = {
    "EXZADD k 1#2 m": BAD_SCORE + "the key has 3 dimensions, the score has 2",
    "EXZADD k 1#2#3 first 1#2#x second": BAD_SCORE,
    "EXZADD k 1#2#3 top 1#2#3#4 second": BAD_SCORE,
    "EXZADD new 1#2 first 1 second": BAD_SCORE,
    "EXZADD k 1#2#3 first 1#2#3": SYNTAX,
    "EXZADD k NX XX 1#2#3 m": "ERR XX and NX options at the same time are not compatible",
    "EXZADD k GT LT 1#2#3 m": "ERR GT, LT, and/or NX options at the same time are not compatible",
    "EXZADD k NX GT 1#2#3 m": "ERR GT, LT, and/or NX options at the same time are not compatible",
    "EXZADD k INCR 1#2#3 a 1#2#3 b": "ERR INCR option supports a single increment-element pair",
    "EXZADD k INCR -inf#1#1 top": NAN,
    "EXZINCRBY k -inf#1#1 top": NAN,
    "EXZINCRBY k 1 top": BAD_SCORE,
    "EXZINCRBY new nan m": BAD_SCORE,
    "EXZUPDATE k top SET 1 5 INCR 0 -inf": NAN,
    "EXZUPDATE k top SET 0 5 SET 3 5": "ERR .*dimension 3",
    "EXZUPDATE k top SET -1 5": "ERR .*dimension",
    "EXZUPDATE k top SET x 5": "ERR .*(dimension|integer)",
    "EXZUPDATE k top SET 1 5 INCR 1 5": "ERR .*dimension 1 .*(twice|more than once)",
    "EXZUPDATE k top SET 0 nan": "ERR .*(float|valid)",
    "EXZUPDATE k top SET 0 1#2": "ERR .*(float|valid)",
    "EXZUPDATE k top SET 0 5 TIMES 1 5": SYNTAX + ".*TIMES",
    "EXZUPDATE k top SET 0 5 SET 1": SYNTAX,
    "EXZUPDATE k top XX DIMS 3": SYNTAX,
    "EXZUPDATE k top NX XX SET 0 5": "ERR XX and NX",
    "EXZUPDATE k top GT LT SET 0 5": "ERR GT, LT, and/or NX",
    "EXZUPDATE k top DIMS 2 SET 0 5": "ERR .*the key has 3 dimensions",
    "EXZUPDATE new m SET 0 5": "ERR .*DIMS",
    "EXZUPDATE new m DIMS 0 SET 0 5": "ERR .*256",
    "EXZUPDATE new m DIMS 257 SET 0 5": "ERR .*256",
    "EXZUPDATE new m DIMS 2 SET 2 5": "ERR .*dimension 2",
    "EXZSCORE k top DIM 3": "ERR .*dimension 3",
    "EXZSCORE k top DIM -1": "ERR .*dimension",
    "EXZSCORE k top DIM": SYNTAX,
    "EXZRANK k top TIES": SYNTAX,
    "EXZREVRANK k top TIES FAIR": SYNTAX + ".*(FAIR|DENSE)",
    "EXZRANKBYSCORE k 1#2#3#4": BAD_SCORE,
    "EXZREVRANKBYSCORE k 1#2#3#4": BAD_SCORE,
    "EXZRANKBYSCORE k x": BAD_SCORE,
    "EXZREVRANKBYSCORE k x": BAD_SCORE,
    "EXZRANKBYSCORE k 1#2 MEMBER m": BAD_SCORE,
    "EXZRANKBYSCORE k 1#2#3 MEMBER": SYNTAX,
    "EXZPAGE k -1 5": "ERR .*offset",
    "EXZPAGE k 0 -5": "ERR .*count",
    "EXZPAGE k 0 x": NOT_AN_INTEGER,
    "EXZPAGE k 0 5 WITHSCORES": SYNTAX,
    "EXZAROUND k top -1 1": "ERR .*before",
    "EXZAROUND k top 1 -1": "ERR .*after",
    "EXZAMONG k -1 top": "ERR .*nummembers",
    "EXZAMONG k 2 top": SYNTAX,
    "EXZAMONG k 1 top extra": SYNTAX,
    "EXZCOUNT k 1#2#3#4 +inf": BAD_SCORE,
    "EXZRANGE k 0 -1 LIMIT 0 1": SYNTAX,
    "EXZRANGE k - + BYLEX WITHSCORES": SYNTAX,
    "EXZRANGE k 0 1 BYSCORE BYLEX": SYNTAX,
    "EXZREVRANGE k 0 1 BYSCORE": SYNTAX,
    "EXZRANGESTORE flat k 0 -1 WITHSCORES": SYNTAX,
    "EXZRANGESTORE flat k 0 x BYSCORE": BAD_BOUND,
    "EXZRANGESTORE flat k 0 1#2#3#4 BYSCORE": BAD_SCORE,
    "EXZREM k": ARITY,
    "EXZREMRANGEBYRANK k 0 x": "ERR value is",
    "EXZREMRANGEBYSCORE k -inf nan": BAD_BOUND,
    "EXZREMRANGEBYSCORE k -inf 9#9#9#9": BAD_SCORE,
    "EXZREMRANGEBYLEX k [a b": BAD_LEX,
    "EXZREMRANGEBYLEX k a [b": BAD_LEX,
    "EXZPOPMIN k -1": NOT_AN_INTEGER + ": count must not be negative",
    "EXZPOPMAX k 1 1": SYNTAX,
    "EXZMPOP 0 k MIN": "ERR numkeys should be greater than 0",
    "EXZMPOP 2 k MIN": SYNTAX,
    "EXZMPOP 1 k MIDDLE": SYNTAX,
    "EXZMPOP 1 k MIN COUNT 0": "ERR count should be greater than 0",
    "EXBZMPOP x 1 k MIN": "ERR timeout is not a float or out of range",
    "EXBZPOPMAX k -1": "ERR timeout is negative",
    "EXZRANDMEMBER k 1 SCORES": SYNTAX,
    "EXZSCAN k 0 MATCH": SYNTAX,
    "EXZUNIONSTORE k 2 k flat": BAD_SCORE,
    "EXZINTERSTORE k 3 k new flat": BAD_SCORE,
    "EXZDIFFSTORE k 2 k flat": BAD_SCORE,
    "EXZINTERCARD 2 k flat": BAD_SCORE,
    "EXZUNIONSTORE flat 2 k k WEIGHTS 1": SYNTAX,
    "EXZUNIONSTORE flat 1 k WEIGHTS 1#1#1": "ERR weight value is not a float",
    "EXZINTERSTORE flat 1 k WEIGHTS nan": "ERR weight value is not a float",
    "EXZINTERSTORE flat 1 k AGGREGATE MEAN": SYNTAX,
    "EXZUNIONSTORE flat 2 k string": "WRONGTYPE",
    "EXZUNION 2 k native": BAD_SCORE,
    "EXZINTERCARD 2 native k": BAD_SCORE,
    "EXZDIFF 3 k k flat": BAD_SCORE,
    "EXZDIFF 1 k AGGREGATE COUNT": SYNTAX,
    "EXZMOVE k flat MIN": BAD_SCORE + "the source has 3 dimensions, the destination has 1",
    "EXZMOVE k new MIDDLE": SYNTAX,
    "EXZMOVE k new BYSCORE 1": SYNTAX,
    "EXZMOVE k new BYSCORE 1 x": "ERR min or max is not a float",
    "EXZMOVE k new MIN COUNT -1": "ERR value is not an integer or out of range",
    "EXZMOVE k new MIN COUNT 1 COUNT 2": SYNTAX,
    "EXBZMOVE k flat MAX 0": BAD_SCORE,
    "EXBZMOVE k new BYSCORE 1 2 0": SYNTAX,
    "EXBZMOVE k new MIN -1": "ERR timeout is negative",
    "EXZMOVEMEMBER k flat MEMBERS 1 top": BAD_SCORE,
    "EXZMOVEMEMBER k new MEMBERS 0 NX": "ERR nummembers should be greater than 0",
    "EXZMOVEMEMBER k new MEMBERS 2 top": SYNTAX,
    "EXZMOVEMEMBER k new MEMBERS 1 top other": SYNTAX,
    "EXZMOVEMEMBER k new GT MEMBERS 1 top": SYNTAX,
    "EXZJOIN flat 2 k string": "WRONGTYPE",
    "EXZJOIN flat 0 k": "ERR at least 1 input key is needed",
    "EXZJOIN flat 2 k": SYNTAX,
    "EXZJOIN flat 1 k WEIGHTS 2": SYNTAX,
    "EXZJOIN flat 2 wide k": "ERR .*256",
    "EXZJOIN flat 3 wide native new": "ERR .*256",
}
# Every command, with `?` where it takes a key of ours.
ON_A_KEY = [
    *["EXZADD ? 1 m", "EXZINCRBY ? 1 m", "EXZUPDATE ? m DIMS 1 SET 0 1", "EXZCARD ?"],
    *[f"EXZ{name} ? m" for name in ["SCORE", "MSCORE", "RANK", "REVRANK", "REM"]],
    *[f"EXZ{name} ? 0" for name in ["RANKBYSCORE", "REVRANKBYSCORE", "SCAN", "RANDMEMBER"]],
    *[f"EXZ{name} ? 0 1" for name in ["RANGE", "REVRANGE", "RANGEBYSCORE", "REVRANGEBYSCORE"]],
    *[f"EXZ{name} ? 0 1" for name in ["COUNT", "REMRANGEBYRANK", "REMRANGEBYSCORE", "PAGE"]],
    *[f"EXZ{name} ? - +" for name in ["RANGEBYLEX", "REVRANGEBYLEX", "LEXCOUNT", "REMRANGEBYLEX"]],
    *[f"{name} ? 1" for name in ["EXZPOPMIN", "EXZPOPMAX", "EXBZPOPMIN", "EXBZPOPMAX"]],
    *["EXZMOVE ? k MIN", "EXZMOVE k ? MAX", "EXZMOVE ? ? MIN", "EXBZMOVE ? k MIN 1"],
    *["EXBZMOVE k ? MIN 1", "EXZMOVEMEMBER ? k MEMBERS 1 m", "EXZMOVEMEMBER k ? MEMBERS 1 top"],
    *["EXZMPOP 2 ? k MIN", "EXBZMPOP 1 2 ? k MAX", "EXZRANGESTORE k ? 0 1"],
    *["EXZAROUND ? m 1 1", "EXZAMONG ? 1 m"],
]
ON_AN_INPUT = [
    *[f"EXZ{name} 2 k ?" for name in ["UNION", "INTER", "DIFF", "INTERCARD"]],
    *[f"EXZ{name}STORE k 2 new ?" for name in ["UNION", "INTER", "DIFF"]],
    "EXZDIFF 3 k k ?",
]


@pytest.fixture
def refusal(server, db):
    """Gives a command's error, having checked that the data stayed as it was."""
    fill(db, "k", dict.fromkeys(names(5), (1, 2, 3)) | {"top": (float("inf"), 1, 1)})
    fill(db, "flat", {"m": (1,)})
    fill(db, "wide", {"m": (1,) * 255})
    db("SET", "string", "x")
    db("ZADD", "native", 1, "m")

    def refuse(command):
        before = server.digest()
        error = db.error(*command.split())
        assert server.digest() == before
        return error

    return refuse


@pytest.mark.parametrize("command", REFUSALS)
def test_bad_input_is_refused(refusal, command):
    assert re.match(REFUSALS[command], refusal(command))


@pytest.mark.parametrize("command", ON_A_KEY)
def test_a_key_of_another_type_is_refused(refusal, command):
    for key in ("string", "native"):
        assert refusal(command.replace("?", key)).startswith("WRONGTYPE Operation against a key")


@pytest.mark.parametrize("command", ON_AN_INPUT)
def test_an_input_that_is_no_kind_of_set_is_refused(refusal, command):
    assert refusal(command.replace("?", "string")).startswith("WRONGTYPE Operation against a key")
