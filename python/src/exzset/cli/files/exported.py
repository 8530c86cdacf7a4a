"""The layout of an export, in both directions: its headings, and text that must stay text."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from exzset import Dimension, Entry

from ..messages import UNSAFE, as_bytes, as_text

RANK, MEMBER, DATA, GROUPS = "rank", "member", "data", "groups"

_HEADING = re.compile(r"(.+?)(?::(int|double|stamp|plain))?(:lower)?", re.DOTALL)
_FORMULA = "=+\\-@\uff1d\uff0b\uff0d\uff20"
# A spreadsheet that splits rows at semicolons would start a cell behind one.
_HIDDEN = rf"[{UNSAFE}]|\A\s|\s\Z|;(?=[\s\"]*[{_FORMULA}])"
_NEEDS_GUARD = re.compile(rf"\A[{_FORMULA}']|\A\Z|{_HIDDEN}")
_TO_ESCAPE = re.compile(rf"\\|{_HIDDEN}")
_TO_ESCAPE_IN_GROUPS = re.compile(rf"[\\|]|{_HIDDEN}")
_ESCAPE = re.compile(rb"\\x([0-9a-f]{2})")
_NEEDS_QUOTES = re.compile(r'[",;]')
_ORDINARY = re.compile(r"\w(?:[\w .:/@-]*\w)?")
_UNSAFE = re.compile(f"[{UNSAFE}]")

compact_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), allow_nan=False).encode


class Heading(NamedTuple):
    """`NAME[:TYPE][:lower]`, as in an export's header and in --dim."""

    name: str
    type: str | None = None
    lower: bool = False

    @classmethod
    def parse(cls, text: str) -> "Heading":
        found = _HEADING.fullmatch(text)
        return cls(found[1], found[2], bool(found[3])) if found else cls(text)

    @classmethod
    def of(cls, dimension: Dimension, plain: bool = False) -> "Heading":
        if dimension.stamped:
            return cls(dimension.name, "stamp")
        kind = "plain" if plain else "int" if dimension.integer else "double"
        return cls(dimension.name, kind, dimension.lower_is_better)

    @property
    def dimension(self) -> Dimension:
        return Dimension(
            self.name,
            lower_is_better=self.lower,
            stamped=self.type == "stamp",
            integer=self.type == "int",
        )

    def __str__(self) -> str:
        return self.name + (f":{self.type}" if self.type else "") + ":lower" * self.lower


def is_export(header: Sequence[str]) -> bool:
    return list(header[:2]) == [RANK, MEMBER] and any(Heading.parse(each).type for each in header)


def _header(dimensions: Iterable[Dimension], plain: bool) -> list[str]:
    return [RANK, MEMBER, *(str(Heading.of(each, plain)) for each in dimensions), DATA, GROUPS]


def csv_lines(
    dimensions: Sequence[Dimension], plain: bool, entries: Iterable[Entry]
) -> Iterator[str]:
    yield ",".join(map(_cell, _header(dimensions, plain))) + "\n"
    for entry in entries:
        scores = ",".join(map(repr, entry.scores.values()))
        data = _cell(entry.data) if entry.data else ""
        groups = _groups_cell(entry.groups) if entry.groups else ""
        yield f"{entry.rank},{_cell(entry.member)},{scores},{data},{groups}\n"


def json_lines(
    dimensions: Sequence[Dimension], plain: bool, entries: Iterable[Entry]
) -> Iterator[str]:
    header = _header(dimensions, plain)
    # Filling in a line is several times faster than encoding an object.
    layout = "{" + ",".join(_json(key).replace("%", "%%") + ":%s" for key in header) + "}\n"
    entry = None
    for entry in entries:
        scores = map(_score, entry.scores.values()) if plain else entry.scores.values()
        data = _json(entry.data) if entry.data else "null"
        groups = _json(entry.groups) if entry.groups else "[]"
        yield layout % (entry.rank, _json(entry.member), *scores, data, groups)
    if entry is None:
        yield json_line(dict.fromkeys(header))  # An empty row, for the dimensions.


def json_line(value: object) -> str:
    return _json(value) + "\n"


def json_number(value: float) -> float | str:
    return str(value) if math.isinf(value) else value


def _score(value: float) -> float | str:
    return f'"{value}"' if math.isinf(value) else value


def _json(value: object) -> str:
    text = compact_json(value)
    return (
        text if text.isprintable() else _UNSAFE.sub(lambda found: f"\\u{ord(found[0]):04x}", text)
    )


def _cell(text: str) -> str:
    if _ORDINARY.fullmatch(text):
        return text
    return _quoted("'" + _TO_ESCAPE.sub(_escaped, text) if _NEEDS_GUARD.search(text) else text)


def _groups_cell(groups: Sequence[str]) -> str:
    text = "|".join(groups)
    if _NEEDS_GUARD.search(text) or text.count("|") >= len(groups):
        text = "'" + "|".join(_TO_ESCAPE_IN_GROUPS.sub(_escaped, group) for group in groups)
    return _quoted(text)


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _escaped(found: re.Match[str]) -> str:
    return "".join(f"\\x{byte:02x}" for byte in as_bytes(found[0]))


def text_of(cell: str) -> str:
    """What a cell of an exported CSV file stands for."""
    return _unescaped(cell[1:]) if cell.startswith("'") else cell


def groups_of(cell: str) -> list[str]:
    return list(map(_unescaped, cell[1:].split("|"))) if cell.startswith("'") else cell.split("|")


def _unescaped(text: str) -> str:
    return as_text(_ESCAPE.sub(lambda found: bytes([int(found[1], 16)]), as_bytes(text)))
