"""Commands in the server's protocol, made a column at a time: a Python loop would take longer to
write them than the server takes to run them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
# One string a row. NUL bytes are padding, wherever they stand. A single row stands for all rows.
Column = NDArray[np.uint8]


def strings(values: Iterable[str]) -> Column:
    array = np.array(list(values), dtype=np.bytes_)
    return array.view(np.uint8).reshape(len(array), -1)


_FOUR_DIGITS = strings(f"{number:04}" for number in range(10_000)).view(np.uint32)[:, 0]


def padded(numbers: Integers, width: int) -> Column:
    """Numbers from 0 up, with leading zeros."""
    groups = np.empty((len(numbers), (width + 3) // 4), np.uint32)
    for place in reversed(range(groups.shape[1])):
        higher = numbers // 10_000
        groups[:, place] = _FOUR_DIGITS[numbers - higher * 10_000]
        numbers = higher
    return groups.view(np.uint8)[:, -width:]


def decimal(numbers: Integers) -> Column:
    """Numbers from 0 up, as a client would write them."""
    width = len(str(numbers.max()))
    digits = padded(numbers, width)
    for place in range(len(str(numbers.min())), width):
        digits[:, -1 - place] *= numbers >= 10**place
    return digits


def join(*parts: Column | str) -> Column:
    columns = [strings([part]) if isinstance(part, str) else part for part in parts]
    rows = max(map(len, columns))
    return np.hstack([np.broadcast_to(column, (rows, column.shape[1])) for column in columns])


@dataclass(frozen=True)
class Scores:
    """Scores as a module takes them, and as the one double that the native set gets instead."""

    dimensions: Sequence[Column]
    native: Column

    def written(self, native: bool) -> Column:
        if native:
            return self.native
        return join(*[part for column in self.dimensions for part in ("#", column)][1:])

    def split(self, count: int) -> list["Scores"]:
        """So many equal parts of the rows."""
        texts, natives = (np.split(self.written(native), count) for native in (False, True))
        return [Scores([text], native) for text, native in zip(texts, natives, strict=True)]


Argument = Column | Scores | str | int


def command_name(name: str, native: bool) -> str:
    """Sorted set commands go by their native names here, and get EX in front for a module."""
    return f"EX{name}" if name.startswith("Z") and not native else name


class Batch:
    """One command for each row of the columns among its arguments."""

    def __init__(self, name: str, *arguments: Argument) -> None:
        self.name, self._arguments = name, arguments
        self._encoded: dict[bool, Column] = {}

    def __len__(self) -> int:
        return len(self._rows(native=False))

    def payload(self, native: bool) -> bytes:
        return _unpadded(self._rows(native))

    def grouped(self, native: bool, size: int, separator: bytes) -> bytes:
        """The payload with a separator before and after each group of `size` commands."""
        rows = self._rows(native)
        groups = (_unpadded(rows[start : start + size]) for start in range(0, len(rows), size))
        return separator + separator.join(groups) + separator

    def _rows(self, native: bool) -> Column:
        if native not in self._encoded:
            words = (command_name(self.name, native), *self._arguments)
            parts = (part for word in words for part in _bulk_string(word, native))
            self._encoded[native] = join(f"*{len(words)}\r\n", *parts)
        return self._encoded[native]


def _bulk_string(argument: Argument, native: bool) -> list[Column | str]:
    if isinstance(argument, str | int):
        return [f"${len(str(argument))}\r\n{argument}\r\n"]
    column = argument.written(native) if isinstance(argument, Scores) else argument
    return ["$", decimal(np.count_nonzero(column, axis=1)), "\r\n", column, "\r\n"]


def _unpadded(rows: Column) -> bytes:
    return rows.tobytes().translate(None, b"\0")
