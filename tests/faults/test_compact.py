"""The compact layout: its bytes, every way that it travels, and damaged payloads."""

import itertools
import math
import random
import re

import pytest

from harness import ROOT, ReplyError, ServerExitedError, compact, follow, payload, wait_until
from harness.compact import token
from harness.sets import assert_sound, rows

pytestmark = pytest.mark.one_protocol

COMPACT = ["save-format", "compact"]
UNCOMPRESSED = {"rdbcompression": "no"}
BAD_DATA = "ERR Bad data format"

NAMES = [
    *(b"", b"0", b"00", b"1", b"007", b"010", b"99", b"100", b"-1", b"1.5", b"\0", b"\xff\r\n"),
    *(b"p", b"p:", b"p:0", b"p:09", b"p:10", b"p:000000123", b"p:1234567890", b"p:1x", b"q:1"),
    *(b"9" * 19, b"9" * 20, b"%d" % (2**64 - 1), b"%d" % 2**64, b"0" * 19, b"0" * 19 + b"1"),
    *(b"x" * length + end for length in (253, 254, 255, 256) for end in (b"", b"7", b"08")),
    *(b"0" * 255, b"0" * 256),
]
VALUES = [
    *(0, 1, -1, 31, 32, 2**26, 2**27, 0.1, -0.1, 5e-324, 1.7976931348623157e308),
    *(sign * value for sign in (1, -1) for value in (2**47 - 1, 2**47, 2**53, 2**63, math.inf)),
]


def highest_first(scores):
    return sorted(scores.items(), key=lambda entry: entry[::-1], reverse=True)


def players(count):
    draw = random.Random(count).randrange
    scores = {b"player:%09d" % n: (draw(100), draw(10**6), draw(9) / 4) for n in range(count)}
    return highest_first(scores)


def awkward_scores():
    pairs = itertools.product(VALUES, repeat=2)
    return highest_first({b"m%d" % number: pair for number, pair in enumerate(pairs)})


SETS = {
    "one": [(b"", (0,))],
    "names": highest_first(dict.fromkeys(NAMES, (1,))),
    "scores": awkward_scores(),
    "widest": highest_first({b"%d" % n: (*[0.5] * 255, n // 2) for n in range(150)}),
    "several runs": players(9000),
    "longer than a run": highest_first({b"n" * 70_000 + b"%d" % n: (n,) for n in range(3)}),
}


def add(client, key, entries):
    commands = (("EXZADD", key, "#".join(map(repr, score)), name) for name, score in entries)
    client.pipeline(commands)


def add_every_set(server):
    for key, entries in SETS.items():
        add(server.admin, key, entries)


def entries_of(client, key):
    flat = client("EXZREVRANGE", key, 0, -1, "WITHSCORES")
    scores = (tuple(map(float, score.split(b"#"))) for score in flat[1::2])
    return list(zip(flat[::2], scores, strict=True))


def assert_has_every_set(server):
    client = server.client()
    assert {key: entries_of(client, key) for key in SETS} == SETS


def dumped_value(client, key):
    return client("DUMP", key)[: -payload.FOOTER_BYTES]


def assert_is_compact(file):
    assert compact.body(SETS["scores"])[10:] in file.read_bytes()


@pytest.fixture
def saver(start_server):
    return start_server(UNCOMPRESSED, module_args=COMPACT).client()


@pytest.mark.parametrize("entries", SETS.values(), ids=list(SETS))
def test_a_dump_is_as_the_manual_describes_it(saver, entries):
    add(saver, "key", entries)
    assert dumped_value(saver, "key") == compact.body(entries)
    assert compact.parse(saver("DUMP", "key")) == entries


def test_every_awkward_name_after_every_other(saver):
    for first, second in itertools.permutations(NAMES, 2):
        entries = [(first, (2,)), (second, (1,))]
        value = compact.body(entries)
        saver("RESTORE", "key", 0, payload.seal(value), "REPLACE")
        assert entries_of(saver, "key") == entries
        assert dumped_value(saver, "key") == value


def test_the_example_of_the_manual(client):
    page = (ROOT / "docs" / "formats.md").read_text()
    table = re.findall(r"^\| `(.+)` \| `([\d#]+)` \| `([\da-f ]+)` \|", page, re.MULTILINE)
    run = bytes.fromhex("".join(row for _, _, row in table))
    client("RESTORE", "key", 0, payload.seal(compact.frame([run], dimensions=2, count=3)))
    shown = [cell.encode() for name, score, _ in table for cell in (name, score)]
    assert client("EXZREVRANGE", "key", 0, -1, "WITHSCORES") == shown


@pytest.mark.parametrize("run_bytes", [1, 100, 10**9])
@pytest.mark.parametrize("entries", SETS.values(), ids=list(SETS))
def test_runs_of_any_length_load_under_the_default_setting(client, entries, run_bytes):
    client("RESTORE", "key", 0, payload.seal(compact.body(entries, run_bytes)))
    assert entries_of(client, "key") == entries


def test_spellings_that_the_module_does_not_write_load(db):
    lowest_integer = token(False, 2**64 - 1) + token(True, 2**64 - 1)
    negative_zero = token(True, 2**64 - 1) + token(False, 1) + b"\x01z"
    value = compact.frame([lowest_integer + negative_zero], dimensions=1, count=2)
    db("RESTORE", "key", 0, payload.seal(value))
    assert rows(db, "key") == [str(2**64 - 1), f"{-(2.0**63):.17g}", "1z", "0"]


@pytest.mark.parametrize("count", [5, 600])
def test_rows_out_of_order_load_correctly(client, count):
    mixed = random.Random(1).sample(players(count), count)
    client("RESTORE", "key", 0, payload.seal(compact.body(mixed)))
    assert entries_of(client, "key") == players(count)


@pytest.mark.parametrize("arguments", [[], ["save-format", "tairzset"]])
def test_the_default_is_tairzsets_layout_byte_for_byte(start_server, arguments):
    server = start_server(UNCOMPRESSED, module_args=arguments)
    assert server.admin.info("exzset")["exzset_save_format"] == "tairzset"
    # The server would store a name that is a number as an integer, which `payload` does not.
    for key in ("scores", "several runs", "longer than a run"):
        server.admin("RESTORE", key, 0, payload.seal(compact.body(SETS[key])))
        assert dumped_value(server.client(), key) == payload.body(SETS[key])


@pytest.mark.needs("module_settings")
def test_config_set_changes_the_layout_and_nothing_else(server, client):
    entries = SETS["scores"]
    add(client, "key", entries)
    digest = server.digest()
    for word, layout in (("compact", compact), ("tairzset", payload)):
        server.configure(UNCOMPRESSED | {"exzset.save-format": word})
        assert client.info("exzset")["exzset_save_format"] == word
        assert dumped_value(client, "key") == layout.body(entries)
        client("DEBUG", "RELOAD")
        assert server.digest() == digest
    assert client.error("CONFIG", "SET", "exzset.save-format", "tiny").startswith("ERR")


@pytest.mark.needs("module_settings")
def test_the_configuration_overrides_the_load_argument(start_server):
    server = start_server({"exzset.save-format": "tairzset"}, module_args=COMPACT)
    assert server.admin.info("exzset")["exzset_save_format"] == "tairzset"


def test_an_unknown_layout_stops_the_start(start_server):
    with pytest.raises(ServerExitedError, match=r"<exzset>.*tiny"):
        start_server(module_args=["save-format", "tiny"])


@pytest.mark.parametrize("compression", ["yes", "no"])
def test_an_rdb_file_loads_and_converts_back(start_server, compression):
    server = start_server({"rdbcompression": compression}, module_args=COMPACT)
    add_every_set(server)
    server.restart(save=True)
    assert_has_every_set(server)
    file = server.directory / "dump.rdb"
    if compression == "no":
        assert_is_compact(file)

    converter = start_server(UNCOMPRESSED, files={"dump.rdb": file})
    converter.restart(save=True)
    assert_has_every_set(converter)
    assert payload.body(SETS["scores"])[10:] in (converter.directory / "dump.rdb").read_bytes()


def test_an_aof_preamble(start_server):
    options = UNCOMPRESSED | {"appendonly": "yes", "aof-use-rdb-preamble": "yes"}
    server = start_server(options, module_args=COMPACT)
    add_every_set(server)
    server.admin("BGREWRITEAOF")
    server.wait_for_children()
    server.admin("EXZADD", "later", 1, "m")
    server.restart()
    assert_has_every_set(server)
    assert rows(server.admin, "later") == ["m", "1"]
    assert_is_compact(*server.directory.glob("*.aof"), *server.directory.glob("*/*.base.*"))


@pytest.mark.parametrize("diskless", ["disabled", "swapdb"])
def test_a_replica_with_the_default_setting_follows(start_server, diskless):
    primary = start_server(UNCOMPRESSED, tcp=True, module_args=COMPACT)
    replica = start_server({"repl-diskless-load": diskless})
    add_every_set(primary)
    follow(replica, primary)
    assert_has_every_set(replica)
    assert replica.digest() == primary.digest()
    if diskless == "disabled":
        assert_is_compact(replica.directory / "dump.rdb")


def framed(*runs, count=1):
    return compact.frame(runs, dimensions=1, count=count)


def named(name, shared=0):
    return token(False, len(name)) + bytes([shared]) + name


ZERO = token(False, 0)
ROW = ZERO + named(b"m")
MALFORMED = "cut short or malformed"
# Each with the reason that the log must give.
DAMAGED = {
    "version 0": (compact.body(players(2), version=0), "format version 0"),
    "a later version": (compact.body(players(2), version=99), "format version 99"),
    "an unknown part": (compact.body(players(2), parts=1 << 40), "parts"),
    "0 dimensions": (compact.body(players(2), dimensions=0), "0 dimensions"),
    "257 dimensions": (compact.body([(b"m", (0,) * 257)]), "257 dimensions"),
    "no members": (framed(count=0), "0 members"),
    "too many members": (framed(ROW, count=2**32), f"{2**32} members"),
    "fewer rows than members": (framed(ROW, count=2**32 - 1), MALFORMED),
    "more rows than members": (compact.body(players(3), count=2), MALFORMED),
    "an empty run": (framed(b"", ROW), MALFORMED),
    "a row over two runs": (framed(ZERO, named(b"m")), MALFORMED),
    "a token of 11 bytes": (framed(b"\x80" * 10 + ROW), MALFORMED),
    "a number of 65 bits": (framed(token(False, 2**64) + named(b"m")), MALFORMED),
    "a huge length": (framed(ZERO + token(False, 2**64 - 1) + b"\0m"), MALFORMED),
    "sharing too much": (framed(ROW + ZERO + named(b"n", 2), count=2), MALFORMED),
    "sharing across runs": (framed(ROW, ZERO + named(b"n", 1), count=2), MALFORMED),
    "renumbering a long name": (
        framed(ZERO + named(b"m" * 256) + ZERO + token(True, 1), count=2),
        MALFORMED,
    ),
    "NaN": (compact.body([*players(500), (b"m", (0, 0, math.nan))]), "NaN"),
    "a member twice": (framed(ROW, ROW, count=2), "twice"),
    "a member twice in a large set": (
        compact.body([*players(500), (b"player:000000007", (-1, 0, 0))]),
        "twice",
    ),
    "one member throughout": (compact.body([(b"1", (-n,)) for n in range(5000)]), "twice"),
}


def assert_no_value_remains(db):
    assert db("DBSIZE") == 0
    wait_until(lambda: db.info("exzset")["exzset_used_memory"] == 0, "all memory is free")


@pytest.mark.parametrize(("value", "reason"), DAMAGED.values(), ids=list(DAMAGED))
def test_a_damaged_value_is_refused_with_its_reason(server, db, value, reason):
    logged = len(server.log)
    assert db.error("RESTORE", "key", 0, payload.seal(value)) == BAD_DATA
    assert reason in server.log[logged:]
    assert_no_value_remains(db)


@pytest.mark.parametrize("count", [3, 140])
def test_a_value_or_its_run_cut_at_any_byte(db, count):
    (run,), value = compact.runs(players(count)), compact.body(players(count))
    cuts = [compact.frame([run[:cut]], dimensions=3, count=count) for cut in range(len(run))]
    # The server reads on into the footer, whose first two bytes can stand in for the last two.
    cuts += [value[:cut] for cut in range(len(value)) if cut != len(value) - 2]
    restores = (("RESTORE", "key", 0, payload.seal(cut)) for cut in cuts)
    assert set(map(str, db.pipeline(restores, raise_errors=False))) == {BAD_DATA}
    assert_no_value_remains(db)


@pytest.mark.parametrize("count", [4, 140])
def test_a_run_with_a_changed_byte_is_refused_or_reads_as_described(db, client, count):
    generator, outcomes = random.Random(count), set()
    for _ in range(150):
        run = bytearray(*compact.runs(players(count)))
        run[generator.randrange(len(run))] = generator.randrange(256)
        sealed = payload.seal(compact.frame([bytes(run)], dimensions=3, count=count))
        reply = db.reply("RESTORE", "key", 0, sealed, "REPLACE")
        outcomes.add(str(reply))
        if not isinstance(reply, ReplyError):
            assert entries_of(client, "key") == highest_first(dict(compact.parse(sealed)))
            assert_sound(db, "key")
    assert outcomes == {"OK", BAD_DATA}
