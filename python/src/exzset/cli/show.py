"""`exzset show`."""

import json
import sys
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from rich.console import Group, RenderableType
from rich.live import Live

from exzset import Dimension, Entry, Ties

from . import boards
from .files.exported import json_line, json_number
from .messages import Failure, as_bytes, counted, quoted
from .server import Client
from .terminal import NAME_WIDTH, Column, console, pause, plain, table

MOST_ROWS = 10_000
_MOST_FIELDS = 32
_WATCH_SECONDS = 1


class Snapshot(NamedTuple):
    dimensions: tuple[Dimension, ...]
    size: int
    entries: list[Entry]


@dataclass(frozen=True)
class View:
    name: str
    count: int
    around: str | None
    group: str | None
    ties: Ties

    @property
    def title(self) -> str:
        return self.name if self.group is None else f"{self.name} in {self.group}"

    def read(self, client: Client) -> Snapshot:
        board = boards.require(client, self.name, self.ties)
        try:
            part = board if self.group is None else board.within(self.group)
        except ValueError as error:
            raise Failure(str(error)) from None
        if self.around is None:
            return Snapshot(board.dimensions, part.size(), part.top(self.count))
        # Both sides in full, so that a member near an end still gets `count` rows.
        entries = part.around(self.around, self.count - 1, self.count - 1)
        if (place := self._place(entries)) is None:
            raise Failure(f"{quoted(self.title)} has no member {quoted(self.around)}")
        first = max(0, min(place - (self.count - 1) // 2, len(entries) - self.count))
        return Snapshot(board.dimensions, part.size(), entries[first : first + self.count])

    def draw(self, snapshot: Snapshot, width: int) -> RenderableType:
        heading = plain(self.title, "bold") + plain(
            f": {counted(snapshot.size, 'member')}", "not bold"
        )
        if not snapshot.entries:
            return heading
        return Group(heading, table(_columns(snapshot), width, self._place(snapshot.entries)))

    def _place(self, entries: list[Entry]) -> int | None:
        member = None if self.around is None else as_bytes(self.around)
        return next((n for n, entry in enumerate(entries) if entry.member_bytes == member), None)


def show(client: Client, view: View, as_json: bool, watch: bool) -> None:
    out, snapshot = console(), view.read(client)
    if watch and out.is_terminal and not as_json:
        with Live(console=out, auto_refresh=False, redirect_stdout=False) as live:
            while True:
                live.update(view.draw(snapshot, out.width), refresh=True)
                pause(_WATCH_SECONDS)
                snapshot = view.read(client)
    while True:
        if as_json:
            sys.stdout.buffer.write(json_line(list(map(_record, snapshot.entries))).encode())
            sys.stdout.flush()
        else:
            out.print(view.draw(snapshot, out.width))
        if not watch:
            return
        shown = snapshot
        while snapshot.entries == shown.entries:
            pause(_WATCH_SECONDS)
            snapshot = view.read(client)


def _columns(snapshot: Snapshot) -> list[Column]:
    entries = snapshot.entries
    columns = [
        Column("rank", [str(entry.rank) for entry in entries], numeric=True, style="dim"),
        Column("member", [entry.member for entry in entries], style="bold", narrowest=NAME_WIDTH),
    ]
    for dimension in snapshot.dimensions:
        spell = _moment if dimension.stamped else str
        title = dimension.name + " (UTC)" * dimension.stamped
        cells = [spell(entry.scores[dimension.name]) for entry in entries]
        columns.append(Column(title, cells, numeric=True, style="cyan"))
    records = [
        _fields(entry.data) or ({"data": entry.data} if entry.data else {}) for entry in entries
    ]
    names = list(dict.fromkeys(name for record in records for name in record))
    for name in names[:_MOST_FIELDS]:
        columns.append(Column(name, [_cell(record.get(name)) for record in records]))
    if len(names) > _MOST_FIELDS:
        columns.append(
            Column(f"({counted(len(names) - _MOST_FIELDS, 'more field')})", [""] * len(entries))
        )
    if any(entry.groups for entry in entries):
        cells = [", ".join(entry.groups or ()) for entry in entries]
        columns.append(Column("groups", cells, style="green"))
    return columns


def _moment(microseconds: float) -> str:
    try:
        return f"{datetime(1970, 1, 1) + timedelta(microseconds=microseconds):%Y-%m-%d %H:%M:%S}"
    except OverflowError:
        return str(microseconds)


def _fields(data: str | None) -> dict[str, Any] | None:
    """The data, if it is a JSON object that can be written as JSON again."""
    try:
        fields = json.loads(data or "")
        json.dumps([[fields]], allow_nan=False)
    except (ValueError, RecursionError):
        return None
    return fields if isinstance(fields, dict) else None


def _cell(value: object) -> str:
    if value is None:
        return ""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _record(entry: Entry) -> dict[str, Any]:
    fields = _fields(entry.data)
    return {
        "rank": entry.rank,
        "member": entry.member,
        "scores": {name: json_number(value) for name, value in entry.scores.items()},
        "data": entry.data if fields is None else fields,
        "groups": entry.groups or (),
    }
