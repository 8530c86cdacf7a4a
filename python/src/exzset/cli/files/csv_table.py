"""CSV and its kin. The header is the row that names the wanted columns, and shows the separator."""

import csv
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from operator import itemgetter
from typing import NamedTuple

from ..messages import Failure, Notes, listed, quoted
from .exported import Heading, is_export, text_of
from .source import LONGEST_ROW
from .table import Lines, Row, Table, folded, place_of

_SEPARATORS = ",;\t|"


class _Candidate(NamedTuple):
    separator: str
    first_line: int
    last_line: int
    titles: list[str]

    def merit(self, wanted: set[str]) -> tuple[int, ...]:
        typed = {folded(each.name) for each in map(Heading.parse, self.titles) if each.type}
        known = len(typed | wanted.intersection(map(folded, self.titles)))
        # Without a known column, the widest row is the one to show in the error.
        return (
            known,
            0 if known else sum(map(bool, self.titles)),
            -self.first_line,
            len(self.titles),
        )


def _candidates(head: list[str]) -> Iterator[_Candidate]:
    for separator in _SEPARATORS:
        reader, line = csv.reader(head, delimiter=separator, skipinitialspace=True), 1
        with suppress(csv.Error):
            for cells in reader:
                yield _Candidate(separator, line, reader.line_num, [cell.strip() for cell in cells])
                line = reader.line_num + 1


class CsvTable(Table):
    def __init__(
        self, lines: Lines, head: list[str], wanted: Collection[str], notes: Notes
    ) -> None:
        csv.field_size_limit(2 * LONGEST_ROW)  # So that the limit of a row comes first.
        names = set(map(folded, wanted))
        if (best := max(_candidates(head), key=lambda row: row.merit(names), default=None)) is None:
            raise Failure("the file is not text")
        self._lines, self._notes = lines, notes
        self.separator, self.header_line, self._skipped, titles = best
        self.exported = is_export(titles)
        self.header = list(map(text_of, titles)) if self.exported else titles
        above = "".join(head[: self.header_line - 1])
        if above.replace(self.separator, "").strip():
            notes.add(f"the header is line {self.header_line}: all above was left out")

    def rows(self, names: Sequence[str]) -> Iterator[Row]:
        places = []
        for name in names:
            if (place := place_of(name, self.header, self.header_line)) is None:
                raise self._missing(name)
            places.append(place)
        members, chosen = places[0], itemgetter(*places)
        raw: list[str] = []  # The lines of the present row.
        line, width = self._skipped + 1, 0
        named = max(index for index, title in enumerate(self.header) if title) + 1

        def feed() -> Iterator[str]:
            size = 0
            for text in islice(self._lines(), self._skipped, None):
                size = size + len(text) if raw else len(text)
                if size > LONGEST_ROW:
                    raise Failure(
                        f"the row at line {line} is longer than {LONGEST_ROW:,} characters: "
                        "is a quote left open?"
                    )
                raw.append(text)
                yield text

        reader = csv.reader(feed(), delimiter=self.separator, skipinitialspace=True, strict=True)
        try:
            for cells in reader:
                if cells and (cells[0].strip() or "".join(cells).strip()):
                    # Rows may all end in empty cells. If only some do, a separator has crept in.
                    width = width or max(len(cells), named)
                    if len(cells) != width or (width > named and "".join(cells[named:]).strip()):
                        raise self._misshapen(line, cells, named, width)
                    # Two stray quotes make valid CSV, and hide the rows between them.
                    if len(raw) > 1 and "".join(cells).count(self.separator) >= named - 1:
                        where = f"lines {line} to {line + len(raw) - 1}"
                        self._notes.add("quotes make one row of what looks like several", where)
                    member = cells[members]
                    if member != member.strip() and not _in_quotes(member, raw):
                        cells[members] = member.strip()
                    yield line, chosen(cells)
                line += len(raw)
                raw.clear()
        except csv.Error as error:
            cause = "a quote is left open" if "end of data" in str(error) else error
            raise Failure(f"the row at line {line} is not valid CSV: {cause}") from None

    def _misshapen(self, line: int, cells: list[str], named: int, width: int) -> Failure:
        if extra := next((cell for cell in cells[named:] if cell.strip()), None):
            return Failure(
                f"line {line} has {quoted(extra)} under no heading: "
                f"a value with a {quoted(self.separator)} in it needs quotes"
            )
        return Failure(f"line {line} should have {width} cells, not {len(cells)}: {listed(cells)}")


def _in_quotes(cell: str, lines: list[str]) -> bool:
    return '"' + cell.replace('"', '""') + '"' in "".join(lines)
