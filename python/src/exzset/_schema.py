"""Between the caller's named scores, their merit, and the text that the server holds."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from enum import Enum, auto
from typing import Any, TypeAlias

from ._arguments import exact_double, exact_integer, finite_double
from ._errors import DimensionMismatchError
from ._model import Dimension, Scores, to_bytes

MAX_DIMENSIONS = 256

# A score with its lower-is-better dimensions negated, so that the greater tuple is the better one.
Merit: TypeAlias = tuple[float, ...]
# A clause of EXZUPDATE: operation, dimension, value.
Change: TypeAlias = tuple[str, int | bytes, str]


class Storage(Enum):
    """How a key comes to hold its members in the board's order."""

    NEGATED = auto()  # A plain key of merits, read from the top.
    LOWEST_FIRST = auto()  # A plain key of true values, read from the bottom.
    DEFINED = auto()  # True values in a key that knows their names, types and directions.


class Schema:
    def __init__(
        self, dimensions: Iterable[Dimension], storage: Storage, *, integer_stamp: bool = False
    ) -> None:
        self.dimensions = _checked(tuple(dimensions), storage)
        self.storage = storage
        self.width = len(self.dimensions)
        self._names = [dimension.name for dimension in self.dimensions]
        self._indexes = {name: index for index, name in enumerate(self._names)}
        self._signs = [-1 if each.lower_is_better else 1 for each in self.dimensions]
        self._stored_signs = [1] * self.width if storage is Storage.NEGATED else self._signs
        integers = [each.integer or (each.stamped and integer_stamp) for each in self.dimensions]
        self._types = [int if integer else float for integer in integers]
        double = finite_double if storage is Storage.DEFINED else exact_double
        self._checks: list[Callable[[Any, str], float]] = [
            exact_integer if integer else double for integer in integers
        ]
        self._stamp = self.width - 1 if self.dimensions[-1].stamped else None

    def parse(self, text: bytes) -> Merit:
        parts = text.split(b"#")
        if len(parts) != self.width:
            raise DimensionMismatchError(
                f"the board has {len(parts)} dimensions on the server, "
                f"but was opened with {self.width}"
            )
        columns = zip(self._stored_signs, self._types, parts, strict=True)
        return tuple([sign * kind(part) for sign, kind, part in columns])

    def format(self, merit: Merit) -> str:
        return "#".join([self._format(index, value) for index, value in enumerate(merit)])

    def decode(self, merit: Merit) -> dict[str, float]:
        return {
            name: _simplest(sign * value)
            for name, sign, value in zip(self._names, self._signs, merit, strict=True)
        }

    def whole(self, scores: Scores) -> Merit:
        return self._leading(self._encode(scores), self.width)

    def result(self, scores: Scores) -> Merit:
        """A whole score, short of its stamp if that is left to the server."""
        values = self._encode(scores)
        return self._leading(values, self.width - (self._stamp not in (None, *values)))

    def bound(self, scores: Scores) -> Merit:
        """The first dimensions of a score."""
        values = self._encode(scores, open_ended=True)
        if not values:
            raise ValueError("a bound needs at least one dimension")
        return self._leading(values, max(values) + 1)

    def replacement(self, result: Merit) -> list[Change]:
        changes = [self._change("SET", index, value) for index, value in enumerate(result)]
        return changes if len(result) == self.width else [*changes, self._stamping(moves=True)]

    def changes(self, increments: Scores, values: Scores) -> list[Change]:
        added, fixed = self._encode(increments), self._encode(values)
        if not added and not fixed:
            raise ValueError("name at least one dimension to change")
        for index, amount in added.items():
            name = self._names[index]
            if index in fixed:
                raise ValueError(f"dimension {name!r} cannot be both incremented and set")
            if index == self._stamp:
                raise ValueError(f"stamped dimension {name!r} cannot be incremented")
            if math.isinf(amount):
                raise ValueError(f"the increment of dimension {name!r} must be finite")
        changes = [self._change("INCR", index, amount) for index, amount in added.items()]
        changes += [self._change("SET", index, value) for index, value in fixed.items()]
        if self._stamp not in (None, *fixed):
            # Adding nothing must not cost a member its place.
            changes.append(self._stamping(moves=bool(fixed) or any(added.values())))
        return changes

    def _change(self, operation: str, index: int, value: float) -> Change:
        return operation, self._address(index), self._format(index, value)

    def _stamping(self, *, moves: bool) -> Change:
        keep_earlier, now = {
            Storage.NEGATED: ("MAX", "-NOW"),
            Storage.LOWEST_FIRST: ("MIN", "NOW"),
            Storage.DEFINED: ("MIN", "TICK"),
        }[self.storage]
        return "SET" if moves else keep_earlier, self._address(self.width - 1), now

    def _address(self, index: int) -> int | bytes:
        # By name, a write cannot land in the wrong dimension of a board that was made anew.
        return to_bytes(self._names[index], "a name") if self.storage is Storage.DEFINED else index

    def _format(self, index: int, value: float) -> str:
        if self.storage is Storage.DEFINED and math.isinf(value):
            return repr(value)  # Only in a bound, where it means an end of the board.
        return repr(_simplest(self._stored_signs[index] * value))

    def _encode(self, scores: Scores, *, open_ended: bool = False) -> dict[int, float]:
        if not isinstance(scores, (dict, Mapping)):
            raise TypeError(f"scores must map names to numbers, not be a {type(scores).__name__}")
        values = {}
        for name, value in scores.items():
            index = self._indexes.get(name)
            if index is None:
                raise ValueError(f"unknown dimension {name!r}: the board has {self._names}")
            endless = open_ended and _is_infinite(value)
            check = exact_double if endless else self._checks[index]
            values[index] = self._signs[index] * check(value, f"dimension {name!r}")
        return values

    def _leading(self, values: dict[int, float], count: int) -> Merit:
        try:
            return tuple([values[index] for index in range(count)])
        except KeyError as missing:
            raise ValueError(f"missing dimension {self._names[missing.args[0]]!r}") from None


def _is_infinite(value: object) -> bool:
    return value.is_infinite() if isinstance(value, Decimal) else value in (math.inf, -math.inf)


def _simplest(value: float) -> float:
    """Whole numbers become ints, which also rids a negated zero of its sign."""
    return int(value) if abs(value) <= 2**53 and value == int(value) else value


def _checked(dimensions: tuple[Dimension, ...], storage: Storage) -> tuple[Dimension, ...]:
    names = set()
    for number, dimension in enumerate(dimensions, 1):
        if not isinstance(dimension, Dimension):
            raise TypeError(f"dimensions must be Dimension objects, not {dimension!r}")
        if dimension.name in names:
            raise ValueError(f"dimension {dimension.name!r} is named twice")
        names.add(dimension.name)
        if dimension.stamped and number < len(dimensions):
            raise ValueError(f"stamped dimension {dimension.name!r} must be the last one")
        if dimension.integer and storage is not Storage.DEFINED:
            raise ValueError(f"integer dimension {dimension.name!r} needs a board made by create()")
    if not 1 <= len(dimensions) <= MAX_DIMENSIONS:
        raise ValueError(f"a board has 1 to {MAX_DIMENSIONS} dimensions, not {len(dimensions)}")
    if storage is Storage.LOWEST_FIRST:
        return tuple(replace(dimension, lower_is_better=True) for dimension in dimensions)
    return dimensions
