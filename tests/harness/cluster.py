"""A Redis Cluster of three primaries on loopback."""

import contextlib
import time

import redis
import redis.crc

from harness.client import ReplyError
from harness.environment import MODULE, RESP
from harness.migration import Migration
from harness.replication import wait_for_sync
from harness.server import Server
from harness.waiting import DEADLINE_SECONDS, stretched, wait_until

PRIMARIES = 3
SLOTS = redis.crc.REDIS_CLUSTER_HASH_SLOTS
NODE_OPTIONS = {
    "cluster-enabled": "yes",
    "cluster-node-timeout": stretched(2000),
    "cluster-allow-replica-migration": "no",
    # Roles change only when a test says so, however busy the machine is.
    "cluster-replica-no-failover": "yes",
    "cluster-replica-validity-factor": 0,
    "cluster-require-full-coverage": "no",
    "repl-ping-replica-period": 1,
}


def key_slot(key):
    return redis.crc.key_slot(key.encode("latin-1") if isinstance(key, str) else key)


class Cluster:
    """Starts at once. `primaries` lists the current primaries, and `replica_of` maps each to its
    replica, if there are replicas. Other arguments are those of Server."""

    def __init__(self, options=None, *, replicas=False, module=MODULE, module_args=()):
        with contextlib.ExitStack() as stack:
            self.nodes = [
                stack.enter_context(
                    Server(
                        NODE_OPTIONS | (options or {}),
                        tcp=True,
                        module=module,
                        module_args=module_args,
                    )
                )
                for _ in range(PRIMARIES * (2 if replicas else 1))
            ]
            self.primaries = self.nodes[:PRIMARIES]
            self.replica_of = dict(zip(self.primaries, self.nodes[PRIMARIES:], strict=False))
            self._ids = {node: node.admin("CLUSTER", "MYID") for node in self.nodes}
            self._form()
            self._cleanup = stack.pop_all()

    def client(self, *, protocol=RESP, text=False):
        """A raw client that follows redirections."""
        return ClusterClient(self, protocol=protocol, text=text)

    def redis(self, **arguments):
        """An ordinary redis-py cluster client, closed with the cluster."""
        seeds = [redis.cluster.ClusterNode(node.host, node.port) for node in self._running()]
        defaults = {"protocol": RESP, "socket_timeout": stretched(DEADLINE_SECONDS)}
        client = redis.RedisCluster(startup_nodes=seeds, **defaults | arguments)
        self._cleanup.callback(client.close)
        return client

    def owner(self, slot):
        """The primary that serves a slot."""
        port = next(p for low, high, p in _layout(self.primaries[0]) if low <= slot <= high)
        return self.node_at(port)

    def node_at(self, port):
        return next(node for node in self.nodes if node.port == port)

    def reset(self):
        """Drops all keys and the nodes' clients."""
        for primary in self.primaries:
            primary.reset()

    def move_slot(self, slot, target=None):
        """Moves a slot key by key, as `redis-cli --cluster reshard` does."""
        with self.moving_slot(slot, target):
            pass

    @contextlib.contextmanager
    def moving_slot(self, slot, target=None, *, first=None):
        """Moves the slot's keys to `target` (default: the next primary) and hands the slot over
        when the block ends. Inside the block, its keys are answered with ASK. With `first`, only
        those keys have moved by then."""
        source = self.owner(slot)
        target = target or self._after(source)
        target.admin("CLUSTER", "SETSLOT", slot, "IMPORTING", self._ids[source])
        source.admin("CLUSTER", "SETSLOT", slot, "MIGRATING", self._ids[target])

        def migrate(keys):
            timeout = stretched(DEADLINE_SECONDS) * 1000
            source.admin("MIGRATE", target.host, target.port, "", 0, timeout, "KEYS", *keys)

        def migrate_the_rest():
            while keys := source.admin("CLUSTER", "GETKEYSINSLOT", slot, 10):
                migrate(keys)

        if first is None:
            migrate_the_rest()
        else:
            migrate(first)
        yield target
        migrate_the_rest()
        others = [node for node in self.primaries if node not in (source, target)]
        for node in (target, source, *others):
            node.admin("CLUSTER", "SETSLOT", slot, "NODE", self._ids[target])
        self._wait_for_owner(slot, target)

    def migrate_slots(self, first, last, target=None):
        """Moves a range of one primary's slots atomically."""
        with self.migrating_slots(first, last, target):
            pass

    @contextlib.contextmanager
    def migrating_slots(self, first, last, target=None):
        """Like `migrate_slots`. Inside the block the target follows the source's writes."""
        migration = self.start_migration(first, last, target)
        migration.wait_for_stream()
        yield migration.source, migration.target
        migration.finish()
        self._wait_for_owner(first, migration.target)

    def start_migration(self, first, last, target=None):
        source = self.owner(first)
        return Migration(source, target or self._after(source), first, last)

    def fail_over(self, primary, *, kill=False):
        """Promotes the primary's replica, and returns it.

        By default the two swap roles, which loses no write. With `kill`, the primary gets kill -9
        once the replica has all that was written before this call, and the cluster elects."""
        replica = self.replica_of.pop(primary)
        slot = next(low for low, _, port in _layout(primary) if port == primary.port)
        wait_for_sync(replica, primary)
        if kill:
            replica.admin("CONFIG", "SET", "cluster-replica-no-failover", "no")
            primary.kill()
            wait_until(lambda: _is_primary(replica), "the replica is elected")
            replica.admin("CONFIG", "SET", "cluster-replica-no-failover", "yes")
        else:
            wait_until(lambda: _try_manual_failover(replica), "the replica is promoted")
            self.replica_of[replica] = primary
        self.primaries[self.primaries.index(primary)] = replica
        self._wait_for_owner(slot, replica)
        if not kill:
            wait_for_sync(primary, replica)
            self._wait_for_roles()
        return replica

    def close(self):
        self._cleanup.close()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def _form(self):
        for index, primary in enumerate(self.primaries):
            slots = range(index * SLOTS // PRIMARIES, (index + 1) * SLOTS // PRIMARIES)
            primary.admin("CLUSTER", "ADDSLOTS", *slots)
        for index, node in enumerate(self.nodes):
            node.admin("CLUSTER", "SET-CONFIG-EPOCH", index + 1)
        for index, node in enumerate(self.nodes):
            for other in self.nodes[:index]:
                node.admin("CLUSTER", "MEET", other.host, other.port)
        wait_until(
            lambda: all(_roles(node).keys() == set(self._ids.values()) for node in self.nodes),
            "the nodes know each other",
        )
        for primary, replica in self.replica_of.items():
            replica.admin("CLUSTER", "REPLICATE", self._ids[primary])
        for primary, replica in self.replica_of.items():
            wait_for_sync(replica, primary)
        self._wait_for_roles()
        self._wait_for_owner(0, self.primaries[0])

    def _wait_for_roles(self):
        expected = {self._ids[r]: self._ids[p] for p, r in self.replica_of.items()}
        wait_until(
            lambda: all(expected.items() <= _roles(node).items() for node in self._running()),
            "every node knows the replicas",
        )

    def _wait_for_owner(self, slot, owner):
        def agrees(node):
            layout = _layout(node)
            return (
                "cluster_state:ok" in node.admin("CLUSTER", "INFO")
                and sum(high - low + 1 for low, high, _ in layout) == SLOTS
                and any(low <= slot <= high and port == owner.port for low, high, port in layout)
            )

        wait_until(lambda: all(map(agrees, self._running())), "the nodes agree on the slots")

    def _running(self):
        return [*self.primaries, *self.replica_of.values()]

    def _after(self, primary):
        return self.primaries[(self.primaries.index(primary) + 1) % PRIMARIES]


class ClusterClient:
    """Call it with the key to route by and a command. It follows MOVED and ASK, and waits out
    TRYAGAIN and CLUSTERDOWN; none of those has run the command, so nothing runs twice."""

    def __init__(self, cluster, **client_arguments):
        self._cluster = cluster
        self._client_arguments = client_arguments
        self._clients = {}
        self._owners = {}

    def __call__(self, key, *command):
        slot = key_slot(key)
        deadline = time.monotonic() + stretched(DEADLINE_SECONDS)
        asked = None
        while True:
            owner = self._owners.get(slot)
            client = self._to(asked or (owner if owner and owner.running else self._any_primary()))
            if asked:
                client("ASKING")
            reply = client.reply(*command)
            if not isinstance(reply, ReplyError):
                return reply
            code, asked = str(reply).split()[0], None
            if time.monotonic() > deadline:
                raise reply
            if code == "MOVED":
                self._owners[slot] = self._named_in(reply)
            elif code == "ASK":
                asked = self._named_in(reply)
            elif code in ("TRYAGAIN", "CLUSTERDOWN"):
                time.sleep(0.005)
            else:
                raise reply

    def _any_primary(self):
        return next(node for node in self._cluster.primaries if node.running)

    def _named_in(self, redirection):
        return self._cluster.node_at(int(str(redirection).rsplit(":", 1)[1]))

    def _to(self, node):
        if node not in self._clients:
            self._clients[node] = node.client(**self._client_arguments)
        return self._clients[node]


def _layout(node):
    """(first slot, last slot, primary's port) for each range, as `node` sees it."""
    return [(low, high, owner[1]) for low, high, owner, *_ in node.admin("CLUSTER", "SLOTS")]


def _roles(node):
    """Node id -> the id of its primary, or "-", as `node` sees it."""
    rows = (line.split() for line in node.admin("CLUSTER", "NODES").splitlines())
    return {row[0]: row[3] for row in rows}


def _is_primary(node):
    return node.admin("ROLE")[0] == "master"


def _try_manual_failover(replica):
    # The server gives a manual failover up after five seconds, which a busy machine can miss.
    replica.admin.reply("CLUSTER", "FAILOVER")
    with contextlib.suppress(TimeoutError):
        return wait_until(lambda: _is_primary(replica), seconds=6)
    return False
