"""`exzset info`."""

import heapq
import math
from collections.abc import Iterator

from rich.console import Console, RenderableType

from exzset import Dimension, Leaderboard

from . import boards
from .histogram import histogram
from .messages import counted, duration
from .server import Client
from .terminal import Column, console, plain, progress, table

_LARGEST_GROUPS = 10
_GROUPS_AT_ONCE = 1000
_LONGEST_BAR = 30


def info(client: Client, name: str) -> None:
    board, out = boards.require(client, name), console()
    facts = {
        "kind": ("plain" if board.plain else "board") + f", in {counted(board.shards, 'key')}",
        "members": f"{board.size():,}",
        "memory": boards.memory(client, boards.keys(board)),
        "expires": boards.expiry(board.ttl()),
    }
    if board.window and board.step:
        facts["window"] = f"{duration(board.window)}, in steps of {duration(board.step)}"
    tables = [_dimensions(board.dimensions, out.width), _groups(board, out), _histogram(board, out)]
    out.print(plain(board.name, "bold"))
    for title, fact in facts.items():
        out.print(f"{title:<9}{fact}")
    for part in filter(None, tables):
        out.print()
        out.print(part)


def _dimensions(dimensions: tuple[Dimension, ...], width: int) -> RenderableType:
    kinds = ["stamp" if d.stamped else "int" if d.integer else "double" for d in dimensions]
    columns = [
        Column("dimension", [dimension.name for dimension in dimensions]),
        Column("type", kinds),
        Column("better", ["lower" if d.lower_is_better else "higher" for d in dimensions]),
    ]
    return table(columns, width)


def _groups(board: Leaderboard, out: Console) -> RenderableType | None:
    total = 0

    def every_group() -> Iterator[tuple[str, int]]:
        nonlocal total
        last = None
        while sizes := board.groups(after=last, count=_GROUPS_AT_ONCE):
            yield from sizes.items()
            total, last = total + len(sizes), next(reversed(sizes))

    with progress("Counting groups", None):
        largest = heapq.nlargest(_LARGEST_GROUPS, every_group(), key=lambda group: group[1])
    if not largest:
        return None
    title = "group" if total == len(largest) else f"group ({len(largest)} largest of {total:,})"
    return _chart(title, largest, out)


def _histogram(board: Leaderboard, out: Console) -> RenderableType | None:
    bars = histogram(board)
    return _chart(board.dimensions[0].name, list(bars), out, numeric=True) if bars else None


def _chart(
    title: str, rows: list[tuple[str, int]], out: Console, numeric: bool = False
) -> RenderableType:
    labels, sizes = zip(*rows, strict=True)
    counts = Column("members", [f"{size:,}" for size in sizes], numeric=True)
    longest = min(_LONGEST_BAR, out.width // 3)
    block = "#" if out.options.ascii_only else "█"
    bars = [block * math.ceil(longest * size / max(*sizes, 1)) for size in sizes]
    # A bar that the table had cut would lie.
    columns = [
        Column(title, labels, numeric),
        counts,
        Column("", bars, style="cyan", narrowest=longest),
    ]
    return table(columns, out.width)
