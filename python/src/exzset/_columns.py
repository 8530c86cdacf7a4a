"""Many scores between text and numbers, a dimension at a time, which keeps the loops in C."""

import json
import math
from collections.abc import Sequence
from operator import neg
from typing import Any

_EXACT = 2**53
_parse_json = json.JSONDecoder().raw_decode


def simplest(value: float) -> float:
    """Whole numbers become ints, which also rids a negated zero of its sign."""
    return int(value) if abs(value) <= _EXACT and value == int(value) else value


def parse(texts: Sequence[bytes], types: Sequence[type], signs: Sequence[int]) -> list[list[float]]:
    """The `simplest` values of each dimension, times its sign."""
    joined = b",".join(texts).replace(b"#", b",")
    # Without an exponent or an infinity the numbers are JSON, whose parser is the fastest.
    usual = b"e" not in joined and b"i" not in joined
    values: list[Any] = _parse_json(f"[{joined.decode()}]")[0] if usual else joined.split(b",")
    columns = []
    for index, kind in enumerate(types):
        column = values[index :: len(types)]
        if not usual or (kind is float and _has_inexact(column)):
            column = [simplest(kind(value)) for value in column]
        columns.append(column if signs[index] > 0 else list(map(neg, column)))
    return columns


def format_usual(
    columns: Sequence[list[Any]], types: Sequence[type], signs: Sequence[int]
) -> list[bytes] | None:
    """The text of each score, if all values are ints and floats that plainly fit."""
    signed = []
    for column, kind, sign in zip(columns, types, signs, strict=False):
        limit = 2**63 - 1 if kind is int else _EXACT
        usual = set(map(type, column)) <= {int, kind} and _within(column, limit)
        if not usual or math.isnan(sum(column)):
            return None
        signed.append(column if sign > 0 else map(neg, column))
    return list(map(b"#".join([b"%a"] * len(signed)).__mod__, zip(*signed, strict=True)))


def _has_inexact(column: list[Any]) -> bool:
    # The norm is at least the greatest value, and several times as quick to find.
    return math.hypot(*column) >= _EXACT and not _within(column, _EXACT)


def _within(column: list[Any], limit: int) -> bool:
    return not column or -limit <= min(column) <= max(column) <= limit
