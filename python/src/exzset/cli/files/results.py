"""From rows of cells to results, with every check that a server would make."""

import json
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from ..messages import Failure, Notes, as_bytes, quoted
from .exported import DATA, GROUPS, compact_json, groups_of, text_of
from .numbers import Field, Numbers, Written
from .table import Row, Table, folded

T = TypeVar("T")

LONGEST_DATA = 65_536
LONGEST_GROUP = 256
MOST_GROUPS = 16

_BATCH_ROWS = 5000
_BATCH_BYTES = 1 << 18
_GROUPS_REMEMBERED = 10_000
_TOTAL = re.compile(
    r"(grand )?(totals?|totale|totaal|totalt|sum|summe|summa|suma|soma|average|gesamt|gesamtsumme"
    r"|gesamtergebnis|insgesamt|total général|total general|razem|celkem|toplam|итого|всего"
    r"|合計|総計|合计|总计|總計|합계)\W{0,9}(\(.*\))?"
)


@dataclass(frozen=True)
class Columns:
    """Which columns give what. Without `fields`, an export's own data is taken as it is."""

    member: str
    numbers: Sequence[Field]
    groups: Sequence[str]
    fields: Sequence[str]


class Batch(NamedTuple):
    """Checked rows, by column. Data and groups are None if the file leaves them alone."""

    lines: Sequence[int]
    members: Sequence[str]
    numbers: list[list[float]]
    data: list[str] | None
    groups: list[list[str]] | None


class Results:
    def __init__(self, table: Table, columns: Columns, numbers: Numbers, notes: Notes) -> None:
        self._table, self._columns, self._numbers, self._notes = table, columns, numbers, notes
        self._escaped = table.exported and bool(table.separator)
        self._data_columns = columns.fields or self._own(DATA)
        self._group_columns = columns.groups or self._own(GROUPS)
        self._spellings: dict[str, str] = {}
        self._known_groups: dict[str, str] = {}

    def _own(self, column: str) -> list[str]:
        return [column] if self._table.exported and column in self._table.header else []

    def read(self, totals: bool | None, position: Callable[[], int]) -> Iterator[Batch]:
        """`position` tells how many bytes of the file have been read."""
        names = [self._columns.member, *(field.column for field in self._columns.numbers)]
        rows: list[Row] = []
        end = _BATCH_BYTES
        for row in self._table.rows([*names, *self._data_columns, *self._group_columns]):
            if rows and (len(rows) == _BATCH_ROWS or position() > end):
                yield self._batch(rows)
                rows, end = [], position() + _BATCH_BYTES
            rows.append(row)
        if rows and self._is_totals(rows[-1], totals):
            self._notes.add(f"line {rows.pop()[0]} was left out as the totals")
        if rows:
            yield self._batch(rows)

    def _is_totals(self, row: Row, totals: bool | None) -> bool:
        line, (member, *_) = row
        if totals is None and not self._table.exported and _TOTAL.fullmatch(folded(str(member))):
            choice = "--totals leaves the row out, and --no-totals imports it"
            raise _Bad(line, self._columns.member, member, f"looks like a row of totals: {choice}")
        return bool(totals)

    def _batch(self, rows: list[Row]) -> Batch:
        """Goes column by column, for most can be checked at a stroke."""
        lines, cells = zip(*rows, strict=True)
        columns = zip(*cells, strict=True)

        def each_row(read: Callable[[Sequence[Any], int], T], count: int) -> list[T] | None:
            chosen = zip(*islice(columns, count), strict=True)
            return list(map(read, chosen, lines)) if count else None

        try:
            return Batch(
                lines,
                self._members(next(columns), lines),
                [self._values(next(columns), field, lines) for field in self._columns.numbers],
                each_row(self._data, len(self._data_columns)),
                each_row(self._groups, len(self._group_columns)),
            )
        except _Bad as error:
            # A later column may have an earlier error.
            if earlier := rows[: lines.index(error.line)]:
                self._batch(earlier)
            raise

    def _values(self, cells: Sequence[Any], field: Field, lines: Sequence[int]) -> list[float]:
        if values := self._numbers.read_simple(cells, field):
            return values
        for cell, line in zip(cells, lines, strict=True):
            try:
                values.append(self._numbers.read(cell, field, line))
            except ValueError as error:
                raise _Bad(line, field.column, cell, str(error)) from None
        return values

    def _members(self, cells: Sequence[Any], lines: Sequence[int]) -> Sequence[str]:
        if set(map(type, cells)) == {str} and all(cells):
            text = f",{','.join(cells)},"
            usual = text.isprintable() and unicodedata.is_normalized("NFC", text)
            if usual and not any(edge in text for edge in (", ", " ,", ",'")):
                return cells
        return list(map(self._member, cells, lines))

    def _member(self, cell: object, line: int) -> str:
        column = self._columns.member
        member = _text(cell, line, column)
        if self._table.exported and cell is not None and (member or not self._escaped):
            return text_of(member) if self._escaped else member
        if not (bare := member.strip()):
            raise _Bad(line, column, None, "")
        if bare != member or not member.isprintable():
            self._notice("a member has invisible characters or spaces around it", member, line)
        elif not unicodedata.is_normalized("NFC", member):
            self._notice("a member has accents that are characters of their own", member, line)
        return member

    def _notice(self, what: str, member: str, line: int) -> None:
        self._notes.add(f"{what}, and stays as written", f"{quoted(member)} in line {line}")

    def _data(self, cells: Sequence[Any], line: int) -> str:
        if self._columns.fields:
            fields = {}
            for column, cell in zip(self._data_columns, cells, strict=True):
                value = self._tidy(cell) if isinstance(cell, str) else cell
                if value is not None and value != "":
                    fields[column] = value
            data = self._json(fields, line) if fields else ""
        elif not (data := cells[0]) and data in (None, ""):
            return ""
        elif isinstance(data, str):
            data = self._tidy(data) if self._escaped else data
        else:
            data = self._json(data, line)
        if (size := _size(data, line, self._data_columns[0])) > LONGEST_DATA:
            column, cell = max(
                zip(self._data_columns, cells, strict=True), key=lambda each: len(str(each[1]))
            )
            raise _Bad(
                line, column, cell, f"makes {size:,} bytes of data, of at most {LONGEST_DATA:,}"
            )
        return data

    def _json(self, value: object, line: int) -> str:
        try:
            return compact_json(value)
        except (ValueError, RecursionError) as error:
            raise Failure(f"line {line}: the data cannot be stored: {error}") from None

    def _tidy(self, cell: str) -> str:
        return text_of(cell.strip()) if self._escaped else cell.strip()

    def _groups(self, cells: Sequence[Any], line: int) -> list[str]:
        groups: list[str] = []
        for column, cell in zip(self._group_columns, cells, strict=True):
            own = self._table.exported and column == GROUPS
            if own and self._escaped:
                cell = groups_of(cell.strip()) if cell else ()
            for each in cell if isinstance(cell, (list, tuple)) else (cell,):
                group = _text(each, line, column)
                group = group if own else self._label(group, line)
                if _size(group, line, column) > LONGEST_GROUP:
                    raise _Bad(
                        line, column, group, f"is longer than a group's {LONGEST_GROUP} bytes"
                    )
                if group and group not in groups:
                    groups.append(group)
                    if len(groups) > MOST_GROUPS:
                        raise _Bad(line, column, group, f"is past a member's {MOST_GROUPS} groups")
        return groups

    def _label(self, cell: str, line: int) -> str:
        if (group := self._known_groups.get(cell)) is not None:
            return group
        group = unicodedata.normalize("NFC", self._tidy(cell))
        if len(self._known_groups) < _GROUPS_REMEMBERED and len(cell) <= LONGEST_GROUP:
            self._known_groups[cell] = group
            first = self._spellings.setdefault(folded(group).rstrip("."), group)
            if first != group:
                where = f"{quoted(first)} and {quoted(group)} in line {line}"
                self._notes.add("groups that are spelled nearly alike stay apart", where)
        return group


def _text(cell: object, line: int, column: str) -> str:
    if isinstance(cell, str):
        if not cell.isascii():
            _size(cell, line, column)
        return cell
    if isinstance(cell, Written):
        return cell.text
    if cell is None or type(cell) is int:
        return "" if cell is None else str(cell)
    raise _Bad(line, column, cell, "is neither text nor a number")


def _size(text: str, line: int, column: str) -> int:
    try:
        return len(as_bytes(text))
    except UnicodeEncodeError:
        raise _Bad(line, column, text, "holds half of a character") from None


class _Bad(Failure):
    def __init__(self, line: int, column: str, cell: object, cause: str) -> None:
        if isinstance(cell, Written):
            cell = cell.text
        elif not isinstance(cell, str):
            cell = "" if cell is None else json.dumps(cell)
        what = f"{quoted(cell)} {cause}" if cell.strip() else "there is no value"
        super().__init__(f"line {line}, column {quoted(column)}: {what}")
        self.line = line
