"""The options of one write: its member's data and groups, and the token that has it count once."""

import json
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from .._arguments import member_bytes
from .._model import Data, Member, to_bytes
from .._plan import Command

_LONGEST_DATA = 65_536
_MOST_GROUPS = 16
_LONGEST_GROUP = 256
_LONGEST_TOKEN = 128

_to_json = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode


class Extras(NamedTuple):
    """The words of EXZUPDATE for data and groups, and the token."""

    words: Command = ()
    token: bytes | None = None

    @classmethod
    def of(
        cls,
        data: Data | None = None,
        groups: Iterable[Member] | None = None,
        once: Member | None = None,
    ) -> "Extras":
        words: Command = () if data is None else ("DATA", _data_bytes(data))
        if groups is not None:
            if isinstance(groups, (str, bytes)) or not isinstance(groups, (list, tuple, Iterable)):
                raise TypeError("groups must be a collection of groups, not one group")
            names = dict.fromkeys(map(group_bytes, groups))
            if len(names) > _MOST_GROUPS:
                raise ValueError(f"a member has at most {_MOST_GROUPS} groups, not {len(names)}")
            words += ("GROUPS", len(names), *names)
        return cls(words, None if once is None else _name(once, "once", _LONGEST_TOKEN))

    @classmethod
    def named(cls, options: Mapping[str, Any], owner: str) -> "Extras":
        if unknown := options.keys() - {"data", "groups", "once"}:
            raise TypeError(
                f"{owner} takes data, groups and once beside a mapping of scores, "
                f"not {unknown.pop()!r}"
            )
        return cls.of(**options)


NO_EXTRAS = Extras()


def group_bytes(group: Member) -> bytes:
    return _name(group, "a group", _LONGEST_GROUP)


def _name(name: Member, what: str, longest: int) -> bytes:
    raw = member_bytes(name, what)
    if not 1 <= len(raw) <= longest:
        raise ValueError(f"{what} must have 1 to {longest} bytes, not {len(raw)}")
    return raw


def _data_bytes(data: Data) -> bytes:
    if not isinstance(data, (str, bytes)):
        if not isinstance(data, Mapping):
            raise TypeError(f"data must be str, bytes or a mapping, not {type(data).__name__}")
        data = _to_json(dict(data))
    raw = to_bytes(data, "data")
    if len(raw) > _LONGEST_DATA:
        raise ValueError(f"data must have at most {_LONGEST_DATA} bytes, not {len(raw)}")
    return raw
