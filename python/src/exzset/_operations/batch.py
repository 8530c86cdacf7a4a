"""The results that a bulk write is given, checked and in batches."""

from collections.abc import Callable, Iterator, Mapping, Sequence, Sized
from itertools import islice
from typing import Any, NamedTuple

from .._arguments import member_bytes, whole_number
from .._model import Entry, Results, Scores
from .._plan import T
from .extras import NO_EXTRAS, Extras


class Batch(NamedTuple):
    members: list[bytes]
    scores: Sequence[Scores]
    extras: Sequence[Extras]


def batches(results: Results, size: int, prepare: Callable[[Batch], T]) -> Iterator[T]:
    """A collection is prepared whole before its first batch, so that bad input changes nothing."""
    size = whole_number(size, "batch_size", least=1)
    items = iter(results.items() if isinstance(results, Mapping) else results)
    prepared = map(prepare, map(_batch, iter(lambda: list(islice(items, size)), [])))
    return iter(list(prepared)) if isinstance(results, Sized) else prepared


def _batch(items: list[Any]) -> Batch:
    if set(map(type, items)) == {tuple} and set(map(len, items)) == {2}:
        members, scores = zip(*items, strict=True)
        return Batch(_all_bytes(members), scores, [NO_EXTRAS] * len(items))
    members, scores, options = zip(*map(_triple, items), strict=True)
    return Batch(_all_bytes(members), scores, options)


def _triple(item: Any) -> tuple[Any, Any, Extras]:
    if isinstance(item, Entry):
        return item.member, item.scores, Extras.of(item.data, item.groups or None)
    member, scores, *options = item
    if not options:
        return member, scores, NO_EXTRAS
    if len(options) > 1 or not isinstance(options[0], (dict, Mapping)):
        raise TypeError("a result is a member, its scores, and at most a mapping of options")
    return member, scores, Extras.named(options[0], "a result")


def _all_bytes(members: Sequence[Any]) -> list[bytes]:
    try:
        return list(map(str.encode, members))
    except (TypeError, UnicodeEncodeError):
        return list(map(member_bytes, members))
