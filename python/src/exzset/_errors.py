"""What can be wrong with the server or with the board it holds."""

GONE = "the board has expired or was deleted, and only create() makes it again"


class LeaderboardError(Exception):
    """The server, or what it holds, does not fit the board as it was opened."""


class ModuleMissingError(LeaderboardError):
    """The server has not loaded the exzset module, or its release is too old for the call."""


class BoardMissingError(LeaderboardError):
    """The board has to be made by `create` first."""


class ShardMismatchError(LeaderboardError):
    """The board was written with another number of shards, or is a shard of another."""


class DimensionMismatchError(LeaderboardError):
    """The board was written with other dimensions."""


def is_refusal(error: Exception) -> bool:
    """Whether the server has answered with an error."""
    return any(kind.__name__ == "ResponseError" for kind in type(error).__mro__)


def is_forbidden(error: Exception) -> bool:
    """Whether ACL has refused. Each client library has its own class of this name."""
    return type(error).__name__ == "NoPermissionError"
