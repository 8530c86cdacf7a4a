"""A proxy on loopback that really loses replies."""

import contextlib
import select
import socket
import threading

from harness.server import HOST


class Proxy:
    """Passes bytes between its clients, at `host` and `port`, and a server. Use it in a `with`.

    `lost` counts the replies that it has lost.
    """

    def __init__(self, server):
        self._socket_path = str(server.socket_path)
        self._listener = socket.create_server((HOST, 0))
        self.host, self.port = self._listener.getsockname()
        self.lost = 0
        self._word, self._remaining, self._then = b"", 0, None
        self._lock = threading.Lock()
        self._closing, self._close_signal = socket.socketpair()
        self._threads = []
        self._spawn(self._accept)

    def lose_replies(self, word, count=1, *, then=None):
        """Of the next `count` requests that hold these bytes, the server gets all, but as soon as
        it answers the proxy calls `then`, if given, and hangs up on the client."""
        with self._lock:
            self._word, self._remaining, self._then = word, count, then

    def close(self):
        self._close_signal.close()
        for thread in self._threads:  # The first is the only one that adds to the list.
            thread.join()
        self._listener.close()
        self._closing.close()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def _spawn(self, work, *arguments):
        self._threads.append(threading.Thread(target=work, args=arguments, daemon=True))
        self._threads[-1].start()

    def _readable(self, *sockets):
        """Waits for one of the sockets. None means that the proxy is closing."""
        ready, _, _ = select.select([self._closing, *sockets], [], [])
        return None if self._closing in ready else ready[0]

    def _accept(self):
        while self._readable(self._listener):
            self._spawn(self._relay, self._listener.accept()[0])

    def _relay(self, client):
        with client, socket.socket(socket.AF_UNIX) as server, contextlib.suppress(OSError):
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            server.connect(self._socket_path)
            request, doomed = b"", False
            while (source := self._readable(server, client)) and (data := source.recv(1 << 16)):
                if source is client:
                    request += data
                    doomed = doomed or self._claims(request)
                    server.sendall(data)
                elif doomed:
                    self._lose()
                    return
                else:
                    request = b""
                    client.sendall(data)

    def _claims(self, request):
        with self._lock:
            claimed = self._remaining > 0 and self._word in request
            self._remaining -= claimed
            return claimed

    def _lose(self):
        with self._lock:
            self.lost += 1
        if self._then:
            self._then()
