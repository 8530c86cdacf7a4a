"""From a URL to a client of the server or its cluster, and their errors in words."""

import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any, TypeAlias
from urllib.parse import urlsplit

import redis
from redis.backoff import ConstantBackoff, NoBackoff
from redis.connection import parse_url
from redis.exceptions import RedisClusterException
from redis.retry import Retry

from exzset import LeaderboardError

from .messages import Failure

Client: TypeAlias = redis.Redis | redis.RedisCluster
SERVER_ERRORS = (redis.RedisError, RedisClusterException, LeaderboardError)

_DEFAULTS = {"socket_connect_timeout": 10, "socket_timeout": 60}
# Enough to follow a slot that moves. A lone server gets none: one that is back may have lost rows.
_CLUSTER_RETRY = Retry(ConstantBackoff(0.25), 3)
_URL_FORMS = (
    "the URL must be like redis://host:6379/0, rediss://host or unix:///path, "
    "and a password in it must be percent-encoded"
)


@dataclass(frozen=True)
class Address:
    """Arguments for redis-py's clients. As text it has no password."""

    options: dict[str, Any]

    @classmethod
    def parse(cls, url: str | None) -> "Address":
        url = "redis://localhost" if url is None else url
        try:
            parts, options = urlsplit(url), dict(parse_url(url))  # type: ignore[no-untyped-call]
        except ValueError:
            raise Failure(_URL_FORMS) from None  # Its own words may quote the password.
        options.pop("connection_class", None)
        options.pop("decode_responses", None)
        # redis-py would overlook these, and take a part of the password for the host.
        if "@" in parts.fragment or re.search(r"(^|&)[^=&]*@", parts.query):
            raise Failure(_URL_FORMS)
        if parts.scheme == "unix":
            if "path" not in options or (parts.password is None and ":" in parts.netloc):
                raise Failure(_URL_FORMS)
            options["unix_socket_path"] = options.pop("path")
        elif re.fullmatch(r"/?\d*/?", parts.path):
            options = {"host": "localhost", "port": 6379, "ssl": parts.scheme == "rediss"} | options
        else:
            raise Failure(_URL_FORMS)
        return cls(_DEFAULTS | options)

    def __str__(self) -> str:
        return str(self.options.get("unix_socket_path") or "{host}:{port}".format(**self.options))

    def explain(self, error: Exception) -> str:
        # A pipeline puts a copy of the command in front.
        text = str(error).rpartition("of pipeline caused error: ")[2].rstrip(".")
        if isinstance(error, LeaderboardError):
            return text
        for name in ("password", "ssl_password"):
            if secret := self.options.get(name):
                text = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "***", text)
        if isinstance(error, redis.AuthenticationError):
            return f"{self} wants the right user and password in the URL"
        if isinstance(error, redis.ResponseError):
            return f"{self} refused: {text}"
        return f"the connection to {self} failed: {text}"


@contextmanager
def connected(address: Address) -> Iterator[Client]:
    try:
        with closing(_connect(address)) as client:
            yield client
    except SERVER_ERRORS as error:
        raise Failure(address.explain(error)) from None


def _connect(address: Address) -> Client:
    options = dict(address.options)
    try:
        client = redis.Redis(**options, retry=Retry(NoBackoff(), 0))
    except TypeError:
        raise Failure("the URL has an option that redis-py does not know") from None
    try:
        slots = command(client, "CLUSTER", "SLOTS")
    except redis.ResponseError:
        return client  # No cluster, or a user who could not find its nodes.
    client.close()
    if options.pop("db", 0):
        raise Failure("a cluster has only database 0")
    if options.pop("unix_socket_path", None) and slots:
        host, port, *_ = slots[0][2]
        options |= {"host": host.decode() or "localhost", "port": port}
    return redis.RedisCluster(**options, retry=_CLUSTER_RETRY, require_full_coverage=False)


def command(client: Client, *words: str | bytes) -> Any:
    return client.execute_command(*words)  # type: ignore[no-untyped-call]
