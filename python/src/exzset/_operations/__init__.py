"""What each call does, as plans, whatever the layout and the client."""

from .operations import LOAD_BATCH_SIZE, Operations
from .options import Options
from .reads import WALK_BATCH_SIZE

__all__ = ["LOAD_BATCH_SIZE", "WALK_BATCH_SIZE", "Operations", "Options"]
