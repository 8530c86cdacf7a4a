"""What can be wrong with the server or with the board it holds."""

import re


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


def _unknown(command: str) -> str:
    # The first is the server's wording, the second that of a cluster client, which routes by name.
    return rf"unknown command .{command}|{command} command doesn't exist"


_LOAD = "start it with --loadmodule /path/to/libexzset.so"
_NEW_OPTIONS = r"(syntax error|not a valid format).*\b(AFTER|MAXLEN|PX|WITHRANK)\b"
_EXPLANATIONS: list[tuple[str, type[LeaderboardError], str]] = [
    (
        f"{_unknown('EXZ(CREATE|INFO|POSITIONS)')}|{_NEW_OPTIONS}",
        ModuleMissingError,
        f"this call needs a release of the exzset module after 0.1.0 on the server: {_LOAD}",
    ),
    (
        _unknown(r"EXZ\w+"),
        ModuleMissingError,
        f"the server does not have the exzset module: {_LOAD}",
    ),
    (
        r"the key has \d+ dimension|the board has no such name|the board has another definition",
        DimensionMismatchError,
        "the board has other dimensions on the server: {message}",
    ),
    (
        # Without a board, the server takes a dimension's name for a malformed number.
        "DIMS is needed|not an integer or out of range: the dimension is",
        BoardMissingError,
        "the board has expired or was deleted, and only create() makes it again",
    ),
]


def is_forbidden(error: Exception) -> bool:
    """Whether ACL denies the user the command itself, and not just its key."""
    return "no permissions to run" in str(error)


def explain(error: Exception) -> LeaderboardError | None:
    """Our own exception for an error of the client library, if it has one."""
    # A pipeline puts a copy of the command in front.
    message = str(error).rpartition("of pipeline caused error: ")[2]
    for pattern, kind, text in _EXPLANATIONS:
        if re.search(pattern, message, re.IGNORECASE):
            return kind(text.format(message=message))
    return None
