"""`exzset import`."""

from collections.abc import Iterable, Sequence
from contextlib import closing
from itertools import repeat, zip_longest
from typing import Any

from exzset import BoardMissingError, Leaderboard

from .files.check import Checked, Reading, check
from .files.results import Batch
from .files.source import open_source
from .messages import Failure, counted, quoted
from .server import SERVER_ERRORS, Address, Client
from .target import Target
from .terminal import console, plain, progress

# What becomes of a member that occurs more than once.
MODES = {
    "best": "the best row counts",
    "overwrite": "the last row counts",
    "add": "the rows are added up",
}


def import_file(
    client: Client, address: Address, path: str, reading: Reading, target: Target
) -> None:
    with open_source(path) as source, progress("Checking", source.size) as done:
        try:
            checked = check(source, reading, target.wanted, target.columns, done)
        except Failure as failure:
            raise Failure(f"{'standard input' if path == '-' else path}: {failure}") from None
    with closing(checked.spool):
        load = _Load(checked, target)
        try:
            board = target.open(client, checked.table)
            load.into(board)
            members = counted(board.size(), "member")
        except BoardMissingError:
            gone = f"{quoted(target.name)} expired or was deleted during the import"
            raise Failure(f"{gone}: run it again") from None
        except SERVER_ERRORS as error:
            raise Failure(f"{address.explain(error)}. {load.state()}") from None
        except KeyboardInterrupt:
            console().print(f"Stopped. {load.state()}", soft_wrap=True)
            raise
    into = quoted(target.name) if target.existing else f"the new leaderboard {quoted(target.name)}"
    lines = [f"Imported {counted(checked.spool.rows, 'row')} into {into}, which has {members}."]
    if checked.repeated:
        repeated = counted(checked.repeated, "member")
        lines.append(f"{repeated} occurred more than once: {MODES[target.mode]}.")
    out = console()
    for line in [*lines, *(f"Note: {note}." for note in checked.notes)]:
        out.print(plain(line), soft_wrap=True)


class _Load:
    """Sends the batches in turn, and knows how far it has come."""

    def __init__(self, checked: Checked, target: Target) -> None:
        self._spool, self._mode = checked.spool, target.mode
        self._names = [field.dimension for field in target.columns(checked.table).numbers]
        # Rows without options load faster, and on a new leaderboard there is nothing to drop.
        self._bare = not (target.existing or checked.spool.has_extras)
        self._stored = self._last_line = 0
        self._unsure: Sequence[int] = ()

    def into(self, board: Leaderboard) -> None:
        with progress("Writing", self._spool.rows) as done:
            for batch in self._spool.batches():
                items, self._unsure = self._items(batch), batch.lines
                if self._mode == "add":
                    board.increment_many(items, batch_size=len(items))
                else:
                    board.submit_many(items, overwrite=self._mode != "best", batch_size=len(items))
                self._stored += len(items)
                self._last_line, self._unsure = batch.lines[-1], ()
                done(self._stored)

    def _items(self, batch: Batch) -> list[Any]:
        rows = zip(*batch.numbers, strict=True)
        columns: list[Iterable[Any]] = [
            batch.members,
            map(dict, map(zip, repeat(self._names), rows)),
        ]
        if not self._bare and (batch.data or batch.groups):
            extras = zip_longest(batch.data or (), batch.groups or ())
            columns.append({"data": data, "groups": groups} for data, groups in extras)
        return list(zip(*columns, strict=True))

    def state(self) -> str:
        known = f"Known to be stored: {self._stored:,} of {counted(self._spool.rows, 'row')}"
        known += f", up to line {self._last_line}." if self._stored else "."
        if self._mode != "add" or not (self._stored or self._unsure):
            return f"{known} Running it again is safe."
        if self._unsure:
            known += f" Any of lines {self._unsure[0]} to {self._unsure[-1]} may be too."
        return f"{known} Running it again is not safe: it would add rows twice."
