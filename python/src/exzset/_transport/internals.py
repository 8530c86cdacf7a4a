"""All that the package uses of the client libraries beyond their documented interface.

`make check-clients` tests it with each release that the package admits.
"""

from contextlib import nullcontext
from typing import Any

from redis.client import NEVER_DECODE

# Members are ordered as bytes and need not be text, whatever `decode_responses` says.
UNDECODED: dict[str, Any] = {NEVER_DECODE: True}


def node_at(cluster: Any, host: str, port: int) -> Any:
    """The node that a redirection names. The client learns of it if it has no slot yet."""
    manager = cluster.nodes_manager
    host, port = manager.remap_host_port(host, port)
    if node := cluster.get_node(host, port):
        return node
    known = cluster.get_nodes()[0]
    # An asyncio node is its own pool, and so takes the settings of the connections.
    settings = manager.connection_kwargs if hasattr(known, "acquire_connection") else {}
    node = type(known)(host, port, "primary", **settings)
    # A new dict, for other threads may be going through the old one.
    manager.nodes_cache = {node.name: node} | manager.nodes_cache
    return manager.nodes_cache.get(node.name, node)


def single_connection_lock(client: Any) -> Any:
    """What a `single_connection_client` holds while it uses its connection."""
    names = ("single_connection_lock", "_single_conn_lock")
    return next((getattr(client, name) for name in names if hasattr(client, name)), nullcontext())


def release(node: Any, connection: Any) -> None:
    """Gives a connection back to a node of an asyncio cluster client."""
    (getattr(node, "release", None) or node._free.append)(connection)


async def can_read(connection: Any) -> bool:
    """Whether an asyncio connection has anything waiting, its end included."""
    return bool(await (getattr(connection, "can_read", None) or connection.can_read_destructive)())
