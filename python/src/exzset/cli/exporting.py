"""`exzset export`."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from . import boards
from .files.exported import csv_lines, json_lines
from .messages import Failure
from .server import Client
from .terminal import progress

# With the largest data that a member may have, this many rows are 16 MB.
_ROWS_AT_ONCE = 250
_FEWEST_OF_A_SHARD = 50


def export(client: Client, name: str, path: str, as_json: bool, bom: bool) -> None:
    board = boards.require(client, name)
    entries = board.entries(batch_size=max(_ROWS_AT_ONCE // board.shards, _FEWEST_OF_A_SHARD))
    lines = (json_lines if as_json else csv_lines)(board.dimensions, board.plain, entries)
    with _output(path) as file, progress("Exporting", board.size(), not file.isatty()) as done:
        if bom:
            file.write("\ufeff".encode())
        for number, line in enumerate(lines):
            file.write(line.encode())
            if not number % _ROWS_AT_ONCE:
                done(number)


@contextmanager
def _output(path: str) -> Iterator[BinaryIO]:
    """A file is replaced only by a whole export."""
    if path == "-":
        yield sys.stdout.buffer
    elif os.path.exists(path) and not os.path.isfile(path):
        with open(path, "wb") as device:
            yield device
    else:
        target = Path(path).resolve()
        draft = target.with_name(f".exzset-{os.urandom(8).hex()}")
        try:
            with draft.open("xb") as file:
                if target.exists():
                    shutil.copymode(target, draft)
                yield file
            draft.replace(target)
        except OSError as error:
            raise Failure(f"{path}: {error.strerror}") from None
        finally:
            draft.unlink(missing_ok=True)
