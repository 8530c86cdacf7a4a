"""What an import does to a leaderboard, and what it says when it cannot go on."""

import re

import pytest

from cli.support import RACE, Tool
from exzset import Dimension, Leaderboard
from exzset.cli.messages import Failure
from harness.proxy import Proxy

pytestmark = pytest.mark.one_protocol

TWICE = "Name,Points,Time\nann,5,60\nbob,1,1\nann,7,90\nann,7,95\ncy,2,2\ncy,1,1\n"
DIMENSIONS = [Dimension("points", integer=True), Dimension("time", lower_is_better=True)]
TEAMS = ["--member", "Name", "--dim", "Points", "--group", "Land", "--data", "Club"]


@pytest.mark.parametrize("shards", [None, 4])
@pytest.mark.parametrize(
    ("mode", "expected"),
    [
        ("best", [("ann", 7, 90), ("bob", 3, 3), ("cy", 2, 2)]),
        ("overwrite", [("ann", 7, 95), ("cy", 1, 1), ("bob", 1, 1)]),
        ("add", [("ann", 19, 245), ("bob", 4, 4), ("cy", 3, 3)]),
    ],
)
def test_modes(any_tool, shards, mode, expected):
    board = Leaderboard.create(any_tool.client, "b", DIMENSIONS, shards=shards)
    board.submit("bob", points=3, time=3)
    summary = any_tool.load(TWICE, "--member", "name", "--mode", mode)
    assert 'Imported 6 rows into "b", which has 3 members.' in summary
    assert "2 members occurred more than once" in summary
    assert any_tool.rows() == expected


def test_a_new_leaderboard_is_one_key_and_the_command_can_be_repeated(tool):
    for _ in range(2):
        tool.load(TWICE, *RACE)
    assert tool.client.keys() == [b"b"]
    assert tool.board().dimensions == (
        Dimension("Points", integer=True),
        Dimension("Time", lower_is_better=True),
    )


def test_other_dimensions_are_refused(tool):
    tool.load(TWICE, *RACE)
    with pytest.raises(Failure, match='has the dimensions "Points:int", "Time:double:lower"'):
        tool.load(TWICE, *RACE[:-1], "Time")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--member", "Name"], 'give a --dim for each column that ranks; line 1 has "Name", '),
        (["--dim", "Points"], "give --member"),
        ([*RACE, "--dim", "Points"], "'Points' is named twice"),
        ([*RACE, "--group", "Land"], 'there is no column "Land"'),
    ],
)
def test_options_that_do_not_fit(tool, options, message):
    assert message in tool.refusal(TWICE, *options)


@pytest.mark.parametrize("shards", [1, 3])
def test_a_plain_leaderboard_takes_columns_in_order(tool, shards):
    board = Leaderboard(tool.client, "b", [Dimension("points"), DIMENSIONS[1]], shards=shards)
    board.submit("di", points=7, time=91)
    with pytest.raises(Failure, match="is plain, with 2 dimensions"):
        tool.load(TWICE, "--member", "Name", "--dim", "Points")
    tool.load(TWICE, "--member", "Name", "--dim", "Points", "--dim", "Time:lower")
    assert [(entry.member, entry.scores["time"]) for entry in board.top(2)] == [
        ("ann", 90),
        ("di", 91),
    ]


def test_a_window_takes_only_additions(tool):
    Leaderboard.create(tool.client, "b", DIMENSIONS[:1], window=86400, step=3600)
    with pytest.raises(Failure, match="takes only --mode add"):
        tool.load(TWICE, "--member", "Name")
    tool.load(TWICE, "--member", "Name", "--mode", "add")
    assert tool.rows() == [("ann", 19), ("cy", 3), ("bob", 1)]


def test_the_server_stamps_rows_in_their_order(tool):
    tool.load("member,p\nann,1\nbob,1\n", "--dim", "p", "--dim", "at:stamp")
    assert tool.board().dimensions[1].stamped
    assert [row[0] for row in tool.rows()] == ["ann", "bob"]


def extras(tool):
    return {entry.member: (entry.data, entry.groups) for entry in tool.board()}


def test_data_and_groups_follow_the_row_that_counts(any_tool):
    content = "Name,Points,land,club,Kit\nann,5, FR ,007,pc\nann,4,DE,x,\nbob,1,,,\n"
    any_tool.load(content, *TEAMS, "--group", "Kit")
    assert extras(any_tool) == {"ann": ('{"Club":"007"}', ("FR", "pc")), "bob": (None, ())}


def test_only_the_columns_that_are_named_replace_data_and_groups(tool):
    tool.load("Name,Points,Land,Club\nann,5,FR,x\n", *TEAMS)
    tool.load("Name,Points\nann,6\n", "--member", "Name")
    assert extras(tool) == {"ann": ('{"Club":"x"}', ("FR",))}
    tool.load("Name,Points,Land\nann,1,\n", "--member", "Name", "--group", "Land", "--mode", "add")
    assert extras(tool) == {"ann": ('{"Club":"x"}', ())}


def test_json_keeps_the_types_of_data_and_may_list_groups(tool):
    second = '{"Name":"bob","Points":2,"Land":["FR",7],"Club":{"since":1.5,"pro":false}}'
    tool.load('{"Name":"ann","Points":1}\n' + second, *TEAMS)
    assert extras(tool) == {
        "ann": (None, ()),
        "bob": ('{"Club":{"since":1.5,"pro":false}}', ("7", "FR")),
    }


def test_groups_that_look_alike(tool):
    content = "Name,Points,Land,Club\na,1,Perú,\nb,1,Peru\u0301,\nc,1,PERÚ,\n"
    assert 'stay apart: "Perú" and "PERÚ" in line 4' in tool.load(content, *TEAMS)
    assert tool.board().groups() == {"PERÚ": 1, "Perú": 2}


@pytest.mark.parametrize(
    ("field", "message"),
    [
        (f'"Land":"{"é" * 129}"', "is longer than a group's 256 bytes"),
        (f'"Land":{list(range(17))}', '"16" is past a member\'s 16 groups'),
        (f'"Club":"{"x" * 65_526}"', "makes 65,537 bytes of data"),
    ],
    ids=["long-group", "many-groups", "long-data"],
)
def test_the_limits_of_the_server_are_checked_first(tool, field, message):
    content = '{"Name":"a","Points":1,"Land":"","Club":""}\n{"Name":"b","Points":1,' + field + "}"
    refusal = tool.refusal(content, *TEAMS)
    assert refusal.startswith("line 2, column ")
    assert message in refusal


@pytest.mark.parametrize(("mode", "advice"), [("best", "is safe."), ("add", "is not safe")])
def test_a_broken_connection_tells_what_is_stored(server, tmp_path, mode, advice):
    tool = Tool(server, tmp_path)
    names = [f"{n:0500}" for n in range(3000)]
    path = tool.file("member,p\n" + "".join(f"{name},1\n" for name in names))
    with Proxy(server) as proxy:
        proxy.lose_replies(names[2000].encode(), count=100)
        url = f"redis://{proxy.host}:{proxy.port}"
        message = tool.error("import", path, "b", "--dim", "p", "--mode", mode, "--url", url)
    assert f"Running it again {advice}" in message
    known, line = re.search(r"stored: ([\d,]+) of 3,000 rows, up to line (\d+)", message).groups()
    known, rows = int(known.replace(",", "")), dict(tool.rows())
    assert 0 < known == int(line) - 1 <= 2000
    assert set(names[:known]) <= set(rows)
    assert set(rows.values()) == {1}
    if mode == "add":
        first, last = map(int, re.search(r"lines (\d+) to (\d+) may be", message).groups())
        assert first == int(line) + 1
        assert set(rows) <= set(names[: last - 1])


def test_a_leaderboard_that_goes_meanwhile_has_no_rows_stored(tool, server):
    path = tool.file("member,p\n" + "".join(f"{n:0500},1\n" for n in range(3000)))
    with Proxy(server) as proxy:
        proxy.lose_replies(b"%0500d" % 2000, then=lambda: tool.client.delete("b"))
        url = f"redis://{proxy.host}:{proxy.port}"
        message = tool.error("import", path, "b", "--dim", "p", "--url", url)
    assert message == '"b" expired or was deleted during the import: run it again'


def test_a_refusal_of_the_server_tells_what_is_stored(tool, server):
    server.configure({"maxmemory": 1})
    message = tool.refusal(TWICE, *RACE)
    assert "maxmemory" in message
    assert message.endswith("Known to be stored: 0 of 6 rows. Running it again is safe.")
