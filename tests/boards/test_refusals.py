"""Bad input gets an error that names the dimension, or else the cause, and changes nothing."""

import pytest

from harness.observers import Watches
from harness.samples import LONG_WINDOW, RACE, fill

# The keys are those of `fill`, and those that the test adds.
BY_CAUSE = {
    "'points'": [
        *(
            f"EXZADD board 1#1 new {value}#1 ann"
            for value in (1.5, 2**63, -(2**63) - 1, "1e16", f"{2**53}.0", "inf", "nan", "x", "")
        ),
        "EXZADD board 1.00000000000000000001#1 ann",
        "EXZADD board MAXLEN 1 INCR 1#0 cy",
        "EXZINCRBY vacant 0.5#0 ann",
        "EXZUPDATE board cy MAXLEN 1 EX 900 SET seconds 1 INCR 0 1",
        "EXZUPDATE board ann MAX points 0.5",
        "EXZUPDATE board ann SET points 1 SET 0 2",
        "EXZCOUNT board 0.5 +inf",
        "EXZPAGE board 0 1 AFTER 0.5#1 ann",
        "EXZUNIONSTORE a 1 board WEIGHTS 0.5",
        "EXZUNIONSTORE a 1 board WEIGHTS 2",
        "EXZINTERSTORE a 2 board set",
        "EXZJOIN a 2 b board",
        "EXZUNIONSTORE a 2 a board",
        "EXZINTERCARD 2 board native",
        "EXZMOVE a vacant MIN",
        "EXZCREATE out DIM points DIM points INT",
        "EXZCREATE board DIM points DIM seconds LOWER",
        "EXZCREATE board CONVERT DIM Points INT DIM seconds LOWER",
        f"EXZCREATE fractions CONVERT {RACE}",
        f"EXZCREATE huge CONVERT {RACE}",
    ],
    "'seconds'": [
        "EXZADD board 1#inf ann",
        "EXZINCRBY reversed 0#1.7e308 ann",
        "EXZUPDATE vacant ann SET seconds -inf",
        "EXZUNIONSTORE a 2 reversed reversed",
        "EXZUNION 2 board reversed",
        "EXZDIFFSTORE a 2 vacant reversed",
        "EXZMOVE board reversed MAX",
        "EXBZMOVE reversed vacant MIN 0",
        "EXZCREATE board DIM points INT",
        "EXZCREATE vacant DIM points INT DIM seconds",
        f"EXZCREATE b CONVERT {RACE}",
        f"EXZCREATE out WINDOW 4 STEP 2 {RACE}",
    ],
    "'views'": [
        f"EXZINCRBY window {2**53} new",
        f"EXZUPDATE window ann AT 0 INCR views {2**53 - 3}",
        f"EXZCREATE huge CONVERT {LONG_WINDOW} DIM views INT DIM y INT",
    ],
    "'Points'": ["EXZUPDATE board ann SET Points 1", "EXZSCORE vacant ann DIM Points"],
    "'laps'": [f"EXZCREATE board {RACE} DIM laps"],
    "'-12'": ["EXZCREATE out DIM -12"],
    "1 to 64 bytes": ["EXZCREATE out DIM ", f"EXZCREATE out DIM {'n' * 65}"],
    "'d256'": ["EXZCREATE out " + " ".join(f"DIM d{number}" for number in range(257))],
    "2 dimensions": ["EXZCREATE a CONVERT DIM x", "EXZADD vacant 1 ann"],
    "WINDOW": [
        *(
            f"EXZCREATE out WINDOW {window} STEP {step} DIM x INT"
            for window, step in [(5, 5), (1001, 1), (7, 2), (4, 0), (-4, -2), (2**32, 2**31)]
        ),
        "EXZCREATE out WINDOW 4 DIM x INT",
        "EXZCREATE window DIM views INT",
    ],
    "STEP": ["EXZCREATE window WINDOW 4000000000 STEP 2000000000 DIM views INT"],
}
CASES = [(command, cause) for cause, commands in BY_CAUSE.items() for command in commands]


@pytest.mark.parametrize(("command", "cause"), CASES, ids=[case[0][:70] for case in CASES])
def test_a_refusal(server, db, command, cause):
    fill(db)
    db("EXZCREATE", "reversed", "DIM", "points", "INT", "DIM", "seconds")
    db("EXZADD", "reversed", "1#1.7e308", "ann")
    db("EXZADD", "fractions", "1#1", "ann", "2.5#1", "bob")
    db("EXZADD", "huge", f"{2**63}#1", "ann")
    digest, watches = server.digest(), Watches(server, [command.split()[1]])

    error = db.error(*command.split(" "))

    assert error.startswith("ERR ")
    assert cause in error
    assert (server.digest(), watches.tripped()) == (digest, set())


def test_any_name_serves_on_a_missing_key_unless_the_write_would_create_it(db):
    assert db("EXZSCORE", "none", "ann", "DIM", "points") is None
    assert db("EXZUPDATE", "none", "ann", "XX", "SET", "points", 1, "SET", "at", "TICK") is None
    assert db("EXZUPDATE", "none", "ann", "XX", "WITHRANK", "INCR", "points", 1) == [0, *[None] * 3]
    assert "only a board has names" in db.error("EXZUPDATE", "none", "ann", "SET", "points", 1)
    assert db("EXISTS", "none") == 0
    db("EXZADD", "plain", 1, "ann")
    assert "only a board has names" in db.error("EXZSCORE", "plain", "ann", "DIM", "points")
    assert "only a board has names" in db.error("EXZUPDATE", "plain", "ann", "XX", "SET", "x", 1)
