"""Keeps a plain board from being used with the wrong shards or dimensions, or on another's keys.

A marker settles it. For a board without one, `java` looks at the members.
"""

from typing import Any

from .._errors import DimensionMismatchError, LeaderboardError, ShardMismatchError
from .._model import to_text
from .._plan import Fresh, Plan, Round, T, relay
from . import java
from .base import Layout
from .definition import Definition
from .java import Look
from .marker import Shape, is_marked_shard
from .names import marker_key, numbered_key, split_numbered


class _NoBoardError(Exception):
    """Ends a read early."""


def require_no_board(name: bytes) -> Plan[None]:
    """Looks for a board that has no marker, and that the marker of a new one would hide."""
    if (yield from has_own_key(name)):
        raise LeaderboardError(f"the key {to_text(name)!r} already holds a board")
    yield from java.require_no_shards(name)


def require_no_shards(name: bytes) -> Plan[None]:
    """Clears the way for a new board in the key of this very name."""
    if (yield from is_marked_shard(name, insist=True)):
        owner = to_text(name).rpartition("_")[0]
        raise ShardMismatchError(f"the key {to_text(name)!r} is a shard of the board {owner!r}")
    yield from java.require_no_shards(name)


def has_own_key(name: bytes) -> Plan[bool]:
    """Whether the key of this very name is the module's, and no shard of another board."""
    (info,) = yield Fresh(hints=[("EXZINFO", name)])
    return bool(info) and not (yield from is_marked_shard(name, insist=True))


class Guard:
    def __init__(self, layout: Layout, clustered: bool) -> None:
        self._layout = layout
        self._clustered = clustered
        self._name = to_text(layout.name)
        self.shape = Shape(layout.shards, layout.schema.width)
        # Both stay false while the board does not exist: anyone may yet create it in another shape.
        self.readable = self.writable = False

    def forget(self) -> None:
        self.readable = self.writable = False

    def reading(self, plan: Plan[T], nothing: T) -> Plan[T]:
        try:
            return (yield from plan if self.readable else relay(plan, self._read_checked))
        except _NoBoardError:
            return nothing

    def check(self, look: Look = Look.QUICK) -> Plan[bool]:
        """Clears the way for a write. Returns whether the board exists."""
        self.forget()
        survey = yield self._survey()
        if not self._layout.sharded and (yield from self._is_shard_of_another(survey[0], look)):
            owner = self._name.rpartition("_")[0]
            raise self._mismatch(f"that key is a shard of the board {owner!r}")
        self.readable = self.writable = exists = yield from self._judge(survey, look)
        return exists

    def accept_marker(self, recorded: bytes | None) -> None:
        self._require_marker(recorded)
        self.readable = self.writable = True

    def _read_checked(self, commands: Round) -> Plan[list[Any]]:
        if not self.readable:
            # One command travels with the check. More would be wasted on a missing board.
            along = commands if len(commands) == 1 else []
            replies = yield self._survey(along)
            if not (yield from self._judge(replies[len(along) :], Look.QUICK)):
                raise _NoBoardError
            self.readable = True
            # A shard of another board may be read as a board, but not written.
            self.writable |= self._layout.sharded or not split_numbered(self._layout.name)
            if along:
                return replies[:1]
        return (yield commands)

    def _survey(self, along: Round = ()) -> Fresh:
        name = self._layout.name
        if self._layout.sharded:
            return Fresh([*along, ("GET", marker_key(name))])
        sample = java.sample(name) if split_numbered(name) else java.sample(name, 1)
        return Fresh([*along, sample], [("EXZINFO", name)])

    def _judge(self, survey: list[Any], look: Look) -> Plan[bool]:
        if self._layout.sharded:
            return self._judge_shards(survey[0], look)
        return self._judge_key(survey[0], survey[1], look)

    def _judge_key(self, rows: list[Any], info: Any, look: Look) -> Plan[bool]:
        name = self._layout.name
        if Definition.from_info(info):
            raise self._made_by_create()
        if rows:
            self._require_width(rows)
            return True
        recorded, first_shard = yield look.at(
            [("GET", marker_key(name)), java.sample(numbered_key(name, 0), 1)]
        )
        self._require_marker(recorded)
        if (first_shard or look is Look.EXHAUSTIVE) and (
            reason := (yield from java.further_shard(name, 0, look))
        ):
            raise self._mismatch(reason)
        return False

    def _judge_shards(self, recorded: bytes | None, look: Look) -> Plan[bool]:
        layout, marked = self._layout, recorded is not None
        self._require_marker(recorded)
        if marked and look is Look.QUICK:
            return True
        if not marked and look is not Look.EXHAUSTIVE and not self._clustered:
            # EXZCARD is there to find out about a missing module.
            _, keys = yield Fresh(
                [("EXZCARD", layout.keys[0])], [("EXISTS", layout.name, *layout.keys)]
            )
            if keys == 0:
                return False
        (whole,) = yield look.at([java.sample(layout.name)])
        if whole and not (yield from self._is_shard_of_another(whole, look)):
            raise self._mismatch("it is stored in one key, as with shards=1")
        pages = yield Fresh(java.sample_shards(layout.keys))
        if reason := (yield from java.misfit(layout.name, pages, look, marked=marked)):
            raise self._mismatch(reason)
        for rows in filter(None, pages):
            self._require_width(rows)
        return marked or any(pages)

    def _is_shard_of_another(self, rows: list[Any], look: Look) -> Plan[bool]:
        """Whether the key with the board's own name, which has these rows, is such a shard."""
        name = self._layout.name
        marked = yield from is_marked_shard(name, insist=look is not Look.QUICK)
        return marked or (yield from java.is_shard(name, rows, look))

    def _require_marker(self, recorded: bytes | None) -> None:
        shape = Shape.parse(recorded)
        if recorded is None or shape == self.shape:
            return
        self.forget()
        if shape is None:
            raise self._made_by_create()
        if shape.shards != self.shape.shards:
            raise self._mismatch(f"it was created with shards={shape.shards}")
        raise DimensionMismatchError(
            f"the board was created with dimensions={shape.width}, "
            f"but opened with {self.shape.width}"
        )

    def _require_width(self, rows: list[Any]) -> None:
        _, _, score = rows[0]
        self._layout.schema.parse(score)

    def _mismatch(self, reason: str) -> ShardMismatchError:
        return ShardMismatchError(
            f"board {self._name!r} was opened with shards={self.shape.shards}, but {reason}"
        )

    def _made_by_create(self) -> LeaderboardError:
        return LeaderboardError(
            f"board {self._name!r} has its definition on the server: use open()"
        )
