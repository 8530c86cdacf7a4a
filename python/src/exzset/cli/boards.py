"""Opens a leaderboard of any kind by its name, and says what its keys cost."""

import re

import redis
from rich.filesize import decimal

from exzset import BoardMissingError, Leaderboard, Ties

from .messages import Failure, as_bytes, duration, quoted
from .server import Client, command


def find(client: Client, name: str, ties: Ties = "ordinal") -> Leaderboard | None:
    try:
        return Leaderboard.find(client, name, ties=ties, with_data=True)
    except BoardMissingError:
        return None
    except ValueError as error:
        raise Failure(str(error)) from None
    except redis.ResponseError as error:
        if "WRONGTYPE" in str(error):
            raise Failure(
                f"the key {quoted(name)} holds something else than a leaderboard"
            ) from None
        raise


def require(client: Client, name: str, ties: Ties = "ordinal") -> Leaderboard:
    if (board := find(client, name, ties)) is None:
        raise Failure(f"there is no leaderboard {quoted(name)}: see exzset list")
    return board


def memory(client: Client, keys: list[bytes]) -> str:
    try:
        if any(_would_crash(client, key) for key in keys):
            return "?"
        return decimal(sum(client.memory_usage(key) or 0 for key in keys))
    except redis.ResponseError:
        return "?"  # The user may not ask.


def _would_crash(client: Client, key: bytes) -> bool:
    """After 8.2, Redis on libc's malloc can crash in MEMORY USAGE of a module's key with a TTL."""
    if command(client, "PTTL", key) < 0:
        return False
    if isinstance(client, redis.RedisCluster):
        node = client.get_node_from_key(key)  # type: ignore[no-untyped-call]
        client = client.get_redis_connection(node)
    facts = command(client, "INFO")
    version = tuple(map(int, re.findall(r"\d+", str(facts["redis_version"]))))
    return version >= (8, 3) and not facts["mem_allocator"].startswith("jemalloc")


def expiry(seconds: float | None) -> str:
    return "never" if seconds is None else f"in {duration(seconds)}"


def keys(board: Leaderboard) -> list[bytes]:
    return [as_bytes(key) for key in board.keys]
