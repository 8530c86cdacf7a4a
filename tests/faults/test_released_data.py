"""What a release wrote opens whole, and is saved as the same bytes again."""

import json

import pytest

from harness import ROOT, payload
from harness.sets import assert_sound, rows

pytestmark = pytest.mark.one_protocol

DATA = ROOT / "tests/data/release-0.1.0"
CONTENTS = json.loads((DATA / "contents.json").read_text())
PAYLOADS = {
    key: bytes.fromhex(digits)
    for key, digits in json.loads((DATA / "payloads.json").read_text()).items()
}
DEADLINES = {"expiring": 7_258_118_400}


def assert_whole(server):
    db, client = server.client(text=True), server.client()
    assert {key: rows(db, key) for key in db("KEYS", "*")} == CONTENTS
    for key, released in PAYLOADS.items():
        assert_sound(db, key)
        # The footer holds the server's own version.
        assert client("DUMP", key)[: -payload.FOOTER_BYTES] == released[: -payload.FOOTER_BYTES]


@pytest.mark.parametrize("name", ["dump.rdb", "commands.aof", "preamble.aof"])
def test_a_server_starts_from_the_file(start_server, name):
    if name.endswith(".aof"):
        server = start_server({"appendonly": "yes"}, files={"appendonly.aof": DATA / name})
    else:
        server = start_server(files={name: DATA / name})
    assert_whole(server)
    assert {key for key in CONTENTS if server.admin("TTL", key) > 0} == set(DEADLINES)
    for key, deadline in DEADLINES.items():
        script = "return redis.call('TIME')[1] + redis.call('TTL', KEYS[1])"
        assert server.admin("EVAL", script, 1, key) == pytest.approx(deadline, abs=3600)


def test_the_payloads_can_be_restored(server, db):
    for key, released in PAYLOADS.items():
        db("RESTORE", key, 0, released)
    assert_whole(server)
