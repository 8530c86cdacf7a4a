"""Reads a whole file, and again if a later line shows how the earlier ones were meant."""

import re
import sqlite3
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import NamedTuple

from ..messages import Failure, Notes, quoted
from . import encodings
from .csv_table import CsvTable
from .json_table import JsonTable
from .numbers import Numbers
from .results import Columns, Results
from .source import LONGEST_ROW, Source, Undecodable
from .spool import Spool
from .table import Lines, Table

_LAST_HEADER_LINE = 100
_JSON_START = re.compile(r'(?:(?://|#|```).*\n)*(?:\[\s*)?\{\s*["\'}]')


@dataclass(frozen=True)
class Reading:
    """What the user has said about the file. None leaves it to the file."""

    as_json: bool | None
    encoding: str | None
    decimal_mark: str | None
    totals: bool | None


class Checked(NamedTuple):
    table: Table
    spool: Spool
    repeated: int
    notes: list[str]


def check(
    source: Source,
    reading: Reading,
    wanted: Collection[str],
    choose: Callable[[Table], Columns],
    done: Callable[[int], None],
) -> Checked:
    """The header is the row with most of `wanted`, and `choose` picks the columns from it."""
    encoding = encodings.declared(source) or reading.encoding
    numbers, decisions = Numbers(reading.decimal_mark), []
    while True:
        try:
            lines, notes, spool = partial(source.lines, encoding or "UTF-8"), Notes(), Spool()
            table = _table(lines, wanted, reading.as_json, notes)
            numbers.expect(table.separator, table.exported)
            results = Results(table, choose(table), numbers, notes)
            for batch in results.read(reading.totals, lambda: source.position):
                if numbers.doubt and numbers.mark:
                    break
                spool.add(batch)
                done(source.position)
            if not numbers.doubt:
                if numbers.note:
                    decisions.append(f"{numbers.note}: --decimal decides")
                return Checked(table, spool, spool.repeated_members(), [*decisions, *notes])
            numbers.settle()
        except Undecodable as error:
            if encoding:
                raise
            encoding, word = encodings.code_page(source, error.line)
            decisions.append(f"read as {encoding}, which gives {quoted(word)}: --encoding decides")
            numbers = Numbers(reading.decimal_mark)
        except sqlite3.Error as error:
            raise Failure(f"a temporary file failed (TMPDIR says where they go): {error}") from None


def _table(lines: Lines, wanted: Collection[str], as_json: bool | None, notes: Notes) -> Table:
    head, size = [], 0
    for line in islice(lines(), _LAST_HEADER_LINE):
        head.append(line)
        if (size := size + len(line)) > LONGEST_ROW:
            break
    if not (start := "".join(head).lstrip()):
        raise Failure(
            "the file is empty"
            if len(head) < _LAST_HEADER_LINE
            else f"the first {len(head)} lines have no header"
        )
    if not (_JSON_START.match(start) if as_json is None else as_json):
        return CsvTable(lines, head, wanted, notes)
    if start.startswith("["):
        raise Failure("the file is a JSON array, not JSON Lines: jq -c '.[]' converts it")
    return JsonTable(lines)
