"""Ways to see what a command did besides replying. Each sees what happens after its creation."""

import io

from harness.waiting import wait_until


class Events:
    def __init__(self, server, classes="A"):
        server.configure({"notify-keyspace-events": f"E{classes}"})
        self._listener = server.client(text=True)
        self._listener("PSUBSCRIBE", "__keyevent@*")

    def take(self):
        """(event, key) for each keyspace event since the last call."""
        self._listener.send("PING")
        events = []
        while (message := self._listener.read())[0] == "pmessage":
            events.append((message[2].split(":")[1], message[3]))
        return events


class Watches:
    def __init__(self, server, keys):
        self._clients = {key: server.client() for key in keys}
        for key, client in self._clients.items():
            client("WATCH", key)

    def tripped(self):
        return {
            key
            for key, client in self._clients.items()
            if client.pipeline([("MULTI",), ("PING",), ("EXEC",)])[-1] is None
        }


class Tracking:
    """A client with client-side caching, which has run the command `read`."""

    def __init__(self, server, read):
        self._client = server.client(protocol=3, text=True)
        self._client("CLIENT", "TRACKING", "ON")
        self._client(*read)

    def invalidated(self):
        self._client.send("PING")
        keys = set()
        while (message := self._client.read()) != "PONG":
            keys.update(message[1])
        return keys


class AppendedCommands:
    """The AOF of a server with `appendfsync always`, which is written before the reply is sent."""

    def __init__(self, server):
        files = [*server.directory.glob("*.aof"), *server.directory.glob("*/*.incr.aof")]
        (self._path,) = files
        self._start = self._path.stat().st_size

    def commands(self):
        """Each as one line of text, without SELECT, MULTI and EXEC."""
        stream = io.BytesIO(self._path.read_bytes()[self._start :])
        commands = []
        while header := stream.readline():
            name, *words = (_read_bulk(stream) for _ in range(int(header[1:])))
            if name.upper() not in ("SELECT", "MULTI", "EXEC"):
                commands.append(" ".join([name.upper(), *words]))
        return commands


def _read_bulk(stream):
    return stream.read(int(stream.readline()[1:]) + 2)[:-2].decode("latin-1")


def blocked_clients(server):
    return server.admin.info("clients")["blocked_clients"]


def block(server, *command, client=None):
    """Sends a command, and returns its client once the server has blocked it."""
    client = client or server.client(text=True)
    before = blocked_clients(server)
    client.send(*command)
    wait_until(lambda: blocked_clients(server) > before, f"{command} blocks")
    return client
