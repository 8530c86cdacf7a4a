"""The scripts of the migration page leave only keys that the older module can read."""

import re
import textwrap

import pytest
import redis

from boards.specimens import add_specimens
from harness import ROOT, payload
from harness.compact import DEADLINES, DEFINITION, STAMP, WINDOW
from harness.samples import FAR_MS
from harness.workload import contents

pytestmark = pytest.mark.one_protocol


def run_scripts(client, monkeypatch, count=2):
    """The first leads back to 0.2, and the second on to 0.1 and TairZset."""
    page = (ROOT / "docs/migration.md").read_text()
    to_0_2, to_0_1 = re.findall(r"```python\n(.*?) *```", page, re.DOTALL)
    monkeypatch.setattr(redis, "Redis", lambda **_: client)
    for script in (to_0_2, to_0_1)[:count]:
        exec(textwrap.dedent(script), {})


def is_readable_by_0_2(dumped):
    reader = payload.Reader(dumped)
    if reader.unsigned():
        return True
    _, dimensions, parts = (reader.unsigned() for _ in range(3))
    flags = [
        (reader.unsigned(), reader.string())[0] for _ in range(dimensions * (parts & DEFINITION))
    ]
    return parts <= DEFINITION | DEADLINES | WINDOW and not any(one & STAMP for one in flags)


def test_the_way_to_0_2_keeps_all_that_it_can_hold(server, db, monkeypatch):
    def kept():
        return {
            key: ([row[:3] for row in rows], deadlines, info["window"], db("TTL", key) > 0)
            for key, (info, rows, *deadlines) in contents(server).items()
        }

    server.configure({"rdbcompression": "no"})
    keys, client = add_specimens(db) + add_specimens(db, "{tag}"), server.redis(protocol=2)
    db("EXZUPDATE", "stamped", "ann", "PXAT", FAR_MS, "SET", "points", 2)
    db("EXPIRE", "stamped", 3600)
    before = kept()
    assert sum(not is_readable_by_0_2(client.dump(key)) for key in keys) == 10

    run_scripts(client, monkeypatch, 1)

    assert all(is_readable_by_0_2(client.dump(key)) for key in keys)
    assert kept() == before
    assert db("EXZCREATE", "stamped", "DIM", "points", "DIM", "at", "INT", "LOWER") == 0


def test_every_kind_of_key_is_converted_and_keeps_its_scores_and_ttl(server, db, monkeypatch):
    db("EXZCREATE", "board", "DIM", "points", "INT", "DIM", "seconds", "LOWER")
    db("EXZCREATE", "window", "WINDOW", 86_400, "STEP", 3600, "DIM", "a", "INT", "DIM", "b", "INT")
    for key in ("plain", "board", "window"):
        db("EXZINCRBY", key, "5#7", "ann")
    db("EXZADD", "deadline", "EX", 3600, "5#7", "ann")
    db("EXZADD", "named", "5#7", "ann")
    db("EXZUPDATE", "named", "ann", "DATA", "Ann")
    db("EXPIRE", "board", 3600)
    client, keys = server.redis(), ("plain", "board", "window", "deadline", "named")
    plain = client.dump("plain")
    assert [key for key in keys if client.dump(key) == plain] == ["plain"]

    run_scripts(client, monkeypatch)

    assert [client.dump(key) for key in keys] == [plain] * len(keys)
    assert [key for key in keys if client.ttl(key) > 0] == ["board"]


def test_it_stops_at_a_shard_of_a_created_leaderboard(server, db, monkeypatch):
    db("EXZCREATE", "race:exzset-shards:0/1", "DIM", "points")
    with pytest.raises(AssertionError, match="copy and delete"):
        run_scripts(server.redis(), monkeypatch)
    assert db("EXISTS", "race:exzset-shards:0/1")
