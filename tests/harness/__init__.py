"""Real servers, replicas and clusters for the tests, and clients that show their raw replies."""

from harness.client import Client, ReplyError, as_dict, as_resp2, atomically
from harness.cluster import Cluster, ClusterClient, key_slot
from harness.environment import MODULE, PANIC_MODULE, RESP, ROOT, VALGRIND, server_binary
from harness.features import supports
from harness.replication import follow, wait_for_sync
from harness.server import IO_THREADS, Server, ServerExitedError
from harness.waiting import stretched, wait_until

__all__ = [
    "IO_THREADS",
    "MODULE",
    "PANIC_MODULE",
    "RESP",
    "ROOT",
    "VALGRIND",
    "Client",
    "Cluster",
    "ClusterClient",
    "ReplyError",
    "Server",
    "ServerExitedError",
    "as_dict",
    "as_resp2",
    "atomically",
    "follow",
    "key_slot",
    "server_binary",
    "stretched",
    "supports",
    "wait_for_sync",
    "wait_until",
]
