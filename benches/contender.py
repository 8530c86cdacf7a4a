"""A server under measurement: it runs pipelined commands, and tells its CPU time and memory."""

import contextlib
import re
import socket
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benches.wire import Batch, command_name
from harness import Server

# The server reads its own clock: seen from outside, a running thread's time lags by up to a tick.
READ_CLOCK = b"*2\r\n$4\r\nINFO\r\n$3\r\ncpu\r\n"
_CLOCK = re.compile(
    rb"used_cpu_sys_main_thread:(\d+\.\d{6})\r\nused_cpu_user_main_thread:(\d+\.\d{6})"
)
_END = b"end of the batch"
_SILENCE_SECONDS = 600
_SETTINGS = {
    # Memory is read straight after a removal, which Valkey would leave to another thread.
    "lazyfree-lazy-server-del": "no",
    "lazyfree-lazy-user-del": "no",
}


class BenchmarkError(Exception):
    """The server did not do the work that was to be measured."""


def clock_readings(replies: bytes) -> list[int]:
    """The main thread's CPU time in nanoseconds, at each READ_CLOCK among the replies."""
    readings = _CLOCK.findall(replies)
    if not readings:
        raise BenchmarkError("the server does not report its main thread's CPU time")
    return [sum(int(time.replace(b".", b"")) for time in times) * 1000 for times in readings]


def main_thread_clock(server: Any) -> int:
    return clock_readings(server.admin("INFO", "cpu").encode())[0]


class Contender:
    def __init__(self, server: Server, connection: socket.socket) -> None:
        self.native = server.module is None
        self.server = server
        self._connection = connection

    def call(self, name: str, *arguments: str | int) -> Any:
        """One command outside the measurement."""
        return self._admin(command_name(name, self.native), *arguments)

    def knows(self, name: str) -> bool:
        return bool(self.call("COMMAND", "INFO", command_name(name, self.native))[0])

    def file_bytes(self) -> int:
        """The size of the RDB file that was last saved."""
        return (self.server.directory / "dump.rdb").stat().st_size

    def info(self, section: str) -> dict[str, Any]:
        return dict(self._admin.info(section))

    def memory(self) -> int:
        """Bytes allocated, less the clients' buffers, which swell and shrink with each batch."""
        clients = re.findall(r"tot-mem=(\d+)", self.call("CLIENT", "LIST"))
        return int(self.info("memory")["used_memory"]) - sum(map(int, clients))

    def run(self, batch: Batch) -> int:
        """The nanoseconds of CPU that a batch took."""
        payload = batch.payload(self.native)
        start = main_thread_clock(self.server)
        self._pipeline(payload, None)
        spent = main_thread_clock(self.server) - start
        self._refuse_errors()
        return spent

    def replies(self, payload: bytes) -> bytes:
        chunks: list[bytes] = []
        self._pipeline(payload, chunks)
        self._refuse_errors()
        return b"".join(chunks)

    @property
    def _admin(self) -> Any:
        return self.server.admin

    def _pipeline(self, payload: bytes, keep: list[bytes] | None) -> None:
        # Writing and reading at once keeps replies from piling up in the server.
        writer = threading.Thread(target=self._send, args=(payload,), daemon=True)
        writer.start()
        tail = b""
        while not tail.endswith(_END + b"\r\n"):
            chunk = self._connection.recv(1 << 18)
            if not chunk:
                raise BenchmarkError(f"the server hung up:\n{self.server.crash_report}")
            tail = tail[-32:] + chunk[-32:]
            if keep is not None:
                keep.append(chunk)
        writer.join()

    def _send(self, payload: bytes) -> None:
        with contextlib.suppress(OSError):  # The reader reports it.
            self._connection.sendall(payload)
            self._connection.sendall(b"*2\r\n$4\r\nECHO\r\n$%d\r\n%s\r\n" % (len(_END), _END))

    def _refuse_errors(self) -> None:
        if errors := self.info("errorstats"):
            stats = self.info("commandstats").items()
            failed = [name for name, row in stats if "rejected_calls=0,failed_calls=0" not in row]
            raise BenchmarkError(f"error replies: {errors}, from {failed or 'an unknown command'}")


@contextlib.contextmanager
def start_contender(module: Path | None) -> Iterator[Contender]:
    """A fresh server with the module, or with none to stand for the native set."""
    with Server(_SETTINGS, module=module) as server, socket.socket(socket.AF_UNIX) as connection:
        connection.settimeout(_SILENCE_SECONDS)
        connection.connect(str(server.socket_path))
        contender = Contender(server, connection)
        # A command's first call allocates its latency histogram, which is no part of the data.
        contender.run(Batch("ZADD", "warm-up", 0, "member"))
        contender.call("FLUSHALL")
        contender.memory()
        yield contender
