"""The leaderboard that a file goes into: its dimensions, and the columns that give them."""

from collections.abc import Sequence
from dataclasses import dataclass

from exzset import Dimension, Leaderboard

from .files.exported import MEMBER, Heading
from .files.numbers import Field
from .files.results import Columns
from .files.table import Table, folded
from .messages import Failure, counted, listed, quoted
from .server import Client


@dataclass(frozen=True)
class Target:
    name: str
    existing: Leaderboard | None
    mode: str
    member: str | None
    dims: Sequence[Heading]
    groups: Sequence[str]
    fields: Sequence[str]

    def __post_init__(self) -> None:
        if (board := self.existing) is None:
            return
        name = quoted(self.name)
        if board.window and self.mode != "add":
            raise Failure(f"{name} has a window, so it takes only --mode add")
        if board.plain and self.dims:
            width = len(board.dimensions)
            if len(self.dims) != width or any(each.type in ("int", "stamp") for each in self.dims):
                count = counted(width, "dimension")
                raise Failure(f"{name} is plain, with {count}: give a --dim for each, without :int")
        elif self.dims:
            theirs = [Heading.of(dimension) for dimension in board.dimensions]
            ours = [_comparable(Heading.of(heading.dimension)) for heading in self.dims]
            # The server sets a stamp, so that needs no --dim.
            unstamped = [heading for heading in theirs if heading.type != "stamp"]
            if ours not in (list(map(_comparable, theirs)), list(map(_comparable, unstamped))):
                raise Failure(
                    f"{name} has the dimensions {listed(map(str, theirs))}: leave --dim out"
                )

    @property
    def wanted(self) -> list[str]:
        dimensions = self.dims or (self.existing.dimensions if self.existing else ())
        names = [dimension.name for dimension in dimensions]
        return [self.member or MEMBER, *names, *self.groups, *self.fields]

    def columns(self, table: Table) -> Columns:
        endless = self._is_plain(table) and self.mode != "add"
        # In an export, a dimension called "rank" is the column "rank:int", not "rank".
        typed = {heading.name: str(heading) for heading in _typed(table)}
        numbers = [
            Field(typed.get(each.name, each.name), each.name, each.integer or each.stamped, endless)
            for each in self._dimensions(table)
            if not each.stamped or (self.mode != "add" and table.has(each.name))
        ]
        if not numbers:
            raise Failure("a stamp needs another dimension before it")
        if self.member is None and not table.has(MEMBER):
            raise Failure(f"give --member, the column of the members: {table.choices}")
        return Columns(self.member or MEMBER, numbers, self.groups, self.fields)

    def open(self, client: Client, table: Table) -> Leaderboard:
        """Makes the leaderboard if there is none."""
        dimensions, board = self._dimensions(table), self.existing
        try:
            if self._is_plain(table):
                return Leaderboard(
                    client, self.name, dimensions, shards=board.shards if board else 1
                )
            return board or Leaderboard.create(client, self.name, dimensions, shards=None)
        except ValueError as error:
            raise Failure(str(error)) from None

    def _dimensions(self, table: Table) -> Sequence[Dimension]:
        if self.existing and not (self.existing.plain and self.dims):
            return self.existing.dimensions
        if headings := self._headings(table):
            return [heading.dimension for heading in headings]
        raise Failure(
            f"there is no leaderboard {quoted(self.name)} yet: give a --dim for each column "
            f"that ranks; {table.choices}"
        )

    def _headings(self, table: Table) -> Sequence[Heading]:
        return self.dims or _typed(table)

    def _is_plain(self, table: Table) -> bool:
        if self.existing:
            return self.existing.plain
        return any(heading.type == "plain" for heading in self._headings(table))


def _comparable(heading: Heading) -> Heading:
    return heading._replace(name=folded(heading.name))


def _typed(table: Table) -> list[Heading]:
    return [heading for heading in map(Heading.parse, table.header) if heading.type]
