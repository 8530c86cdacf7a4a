"""Tables that fit the terminal, and progress."""

import re
import select
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from rich import box
from rich.console import Console, Group, RenderableType
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn
from rich.table import Table
from rich.text import Text

from .messages import counted, visible

# What names a row keeps this much room, before other columns get any.
NAME_WIDTH = 20

_ENDLESS = 1 << 24
_GAP = 2


@dataclass(frozen=True)
class Column:
    title: str
    cells: Sequence[str]
    numeric: bool = False
    style: str = ""
    narrowest: int = 10


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError


def console() -> Console:
    """Standard output. In a pipe or a file nothing is cut to fit."""
    out = _Console(markup=False, emoji=False, highlight=False)
    if not out.is_terminal:
        out.width = _ENDLESS
    return out


def pause(seconds: float) -> None:
    """Sleeps, unless nobody reads the output any more."""
    if sys.platform != "linux":  # Elsewhere, not every output can be polled.
        time.sleep(seconds)
        return
    watcher = select.poll()
    watcher.register(sys.stdout, 0)
    if watcher.poll(seconds * 1000):
        raise BrokenPipeError


def plain(text: str, style: str = "") -> Text:
    """Text as it is: neither markup nor controls, and spelled out where the locale lacks it."""
    encoding = sys.stdout.encoding
    return Text(visible(text).encode(encoding, "backslashreplace").decode(encoding), style)


def table(columns: Sequence[Column], width: int, marked: int | None = None) -> RenderableType:
    """Text is cut to fit, but never a number: the last columns are left out instead."""
    titles = [plain(column.title) for column in columns]
    cells = [
        list(map(plain, _lined_up(each.cells) if each.numeric else each.cells)) for each in columns
    ]
    wanted, needed = [], []
    for column, title, texts in zip(columns, titles, cells, strict=True):
        widest = max((text.cell_len for text in texts), default=0)
        wanted.append(max(widest, title.cell_len, 1))
        needed.append(max(min(wanted[-1], column.narrowest), widest if column.numeric else 0))
    widths = _fitted(wanted, needed, width)

    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, _GAP - 1, 0, 0))
    for column, title, texts, size in zip(columns, titles, cells, widths, strict=False):
        for text in (title, *texts) if column.numeric else ():
            text.pad_left(max(size - text.cell_len, 0))
        grid.add_column(title, style=column.style, width=size, no_wrap=True)
    for index, row in enumerate(zip(*cells[: len(widths)], strict=True)):
        grid.add_row(*row, style="reverse" if index == marked else None)
    if hidden := len(columns) - len(widths):
        return Group(grid, Text(f"No room for {counted(hidden, 'more column')}.", "dim"))
    return grid


def _lined_up(numbers: Sequence[str]) -> Sequence[str]:
    """Padded so that their decimal points stand in a line, if they are all simple numbers."""
    if not all(re.fullmatch(r"-?[\d.]+", number) for number in numbers):
        return numbers
    tails = [len(number) - len(number.partition(".")[0]) for number in numbers]
    longest = max(tails, default=0)
    return [number + " " * (longest - tail) for number, tail in zip(numbers, tails, strict=True)]


def _fitted(wanted: list[int], needed: list[int], room: int) -> list[int]:
    count = len(wanted)
    while count > 1 and sum(needed[:count]) + _GAP * (count - 1) > room:
        count -= 1
    widths = [min(width, room) for width in wanted[:count]]
    for _ in range(sum(widths) + _GAP * (count - 1) - room):
        widths[max(range(count), key=lambda index: widths[index] - needed[index])] -= 1
    return widths


@contextmanager
def progress(label: str, total: int | None, shown: bool = True) -> Iterator[Callable[[int], None]]:
    """Gives a function that takes how much is done. The bar leaves no trace."""
    if not (shown and sys.stderr.isatty()):
        yield lambda _: None
        return
    parts = TextColumn(label), BarColumn(), TaskProgressColumn(), TimeRemainingColumn()
    with Progress(
        *parts,
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=5,
    ) as bar:
        task = bar.add_task(label, total=total)
        yield lambda done: bar.update(task, completed=done)
