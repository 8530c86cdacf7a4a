"""INFO exzset."""

import pytest

from harness import payload, wait_until
from harness.sets import LARGE, SMALL, add_members
from harness.workload import Workload


def totals(db):
    info = db.info("exzset")
    return info["exzset_keys"], info["exzset_members"], info["exzset_used_memory"]


def test_the_section_of_a_new_server(start_server):
    db = start_server().client(text=True)
    info = db.info("exzset")
    assert info.items() <= db.info("everything").items()
    assert info.pop("exzset_version")
    assert info == {
        "exzset_score_format": "compatible",
        "exzset_save_format": "tairzset",
        "exzset_keys": 0,
        "exzset_members": 0,
        "exzset_used_memory": 0,
        "exzset_expiring_members": 0,
        "exzset_expired_members": 0,
        "exzset_timer_lag_ms": 0,
        "exzset_defrag_moves": 0,
        "exzset_refused_payloads": 0,
    }


def test_the_totals_follow_every_kind_of_write(db):
    workload = Workload(seed=2)
    for _ in range(10):
        workload.run(db, 100)
        keys = db("KEYS", "*")
        keys = [key for key in keys if db("TYPE", key) != "set"]
        expected = len(keys), sum(db("EXZCARD", key) for key in keys)
        wait_until(lambda goal=expected: totals(db)[:2] == goal, "replaced keys are freed")
    db("FLUSHALL", "SYNC")
    wait_until(lambda: totals(db) == (0, 0, 0), "nothing is left")


def test_the_totals_follow_the_servers_own_commands(db):
    add_members(db, "large", LARGE)
    add_members(db, "small", SMALL)
    db("COPY", "large", "copy")
    db("RESTORE", "restored", 0, db("DUMP", "small"))
    db("DEBUG", "RELOAD")
    keys, members, memory = totals(db)
    assert (keys, members) == (4, 2 * (LARGE + SMALL))
    usage = sum(db("MEMORY", "USAGE", key) for key in db("KEYS", "*"))
    assert memory == pytest.approx(usage, rel=0.02)

    db.pipeline([("SET", "large", "x"), ("RENAME", "small", "copy"), ("UNLINK", "restored")])
    wait_until(lambda: totals(db)[:2] == (1, SMALL), "the dropped keys are freed")


def test_refused_payloads_are_counted(db):
    before = db.info("exzset")["exzset_refused_payloads"]
    db("RESTORE", "good", 0, payload.build([(b"m", (1,))]))
    db.error("RESTORE", "bad", 0, payload.build([(b"m", (float("nan"),))]))
    assert db.info("exzset")["exzset_refused_payloads"] == before + 1
