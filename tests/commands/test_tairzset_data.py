"""Replies and saved bytes are those recorded from TairZset."""

import json
import random

import pytest

from commands.boards import at_every_size, contents, fill, in_order, names, pairs
from commands.rdb_file import module_values
from harness import ROOT, ReplyError, payload, server_binary

DATA = ROOT / "tests/data"
DUMP = (DATA / "dump.rdb").read_bytes()
CONTENTS = json.loads((DATA / "contents.json").read_text())
VALUES = module_values(DUMP)


def matches(reply, recorded):
    if not isinstance(recorded, dict):
        return reply == recorded
    if "error" in recorded:
        return isinstance(reply, ReplyError) and str(reply).startswith(recorded["error"])
    return reply == recorded["status"]


def everything(db):
    return {key: contents(db, key) for key in db("KEYS", "*") if db("TYPE", key) == "tairzset_"}


def saved_value(client, key):
    return client("DUMP", key)[: -payload.FOOTER_BYTES]


def test_every_reply_of_the_transcript_matches(db):
    steps = [json.loads(line) for line in (DATA / "transcript.jsonl").read_text().splitlines()]
    assert len(steps) == 3098
    for line, (command, recorded) in enumerate(steps, 1):
        reply = db.reply(*command)
        assert matches(reply, recorded), f"line {line}: {command} gave {reply!r}, not {recorded!r}"


def test_a_server_starts_from_tairzsets_file(start_server):
    dump = DUMP
    if server_binary().version < (7, 0):
        # Nothing in the file is newer than version 9. A checksum of zero is not checked.
        dump = DUMP.replace(b"REDIS0010", b"REDIS0009", 1)[:-8] + bytes(8)
    server = start_server(files={"dump.rdb": dump})
    assert everything(server.client(text=True)) == CONTENTS


def test_tairzsets_values_can_be_restored(db):
    for key, value in VALUES.items():
        db("RESTORE", key, 0, payload.seal(value))
    assert everything(db) == CONTENTS


@pytest.mark.parametrize("key", CONTENTS)
def test_the_same_data_is_saved_as_the_same_bytes(db, client, key):
    for member, score in pairs(CONTENTS[key]):
        db("EXZADD", key, score, member)
    negative_zero, zero = b"\x04" + bytes(7) + b"\x80", b"\x04" + bytes(8)
    assert saved_value(client, key) == VALUES[key].replace(negative_zero, zero)


def test_a_saved_file_holds_the_values_that_dump_gives(server, db, client):
    db("RESTORE", "large", 0, payload.seal(VALUES["large"]))
    db("SAVE")
    value = saved_value(client, "large")
    record = value[:1] + b"\x05large" + value[1:]  # A file has the key after the value's type.
    assert record in (server.directory / "dump.rdb").read_bytes()


@at_every_size
@pytest.mark.parametrize("dimensions", [1, 3, 20])
def test_the_layout_is_count_dimensions_then_members_from_the_highest(db, client, size, dimensions):
    rng = random.Random(size)
    values = [0.0, 1.0, -7.0, 0.1, 2.0**60, float("inf")]
    board = fill(db, "k", {m: tuple(rng.choices(values, k=dimensions)) for m in names(size)})
    highest_first = [(member.encode(), board[member]) for member in reversed(in_order(board))]
    saved = payload.parse(client("DUMP", "k"))
    assert saved == payload.Payload("tairzset_", 0, dimensions, highest_first)
