"""What belongs to the object and not to the board. `Operations` checks it against the layout."""

from typing import NamedTuple

from .._model import Seconds, Ties

ONCE_TTL = 3600


class Options(NamedTuple):
    ties: Ties
    with_data: bool
    keep: int | None = None
    member_ttl: Seconds | None = None
    once_ttl: Seconds = ONCE_TTL
