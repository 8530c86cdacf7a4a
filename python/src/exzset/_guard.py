"""Keeps a board from being used with the wrong number of shards or dimensions.

A sharded board that this package created has a marker key that states both. A board of the Java
client has none, so the members are evidence too: with T shards, T divides slot(member) - i for
every member of shard i.
"""

import math
from collections.abc import Mapping
from typing import Any

from redis.crc import key_slot

from ._errors import DimensionMismatchError, ShardMismatchError
from ._layout import MAX_SHARDS, Layout
from ._model import to_text
from ._plan import Command, Plan, T, resume
from ._rows import Row, parse_rows, read_rows
from ._schema import Schema

_TYPE_NAME = b"tairzset_"
# Rows sampled from a whole board. Each has at best an even chance to fit a wrong number of shards.
_SAMPLE = 128
# Numbered keys looked at, at least, when the board's own keys leave doubt.
_SWEEP = 128
# With fewer sampled members than this, their common divisor says little.
_TELLING_SAMPLE = 16


class Guard:
    def __init__(self, layout: Layout, schema: Schema) -> None:
        self._layout = layout
        self._schema = schema
        self._shape = f"shards={layout.shards} dimensions={schema.width}"
        # Stays false while the board does not exist: anyone may yet create it in another shape.
        self.confirmed = False

    def reading(self, plan: Plan[T]) -> Plan[T]:
        """Runs a plan that only reads. The check travels in its first round."""
        if self.confirmed:
            return (yield from plan)
        try:
            commands = next(plan)
        except StopIteration as finished:
            result: T = finished.value
            return result
        survey = self._survey()
        replies = yield [*survey, *commands]
        yield from self._judge(replies[: len(survey)])
        try:
            commands = plan.send(replies[len(survey) :])
        except StopIteration as finished:
            result = finished.value
            return result
        return (yield from resume(plan, commands))

    def before_writing(self) -> Plan[None]:
        if not self.confirmed:
            yield from self.check()

    def check(self) -> Plan[None]:
        self.confirmed = False
        yield from self._judge((yield self._survey()))

    def claim(self) -> Plan[int | None]:
        """Makes sure that the marker is there and ours. Returns its milliseconds to live."""
        marker = self._layout.marker
        recorded, lifetime = yield [("GET", marker), ("PTTL", marker)]
        if recorded is None:
            yield from self.check()
            # A board of the Java client may already be set to expire.
            lifetimes = yield [("PTTL", key) for key in self._layout.keys]
            expiry = () if -1 in lifetimes or max(lifetimes) < 0 else ("PX", max(*lifetimes, 1))
            _, recorded, lifetime = yield [
                ("SET", marker, self._shape, "NX", *expiry),
                ("GETEX", marker),  # Unlike GET, this never goes to a replica that lags.
                ("PTTL", marker),
            ]
        self._require_marker(recorded)
        self.confirmed = True
        return lifetime if lifetime >= 0 else None

    def _survey(self) -> list[Command]:
        layout = self._layout
        if not layout.sharded:
            return [read_rows(layout.name, 0, 1)]
        count = max(2, _SAMPLE // layout.shards)
        samples = [read_rows(key, 0, count) for key in layout.keys]
        return [*samples, ("GET", layout.marker), ("TYPE", layout.name)]

    def _judge(self, replies: list[Any]) -> Plan[None]:
        layout = self._layout
        samples = {
            i: parse_rows(reply) for i, reply in enumerate(replies[: layout.shards]) if reply
        }
        marked = False
        if layout.sharded:
            recorded, plain_type = replies[layout.shards :]
            self._require_marker(recorded)
            if plain_type == _TYPE_NAME:
                raise self._mismatch("it is stored in one key, as with shards=1")
            divisor = _common_divisor(samples)
            if divisor % layout.shards:
                raise self._mismatch("its members are in other shards" + _hint(samples))
            marked = recorded is not None
            if not marked and divisor != layout.shards:
                yield from self._sweep(first=layout.shards)
        elif not samples:
            yield from self._sweep(first=0)
        for rows in samples.values():
            self._schema.require_width(rows[0].score)
        self.confirmed = marked or bool(samples)

    def _sweep(self, first: int) -> Plan[None]:
        """Looks for shards under the numbers that this board does not use."""
        layout = self._layout
        indexes = range(first, min(max(_SWEEP, 4 * layout.shards), MAX_SHARDS))
        recorded, *types = yield [
            ("GET", layout.marker),
            *(("TYPE", layout.numbered(index)) for index in indexes),
        ]
        self._require_marker(recorded)
        found = [index for index, kind in zip(indexes, types, strict=True) if kind == _TYPE_NAME]
        if not found:
            return
        replies = yield [read_rows(layout.numbered(index), 0, _TELLING_SAMPLE) for index in found]
        samples = {i: parse_rows(reply) for i, reply in zip(found, replies, strict=True) if reply}
        # Keys that no number of shards explains are boards of their own, such as "level_3".
        samples = {i: rows for i, rows in samples.items() if _could_be_shards({i: rows})}
        telling = {i: rows for i, rows in samples.items() if len(rows) >= _TELLING_SAMPLE}
        samples = telling or samples
        if telling or (samples and _could_be_shards(samples)):
            key = to_text(layout.numbered(max(samples)))
            raise self._mismatch(f"the key {key!r} looks like one of its shards" + _hint(samples))

    def _require_marker(self, recorded: bytes | None) -> None:
        if recorded is None or to_text(recorded) == self._shape:
            return
        shards, _, dimensions = to_text(recorded).partition(" ")
        if shards != f"shards={self._layout.shards}":
            raise self._mismatch(f"it was created with {shards}")
        self.confirmed = False
        raise DimensionMismatchError(
            f"the board was created with {dimensions}, but opened with {self._schema.width}"
        )

    def _mismatch(self, reason: str) -> ShardMismatchError:
        self.confirmed = False
        name = to_text(self._layout.name)
        return ShardMismatchError(
            f"board {name!r} was opened with shards={self._layout.shards}, but {reason}"
        )


def _common_divisor(samples: Mapping[int, list[Row]]) -> int:
    """Any number of shards that puts these members where they are divides this number."""
    return math.gcd(*(key_slot(row.member) - i for i, rows in samples.items() for row in rows))


def _could_be_shards(samples: Mapping[int, list[Row]]) -> bool:
    return not 0 < _common_divisor(samples) <= max(samples)


def _hint(samples: Mapping[int, list[Row]]) -> str:
    divisor = _common_divisor(samples)
    telling = sum(map(len, samples.values())) >= _TELLING_SAMPLE
    return f" (they fit shards={divisor})" if telling and divisor > max(*samples, 1) else ""
