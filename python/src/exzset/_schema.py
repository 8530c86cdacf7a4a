"""Between the caller's named scores, their merit, and the text that the server holds."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from enum import Enum, auto
from itertools import repeat
from typing import Any, TypeAlias

from . import _columns
from ._arguments import exact_double, exact_integer, finite_double
from ._columns import simplest
from ._errors import DimensionMismatchError
from ._model import Dimension, Scores, to_bytes

MAX_DIMENSIONS = 256

# A score with its lower-is-better dimensions negated, so that the greater tuple is the better one.
Merit: TypeAlias = tuple[float, ...]
# A clause of EXZUPDATE: operation, dimension, value.
Change: TypeAlias = tuple[str, int | bytes, str | bytes]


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
        # From a true value to a stored one, and back.
        self._true_signs = self._signs if storage is Storage.NEGATED else [1] * self.width
        # By name, a write cannot land in the wrong dimension of a board that was made anew.
        self._addresses: list[int | bytes] = [
            to_bytes(name, "a name") if storage is Storage.DEFINED else index
            for index, name in enumerate(self._names)
        ]
        integers = [each.integer or (each.stamped and integer_stamp) for each in self.dimensions]
        self._types = [int if integer else float for integer in integers]
        double = finite_double if storage is Storage.DEFINED else exact_double
        self._checks: list[Callable[[Any, str], float]] = [
            exact_integer if integer else double for integer in integers
        ]
        self._stamp = self.width - 1 if self.dimensions[-1].stamped else None

    def parse(self, text: bytes) -> Merit:
        columns = zip(self._stored_signs, self._types, self._split(text), strict=True)
        return tuple([sign * kind(part) for sign, kind, part in columns])

    def parse_all(self, texts: Sequence[bytes]) -> Iterable[Merit]:
        return zip(*self._columns(texts, self._stored_signs), strict=True)

    def decode(self, text: bytes) -> dict[str, float]:
        columns = zip(self._names, self._signs, self.parse(text), strict=True)
        return {name: simplest(sign * value) for name, sign, value in columns}

    def decode_all(self, texts: Sequence[bytes]) -> list[dict[str, float]]:
        first, *others = self._columns(texts, self._true_signs)
        name = self._names[0]
        scores = [{name: value} for value in first]
        for name, column in zip(self._names[1:], others, strict=True):
            for each, value in zip(scores, column, strict=True):
                each[name] = value
        return scores

    def format(self, merit: Merit) -> str:
        return "#".join([self._format(index, value) for index, value in enumerate(merit)])

    def format_results(self, results: Sequence[Scores]) -> list[bytes]:
        """The text of each `result`."""
        return self._format_usual(results) or [
            self.format(self.result(scores)).encode() for scores in results
        ]

    def is_whole(self, text: bytes) -> bool:
        return bool(text) and text.count(b"#") + 1 == self.width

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

    def replacement(self, result: bytes) -> list[Change]:
        """Takes the text of a `result`."""
        parts = result.split(b"#") if result else []
        changes: list[Change] = list(zip(repeat("SET"), self._addresses, parts, strict=False))
        return changes if len(parts) == self.width else [*changes, self._stamping(moves=True)]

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
        return operation, self._addresses[index], self._format(index, value)

    def _stamping(self, *, moves: bool) -> Change:
        keep_earlier, now = {
            Storage.NEGATED: ("MAX", "-NOW"),
            Storage.LOWEST_FIRST: ("MIN", "NOW"),
            Storage.DEFINED: ("MIN", "TICK"),
        }[self.storage]
        return "SET" if moves else keep_earlier, self._addresses[-1], now

    def _split(self, text: bytes) -> list[bytes]:
        parts = text.split(b"#")
        if len(parts) != self.width:
            raise DimensionMismatchError(
                f"the board has {len(parts)} dimensions on the server, "
                f"but was opened with {self.width}"
            )
        return parts

    def _columns(self, texts: Sequence[bytes], signs: list[int]) -> list[list[float]]:
        """The values of each dimension. The texts are of one board, and so equally wide."""
        if texts:
            self._split(texts[0])
        return _columns.parse(texts, self._types, signs)

    def _format_usual(self, results: Sequence[Any]) -> list[bytes] | None:
        """A short cut for dicts that all name the same dimensions."""
        if set(map(type, results)) != {dict} or len(widths := set(map(len, results))) != 1:
            return None
        (width,) = widths
        if width not in (self.width, self._stamp):
            return None
        columns = [list(map(dict.get, results, repeat(name))) for name in self._names[:width]]
        return _columns.format_usual(columns, self._types, self._true_signs)

    def _format(self, index: int, value: float) -> str:
        if self.storage is Storage.DEFINED and math.isinf(value):
            return repr(value)  # Only in a bound, where it means an end of the board.
        return repr(simplest(self._stored_signs[index] * value))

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
