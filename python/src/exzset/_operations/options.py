"""What belongs to the object and not to the board. `Operations` checks it against the layout."""

from typing import NamedTuple

from .._model import Seconds, Ties


class Options(NamedTuple):
    ties: Ties
    keep: int | None = None
    member_ttl: Seconds | None = None
