"""Guesswork about boards of Alibaba's Java client, which have no marker. Only the guard asks.

The members are the evidence: with T shards, T divides slot(member) - i for every member of shard i.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from redis.crc import key_slot

from .._errors import LeaderboardError
from .._model import to_text
from .._plan import Command, Fresh, Plan
from .names import MAX_SHARDS, numbered_key, split_numbered

# Rows sampled from a whole board. Each has at best an even chance to fit a wrong number of shards.
_BOARD_SAMPLE = 128
_KEY_SAMPLE = 32
# With fewer different slots than this, a common divisor of 2 says little.
_TELLING_SAMPLE = 16
# How many numbered keys a search looks at.
_QUICK_SEARCH = 16
_EXHAUSTIVE_SEARCH = 128
# The Java client's default, and the powers of two.
_USUAL_SHARDS = (10, *(2**power for power in range(MAX_SHARDS.bit_length())))


class Look(Enum):
    """How hard a check looks at keys that are not the board's own."""

    QUICK = auto()  # It goes without those on a node that is down.
    CAREFUL = auto()
    EXHAUSTIVE = auto()  # It also searches for a sparse board, and goes by weak evidence.

    def at(self, commands: Iterable[Command]) -> Fresh:
        return Fresh(hints=commands, insist=self is not Look.QUICK)


@dataclass(frozen=True)
class Evidence:
    """The slots of the members that were sampled from numbered keys, by the key's number."""

    slots: dict[int, set[int]]

    @classmethod
    def of(cls, pages: Iterable[tuple[int, Any]]) -> "Evidence":
        return cls({i: {key_slot(member) for _, member, _ in rows} for i, rows in pages if rows})

    @property
    def divisor(self) -> int:
        """Any number of shards that puts these members where they are divides this number."""
        return math.gcd(*(slot - i for i, slots in self.slots.items() for slot in slots))

    @property
    def size(self) -> int:
        return sum(map(len, self.slots.values()))

    @property
    def possible(self) -> bool:
        return bool(self.slots) and not 0 < self.divisor <= max(self.slots)

    @property
    def plausible(self) -> bool:
        """A lone member fits some number of shards almost anywhere, so that must be a usual one."""
        usual = (shards for shards in _USUAL_SHARDS if shards > max(self.slots))
        return self.possible and (self.size > 1 or any(map(self.fits, usual)))

    @property
    def convincing(self) -> bool:
        """Whether unrelated boards would fit so well only once in many thousand times."""
        return self.possible and self.divisor ** (self.size - 1) >= 2 ** (_TELLING_SAMPLE - 1)

    def fits(self, shards: int) -> bool:
        return self.divisor % shards == 0

    def hint(self) -> str:
        telling = self.convincing and self.size >= _TELLING_SAMPLE
        return f" (they fit shards={self.divisor})" if telling else ""

    def only(self, numbers: Iterable[int]) -> "Evidence":
        return Evidence({number: self.slots[number] for number in numbers})


def sample(key: bytes, count: int = _KEY_SAMPLE) -> Command:
    return ("EXZPAGE", key, 0, count)


def sample_shards(keys: Sequence[bytes]) -> list[Command]:
    return [sample(key, max(2, _BOARD_SAMPLE // len(keys))) for key in keys]


def misfit(name: bytes, pages: list[Any], look: Look, *, marked: bool) -> Plan[str | None]:
    """Why the samples of its shards show a board to have another number of them, if they do."""
    evidence, shards = Evidence.of(enumerate(pages)), len(pages)
    if not evidence.fits(shards):
        return "its members are in other shards" + evidence.hint()
    if not marked and evidence.divisor != shards and (any(pages) or look is Look.EXHAUSTIVE):
        return (yield from further_shard(name, shards, look))
    return None


def further_shard(name: bytes, first: int, look: Look) -> Plan[str | None]:
    """Names a shard from that number on, if there is one."""
    if not (found := (yield from _search(name, first, look))):
        return None
    key = to_text(numbered_key(name, max(found.slots)))
    return f"the key {key!r} looks like one of its shards" + found.hint()


def require_no_shards(name: bytes) -> Plan[None]:
    found = yield from _search(name, 0, Look.QUICK)
    if found and found.convincing:
        key = to_text(numbered_key(name, min(found.slots)))
        raise LeaderboardError(f"the key {key!r} is a shard of a plain board: use the constructor")


def _search(name: bytes, first: int, look: Look) -> Plan[Evidence | None]:
    exhaustive = look is Look.EXHAUSTIVE
    end = max(_EXHAUSTIVE_SEARCH, 4 * first) if exhaustive else first + _QUICK_SEARCH
    numbers = range(first, min(end, MAX_SHARDS))
    pages = yield look.at(sample(numbered_key(name, i)) for i in numbers)
    seen = Evidence.of(zip(numbers, pages, strict=True))
    # Keys that no number of shards explains are boards of their own, such as "level_3".
    suspects = seen.only(i for i in seen.slots if seen.only([i]).possible)
    telling = seen.only(i for i in seen.slots if seen.only([i]).convincing)
    if telling.slots:
        return telling
    if suspects.convincing or (exhaustive and suspects.plausible):
        return suspects
    # Any members fit a board of one shard, so all that tells it is a full key 0 with no key 1.
    if len(seen.slots.get(0, ())) >= _TELLING_SAMPLE and 1 not in seen.slots:
        return seen.only([0])
    return None


def is_shard(key: bytes, rows: Any, look: Look) -> Plan[bool]:
    """Whether the key's rows, and those of a neighbour, show it to be a shard."""
    if (numbered := split_numbered(key)) is None:
        return False
    name, number = numbered
    if not Evidence.of([(number, rows)]).convincing:
        return False
    neighbour = number - 1 if number else 1
    (others,) = yield look.at([sample(numbered_key(name, neighbour))])
    return bool(others) and Evidence.of([(number, rows), (neighbour, others)]).convincing
