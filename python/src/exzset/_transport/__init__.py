"""Runs plans on the clients of redis-py and valkey-py. Nothing else touches a client."""

from .asyncio import AsyncTransport
from .blocking import BlockingTransport
from .library import AsyncClient, BlockingClient

__all__ = ["AsyncClient", "AsyncTransport", "BlockingClient", "BlockingTransport"]
