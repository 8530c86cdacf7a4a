"""Checked results, kept on disk until the whole file has passed."""

import pickle
import sqlite3
from collections.abc import Iterator

from ..messages import as_bytes
from .results import Batch

# The fewest parameters that any SQLite admits in a statement.
_MOST_VALUES = 999


class Spool:
    def __init__(self) -> None:
        # Without a name, the database is a temporary file with a small cache.
        self._store = sqlite3.connect("", cached_statements=4)
        self._store.executescript("CREATE TABLE batches (batch); CREATE TABLE members (member)")
        self.rows = 0
        self.has_extras = False

    def add(self, batch: Batch) -> None:
        for start in range(0, len(batch.members), _MOST_VALUES):
            members = list(map(as_bytes, batch.members[start : start + _MOST_VALUES]))
            self._store.execute(
                "INSERT INTO members VALUES (?)" + ",(?)" * (len(members) - 1), members
            )
        self._store.execute("INSERT INTO batches VALUES (?)", (pickle.dumps(batch),))
        self.rows += len(batch.members)
        self.has_extras |= any(batch.data or ()) or any(batch.groups or ())

    def batches(self) -> Iterator[Batch]:
        for (batch,) in self._store.execute("SELECT batch FROM batches ORDER BY rowid"):
            yield pickle.loads(batch)

    def repeated_members(self) -> int:
        repeated = "SELECT 1 FROM members GROUP BY member HAVING count(*) > 1"
        return int(self._store.execute(f"SELECT count(*) FROM ({repeated})").fetchone()[0])

    def close(self) -> None:
        self._store.close()
