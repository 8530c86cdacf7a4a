"""Leaderboards on the exzset Redis module, on one key or sharded over Redis Cluster."""

from ._api.asyncio import AsyncGroup, AsyncLeaderboard
from ._api.blocking import Group, Leaderboard
from ._api.seasons import AsyncSeason, AsyncSeasons, Season, Seasons
from ._errors import (
    BoardMissingError,
    DimensionMismatchError,
    LeaderboardError,
    ModuleMissingError,
    ShardMismatchError,
)
from ._model import Dimension, Entry, Member, Placement, Scores, Ties

__version__ = "0.3.0"

__all__ = [
    "AsyncGroup",
    "AsyncLeaderboard",
    "AsyncSeason",
    "AsyncSeasons",
    "BoardMissingError",
    "Dimension",
    "DimensionMismatchError",
    "Entry",
    "Group",
    "Leaderboard",
    "LeaderboardError",
    "Member",
    "ModuleMissingError",
    "Placement",
    "Scores",
    "Season",
    "Seasons",
    "ShardMismatchError",
    "Ties",
]
