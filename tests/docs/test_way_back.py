"""The script of the migration page leaves only keys that TairZset and 0.1 can read."""

import re
import textwrap

import pytest
import redis

from harness import ROOT

pytestmark = pytest.mark.one_protocol


def run_script(client, monkeypatch):
    page = (ROOT / "docs/migration.md").read_text()
    (script,) = re.findall(r"```python\n(.*?) *```", page, re.DOTALL)
    monkeypatch.setattr(redis, "Redis", lambda **_: client)
    exec(textwrap.dedent(script), {})


def test_every_kind_of_key_is_converted_and_keeps_its_scores_and_ttl(server, db, monkeypatch):
    db("EXZCREATE", "board", "DIM", "points", "INT", "DIM", "seconds", "LOWER")
    db("EXZCREATE", "window", "WINDOW", 86_400, "STEP", 3600, "DIM", "a", "INT", "DIM", "b", "INT")
    for key in ("plain", "board", "window"):
        db("EXZINCRBY", key, "5#7", "ann")
    db("EXZADD", "deadline", "EX", 3600, "5#7", "ann")
    db("EXPIRE", "board", 3600)
    client, keys = server.redis(), ("plain", "board", "window", "deadline")
    plain = client.dump("plain")
    assert [key for key in keys if client.dump(key) == plain] == ["plain"]

    run_script(client, monkeypatch)

    assert [client.dump(key) for key in keys] == [plain] * len(keys)
    assert [key for key in keys if client.ttl(key) > 0] == ["board"]


def test_it_stops_at_a_shard_of_a_created_leaderboard(server, db, monkeypatch):
    db("EXZCREATE", "race:exzset-shards:0/1", "DIM", "points")
    with pytest.raises(AssertionError, match="copy and delete"):
        run_script(server.redis(), monkeypatch)
    assert db("EXISTS", "race:exzset-shards:0/1")
