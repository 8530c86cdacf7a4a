"""Keeps a plain board from being used with the wrong shards or dimensions, or on another's keys."""

from typing import Any

from .._errors import DimensionMismatchError, LeaderboardError, ShardMismatchError
from .._model import to_text
from .._plan import Command, Fresh, Hint, ManyKeyHint, Plan, Round, T, glance, relay
from . import java
from .base import Layout
from .definition import Definition
from .marker import Shape, is_marked_shard
from .names import marker_key, numbered_key, split_numbered


class _NoBoardError(Exception):
    """Ends a read early."""


def require_no_board(name: bytes) -> Plan[None]:
    """Looks for a board that has no marker, and that the marker of a new one would hide."""
    (info,) = yield from glance([("EXZINFO", name)], insist=True)
    if info and not (yield from is_marked_shard(name, insist=True)):
        raise LeaderboardError(f"the key {to_text(name)!r} already holds a board")
    found = yield from java.search(name, 0, insist=False, exhaustive=False)
    if found and found.convincing:
        key = to_text(numbered_key(name, min(found.slots)))
        raise LeaderboardError(f"the key {key!r} is a shard of a plain board: use the constructor")


class Guard:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._name = to_text(layout.name)
        self.shape = Shape(layout.shards, layout.schema.width)
        # Stays false while the board does not exist: anyone may yet create it in another shape.
        self.confirmed = False

    def reading(self, plan: Plan[T], nothing: T) -> Plan[T]:
        try:
            return (yield from plan if self.confirmed else relay(plan, self._checked))
        except _NoBoardError:
            return nothing

    def check(self, *, insist: bool = False, exhaustive: bool = False) -> Plan[bool]:
        """Returns whether the board exists.

        With `insist`, neither a marker nor a node that is down cuts the check short. `exhaustive`
        adds the search for a sparse board with other shards.
        """
        return (yield from self._judge((yield Fresh(self._survey())), insist, exhaustive))

    def require_marker(self, recorded: bytes | None) -> None:
        shape = Shape.parse(recorded)
        if recorded is None or shape == self.shape:
            return
        self.confirmed = False
        if shape is None:
            raise self._made_by_create()
        if shape.shards != self.shape.shards:
            raise self._mismatch(f"it was created with shards={shape.shards}")
        raise DimensionMismatchError(
            f"the board was created with dimensions={shape.width}, "
            f"but opened with {self.shape.width}"
        )

    def _checked(self, commands: Round) -> Plan[list[Any]]:
        if not self.confirmed:
            # One command travels with the check. More would be wasted on a missing board.
            survey, along = self._survey(), commands if len(commands) == 1 else []
            replies = yield Fresh([*survey, *along])
            if not (yield from self._judge(replies[: len(survey)], False, False)):
                raise _NoBoardError
            if along:
                return replies[len(survey) :]
        return (yield commands)

    def _survey(self) -> list[Command]:
        name = self._layout.name
        if self._layout.sharded:
            return [("GET", marker_key(name))]
        sample = java.sample(name) if split_numbered(name) else java.sample(name, 1)
        return [sample, Hint(("EXZINFO", name))]

    def _judge(self, replies: list[Any], insist: bool, exhaustive: bool) -> Plan[bool]:
        self.confirmed = False
        judge = self._judge_shards if self._layout.sharded else self._judge_key
        self.confirmed = exists = yield from judge(replies, insist, exhaustive)
        return exists

    def _judge_key(self, replies: list[Any], insist: bool, exhaustive: bool) -> Plan[bool]:
        name, (rows, info) = self._layout.name, replies
        if Definition.from_info(info):
            raise self._made_by_create()
        if (yield from self._is_shard_of_another(rows, insist)):
            owner = self._name.rpartition("_")[0]
            raise self._mismatch(f"that key is a shard of the board {owner!r}")
        if rows:
            self._require_width(rows)
            return True
        recorded, first_shard = yield from glance(
            [("GET", marker_key(name)), java.sample(numbered_key(name, 0), 1)], insist=insist
        )
        self.require_marker(recorded)
        if first_shard or exhaustive:
            yield from self._search(0, insist, exhaustive)
        return False

    def _judge_shards(self, replies: list[Any], insist: bool, exhaustive: bool) -> Plan[bool]:
        layout, marked = self._layout, replies[0] is not None
        self.require_marker(replies[0])
        if marked and not insist:
            return True
        if not marked and not exhaustive:
            # EXZCARD is there to find out about a missing module.
            _, keys = yield Fresh(
                [("EXZCARD", layout.keys[0]), ManyKeyHint(("EXISTS", layout.name, *layout.keys))]
            )
            if keys == 0:
                return False
        (whole,) = yield from glance([java.sample(layout.name)], insist=insist)
        if whole and not (yield from self._is_shard_of_another(whole, insist)):
            raise self._mismatch("it is stored in one key, as with shards=1")
        pages = yield Fresh(java.sample_shards(layout.keys))
        evidence = java.Evidence.of(enumerate(pages))
        if not evidence.fits(layout.shards):
            raise self._mismatch("its members are in other shards" + evidence.hint())
        if not marked and evidence.divisor != layout.shards and (any(pages) or exhaustive):
            yield from self._search(layout.shards, insist, exhaustive)
        for rows in filter(None, pages):
            self._require_width(rows)
        return marked or any(pages)

    def _is_shard_of_another(self, rows: list[Any], insist: bool) -> Plan[bool]:
        """Whether the key with the board's own name, which has these rows, is such a shard."""
        name = self._layout.name
        return (yield from is_marked_shard(name, insist=insist)) or (
            yield from java.is_shard(name, rows, insist=insist)
        )

    def _search(self, first: int, insist: bool, exhaustive: bool) -> Plan[None]:
        name = self._layout.name
        if found := (yield from java.search(name, first, insist=insist, exhaustive=exhaustive)):
            key = to_text(numbered_key(name, max(found.slots)))
            raise self._mismatch(f"the key {key!r} looks like one of its shards" + found.hint())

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
