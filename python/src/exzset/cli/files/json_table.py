"""JSON Lines. The header is the first object's keys; the others may differ from it."""

import json
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any

from ..messages import Failure, quoted
from .exported import MEMBER, Heading
from .numbers import Written
from .table import Lines, Row, Table, place_of


class JsonTable(Table):
    def __init__(self, lines: Lines) -> None:
        self._lines = lines
        self.header_line, first = next(self._objects())
        self.header = list(first)
        self.exported = MEMBER in first and any(Heading.parse(key).type for key in first)

    def rows(self, names: Sequence[str]) -> Iterator[Row]:
        unseen, line = dict.fromkeys(names), 0

        @lru_cache(maxsize=16)
        def keys_of(header: tuple[str, ...]) -> list[Any]:
            keys = []
            for name in names:
                if (place := place_of(name, header, line)) is not None:
                    unseen.pop(name, None)
                keys.append(None if place is None else header[place])
            return keys

        for line, fields in self._objects():
            cells = list(map(fields.get, keys_of(tuple(fields))))
            if cells[0] is not None or any(value is not None for value in fields.values()):
                yield line, cells
        if unseen:
            raise self._missing(next(iter(unseen)))

    def _objects(self) -> Iterator[tuple[int, dict[str, Any]]]:
        decoder = json.JSONDecoder(
            object_pairs_hook=_fields, parse_float=Written, parse_constant=str
        )
        for line, text in enumerate(self._lines(), 1):
            if not (text := text.strip()):
                continue
            try:
                fields, end = decoder.raw_decode(text)
            except json.JSONDecodeError as error:
                rest = quoted(text[error.pos :]) if error.pos < len(text) else "its end"
                cause = error.msg.removesuffix(" at")
                raise Failure(f"line {line} is not JSON: {cause} at {rest}") from None
            except (ValueError, RecursionError) as error:
                raise Failure(f"line {line} cannot be read: {error}") from None
            if end < len(text) or not isinstance(fields, dict):
                raise Failure(f"line {line} is not one JSON object: {quoted(text)}")
            yield line, fields


def _fields(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        keys = sorted(key for key, _ in pairs)
        twice = next(key for key, following in pairwise(keys) if key == following)
        raise ValueError(f"it has the key {quoted(twice)} twice")
    return fields
