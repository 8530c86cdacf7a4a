"""Numbers as people write them. A file has one decimal mark, which its own values must prove."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from ..messages import Failure, quoted

MARKS = {"point": ".", "comma": ","}

_NAMES = {mark: name for name, mark in MARKS.items()}
_OTHER = {".": ",", ",": "."}
# Full-width forms, the typographic minus, and what sets thousands apart whatever the mark is.
_PLAIN = str.maketrans(
    {code + 0xFEE0: code for code in b"0123456789+-.,"}
    | {0x2212: ord("-")}
    | dict.fromkeys(map(ord, "'\u2019\xa0\u2009\u202f"), ord(" "))
)
_FORMS = {
    mark: re.compile(
        rf"([+-]?)(\d*|[1-9]\d{{0,2}}(?P<gap>[ {gap}])\d{{3}}(?:(?P=gap)\d{{3}})*"
        rf"|[1-9]\d?(?:[{gap}]\d\d)+[{gap}]\d{{3}})"  # Lakhs and crores.
        rf"(?:[{mark}](\d+))?([eE][+-]?\d{{1,4}})?"
    )
    for mark, gap in _OTHER.items()
}
# Columns whose every line is a number in the simplest form.
_WHOLES = re.compile(r"(?:-?\d{1,15}\n)+")
_FRACTIONS = {mark: re.compile(rf"(?:-?\d{{1,15}}(?:[{mark}]\d{{1,99}})?\n)+") for mark in _OTHER}
_TWO_READINGS = re.compile(r"^-?[1-9]\d{0,2}[.,]\d{3}$", re.MULTILINE)
_INFINITY = re.compile(r"[+-]?inf(inity)?", re.IGNORECASE)
# Fewer digits than this are exact in any dimension.
_SAFE_DIGITS = 16


class Written(float):
    """A JSON number with a fraction or an exponent, which remembers its digits."""

    text: str

    def __init__(self, text: str) -> None:
        self.text = text


class Field(NamedTuple):
    """A column of numbers, and what its dimension admits."""

    column: str
    dimension: str
    whole: bool
    endless: bool


class Numbers:
    """Reads values, and learns the mark from the first that only one mark can explain.

    Until then a value such as 1,200 reads as 0 and sets `doubt`: the file has to be read again.
    `note` tells how the first such value was read in the end.
    """

    def __init__(self, mark: str | None) -> None:
        self.mark = mark
        self.doubt: str | None = None
        self.note: str | None = None
        self._reason = f"--decimal {_NAMES[mark]}" if mark else ""
        self._owes_note = mark is None
        # A mark to go by if no value proves one, and why.
        self._hint: tuple[str, str] | None = None
        self._separator, self._exported = ",", False

    def expect(self, separator: str, exported: bool) -> None:
        self._separator, self._exported = separator, exported

    def read_simple(self, cells: Sequence[Any], field: Field) -> list[float]:
        """What `read` gives for each cell, much faster. Nothing if any of them needs `read`."""
        types = set(map(type, cells))
        if types == {int} and max(map(abs, cells)) <= 2**53:
            return list(cells)
        if types != {str}:
            return []
        text = "\n".join(cells) + "\n"
        if text.count("\n") > len(cells):
            return []
        if _WHOLES.fullmatch(text):
            return list(map(int, cells))
        if field.whole or not self.mark or (self._owes_note and _TWO_READINGS.search(text)):
            return []
        simple = _FRACTIONS[self.mark].fullmatch(text)
        return list(map(float, text.replace(",", ".").split())) if simple else []

    def read(self, cell: object, field: Field, line: int) -> float:
        """Raises ValueError with what is wrong about the value."""
        if type(cell) is str:
            if len(cell) < _SAFE_DIGITS and cell.removeprefix("-").isdecimal():
                return int(cell)
            text = cell.translate(_PLAIN).strip()
            if _INFINITY.fullmatch(text):
                if field.endless:
                    return float(text)
                raise ValueError("is infinite, which a board cannot hold")
            return _fitted(self._decimal(text, field, line), field)
        if type(cell) is int:
            return cell if abs(cell) <= 2**53 else _fitted(Decimal(cell), field)
        if isinstance(cell, Written):
            if not field.whole and 0 < abs(cell) < 2**53:
                return float(cell)
            return _fitted(_reading(cell.text, "."), field)
        raise ValueError("is not a number")

    def settle(self) -> None:
        """Ends the doubt, after a reading that had some."""
        if self.mark is None:
            if self._hint is None:
                raise Failure(f"{self.doubt}: give --decimal point or --decimal comma")
            self._decide(*self._hint)
        self.doubt = None

    def _decide(self, mark: str, cause: str) -> None:
        self.mark, self._reason = mark, f"the decimal {_NAMES[mark]} that {cause} implies"
        self._owes_note = not (self._exported and mark == ".")

    def _decimal(self, text: str, field: Field, line: int) -> Decimal | None:
        mark = self.mark or "."
        value = _reading(text, mark)
        if self.mark and value is not None and not self._owes_note:
            return value
        other = _reading(text, _OTHER[mark])
        if value == other:
            return value
        if value is not None and other is not None:
            where = f"line {line}, column {quoted(field.column)}: {quoted(text)}"
            if self.mark:
                self.note = f"{where} was read as {_spelled(value)}, not {_spelled(other)}"
                self.note += f", by {self._reason}"
                self._owes_note = False
                return value
            small, large = sorted((value, other), key=abs)
            self.doubt = self.doubt or f"{where} could be {large} or {_spelled(small)}"
            self._hint = self._hint or self._hinted(text, field, bool(small % 1))
            return Decimal(0)
        if not self.mark:
            self._decide("," if value is None else ".", f"{quoted(text)} in line {line}")
        elif value is None:
            raise ValueError(f"does not go with {self._reason}")
        return other if value is None else value

    def _hinted(self, text: str, field: Field, has_fraction: bool) -> tuple[str, str] | None:
        if self._exported and not field.whole and re.fullmatch(r"-?\d+\.\d+[1-9]", text):
            return ".", "an export"  # Which writes no thousands, and no zero at the end.
        # Spreadsheets separate by semicolons where the comma is the decimal mark.
        mark = {",": ".", ";": ","}.get(self._separator)
        if mark and mark not in text and field.whole and has_fraction:
            return mark, f"a whole number in {quoted(field.column)}"
        return None


def _spelled(value: Decimal) -> str:
    return f"{value.normalize():f}"


def _reading(text: str, mark: str) -> Decimal | None:
    found = _FORMS[mark].fullmatch(text)
    if not found or not (found[2] or found[4]):
        return None
    whole = found[2].replace(" ", "").replace(_OTHER[mark], "")
    return Decimal(f"{found[1]}{whole}.{found[4] or ''}{found[5] or ''}")


def _fitted(value: Decimal | None, field: Field) -> float:
    if value is None:
        raise ValueError("is not a number")
    if field.whole:
        if not -(2**63) <= value < 2**63:
            raise ValueError("does not fit a 64-bit integer")
        if value != int(value):
            raise ValueError("is not a whole number")
        return int(value)
    double = float(value)
    if math.isinf(double) or (value and not double):
        raise ValueError("does not fit a double")
    # Rounding a fraction is what doubles do, but two whole numbers must not become one.
    if abs(double) >= 2**53 and value not in (Decimal(double), Decimal(repr(double))):
        raise ValueError("would lose digits in a double: an :int dimension holds 64 bits")
    return double
