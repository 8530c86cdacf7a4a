"""Which library a client is from. valkey-py is a fork of redis-py with classes of its own."""

import sys
from importlib import import_module
from typing import Any, Protocol


class BlockingClient(Protocol):
    """`Redis`, `RedisCluster`, `Valkey` or `ValkeyCluster`."""

    def get_encoder(self) -> Any: ...
    def __enter__(self) -> Any: ...


class AsyncClient(Protocol):
    """The same from `redis.asyncio` or `valkey.asyncio`."""

    def get_encoder(self) -> Any: ...
    async def __aenter__(self) -> Any: ...


class Library:
    def __init__(self, client: object, submodule: str, advice: str) -> None:
        kind = f"{type(client).__module__}.{type(client).__name__}"
        for package in ("redis", "valkey"):
            if module := sys.modules.get(package + submodule):
                server = getattr(module.client, package.title())
                cluster = getattr(module.cluster, f"{package.title()}Cluster")
                if isinstance(client, (server, cluster)):
                    break
        else:
            raise TypeError(f"{advice}; got {kind}")
        if isinstance(client, (module.client.Pipeline, module.cluster.ClusterPipeline)):
            raise TypeError(f"a board needs replies at once, so not a pipeline; got {kind}")
        self.name = package
        self.clustered = isinstance(client, cluster)
        # valkey-py's pools still want the name of a command, which redis-py's warn about.
        self.pool_arguments = ("PING",) if package == "valkey" else ()
        self.errors: Any = import_module(f"{package}.exceptions")
        self.broken = (self.errors.ConnectionError, self.errors.TimeoutError, OSError)
        self.outages = (*self.broken, self.errors.ClusterError, self.errors.SlotNotCoveredError)
