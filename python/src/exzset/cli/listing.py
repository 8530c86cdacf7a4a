"""`exzset list`."""

import re
from contextlib import suppress

from redis.exceptions import NoPermissionError

from exzset import Leaderboard, LeaderboardError

from . import boards
from .messages import Failure, as_text
from .server import Client, command
from .terminal import NAME_WIDTH, Column, console, progress, table

_KEY_TYPE = "tairzset_"
_SHARD = re.compile(rb"(.+)(?::exzset-shards:\d+/\d+|_\d+)", re.DOTALL)


def list_boards(client: Client) -> None:
    with suppress(Failure, NoPermissionError):
        boards.find(client, "exzset")  # Without the module this fails, where SCAN may not.
    with progress("Searching", None):
        keys = sorted(set(client.scan_iter(count=1000, _type=_KEY_TYPE)))
    rows, listed = [], set[bytes]()
    with progress("Reading", len(keys)) as done:
        for number, key in enumerate(keys):
            done(number)
            if key in listed:
                continue
            # SCAN also gives the keys that a user may not read.
            with suppress(NoPermissionError):
                if board := _owner(client, key):
                    listed.update(boards.keys(board))
                    rows.append(_row(client, board))
                elif members := command(client, "EXZCARD", key):
                    rows.append(_stray(client, key, members))
    out = console()
    if not rows:
        out.print("There are no leaderboards.")
        return
    names, sizes, dimensions, shards, memory, expiry = zip(*sorted(rows), strict=True)
    columns = [
        Column("name", names, style="bold", narrowest=NAME_WIDTH),
        Column("members", sizes, numeric=True),
        Column("dimensions", dimensions),
        Column("shards", shards, numeric=True),
        Column("memory", memory, numeric=True),
        Column("expires", expiry),
    ]
    out.print(table(columns, out.width))


def _owner(client: Client, key: bytes) -> Leaderboard | None:
    shard = _SHARD.fullmatch(key)
    for name in (shard[1], key) if shard else (key,):
        with suppress(LeaderboardError, Failure, NoPermissionError):
            board = boards.find(client, as_text(name))
            if board is not None and key in boards.keys(board):
                return board
    return None


def _row(client: Client, board: Leaderboard) -> list[str]:
    return [
        board.name,
        f"{board.size():,}",
        ", ".join(dimension.name for dimension in board.dimensions),
        str(board.shards),
        boards.memory(client, boards.keys(board)),
        boards.expiry(board.ttl()),
    ]


def _stray(client: Client, key: bytes, members: int) -> list[str]:
    """A key that opens as no leaderboard, such as a shard whose marker is missing."""
    left = command(client, "TTL", key)
    expires = boards.expiry(left if left >= 0 else None)
    return [as_text(key), f"{members:,}", "?", "?", boards.memory(client, [key]), expires]
