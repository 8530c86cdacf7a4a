"""The values that callers pass in and get back."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from datetime import timedelta
from decimal import Decimal
from typing import Any, Literal, TypeAlias
from uuid import UUID

Member: TypeAlias = str | bytes | int | UUID
Number: TypeAlias = float | Decimal
Data: TypeAlias = str | bytes | Mapping[str, Any]
Scores: TypeAlias = Mapping[str, Number]
Seconds: TypeAlias = float | timedelta
Ties: TypeAlias = Literal["ordinal", "shared", "dense"]


@dataclass(frozen=True, slots=True)
class Dimension:
    """One part of a score. A later dimension only breaks the ties of the earlier ones.

    The server sets a `stamped` dimension to its Unix time on each write. The earlier time is the
    better one, so `stamped` implies `lower_is_better`. An `integer` dimension is exact to 64 bits,
    and needs a board made by `create`.
    """

    name: str
    _: KW_ONLY
    lower_is_better: bool = False
    stamped: bool = False
    integer: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.name, str):
            raise TypeError(f"a dimension's name must be a str, not {type(self.name).__name__}")
        if not self.name:
            raise ValueError("a dimension's name must not be empty")
        # True booleans, for a definition is compared with the one that the server reports.
        object.__setattr__(self, "lower_is_better", bool(self.lower_is_better or self.stamped))
        object.__setattr__(self, "stamped", bool(self.stamped))
        object.__setattr__(self, "integer", bool(self.integer))


@dataclass(frozen=True, slots=True)
class Entry:
    """A row of a board. Ranks count from 1, best first. Data and groups need `with_data`."""

    rank: int
    member: str
    scores: dict[str, float]
    data: str | None = None
    groups: tuple[str, ...] = ()

    def json(self) -> Any:
        """The data, parsed as JSON, or None if there is none."""
        return None if self.data is None else json.loads(self.data)

    def __repr__(self) -> str:
        fields = f"rank={self.rank!r}, member={self.member!r}, scores={self.scores!r}"
        if self.data is not None or self.groups:
            fields += f", data={self.data!r}, groups={self.groups!r}"
        return f"{type(self).__qualname__}({fields})"

    @property
    def member_bytes(self) -> bytes:
        """The member as the server holds it, for members that are not text."""
        return to_bytes(self.member, "a member")


# An entry that release 0.2 pickled has only three fields. Python 3.10 would override a method.
Entry.__setstate__ = lambda self, state: Entry.__init__(self, *state)  # type: ignore[attr-defined]


@dataclass(frozen=True, slots=True)
class Placement:
    """Where a submitted result left its member. A rank is None while it is not on the board."""

    stored: bool
    rank: int | None
    previous_rank: int | None
    scores: dict[str, float]


Result: TypeAlias = tuple[Member, Scores] | tuple[Member, Scores, Mapping[str, Any]] | Entry
# The keys are members. `Mapping[Member, ...]` would not admit a `dict[str, ...]`.
Results: TypeAlias = Mapping[Any, Scores] | Iterable[Result]


def to_bytes(text: str | bytes, what: str) -> bytes:
    if isinstance(text, bytes):
        return text
    if not isinstance(text, str):
        raise TypeError(f"{what} must be str or bytes, not {type(text).__name__}")
    return text.encode("utf-8", "surrogateescape")


def to_text(raw: bytes) -> str:
    """Any bytes survive the way through this and `to_bytes`."""
    return raw.decode("utf-8", "surrogateescape")
