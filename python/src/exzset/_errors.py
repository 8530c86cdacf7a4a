"""What can be wrong with the server or with the board it holds."""

import re

from redis.exceptions import RedisError


class LeaderboardError(Exception):
    """The server, or what it holds, does not fit the board as it was opened."""


class ModuleMissingError(LeaderboardError):
    """The server has not loaded the exzset module."""


class ShardMismatchError(LeaderboardError):
    """The board was written with another number of shards."""


class DimensionMismatchError(LeaderboardError):
    """The board was written with another number of dimensions."""


# The first is the server's wording, the second that of RedisCluster, which routes by command name.
_UNKNOWN_COMMAND = re.compile(r"unknown command .EXZ|EXZ\w+ command doesn't exist", re.IGNORECASE)
_OTHER_DIMENSIONS = re.compile(r"the key has \d+ dimension")


def server_message(error: RedisError) -> str:
    """The error's text without the copy of the command that a pipeline puts in front."""
    return str(error).rpartition("of pipeline caused error: ")[2]


def explain(error: RedisError) -> LeaderboardError | None:
    """Our own exception for the error, if it has one."""
    message = server_message(error)
    if _UNKNOWN_COMMAND.search(message):
        return ModuleMissingError(
            "the server does not have the exzset module: "
            "start it with --loadmodule /path/to/libexzset.so"
        )
    if _OTHER_DIMENSIONS.search(message):
        return DimensionMismatchError(f"the board has other dimensions on the server: {message}")
    return None
