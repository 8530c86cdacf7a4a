"""The saved parts of a board are as docs/formats.md says, and damaged ones are refused."""

import math
import random

import pytest

from harness import ReplyError, atomically, payload, wait_until
from harness.compact import (
    DEADLINES,
    DEFINITION,
    INT,
    LOWER,
    STAMP,
    WINDOW,
    details_row,
    with_parts,
)
from harness.samples import FAR_MS, LONG_WINDOW, RACE, SECOND_STEP
from harness.sets import assert_sound
from timed.clock import HOUR

pytestmark = pytest.mark.one_protocol

BAD_DATA = "ERR Bad data format"
NAMED, VIEWS = [(b"points", INT), (b"seconds", LOWER)], [(b"views", INT)]
ROWS = [(b"cy", (2**63 - 1, 9)), (b"bob", (5, 58)), (b"ann", (5, 61.5)), (b"dee", (-(2**63), 0))]
TIMES = [(b"ann", (FAR_MS + 1,)), (b"cy", (FAR_MS,))]
ADD_ROWS = "EXZADD key " + " ".join(f"{a}#{b} {name.decode()}" for name, (a, b) in ROWS)
STAMPED = [(b"points", INT), (b"at", INT | LOWER | STAMP)]
ONE, LARGEST_SUM = [(b"m", (1,))], [(b"m", (2**53 - 1,))]


def window(*steps, definition=VIEWS, lengths=(4 * 10**9, 10**9), **fields):
    return with_parts(definition=definition, window=(*lengths, steps), **fields)


# Each with the commands that make it.
SOUND = {
    "an empty board": (with_parts([], definition=NAMED), [f"EXZCREATE key {RACE}"]),
    "a board with deadlines": (
        with_parts(ROWS, definition=NAMED, deadlines=TIMES),
        [
            f"EXZCREATE key {RACE}",
            ADD_ROWS,
            f"EXZPEXPIREAT key {FAR_MS} MEMBERS 1 cy",
            f"EXZPEXPIREAT key {FAR_MS + 1} MEMBERS 1 ann",
        ],
    ),
    "a plain key with a deadline": (
        with_parts(ONE, deadlines=[(b"m", (FAR_MS,))]),
        [f"EXZADD key PXAT {FAR_MS} 1 m"],
    ),
    "a window": (
        window((0, [(b"n", (2**53 - 1,)), *ONE]), (SECOND_STEP, ONE)),
        [
            f"EXZCREATE key {LONG_WINDOW} DIM views INT",
            f"EXZUPDATE key m AT {SECOND_STEP + 5} INCR 0 1",
            f"EXZUPDATE key n AT 7 INCR 0 {2**53 - 1}",
            "EXZUPDATE key m AT 9 INCR 0 1",
        ],
    ),
    "a plain key with data and groups": (
        with_parts(
            [(b"c", (3,)), (b"b", (2,)), *ONE],
            details=[details_row(b"x" * 130) + details_row() + details_row(b"M", b"FR", b"pc")],
        ),
        [
            "EXZADD key 3 c 2 b 1 m",
            f"EXZUPDATE key c DATA {'x' * 130}",
            "EXZUPDATE key m DATA M GROUPS 2 pc FR",
        ],
    ),
    "a board with every part but a window": (
        with_parts(
            [(b"m", (1, 7))],
            definition=STAMPED,
            deadlines=[(b"m", (FAR_MS,))],
            details=[details_row(b"", b"FR")],
            tokens=[(b"\2idgone", (FAR_MS,))],
        ),
        [
            "EXZCREATE key DIM points INT DIM at STAMP",
            f"EXZUPDATE key m PXAT {FAR_MS} GROUPS 1 FR SET points 1 SET at 7",
            f"EXZTOKENS key {FAR_MS} ADD id gone",
        ],
    ),
}
each_sound_value = pytest.mark.parametrize("name", SOUND)

# Each with the reason that the log must give.
DAMAGED = {
    "unknown flags": (with_parts([], definition=[(b"x", 4)]), "malformed"),
    "an empty name": (with_parts([], definition=[(b"", 0)]), "1 to 64 bytes"),
    "a long name": (with_parts([], definition=[(b"n" * 65, 0)]), "1 to 64 bytes"),
    "an integer as a name": (with_parts([], definition=[(b"12", 0)]), "is an integer"),
    "a name twice": (with_parts([], definition=VIEWS * 2), "named twice"),
    "too few names": (with_parts([], definition=VIEWS, dimensions=2), "malformed"),
    "a fraction in an INT": (with_parts([(b"m", (0.5,))], definition=VIEWS), "fraction"),
    "an infinity": (with_parts([(b"m", (math.inf,))], definition=[(b"x", 0)]), "not finite"),
    "a stranger's deadline": (with_parts(ONE, deadlines=TIMES), "deadlines"),
    "no deadlines": (with_parts(ONE, deadlines=[]), "deadlines"),
    "deadlines cut off": (with_parts(ONE, parts=DEADLINES), "malformed"),
    "a deadline twice": (with_parts(ONE, deadlines=[(b"m", (2,)), *ONE]), "twice"),
    "deadlines without members": (with_parts([], dimensions=1, deadlines=ONE), "0 members"),
    **{
        f"a deadline of {time}": (with_parts(ONE, deadlines=[(b"m", (time,))]), "deadlines")
        for time in (-1, 0.5, 2**47, math.inf)
    },
    "a stamp alone": (with_parts([], definition=STAMPED[1:]), "not the only one"),
    "a stamp first": (with_parts([], definition=[*STAMPED, (b"x", 0)]), "must be the last"),
    "a stamp in a window": (window(definition=STAMPED), "a window has none"),
    **{
        name: (with_parts(ONE, details=runs), "data and groups")
        for name, runs in {
            "neither data nor groups": [details_row()],
            "an empty run of details": [b"", details_row(b"x")],
            "more rows than members": [details_row(b"x") * 2],
            "a row cut in two": [b"\0\2x", b"y"],
            "a length without end": [b"\0" + b"\xff" * 20],
            "too much data": [details_row(b"x" * 65537)],
            "17 groups": [details_row(b"", *(b"%02d" % number for number in range(17)))],
            "an empty group": [details_row(b"x", b"")],
            "a long group": [details_row(b"", b"g" * 257)],
            "a group twice": [details_row(b"", b"FR", b"FR")],
            "groups out of order": [details_row(b"", b"pc", b"FR")],
        }.items()
    },
    "details without members": (with_parts([], definition=VIEWS, details=[b"\0\1x"]), "groups"),
    "tokens in a plain key": (with_parts(ONE, tokens=[(b"\1tm", (1,))]), "parts"),
    **{
        name: (with_parts(ONE, definition=VIEWS, tokens=tokens), "tokens")
        for name, tokens in {
            "no tokens": [],
            "an empty token": [(b"\0m", (1,))],
            "a token cut short": [(b"\3tm", (1,))],
            "a long token": [(b"\x81" + b"t" * 200, (1,))],
            "a token without a time": [(b"\1tm", (0.5,))],
        }.items()
    },
    "a window without a definition": (window(parts=WINDOW), "parts"),
    "a window with deadlines": (window(parts=DEFINITION | DEADLINES | WINDOW), "parts"),
    "a double in a window": (window(definition=[(b"x", 0)]), "must be an INT"),
    "a step of no length": (window(lengths=(4, 0)), "WINDOW and STEP"),
    "a window of 2^64 - 2 seconds": (window(lengths=(2**64 - 2, 1)), "WINDOW and STEP"),
    "a step that does not divide": (window(lengths=(7, 2)), "must divide"),
    "an empty step": (window((0, [])), "steps"),
    "a step twice": (window((0, ONE), (0, ONE)), "steps"),
    "steps out of order": (window((SECOND_STEP, ONE), (0, ONE)), "steps"),
    "a start within a step": (window((1000, ONE)), "steps"),
    "a start past the last time": (window((SECOND_STEP * 141, ONE)), "steps"),
    "a sum of 2^53": (window((0, [(b"m", (2**53,))])), "2^53"),
    "a total that overflows": (
        window(*((FAR_MS + 1000 * step, LARGEST_SUM) for step in range(1025)), lengths=(2, 1)),
        "overflow",
    ),
    "a total that overflows when a step leaves": (
        window(
            (FAR_MS - 1000, [(b"m", (1 - 2**53,))]),
            *((FAR_MS + 1000 * step, LARGEST_SUM) for step in range(1025)),
            lengths=(2, 1),
        ),
        "overflow",
    ),
}


def assert_all_is_freed(db):
    assert db("DBSIZE") == 0
    wait_until(lambda: db.info("exzset")["exzset_used_memory"] == 0, "all memory is free")


@each_sound_value
def test_the_described_bytes_are_written_and_read(server, client, name):
    value, commands = SOUND[name]
    server.configure({"rdbcompression": "no"})
    client.pipeline(map(str.split, commands))
    digest = server.digest()
    assert client("DUMP", "key")[: -payload.FOOTER_BYTES] == value
    client("RESTORE", "key", 0, payload.seal(value), "REPLACE")
    assert server.digest() == digest


def test_a_plain_key_is_in_tairzsets_layout_again_without_its_last_deadline(client):
    client("EXZADD", "key", "PXAT", FAR_MS, 1, "m")
    client("EXZPERSIST", "key", "MEMBERS", 1, "m")
    assert payload.parse(client("DUMP", "key")).entries == ONE


@pytest.mark.parametrize(("value", "reason"), DAMAGED.values(), ids=list(DAMAGED))
def test_a_damaged_part_is_refused_and_the_log_says_why(server, db, value, reason):
    logged = len(server.log)
    assert db.error("RESTORE", "key", 0, payload.seal(value)) == BAD_DATA
    assert reason in server.log[logged:]
    assert_all_is_freed(db)


@each_sound_value
def test_a_value_that_ends_early_is_refused(db, name):
    value, _ = SOUND[name]
    # The footer's first two bytes could stand in for the last two.
    for cut in range(len(value) - 2):
        assert db.error("RESTORE", "key", 0, payload.seal(value[:cut])) == BAD_DATA, cut
    assert_all_is_freed(db)


@each_sound_value
def test_a_changed_byte_gives_an_error_or_a_sound_key(db, name):
    generator, outcomes = random.Random(name), set()
    for _ in range(200):
        value = bytearray(SOUND[name][0])
        # The first ten bytes name the type.
        value[generator.randrange(10, len(value))] ^= 1 << generator.randrange(8)
        restore = ("RESTORE", "key", 0, payload.seal(bytes(value)))
        # A time may now be in the past, and the pause keeps the timer away.
        reply, _ = atomically(db, restore, ("CLIENT", "PAUSE", HOUR, "WRITE"))
        outcomes.add(str(reply))
        try:
            if not isinstance(reply, ReplyError):
                assert_sound(db, "key")
        finally:
            db("CLIENT", "UNPAUSE")
        db("DEL", "key")
    assert outcomes == {"OK", BAD_DATA}
    assert_all_is_freed(db)
