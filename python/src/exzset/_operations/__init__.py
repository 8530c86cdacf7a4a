"""What each call does, as plans, whatever the layout and the client."""

from .extras import NO_EXTRAS, Extras
from .operations import LOAD_BATCH_SIZE, Operations
from .options import ONCE_TTL, Options
from .reads import WALK_BATCH_SIZE, Reads

__all__ = [
    "LOAD_BATCH_SIZE",
    "NO_EXTRAS",
    "ONCE_TTL",
    "WALK_BATCH_SIZE",
    "Extras",
    "Operations",
    "Options",
    "Reads",
]
