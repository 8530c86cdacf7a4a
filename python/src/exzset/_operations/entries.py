"""Makes entries of rows."""

from collections.abc import Iterable, Sequence
from typing import Any

from .._model import Entry, to_text
from .._schema import Schema
from .rows import Ranked


class _Draft:
    """An entry before it is frozen. The constructor of a frozen class takes three times as long."""

    __slots__ = Entry.__slots__


def of_reply(schema: Schema, rows: Sequence[Any]) -> list[Entry]:
    entries: list[Any] = []
    with_data = bool(rows) and len(rows[0]) > 3
    for row, scores in zip(rows, schema.decode_all([row[2] for row in rows]), strict=True):
        entry: Any = _Draft()
        entry.rank = row[0] + 1
        try:
            entry.member = row[1].decode()  # `to_text`, without the cost of its call.
        except UnicodeDecodeError:
            entry.member = to_text(row[1])
        entry.scores = scores
        entry.data = row[3] and to_text(row[3]) if with_data else None
        entry.groups = tuple(map(to_text, row[4])) if with_data else ()
        entry.__class__ = Entry
        entries.append(entry)
    return entries


def of_ranked(schema: Schema, rows: Iterable[Ranked]) -> list[Entry]:
    return of_reply(schema, [(rank, *row.reply[1:]) for rank, row in rows])
