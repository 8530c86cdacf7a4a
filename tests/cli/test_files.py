"""Files as people and spreadsheets save them give the clean file's board, or a message."""

import codecs

import pytest

from cli.support import RACE

pytestmark = pytest.mark.one_protocol

CLEAN = "Name,Points,Time\nJosé,1200,61.25\n007,980,7.5\n"
ROWS = [("José", 1200, 61.25), ("007", 980, 7.5)]
JSON = '{"Name":"José","Points":1200,"Time":61.25}\n{"Name":"007","Points":980,"Time":7.5}\n'

SAME = {
    "clean": CLEAN,
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no-final-newline": CLEAN.rstrip(),
    "empty-rows": "\n" + CLEAN.replace("\n", "\n,,\n  \n\n"),
    "utf-8-mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16-be": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "utf-16-unmarked": CLEAN.encode("utf-16-le"),
    "utf-32": CLEAN.encode("utf-32"),
    "cp1252": CLEAN.encode("cp1252"),
    "bars": CLEAN.replace(",", "|"),
    "semicolons": "Name;Points;Time\nJosé;1.200;61,25\n007;980;7,5\n",
    "sep-line": "sep=;\n" + CLEAN.replace(",", ";"),
    "quoted": '"Name","Points","Time"\n"José","1,200","61.25"\n"007","980","7.5"\n',
    "padded": "Name , Points , Time \n José , 1200 , 61.25 \n007, 980, 7.5\n",
    "header-case": CLEAN.replace("Name,Points", " NAME\xa0,points"),
    "title": 'Results; "final", of May\nName,Spring cup\n\n' + CLEAN,
    "other-columns": "Time,x,Points,x,Name\n61.25,a,1200,,José\n7.5,,980,b,007\n",
    "trailing-separators": CLEAN.replace("\n", ",\n"),
    "trailing-separators-in-rows": CLEAN.replace("5\n", "5,\n"),
    "json": JSON,
    "json-utf-16": JSON.replace("\n", "\r\n \r\n").encode("utf-16"),
    "json-loose": '{"time":"61,25","name":"Jos\\u00e9","points":"1200"}\n'
    '{"Name":"007","x":[],"Points":9.8e2,"Time":7.5}',
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_the_same_board(tool, content):
    assert "Imported 2 rows" in tool.load(content, *RACE)
    assert tool.rows() == ROWS


REFUSED = {
    "empty": ("\n\n", "the file is empty"),
    "workbook": (b"PK\3\4...", "save the sheet as CSV"),
    "no-column": (
        CLEAN.replace("Time", "Tim"),
        'no column "Time": line 1 has "Name", "Points", "Tim"',
    ),
    "column-twice": ("Name,Points,Time,Time\n", 'line 1 has more than one column "Time"'),
    "no-member": (CLEAN + ",1,2\n", 'line 4, column "Name": there is no value'),
    "no-number": (CLEAN + "cy,,2\n", 'line 4, column "Points": there is no value'),
    "line-after-a-break": (
        CLEAN + '"a\nb",1,2\ncy,1,n/a',
        'line 6, column "Time": "n/a" is not a number',
    ),
    "first-of-two": (CLEAN + "cy,1,x\n,y,1\n", 'line 4, column "Time": "x"'),
    "break-in-number": (CLEAN + 'cy,"1\n2",1\n', 'line 4, column "Points": "1\n2" is not a number'),
    "units": (CLEAN.replace("Time\n", "Time\nwho,pts,s\n"), 'line 2, column "Points": "pts"'),
    "bare-thousands": (CLEAN + "cy,1,200,5\n", 'line 4 has "5" under no heading'),
    "shift-into-empty": (
        "Name,Points,Time,Note\na,1,2,\nb,1,200,3,\n",
        "line 3 should have 4 cells, not 5",
    ),
    "short-row": (CLEAN + "cy,5\n", 'line 4 should have 3 cells, not 2: "cy", "5"'),
    "open-quote": (CLEAN + '"cy,1,2\ndi,3,4\n', "line 4 is not valid CSV: a quote is left open"),
    "stray-quotes": (CLEAN + '"cy,1,2\n"di,3,4\n', "line 4 is not valid CSV"),
    "totals": (CLEAN + "Total:,2180,68.75\n,,\n", '"Total:" looks like a row of totals: --totals'),
    "mixed-encodings": (CLEAN.encode() + b"Zo\xeb,1,2\n", "line 4 is not UTF-8 as others are"),
    "cut-utf-16": (CLEAN.encode("utf-16")[:-1], "line 3 is not valid UTF-16LE"),
    "long-line": (CLEAN + "x" * 2**20 + ",1,2\n", "line 4 is longer than 1,048,576 characters"),
    "long-row": (CLEAN + '"' + ("x" * 99 + "\n") * 11_000, "the row at line 4 is longer than"),
    "json-array": ('[\n {"Name": "a"}]', "a JSON array, not JSON Lines"),
    "json-comment": ("// results\n" + JSON, 'line 1 is not JSON: Expecting value at "// results"'),
    "json-cut": (JSON[:-9], "line 2 is not JSON"),
    "json-two-in-a-line": (JSON.replace("\n", "", 1), "line 1 is not one JSON object"),
    "json-key-twice": (
        JSON.replace("980", '980,"Points":1'),
        'line 2 cannot be read: it has the key "Points" twice',
    ),
    "json-deep": (JSON + '{"x":' + "[" * 100_000, "line 3"),
    "json-null": (JSON.replace("980", "null"), 'line 2, column "Points": there is no value'),
    "json-true": (JSON.replace("980", "true"), 'line 2, column "Points": "true" is not a number'),
    "json-nan": (JSON.replace("7.5", "NaN"), 'line 2, column "Time": "NaN" is not a number'),
    "json-half": (JSON.replace("007", "\\ud83d"), "holds half of a character"),
}


@pytest.mark.parametrize(("content", "message"), REFUSED.values(), ids=REFUSED)
def test_a_message_and_no_board(tool, content, message):
    assert message in tool.refusal(content, *RACE)


def test_a_bad_row_behind_many_good_ones_leaves_nothing(tool):
    good = "".join(f"p{n},{n},1\n" for n in range(20_000))
    assert tool.refusal(CLEAN + good + "cy,x,1\n", *RACE).startswith("line 20004,")


def scored(*names):
    return "Name,Points,Time\n" + "".join(f"{name},{-n},0\n" for n, name in enumerate(names))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Müller", "España", "Michèle", "Søren", "João", "d\u2019Ivoire"]),
        ("cp1251", ["Иван Петров", "Мария Кузнецова", "Дмитрий"]),
        ("cp932", ["山田太郎", "佐藤花子", "さくら", "タナカ"]),
    ],
)
def test_a_clear_code_page_is_read_and_named(tool, encoding, names):
    assert f"Note: read as {encoding}" in tool.load(scored(*names).encode(encoding), *RACE)
    assert [row[0] for row in tool.rows()] == names


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1250", "Dvořák"), ("cp1254", "Doğan"), ("mac_roman", "José"), ("gb18030", "张伟")],
)
def test_an_unclear_code_page_is_left_to_the_option(tool, encoding, name):
    content = scored(name).encode(encoding)
    message = tool.refusal(content, *RACE)
    assert "line 2 is not UTF-8" in message
    assert "give --encoding" in message
    assert f'{encoding} reads "{name}"' in message
    tool.load(content, *RACE, "--encoding", encoding)
    assert tool.rows() == [(name, 0, 0)]


def test_members_stay_as_written(tool):
    names = ["007", "7", "7.0", "1e3", "TRUE", "null", "'t Hart", "=1+1", "Ann", "ann", "a  b"]
    assert "Note" not in tool.load(scored(*names), *RACE)
    assert [row[0] for row in tool.rows()] == names


def test_json_numbers_as_members_keep_their_digits(tool):
    tool.load('{"m":1.50,"p":2}\n{"m":12345678901234567890,"p":1}', "--member", "m", "--dim", "p")
    assert tool.rows() == [("1.50", 2), ("12345678901234567890", 1)]


@pytest.mark.parametrize("name", [" ann ", "a\xa0b", "a\nb", "Jose\u0301"])
def test_a_member_that_is_not_what_it_looks_like_is_pointed_out(tool, name):
    assert "stays as written" in tool.load(scored(f'"{name}"'), *RACE)
    assert tool.rows() == [(name, 0, 0)]


def test_what_is_left_out_is_said(tool):
    summary = tool.load("Spring cup\n\n" + CLEAN + "Sum,2180,\n", *RACE, "--totals")
    assert "the header is line 3: all above was left out" in summary
    assert "line 6 was left out as the totals" in summary
    assert tool.rows() == ROWS


def test_quotes_that_may_hide_rows_are_pointed_out(tool):
    content = 'Name,Points,Time,Remark\na,1,1,"fast\nb,2,2,\nc,3,3,6 ft 2"\nd,4,4,"two\nlines"\n'
    assert "looks like several: lines 2 to 4.\n" in tool.load(content, *RACE)


def test_a_member_may_be_called_total(tool):
    tool.load(scored("Total", "ann"), *RACE)
    tool.load(scored("ann", "Sum"), *RACE, "--no-totals")
    assert {row[0] for row in tool.rows()} == {"Total", "Sum", "ann"}
