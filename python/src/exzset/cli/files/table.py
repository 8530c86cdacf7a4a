"""A file as a header and rows of cells, and how a column is found by its name."""

import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias

from ..messages import Failure, listed, quoted
from .exported import Heading

# The line on which a row starts, and its cells in the columns that were asked for.
Row: TypeAlias = tuple[int, Sequence[Any]]
# Starts at the file's first line each time.
Lines: TypeAlias = Callable[[], Iterator[str]]


class Table(ABC):
    header: list[str]
    header_line: int
    exported: bool
    separator = ""

    @abstractmethod
    def rows(self, names: Sequence[str]) -> Iterator[Row]:
        """Those that are not empty. The first name is that of the members' column."""

    def has(self, name: str) -> bool:
        return place_of(name, self.header, self.header_line) is not None

    @property
    def choices(self) -> str:
        return f"line {self.header_line} has {listed(filter(None, self.header))}"

    def _missing(self, name: str) -> Failure:
        return Failure(f"there is no column {quoted(name)}: {self.choices}")


def folded(name: str) -> str:
    """Letter case, spaces and the form of a character do not count in a heading."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def place_of(name: str, header: Sequence[str], line: int) -> int | None:
    """The closest spelling wins. A heading that gives a type is known by its name too."""
    typed = [heading.name if heading.type else None for heading in map(Heading.parse, header)]
    loose = [folded(bare or title) for bare, title in zip(typed, header, strict=True)]
    for titles, wanted in ((header, name), (typed, name), (loose, folded(name))):
        places = [index for index, title in enumerate(titles) if title == wanted]
        if len(places) > 1:
            raise Failure(f"line {line} has more than one column {quoted(name)}")
        if places:
            return places[0]
    return None
