"""`show`, `list` and `info`."""

import json
import math
import random
import re
import signal

import pytest
from rich.cells import cell_len

from cli.support import cells
from exzset import Dimension, Leaderboard
from exzset.cli.histogram import histogram
from exzset.cli.messages import Failure
from harness import supports

pytestmark = pytest.mark.one_protocol

SIZE = r"[1-9][\d.]* (bytes|kB)"
POINTS = [Dimension("points", integer=True)]


def teams(tool, shards=None):
    board = Leaderboard.create(tool.client, "b", POINTS, shards=shards)
    board.submit("ann", {"points": 9}, data={"club": "Ajax", "age": 31}, groups=["NL"])
    board.submit("bob", {"points": 7}, data="just text", groups=["FR", "pc"])
    board.submit("cy", {"points": 7}, groups=["FR"])
    board.submit_many({f"p{n}": {"points": -n} for n in range(20)})
    return board


@pytest.mark.parametrize("shards", [None, 4])
def test_show(any_tool, shards):
    teams(any_tool, shards)
    assert cells(any_tool("show", "b", "--count", 3, "--ties", "shared")) == [
        ["b: 23 members"],
        ["rank", "member", "points", "club", "age", "data", "groups"],
        ["1", "ann", "9", "Ajax", "31", "NL"],
        ["2", "cy", "7", "FR"],
        ["2", "bob", "7", "just text", "FR, pc"],
    ]
    in_group = cells(any_tool("show", "b", "--group", "FR"))
    assert [row[:2] for row in in_group] == [
        ["b in FR: 2 members"],
        ["rank", "member"],
        ["1", "cy"],
        ["2", "bob"],
    ]


@pytest.mark.parametrize(("member", "first"), [("ann", 1), ("p5", 7), ("p19", 19)])
def test_around_gives_as_many_rows_at_the_ends(tool, member, first):
    teams(tool)
    rows = json.loads(tool("show", "b", "--around", member, "--count", 5, "--json"))
    assert [row["rank"] for row in rows] == list(range(first, first + 5))


def test_json(tool):
    teams(tool)
    assert json.loads(tool("show", "b", "--json", "--count", 1)) == [
        {
            "rank": 1,
            "member": "ann",
            "scores": {"points": 9},
            "data": {"club": "Ajax", "age": 31},
            "groups": ["NL"],
        }
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nope"], 'there is no leaderboard "nope"'),
        (["text"], "holds something else than a leaderboard"),
        (["b", "--around", "ann", "--group", "FR"], '"b in FR" has no member "ann"'),
        (["b", "--ties", "dense"], "dense ties need one shard"),
        (["b", "--group", ""], "group"),
    ],
)
def test_what_cannot_be_shown(tool, arguments, message):
    teams(tool, 2)
    tool.client.set("text", "")
    with pytest.raises(Failure, match=message):
        tool("show", *arguments)


def test_controls_and_markup_are_shown(tool):
    nasty = "[red]:smile:\x1b[2J\x9b\u202e\n\udcff"
    board = Leaderboard.create(tool.client, nasty, [Dimension(nasty)], shards=None)
    board.submit(nasty, {nasty: 1}, data=json.dumps({nasty: nasty}), groups=[nasty])
    shown = r"[red]:smile:\x1b[2J\x9b\u202e\n\xff"
    for arguments, times in ((["show", nasty], 6), (["info", nasty], 4), (["list"], 2)):
        assert tool(*arguments).count(shown) == times
    assert tool("show", nasty, "--json").rstrip().isprintable()
    assert shown in tool.error("show", nasty + "?")


def test_a_terminal_cuts_text_but_no_number(tool):
    dimensions = [Dimension(f"d{n}", integer=True) for n in range(4)]
    board = Leaderboard.create(tool.client, "b", dimensions)
    names = ["山田太郎" * 20, "x" * 200, "ann"]
    board.submit_many({name: {d.name: 2**63 - 1 for d in dimensions} for name in names})
    with tool.terminal("show", "b") as terminal:
        text = terminal.read()
    assert max(map(cell_len, text.splitlines())) == 80
    assert [row[2:] for row in cells(text)[2:5]] == [[str(2**63 - 1)] * 2] * 3
    assert "山田太郎" in text
    assert "No room for 2 more columns." in text
    assert all(name in tool("show", "b") for name in names)


def test_watch_follows_the_board_until_ctrl_c(tool):
    board = teams(tool)
    with tool.terminal("show", "b", "--watch") as terminal:
        terminal.read("ann")
        board.submit("newcomer", points=10)
        terminal.read("newcomer")
        terminal.process.send_signal(signal.SIGINT)
        assert "Traceback" not in terminal.read()
        assert terminal.process.wait() == 130
    assert terminal.raw.rfind(b"\x1b[?25h") > terminal.raw.rfind(
        b"\x1b[?25l"
    )  # The cursor is back.


def test_list(any_tool):
    client, plain = any_tool.client, [Dimension("x"), Dimension("y")]
    assert any_tool("list") == "There are no leaderboards.\n"
    teams(any_tool, 4).expire(2 * 86400 + 3 * 3600 + 1800)
    Leaderboard.create(client, "empty", POINTS, shards=None)
    Leaderboard(client, "old", plain, shards=3).submit_many(
        {n: {"x": 1, "y": 2} for n in range(30)}
    )
    client.execute_command("EXZADD", "level_1", "1", "ann")
    client.zadd("native", {"ann": 1})
    title, *rows = cells(any_tool("list"))
    assert title == ["name", "members", "dimensions", "shards", "memory", "expires"]
    expiring, *lasting = (row.pop(4) for row in rows)
    assert all(re.fullmatch(SIZE, size) for size in lasting)
    assert re.fullmatch(SIZE if supports("memory_usage_with_ttl") else r"\?", expiring)
    assert rows == [
        ["b", "23", "points", "4", "in 2d 3h"],
        ["empty", "0", "points", "1", "never"],
        ["level_1", "1", "score", "1", "never"],
        ["old", "30", "score1, score2", "3", "never"],
    ]


def test_list_shows_the_shards_of_a_leaderboard_that_does_not_open(tool):
    teams(tool, 2)
    tool.client.delete("b:exzset-shards")
    rows = cells(tool("list"))[1:]
    assert [row[0] for row in rows] == ["b:exzset-shards:0/2", "b:exzset-shards:1/2"]
    assert sum(int(row[1]) for row in rows) == 23


@pytest.mark.parametrize("shards", [None, 3])
def test_info(any_tool, shards):
    board = Leaderboard.create(any_tool.client, "b", POINTS, shards=shards)
    groups = [[f"g{n}", f"tenth{n % 10}" if n % 10 else "tenth1"] for n in range(1500)]
    board.submit_many((n, {"points": n}, {"groups": each}) for n, each in enumerate(groups))
    rows = [row[:3] if row[0] == "points" else row[:2] for row in cells(any_tool("info", "b"))]
    assert ["members", "1,500"] in rows
    assert ["points", "int", "higher"] in rows
    place = rows.index(["group (10 largest of 1,509)", "members"])
    assert rows[place + 1 : place + 3] == [["tenth1", "300"], ["tenth2", "150"]]
    assert rows[-8:-6] == [["1400 to 1499", "100"], ["1200 to 1399", "200"]]


def test_bars_start_in_a_line_and_decimal_points_stand_in_one(tool):
    tool.load("member,p\na,1.25\nb,1.5\nc,100\n", "--dim", "p")
    assert len({line.index("█") for line in tool("info", "b").splitlines() if "█" in line}) == 1
    assert re.search(r"c +100 *\n.* b {9}1\.5 *\n.* a {9}1\.25", tool("show", "b"))


def test_info_does_not_read_every_member(tool, server):
    board = Leaderboard.create(tool.client, "b", POINTS, shards=None)
    board.submit_many({n: {"points": n} for n in range(20_000)})
    before = server.admin.info("stats")["total_net_output_bytes"]
    assert "18000 to 19999" in tool("info", "b")
    assert server.admin.info("stats")["total_net_output_bytes"] - before < 20_000


def holds(label, value):
    low, *high = re.split(" to under | to ", label)
    low, high = (
        int(x) if x.lstrip("-").isdecimal() else float(x) for x in (low, (high or [low])[0])
    )
    return low <= value < high if "under" in label else low <= value <= high


@pytest.mark.parametrize("lower", [False, True])
@pytest.mark.parametrize(
    ("integer", "choices"),
    [
        (True, [5]),
        (True, range(-3, 40)),
        (True, [-(2**63), 0, 2**63 - 1]),
        (True, range(2**63 - 9, 2**63)),
        (False, [n / 10 for n in range(4)]),
        (False, [-1.7e308, 5e-324, 1.7e308]),
        (False, [1.0, math.nextafter(1, 2)]),
        (False, [0, 5e-324]),
        (False, [2.0**60, 2.0**60 + 256, 2.0**60 + 512]),
    ],
)
def test_each_member_is_in_the_bar_that_names_its_score(tool, integer, lower, choices):
    values = random.Random(3).choices(choices, k=60)
    board = Leaderboard.create(
        tool.client, "b", [Dimension("x", integer=integer, lower_is_better=lower)]
    )
    assert histogram(board) == []
    board.submit_many({n: {"x": value} for n, value in enumerate(values)})
    bars = histogram(board)
    assert [bar.members for bar in bars] == [
        sum(holds(bar.label, v) for v in values) for bar in bars
    ]
    assert sum(bar.members for bar in bars) == 60
    assert len(bars) <= 13
    assert holds(bars[0].label, min(values) if lower else max(values))


def test_infinite_scores_have_bars_of_their_own(tool):
    tool.client.execute_command("EXZADD", "b", "inf", "a", "inf", "b", "-inf", "c")
    assert histogram(tool.board()) == [("inf", 2), ("-inf", 1)]
    tool.client.execute_command("EXZADD", "b", "1.5", "d")
    assert histogram(tool.board()) == [("inf", 2), ("1.5", 1), ("-inf", 1)]
