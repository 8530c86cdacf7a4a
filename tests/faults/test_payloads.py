"""RESTORE of damaged payloads: an error, no key, no crash, no large allocation."""

import math
import random
import re
from pathlib import Path

import pytest

from harness import ReplyError, payload, wait_until
from harness.sets import assert_sound, rows

pytestmark = pytest.mark.one_protocol

BAD_DATA = "ERR Bad data format"


def entries(count, dimensions=2):
    return [(b"m%d" % number, (number,) * dimensions) for number in range(count, 0, -1)]


def address_space_peak(server):
    """Unlike used_memory_peak, this also sees an allocation that was freed at once."""
    status = Path(f"/proc/{server.pid}/status").read_text()
    return int(re.search(r"VmPeak:\s*(\d+) kB", status)[1]) * 1024


def assert_nothing_is_left(db):
    assert db("DBSIZE") == 0
    fields = ("exzset_keys", "exzset_members", "exzset_used_memory")
    wait_until(lambda: not any(map(db.info("exzset").get, fields)), "all memory is free")


@pytest.mark.parametrize("count", [3, 140])
def test_a_payload_cut_at_any_byte(db, count):
    value = payload.body(entries(count))
    # The server reads on into the footer. Its first two bytes, the version and a zero, happen to
    # complete a value that lacks just the last byte of a score and the end marker.
    cuts = [payload.seal(value[:cut]) for cut in range(len(value)) if cut != len(value) - 2]
    replies = db.pipeline((("RESTORE", "key", 0, cut) for cut in cuts), raise_errors=False)
    assert {str(reply) for reply in replies} == {BAD_DATA}
    assert_nothing_is_left(db)
    assert db("RESTORE", "key", 0, payload.seal(value)) == "OK"


def test_a_payload_that_has_lost_its_footer(db):
    whole = payload.build(entries(3))
    for cut in range(len(whole)):
        assert "checksum" in db.error("RESTORE", "key", 0, whole[:cut])
    assert_nothing_is_left(db)


DAMAGED = {
    "NaN in the first dimension": payload.build([(b"m", (math.nan, 1))]),
    "NaN at the end of a large set": payload.build([*entries(500), (b"m", (0, math.nan))]),
    "a member twice with one score": payload.build(entries(1) * 2),
    "a member twice with two scores": payload.build([*entries(3), (b"m3", (0, 0))]),
    "a member twice in a large set": payload.build([*entries(500), (b"m400", (0, 0))]),
    "a member twice, out of order": payload.build([*entries(500), (b"m1", (900, 0))]),
    "no members": payload.build([], dimensions=2),
    "0 dimensions": payload.build(entries(2, 0)),
    "257 dimensions": payload.build(entries(2, 257)),
    "fewer dimensions than claimed": payload.build(entries(2), dimensions=3),
    "more dimensions than claimed": payload.build(entries(2), dimensions=1),
    "more members than claimed": payload.build(entries(3), count=2),
    "version 1": payload.build(entries(2), version=1),
    "version 1023": payload.build(entries(2), version=1023),
    **{
        f"a claim of {number} {field}": payload.build(entries(200), **{field: number})
        for field in ("count", "dimensions")
        for number in (2**28, 2**32 - 1, 2**32 + 2, 2**32 + 200, 2**63, 2**64 - 1)
    },
}


@pytest.mark.parametrize("damaged", DAMAGED.values(), ids=list(DAMAGED))
def test_a_damaged_payload_is_refused(start_server, damaged):
    server = start_server()  # The peak of an earlier test would hide an allocation.
    db = server.client(text=True)
    peak = address_space_peak(server)
    assert db.error("RESTORE", "key", 0, damaged) == BAD_DATA
    assert address_space_peak(server) - peak < 200_000_000
    assert_nothing_is_left(db)


def test_a_refused_payload_replaces_nothing(db):
    db("EXZADD", "key", 1, "old")
    assert db.error("RESTORE", "key", 0, DAMAGED["no members"], "REPLACE") == BAD_DATA
    assert rows(db, "key") == ["old", "1"]


@pytest.mark.parametrize("count", [3, 500])
@pytest.mark.parametrize("disorder", ["reversed", "shuffled", "last two swapped"])
def test_members_out_of_order_load_correctly(db, count, disorder):
    tied = [(member, (score[0] // 4, 0)) for member, score in entries(count)]
    ordered = sorted(tied, key=lambda entry: entry[::-1], reverse=True)
    mixed = {
        "reversed": ordered[::-1],
        "shuffled": random.Random(1).sample(ordered, count),
        "last two swapped": [*ordered[:-2], ordered[-1], ordered[-2]],
    }[disorder]
    db("RESTORE", "mixed", 0, payload.build(mixed))
    assert payload.parse(db("DUMP", "mixed").encode("latin-1")).entries == ordered
    assert_sound(db, "mixed")


def test_the_widest_scores_and_negative_zero_load(db):
    db("RESTORE", "key", 0, payload.build([(b"a", (0.0,) * 256), (b"b", (-0.0,) * 256)]))
    zeros = "#".join("0" * 256)
    assert rows(db, "key") == ["a", zeros, "b", zeros]


@pytest.mark.parametrize("count", [4, 140])
def test_random_damage_gives_an_error_or_a_sound_set(db, count):
    generator = random.Random(count)
    loaded = refused = 0
    for _ in range(150):
        value = bytearray(payload.body(entries(count)))
        for _ in range(generator.randint(1, 3)):
            # The first ten bytes name the type, and are the server's business.
            value[generator.randrange(10, len(value))] = generator.randrange(256)
        reply = db.reply("RESTORE", "key", 0, payload.seal(bytes(value)))
        if isinstance(reply, ReplyError):
            assert str(reply) == BAD_DATA
            refused += 1
        else:
            assert_sound(db, "key")
            loaded += db("DEL", "key")
    assert min(loaded, refused) > 0
    assert_nothing_is_left(db)
