"""An export is safe to open, and imports as the same leaderboard."""

import csv
import io
import json
import math
import random
import re

import pytest

from exzset import Dimension, Leaderboard
from harness.proxy import Proxy

pytestmark = pytest.mark.one_protocol
both_formats = pytest.mark.parametrize("layout", ["csv", "jsonl"])

DIMENSIONS = [
    Dimension("member", integer=True),
    Dimension("=Time, 100%:int ", lower_is_better=True),
    Dimension("Member"),
    Dimension("at", stamped=True),
]
PIECES = [*"=+-@'\"\\|,;\t\r\n \0\x1b\x85\xa0\u2028\ufeff\uff1daé名\udcff", "\\x41", "007", "Total"]


def awkward_board(tool, shards):
    chance = random.Random(7)

    def text(least=1):
        return "".join(chance.choices(PIECES, k=chance.randint(least, 4)))

    def result(member):
        numbers = [
            chance.choice([2**63 - 1, -(2**63), 2**53 + 1, 0, 1200]),
            chance.choice([1.234, -61.255, 0.1 + 0.2, 1e300, 5e-324, 2.0**60]),
            chance.randrange(3),
            chance.randrange(2**53),
        ]
        scores = {each.name: number for each, number in zip(DIMENSIONS, numbers, strict=True)}
        groups = [text() for _ in range(chance.randrange(4))]
        return member, scores, {"data": text(0), "groups": groups}

    board = Leaderboard.create(tool.client, "b", DIMENSIONS, shards=shards)
    board.submit_many(map(result, ["", *PIECES, *(text() for _ in range(700))]))
    return board


def assert_round_trip(tool, layout):
    path = tool.folder / f"out.{layout}"
    tool("export", "b", path)
    assert "Note" not in tool("import", path, "copy")
    original, copy = tool.board(), tool.board("copy")
    assert (copy.dimensions, copy.plain) == (original.dimensions, original.plain)
    assert list(copy) == list(original)


@both_formats
@pytest.mark.parametrize("shards", [None, 5])
def test_any_text_and_number_comes_back(any_tool, layout, shards):
    assert awkward_board(any_tool, shards).size() > 500
    assert_round_trip(any_tool, layout)


@both_formats
def test_an_empty_board_comes_back(tool, layout):
    Leaderboard.create(tool.client, "b", DIMENSIONS)
    assert_round_trip(tool, layout)


@both_formats
def test_a_plain_key_comes_back_plain(tool, layout):
    tool.client.execute_command("EXZADD", "b", "inf#1.234", "ann", "-inf#2", "Total")
    assert_round_trip(tool, layout)
    assert tool.rows("copy") == [("ann", math.inf, 1.234), ("Total", -math.inf, 2)]


@both_formats
def test_the_largest_data_comes_back(tool, layout):
    board = Leaderboard.create(tool.client, "b", [Dimension("p")])
    board.submit("ann", {"p": 1}, data=b"\xff" * 65_536, groups=[f"{n:256}" for n in range(16)])
    assert_round_trip(tool, layout)


@both_formats
def test_no_control_is_written(tool, layout):
    awkward_board(tool, None)
    assert not re.search("[\0-\t\v-\x1f\x7f-\x9f\u2028]", tool("export", "b", "--format", layout))


@pytest.mark.parametrize("separator", ",;")
def test_no_cell_is_a_formula(tool, separator):
    awkward_board(tool, None)
    rows = csv.reader(io.StringIO(tool("export", "b")), delimiter=separator)
    risky = {cell for row in rows for cell in row if re.match(r"\s*[=+@\uff1d-]", cell)}
    assert risky <= {str(-(2**63)), "-61.255"}


@pytest.fixture
def race(tool):
    dimensions = [Dimension("points", integer=True), Dimension("time", lower_is_better=True)]
    board = Leaderboard.create(tool.client, "b", dimensions)
    board.submit("=bob", {"points": -1, "time": 75})
    board.submit("ann", {"points": 5, "time": 61.255}, data={"a": 1}, groups=["pc", "FR"])


def test_the_layouts(tool, race):
    assert tool("export", "b").splitlines() == [
        "rank,member,points:int,time:double:lower,data,groups",
        '1,ann,5,61.255,"{""a"":1}",FR|pc',
        "2,'=bob,-1,75,,",
    ]
    assert json.loads(tool("export", "b", "--format", "jsonl").splitlines()[0]) == {
        "rank": 1,
        "member": "ann",
        "points:int": 5,
        "time:double:lower": 61.255,
        "data": '{"a":1}',
        "groups": ["FR", "pc"],
    }
    assert tool("export", "b", "--bom").startswith("\ufeffrank,")


def test_an_export_that_a_spreadsheet_saved_again(tool):
    header = "rank;member;p:double;data;groups\r\n"
    assert "give --decimal" in tool.refusal(header + "1;ann;1,234;;\r\n")
    tool.load((header + "1;José;1,25;;FR|pc\r\n").encode("cp1252"))
    (entry,) = tool.board()
    assert (entry.member, entry.scores, entry.groups) == ("José", {"p": 1.25}, ("FR", "pc"))


def test_a_failed_export_leaves_the_file_as_it_was(tool, server, race):
    path = tool.file("older")
    with Proxy(server) as proxy:
        proxy.lose_replies(b"EXZPAGE")
        message = tool.error("export", "b", path, "--url", f"redis://{proxy.host}:{proxy.port}")
    assert "the connection to 127.0.0.1" in message
    assert [each.read_text() for each in tool.folder.iterdir()] == ["older"]
