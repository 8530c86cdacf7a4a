"""What `create` fixes for the life of a board, and its forms on the server."""

import json
import re
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from typing import Any

from .._arguments import milliseconds
from .._errors import DimensionMismatchError, LeaderboardError, ShardMismatchError
from .._model import Dimension, Seconds, to_bytes, to_text
from .._plan import Command
from .._schema import Schema, Storage
from .names import shard_count

_LONGEST_NAME = 64
_MOST_STEPS = 1000
_LONGEST_WINDOW = 10**9


@dataclass(frozen=True)
class Definition:
    dimensions: tuple[Dimension, ...]
    shards: int | None  # None is the one key that has the board's name.
    window: int | None
    step: int | None

    @classmethod
    def checked(
        cls,
        dimensions: Iterable[Dimension],
        shards: int | None,
        window: Seconds | None,
        step: Seconds | None,
    ) -> "Definition":
        """Applies the server's rules too, so that it never refuses a board that is half made."""
        dimensions = Schema(dimensions, Storage.DEFINED).dimensions
        for name in (dimension.name for dimension in dimensions):
            if len(to_bytes(name, "a name")) > _LONGEST_NAME or re.fullmatch(r"[+-]?[0-9]+", name):
                raise ValueError(
                    f"dimension {name!r} needs a name of at most {_LONGEST_NAME} bytes "
                    "that is not an integer"
                )
        if shards is not None:
            shards = shard_count(shards)
        elif dimensions[0].stamped:
            raise ValueError("with shards=None, a stamp cannot be the only dimension")
        if window is None and step is None:
            return cls(dimensions, shards, None, None)
        if window is None or step is None:
            raise ValueError("window and step go together")
        window, step = _whole_seconds(window, "window"), _whole_seconds(step, "step")
        if window % step or not 2 <= window // step <= _MOST_STEPS:
            raise ValueError(f"window must be 2 to {_MOST_STEPS} whole steps, not {window}/{step}")
        for dimension in dimensions:
            if dimension.stamped or not dimension.integer:
                raise ValueError(
                    f"in a window, dimension {dimension.name!r} needs integer=True and no stamp"
                )
        return cls(dimensions, shards, window, step)

    @classmethod
    def from_marker(cls, recorded: bytes) -> "Definition | None":
        try:
            fields = json.loads(recorded)
            dimensions = tuple(Dimension(**each) for each in fields["dimensions"])
            return cls(dimensions, fields["shards"], fields["window"], fields["step"])
        except (ValueError, TypeError, KeyError):
            return None

    @classmethod
    def from_info(cls, reply: Any) -> "Definition | None":
        """Reads the reply of EXZINFO. A plain key has no definition."""
        if not isinstance(reply, (list, dict)):
            return None
        info = reply if isinstance(reply, dict) else dict(zip(reply[::2], reply[1::2], strict=True))
        dimensions = tuple(
            Dimension(
                to_text(name),
                lower_is_better=better == b"lower",
                stamped=kind == b"stamp",
                integer=kind == b"int",
            )
            for name, kind, better in info[b"dimensions"]
            if name is not None
        )
        window, step = info[b"window"] or None, info[b"step"] or None
        return cls(dimensions, None, window, step) if dimensions else None

    def to_marker(self) -> str:
        return json.dumps(asdict(self))

    def of_one_key(self) -> "Definition":
        """The part that EXZINFO reports. A shard has no STAMP, which release 0.2 lacks."""
        *others, last = self.dimensions
        if last.stamped:
            last = replace(last, stamped=False) if self.shards else replace(last, integer=False)
        return replace(self, dimensions=(*others, last), shards=None)

    def command(self, key: bytes) -> Command:
        words: Command = ("EXZCREATE", key)
        if self.window and self.step:
            words += ("WINDOW", self.window, "STEP", self.step)
        for each in self.dimensions:
            words += ("DIM", to_bytes(each.name, "a name"))
            if each.stamped and self.shards is None:
                words += ("STAMP",)
            else:
                words += ("INT",) * each.integer + ("LOWER",) * each.lower_is_better
        return words

    def require_same(self, found: "Definition", name: bytes) -> None:
        for field, error in (
            ("shards", ShardMismatchError),
            ("dimensions", DimensionMismatchError),
            ("window", LeaderboardError),
            ("step", LeaderboardError),
        ):
            theirs, ours = getattr(found, field), getattr(self, field)
            if theirs != ours:
                raise error(f"board {to_text(name)!r} has {field}={theirs}, not {ours}")


def _whole_seconds(seconds: Seconds, what: str) -> int:
    whole, rest = divmod(milliseconds(seconds, what), 1000)
    if rest or whole > _LONGEST_WINDOW:
        raise ValueError(f"{what} must be whole seconds up to {_LONGEST_WINDOW}, not {seconds}")
    return whole
