"""Between the caller's named scores and the server's, where higher is always better."""

import math
from collections.abc import Iterable, Mapping
from typing import TypeAlias

from ._arguments import exact_double
from ._errors import DimensionMismatchError
from ._model import Dimension, Scores

MAX_DIMENSIONS = 256

Stored: TypeAlias = tuple[float, ...]
# A clause of EXZUPDATE: operation, dimension, value.
Change: TypeAlias = tuple[str, int, str]


def parse_score(text: bytes) -> Stored:
    return tuple(map(float, text.split(b"#")))


def format_score(score: Iterable[float]) -> str:
    return "#".join(map(_format, score))


def _format(value: float) -> str:
    return repr(_simplest(value))


def _simplest(value: float) -> float:
    """Whole numbers become ints, which also rids a negated zero of its sign."""
    return int(value) if value.is_integer() and abs(value) <= 2**53 else value


class Schema:
    def __init__(self, dimensions: Iterable[Dimension]) -> None:
        self.dimensions = tuple(dimensions)
        self.width = len(self.dimensions)
        for dimension in self.dimensions:
            if not isinstance(dimension, Dimension):
                raise TypeError(f"dimensions must be Dimension objects, not {dimension!r}")
        if not 1 <= self.width <= MAX_DIMENSIONS:
            raise ValueError(f"a board has 1 to {MAX_DIMENSIONS} dimensions, not {self.width}")
        self._names = [dimension.name for dimension in self.dimensions]
        self._indexes = {name: index for index, name in enumerate(self._names)}
        for index, name in enumerate(self._names):
            if self._indexes[name] != index:
                raise ValueError(f"dimension {name!r} is named twice")
        for dimension in self.dimensions[:-1]:
            if dimension.stamped:
                raise ValueError(f"stamped dimension {dimension.name!r} must be the last one")
        self._signs = [-1.0 if each.lower_is_better else 1.0 for each in self.dimensions]
        self._stamp = self.width - 1 if self.dimensions[-1].stamped else None

    def require_width(self, score: Stored) -> None:
        if len(score) != self.width:
            raise DimensionMismatchError(
                f"the board has {len(score)} dimensions on the server, "
                f"but was opened with {self.width}"
            )

    def decode(self, score: Stored) -> dict[str, float]:
        self.require_width(score)
        return {
            name: _simplest(sign * value)
            for name, sign, value in zip(self._names, self._signs, score, strict=True)
        }

    def result(self, scores: Scores) -> Stored:
        """A whole score, short of its stamp if that is left to the server."""
        values = self._encode(scores)
        return self._leading(values, self.width - (self._stamp not in (None, *values)))

    def bound(self, scores: Scores) -> Stored:
        """The first dimensions of a score."""
        values = self._encode(scores)
        if not values:
            raise ValueError("a bound needs at least one dimension")
        return self._leading(values, max(values) + 1)

    def replacement(self, result: Stored) -> list[Change]:
        return self._stamped([("SET", i, _format(value)) for i, value in enumerate(result)], "SET")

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
        changes = [("INCR", index, _format(amount)) for index, amount in added.items()]
        changes += [("SET", index, _format(value)) for index, value in fixed.items()]
        # Adding nothing must not cost a member its place: MAX keeps the earlier stamp.
        return self._stamped(changes, "SET" if fixed or any(added.values()) else "MAX")

    def _stamped(self, changes: list[Change], operation: str) -> list[Change]:
        if self._stamp is None or any(index == self._stamp for _, index, _ in changes):
            return changes
        return [*changes, (operation, self._stamp, "-NOW")]

    def _encode(self, scores: Scores) -> dict[int, float]:
        if not isinstance(scores, (dict, Mapping)):
            raise TypeError(f"scores must map names to numbers, not be a {type(scores).__name__}")
        values = {}
        for name, value in scores.items():
            index = self._indexes.get(name)
            if index is None:
                raise ValueError(f"unknown dimension {name!r}: the board has {self._names}")
            values[index] = self._signs[index] * exact_double(value, f"dimension {name!r}")
        return values

    def _leading(self, values: dict[int, float], count: int) -> Stored:
        try:
            return tuple([values[index] for index in range(count)])
        except KeyError as missing:
            raise ValueError(f"missing dimension {self._names[missing.args[0]]!r}") from None
