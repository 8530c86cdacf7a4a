"""The package's own exceptions for what a server refuses, which it says only in words."""

import re

from .._errors import (
    GONE,
    BoardMissingError,
    DimensionMismatchError,
    LeaderboardError,
    ModuleMissingError,
)

_LOAD = "start it with --loadmodule /path/to/libexzset.so"
# What each release of the module lacks of the commands and options that the package sends.
_CAME_AFTER = {
    "0.1.0": ("EXZCREATE|EXZINFO|EXZPOSITIONS", "AFTER|MAXLEN|PX|WITHRANK"),
    "0.2.0": ("EXZGROUPS", "BEFORE|DATA|GROUPS|IN|ONCE|STAMP|WITHDATA"),
}


def explain(error: Exception) -> LeaderboardError | None:
    # A pipeline puts a copy of the command in front.
    message = str(error).rpartition("of pipeline caused error: ")[2]
    if re.search("wrong number of arguments for 'exz(count|update)'", message):
        return _too_old("0.2.0")
    for release, (commands, options) in _CAME_AFTER.items():
        if _is_unknown(commands, message) or _is_unexpected(options, message):
            return _too_old(release)
    if _is_unknown(r"EXZ\w+", message):
        return ModuleMissingError(f"the server does not have the exzset module: {_LOAD}")
    if re.search(r"the key has \d+ dimension|the board has (no such name|another def)", message):
        return DimensionMismatchError(f"the board has other dimensions on the server: {message}")
    # Without a board, the server takes a dimension's name for a malformed number.
    if re.search("DIMS is needed|ONCE needs a board|out of range: the dimension is", message):
        return BoardMissingError(GONE)
    return None


def _too_old(release: str) -> ModuleMissingError:
    return ModuleMissingError(
        f"this call needs a release of the exzset module after {release} on the server: {_LOAD}"
    )


def _is_unknown(commands: str, message: str) -> bool:
    # The first is the server's wording, the second that of a cluster client, which routes by name.
    pattern = rf"unknown command .({commands})\b|({commands}) command doesn't exist"
    return bool(re.search(pattern, message, re.IGNORECASE))


def _is_unexpected(options: str, message: str) -> bool:
    return bool(re.search(rf"(syntax error|not a valid format).*'({options})'", message))
