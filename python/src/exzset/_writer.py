"""Writes of members, and the care that creating or trimming shards needs."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Any

from redis.exceptions import RedisError, ResponseError

from ._errors import server_message
from ._guard import Guard
from ._layout import Layout
from ._plan import Command, Once, Plan, Round, ask
from ._rows import Row, count_ahead, total
from ._schema import Change, Schema, format_score
from ._selection import rows_at

# Finding the row and cutting there are one step, so that no write can push a better row past it.
_REMOVE_FROM_ROW = """
local ahead = redis.call('EXZREVRANKBYSCORE', KEYS[1], ARGV[1], 'MEMBER', ARGV[2])
return redis.call('EXZREMRANGEBYRANK', KEYS[1], 0, -1 - (ahead or 0))
"""
_TRIM_ATTEMPTS = 4


class Writer:
    def __init__(self, layout: Layout, schema: Schema, guard: Guard) -> None:
        self._layout = layout
        self._schema = schema
        self._guard = guard

    def update(self, member: bytes, changes: list[Change], keep_best: bool) -> Plan[bytes | None]:
        """Returns the new score, or None if the old one was at least as good."""
        yield from self._guard.before_writing()
        key = self._layout.key_of(member)
        as_round = Once if any(operation == "INCR" for operation, _, _ in changes) else list
        replies = None
        if self._layout.sharded and self._guard.confirmed:
            # Without DIMS the server will not create the key. So the usual write is one command
            # to one node, and only the first write to a shard visits the marker.
            try:
                replies = yield as_round([_update(key, member, changes, keep_best)])
            except ResponseError as error:
                if "DIMS is needed" not in server_message(error):
                    raise
        if replies is None:
            command = _update(key, member, changes, keep_best, self._schema.width)
            replies = yield from self._creating([key], as_round([command]))
        score: bytes | None = replies[0]
        return score

    def load(self, rows: Sequence[Row], keep_best: bool) -> Plan[None]:
        yield from self._guard.before_writing()
        width = self._schema.width
        keys = [self._layout.key_of(row.member) for row in rows]
        commands: list[Command]
        if all(len(row.score) == width for row in rows):
            pairs: dict[bytes, list[str | bytes]] = {key: [] for key in keys}
            for key, (score, member) in zip(keys, rows, strict=True):
                pairs[key] += (format_score(score), member)
            condition = ["GT"] if keep_best else []
            commands = [("EXZADD", key, *condition, *pairs[key]) for key in pairs]
        else:
            # Only EXZUPDATE can have the server stamp a score.
            commands = [
                _update(key, member, self._schema.replacement(score), keep_best, width)
                for key, (score, member) in zip(keys, rows, strict=True)
            ]
        yield from self._creating(set(keys), commands)

    def trim(self, keep: int) -> Plan[int]:
        yield from self._guard.before_writing()
        keys = self._layout.keys
        if not self._layout.sharded or keep == 0:
            return total((yield [("EXZREMRANGEBYRANK", key, 0, -1 - keep) for key in keys]))
        position = keep
        for _ in range(_TRIM_ATTEMPTS):
            rows = yield from rows_at(keys, position, 1)
            if not rows:
                break
            # Writes during the search can make it land too high.
            ahead = total((yield [count_ahead(key, rows[0]) for key in keys]))
            if ahead >= keep:
                first = (format_score(rows[0].score), rows[0].member)
                return total((yield [("EVAL", _REMOVE_FROM_ROW, 1, key, *first) for key in keys]))
            position += 2 * (keep - ahead)
        return 0

    def set_lifetime(self, command: str, *arguments: int) -> Plan[bool]:
        yield from self._guard.before_writing()
        # The marker comes first: a shard created meanwhile takes its lifetime from there.
        marked = self._layout.sharded and (yield from ask(command, self._layout.marker, *arguments))
        changed = yield [(command, key, *arguments) for key in self._layout.keys]
        return bool(marked) or any(changed)

    def delete(self) -> Plan[bool]:
        yield from self._guard.check()
        deleted = yield [("UNLINK", key) for key in self._layout.keys]
        if self._layout.sharded:
            yield from ask("UNLINK", self._layout.marker)
        self._guard.confirmed = False
        return any(deleted)

    def _creating(self, keys: Collection[bytes], commands: Round) -> Plan[list[Any]]:
        """Sends writes that may create these keys."""
        if not self._layout.sharded:
            return (yield commands)
        yield from self._guard.claim()
        try:
            replies = yield commands
        except RedisError:
            # Some of the keys may have been created all the same.
            with suppress(RedisError):
                yield from self._pass_on_lifetime(keys)
            raise
        yield from self._pass_on_lifetime(keys)
        return replies

    def _pass_on_lifetime(self, keys: Collection[bytes]) -> Plan[None]:
        # Asked again, for the board may have been deleted or set to expire in the meantime.
        lifetime = yield from self._guard.claim()
        if lifetime is not None:
            yield [("PEXPIRE", key, lifetime) for key in keys]


def _update(
    key: bytes, member: bytes, changes: list[Change], keep_best: bool, width: int | None = None
) -> Command:
    condition = ("GT",) if keep_best else ()
    dimensions = () if width is None else ("DIMS", width)
    clauses: Command = sum(changes, ())
    return ("EXZUPDATE", key, member, *condition, *dimensions, *clauses)
