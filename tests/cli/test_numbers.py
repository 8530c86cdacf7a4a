"""A number is read as it was meant, or not at all."""

import pytest

pytestmark = pytest.mark.one_protocol


def file_of(values, separator=","):
    rows = [f'm{n}{separator}"{value}"\n' for n, value in enumerate(values)]
    return f"member{separator}x\n" + "".join(rows)


def read(tool):
    return [value for _, value in sorted(tool.rows(), key=lambda row: int(row[0][1:]))]


@pytest.mark.parametrize(
    ("dimension", "values", "expected"),
    [
        (
            "x",
            ["+5", "-5", "\u22125", "\uff11\uff12", "007", " 5 ", ".5"],
            [5, -5, -5, 12, 7, 5, 0.5],
        ),
        ("x", ["1.5E+03", "1e-3", "1e23", "0.10000000000000001"], [1500, 0.001, 1e23, 0.1]),
        ("x", ["1 200", "1\xa0200", "1\u202f200,5", "1'200"], [1200, 1200, 1200.5, 1200]),
        ("x", ["1,200", "1.200", "61.25"], [1200, 1.2, 61.25]),
        ("x", ["1,200", "1.200", "61,25"], [1.2, 1200, 61.25]),
        ("x", ["1.200", "0.125"], [1.2, 0.125]),
        ("x", ["1.200", "1234.567"], [1.2, 1234.567]),
        ("x", ["1.200", "1.234.567"], [1200, 1234567]),
        ("x", ["1,200", "12,34,567.5"], [1200, 1234567.5]),
        ("x:int", ["12.0", "1e3", "9,007,199,254,740,993"], [12, 1000, 2**53 + 1]),
        ("x:int", [2**63 - 1, -(2**63)], [2**63 - 1, -(2**63)]),
    ],
)
def test_spellings(tool, dimension, values, expected):
    tool.load(file_of(values), "--dim", dimension)
    assert read(tool) == expected


@pytest.mark.parametrize(
    ("value", "point", "comma"),
    [("1.200", 1.2, 1200), ("1,200", 1200, 1.2), ("-61.255", -61.255, -61255)],
)
@pytest.mark.parametrize("separator", ",;\t")
def test_the_option_decides_what_the_file_leaves_open(tool, separator, value, point, comma):
    content = file_of([980, value], separator)
    message = tool.refusal(content, "--dim", "x")
    assert message.startswith(f'line 3, column "x": "{value}" could be ')
    assert "give --decimal" in message
    for mark, expected in (("point", point), ("comma", comma)):
        tool.load(content, "--dim", "x", "--decimal", mark, "--mode", "overwrite")
        assert read(tool) == [980, expected]


@pytest.mark.parametrize(
    ("separator", "usual", "odd"), [(",", "1,200", "1.200"), (";", "1.200", "1,200")]
)
def test_whole_numbers_may_have_the_thousands_that_go_with_the_separator(
    tool, separator, usual, odd
):
    for value in (odd, usual.replace("2", "0")):
        assert "give --decimal" in tool.refusal(file_of([value], separator), "--dim", "x:int")
    assert f'"{usual}" was read as 1200' in tool.load(file_of([usual], separator), "--dim", "x:int")
    assert read(tool) == [1200]


@pytest.mark.parametrize("values", [["1.200", "2.5"], ["2.5", "1.200"]])
def test_a_note_tells_how_a_value_with_two_readings_was_read(tool, values):
    note = '"1.200" was read as 1.2, not 1200, by the decimal point that "2.5" in line'
    assert note in tool.load(file_of(values), "--dim", "x")
    assert "Note" not in tool.load(file_of(values), "--decimal", "point")


def test_the_proof_may_come_many_batches_later(tool):
    tool.load(file_of(["1.200", *[1] * 25_000, "2,5"]), "--dim", "x")
    assert [tool.board().size(), tool.board().top(1)[0].scores] == [25_002, {"x": 1200}]


def test_a_json_number_has_a_decimal_point(tool):
    tool.load('{"member":"m0","x":1.200}', "--dim", "x", "--decimal", "comma")
    assert read(tool) == [1.2]


@pytest.mark.parametrize(
    ("dimension", "values", "cause"),
    [
        *(
            ("x", [value], "is not a number")
            for value in [
                "NaN",
                "1_000",
                "0x10",
                "(5)",
                "5-",
                "5%",
                "$5",
                "1:05",
                "2²",
                "1.2.3",
                "-",
                "1 2",
            ]
        ),
        ("x", ["1.5", "2,5"], 'does not go with the decimal point that "1.5" in line 2 implies'),
        ("x", ["inf"], "is infinite, which a board cannot hold"),
        ("x", ["1e999"], "does not fit a double"),
        ("x", ["1e-999"], "does not fit a double"),
        ("x", [2**53 + 1], "would lose digits in a double: an :int dimension holds 64 bits"),
        ("x:int", ["1.5"], "is not a whole number"),
        ("x:int", [2**63], "does not fit a 64-bit integer"),
        ("x:int", ["1e9999"], "does not fit a 64-bit integer"),
    ],
)
def test_refusals(tool, dimension, values, cause):
    message = tool.refusal(file_of(values), "--dim", dimension)
    assert message == f'line {len(values) + 1}, column "x": "{values[-1]}" {cause}'
