"""Every operation of a board as a plan. Both board classes take their methods from here."""

from collections.abc import Iterable
from datetime import datetime

from .._arguments import LARGEST_COUNT, distinct_members, member_bytes, whole_number
from .._layouts import Expiry, Layout
from .._model import Data, Member, Placement, Results, Scores, Seconds, to_text
from .._plan import Fresh, Plan, ask, on_primaries
from .._schema import Change
from .batch import batches
from .extras import Extras, group_bytes
from .groups import group_sizes
from .options import Options
from .readers import KeyReader
from .reads import Reads
from .rows import total
from .trim import trim
from .writer import Writer

LOAD_BATCH_SIZE = 5000


class Operations(Reads):
    def __init__(self, layout: Layout, options: Options) -> None:
        super().__init__(layout, options)
        self._writer = Writer(self._order, layout, options)

    def within(self, group: Member) -> Reads:
        return Reads(self.layout, self.options, group_bytes(group))

    def groups(self, after: Member | None = None, count: int | None = None) -> Plan[dict[str, int]]:
        """The members of each group, in byte order: of all, or of `count` after the one named."""
        start = None if after is None else member_bytes(after, "after")
        most = LARGEST_COUNT if count is None else whole_number(count, "count", least=0)
        sizes = yield from self.layout.reading(group_sizes(self.layout.keys, start, most), {})
        return {to_text(group): size for group, size in sizes.items()}

    def submit(self, member: Member, scores: Scores, extras: Extras) -> Plan[bool]:
        """Stores a result unless the member has one as good. Returns whether it was stored."""
        name, changes = member_bytes(member), self._replacement(scores)
        reply = yield from self._writer.update(name, changes, extras, (self._order.if_better,))
        return reply is not None

    def submit_ranked(self, member: Member, scores: Scores, extras: Extras) -> Plan[Placement]:
        """`submit` that also tells the member's rank before and after."""
        name, order = member_bytes(member), self._order
        options = (order.if_better, "WITHRANK", *order.ranking(self.ties))
        write = self._writer.update(name, self._replacement(scores), extras, options)
        if isinstance(self._reader, KeyReader):
            stored, score, *ranks = yield from write
        else:
            (old_score,) = yield Fresh([("EXZSCORE", self.layout.key_of(name), name)])
            stored, score, *ranks = yield from write
            found = [
                (rank, order.parse_row(text, name))
                for rank, text in zip(ranks, (score, old_score or score), strict=True)
                if rank is not None
            ]
            # A shard has no cap, so only the previous rank, which comes last, can be missing.
            ranks[: len(found)] = yield from on_primaries(self._reader.board_ranks(found))
        new, previous = (None if rank is None else rank + 1 for rank in ranks)
        return Placement(bool(stored), new, previous, self._scores(score))

    def overwrite(self, member: Member, scores: Scores, extras: Extras) -> Plan[dict[str, float]]:
        """Stores a result, better or worse. Returns the member's scores."""
        return self._change(member, self._replacement(scores), extras)

    def increment(self, member: Member, amounts: Scores, extras: Extras) -> Plan[dict[str, float]]:
        """Adds to the named dimensions. Returns the member's scores."""
        return self._change(member, self._schema.changes(amounts, {}), extras)

    def set(self, member: Member, values: Scores, extras: Extras) -> Plan[dict[str, float]]:
        """Sets the named dimensions and keeps the others. Returns the member's scores."""
        return self._change(member, self._schema.changes({}, values), extras)

    def update(
        self,
        member: Member,
        /,
        *,
        increment: Scores | None = None,
        set: Scores | None = None,
        data: Data | None = None,
        groups: Iterable[Member] | None = None,
        once: Member | None = None,
    ) -> Plan[dict[str, float]]:
        """Changes scores, data and groups in one step. Returns the member's scores.

        Without a change of its scores, it never adds a member.
        """
        extras = Extras.of(data, groups, once)
        if extras.words and not increment and not set:
            return self._amend(member_bytes(member), extras)
        return self._change(member, self._schema.changes(increment or {}, set or {}), extras)

    def submit_many(self, results: Results, *, overwrite: bool, batch_size: int) -> Plan[int]:
        given = 0
        for load in batches(results, batch_size, self._writer.prepare_load):
            yield from self._writer.load(load, keep_best=not overwrite)
            given += len(load.members)
        return given

    def increment_many(self, amounts: Results, *, batch_size: int = LOAD_BATCH_SIZE) -> Plan[int]:
        """Many increments, a transaction for each shard and batch. Returns how many it was given.

        It checks its input as `submit_many` does.
        """
        given = 0
        for increments in batches(amounts, batch_size, self._writer.prepare_increments):
            yield from self._writer.increment_many(increments)
            given += len(increments.commands)
        return given

    def remove(self, *members: Member) -> Plan[int]:
        """Removes members. Returns how many were there."""
        by_key = self.layout.by_key(distinct_members(members))
        if not by_key or not (yield from self.layout.may_exist()):
            return 0
        return total((yield [("EXZREM", key, *own) for key, own in by_key.items()]))

    def remove_range(
        self,
        *,
        worst: Scores | None = None,
        best: Scores | None = None,
        include_worst: bool = True,
        include_best: bool = True,
    ) -> Plan[int]:
        """Removes the members that `count` counts. Returns how many."""
        if worst is None and best is None:
            raise ValueError("remove_range needs worst or best; delete removes the whole board")
        bounds = self._bounds(worst, best, include_worst, include_best)
        if not (yield from self.layout.may_exist()):
            return 0
        return (yield from self._sum(lambda key: ("EXZREMRANGEBYSCORE", key, *bounds)))

    def trim(self, keep: int) -> Plan[int]:
        """Removes all but the first `keep` members. Returns how many it removed."""
        keep = whole_number(keep, "keep", least=0)
        if not (yield from self.layout.may_exist()):
            return 0
        return (yield from trim(self._order.without_data, self.layout.keys, keep))

    def expire_member(self, member: Member, when: Seconds | datetime, /) -> Plan[bool]:
        """Has the member removed after that time, or at it. Returns False if it is not there."""
        time, absolute = Expiry.of(when, "the deadline")
        return self._change_deadline("EXZPEXPIREAT" if absolute else "EXZPEXPIRE", member, time)

    def persist_member(self, member: Member, /) -> Plan[bool]:
        """Drops the member's deadline. Returns whether it had one."""
        return self._change_deadline("EXZPERSIST", member)

    def member_ttl(self, member: Member, /) -> Plan[float | None]:
        """Seconds until the member's deadline, or None if it has none or is not there."""
        return self.layout.reading(self._time_left(member_bytes(member)), None)

    def expire(self, seconds: Seconds | datetime) -> Plan[bool]:
        """Has the whole board deleted after that time, or at it. Returns False if there is none."""
        return self.layout.set_expiry(Expiry.of(seconds, "seconds"))

    def persist(self) -> Plan[bool]:
        """Cancels the expiry. Returns whether there was one."""
        return self.layout.set_expiry(None)

    def ttl(self) -> Plan[float | None]:
        """Seconds until the board expires, or None if there is none or a part of it never does."""
        return self.layout.reading(self.layout.ttl(), None)

    def delete(self) -> Plan[bool]:
        """Deletes every key of the board. Returns whether it had members."""
        return self.layout.delete()

    def verify(self) -> Plan[None]:
        """Checks the module, the shards and the dimensions, more thoroughly than a first call."""
        return self.layout.verify()

    def _replacement(self, scores: Scores) -> list[Change]:
        return self._schema.replacement(self._schema.format(self._schema.result(scores)).encode())

    def _change(
        self, member: Member, changes: list[Change], extras: Extras
    ) -> Plan[dict[str, float]]:
        name = member_bytes(member)
        if extras.token is None:
            return self._scores((yield from self._writer.update(name, changes, extras)))
        # Only this form of the reply has the scores of a repeat.
        reply = yield from self._writer.update(name, changes, extras, ("WITHRANK",))
        return self._scores(reply[1])

    def _amend(self, member: bytes, extras: Extras) -> Plan[dict[str, float]]:
        command = self._writer.command(member, [], extras, ("WITHRANK",))
        score = (yield from ask(*command))[1] if (yield from self.layout.may_exist()) else None
        if score is None:
            yield from self.layout.require_alive(self.layout.key_of(member))
        return self._scores(score)

    def _scores(self, score: bytes | None) -> dict[str, float]:
        """There are none for a member that `keep` has left off the board."""
        return {} if score is None else self._schema.decode(score)

    def _change_deadline(self, command: str, member: Member, *time: int) -> Plan[bool]:
        name = member_bytes(member)
        if self.layout.window:
            raise ValueError("a board with a window has no deadlines: it drops idle members")
        if not (yield from self.layout.may_exist()):
            return False
        (reply,) = yield from ask(command, self.layout.key_of(name), *time, "MEMBERS", 1, name)
        return bool(reply > 0)

    def _time_left(self, member: bytes) -> Plan[float | None]:
        ((left,),) = yield Fresh([("EXZPTTL", self.layout.key_of(member), "MEMBERS", 1, member)])
        return None if left < 0 else left / 1000
