"""A server process in a temporary folder of its own."""

import contextlib
import os
import random
import shutil
import signal
import socket
import subprocess
import tempfile
from pathlib import Path
from types import MappingProxyType

import redis

from harness import valgrind
from harness.client import Client, as_dict
from harness.environment import MODULE, RESP, VALGRIND, server_binary
from harness.waiting import DEADLINE_SECONDS, stretched, wait_until

HOST = "127.0.0.1"
CLUSTER_BUS_OFFSET = 10_000
# With their cluster bus ports, these stay below the range that the kernel gives to clients.
PORTS = range(12_000, 22_000)
PORT_ATTEMPTS = 5
# Servers before version 8 need the second option, and later ones ignore it.
IO_THREADS = {"io-threads": 2, "io-threads-do-reads": "yes"}


class ServerExitedError(AssertionError):
    """The server exited when it should have been running. The message ends with its log."""


class Server:
    """Starts at once. Use it in a `with`, or call `close`, which fails if the server died.

    options: settings by name, such as {"appendonly": "yes"}.
    files: name -> bytes or Path, put in the server's folder before it starts.
    tcp: also listen on a free loopback port, as a primary and a cluster node must.
    module: the library to load, or None. module_args: its load arguments.
    environment: further variables for its process.
    """

    # Settings of every server, which the tests add to and the benchmarks do not.
    common_options = MappingProxyType({})

    def __init__(
        self,
        options=None,
        *,
        files=None,
        tcp=False,
        module=MODULE,
        module_args=(),
        environment=None,
    ):
        if module is not None and not module.is_file():
            raise FileNotFoundError(f"{module} is missing: `make test` builds it")
        binary = server_binary()
        self.flavour, self.version = binary.flavour, binary.version
        self.options = self.common_options | dict(options or {})
        self._environment = os.environ | (environment or {})
        self.module, self.module_args = module, module_args
        # Not pytest's tmp_path, which can be too long for the name of a Unix socket.
        self.directory = Path(tempfile.mkdtemp(prefix="exzset-"))
        self.socket_path = self.directory / "server.sock"
        self.host, self.port = HOST, 0
        self.admin = None  # The harness's own client: text replies, RESP2.
        self._process = None
        self._clients = []
        self._original_settings = {}
        try:
            for name, content in (files or {}).items():
                data = content.read_bytes() if isinstance(content, Path) else content
                (self.directory / name).write_bytes(data)
            if tcp:
                self._start_on_free_port()
            else:
                self.start()
        except BaseException:
            if self.running:
                self.kill()
            shutil.rmtree(self.directory)
            raise

    def client(self, *, protocol=RESP, text=False):
        """A new raw client, closed when the server stops or is reset."""
        self._clients.append(Client(self.socket_path, protocol=protocol, text=text))
        return self._clients[-1]

    def redis(self, **arguments):
        """An ordinary redis-py client, closed when the server stops or is reset."""
        defaults = {"protocol": RESP, "socket_timeout": stretched(DEADLINE_SECONDS)}
        client = redis.Redis(unix_socket_path=str(self.socket_path), **defaults | arguments)
        self._clients.append(client)
        return client

    @property
    def running(self):
        return self._process is not None and self._process.poll() is None

    @property
    def pid(self):
        return self._process.pid

    @property
    def log(self):
        """All that the server has printed, over all its restarts."""
        return (self.directory / "server.log").read_text(errors="replace")

    @property
    def crash_report(self):
        """The start of the last crash report, or else the end of the log."""
        log = self.log
        start = log.rfind("BUG REPORT START")
        return log[-4000:] if start < 0 else log[max(start - 1000, 0) : start + 5000]

    def configure(self, settings):
        """CONFIG SET, undone by `reset`."""
        for name, value in settings.items():
            original = as_dict(self.admin("CONFIG", "GET", name))[name]
            self._original_settings.setdefault(name, original)
            self.admin("CONFIG", "SET", name, value)

    def reset(self):
        """Drops the clients, the keys and what `configure` set."""
        self._close_clients()
        while self._original_settings:
            self.admin("CONFIG", "SET", *self._original_settings.popitem())
        self.admin("FLUSHALL", "SYNC")

    def digest(self):
        """DEBUG DIGEST: one hash of all the data."""
        return self.admin("DEBUG", "DIGEST")

    def wait_for_children(self):
        """Returns once no background save or AOF rewrite is running or due."""

        def idle():
            info = self.admin.info("persistence")
            busy = ("rdb_bgsave_in_progress", "aof_rewrite_in_progress", "aof_rewrite_scheduled")
            return not any(info[name] for name in busy) and info

        info = wait_until(idle, "the server's children have ended")
        assert info["rdb_last_bgsave_status"] == info["aof_last_bgrewrite_status"] == "ok"

    def start(self):
        assert self._process is None, "the server is already running"
        with (self.directory / "server.log").open("ab") as log:
            self._process = subprocess.Popen(
                self._command_line(),
                cwd=self.directory,
                env=self._environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self.admin = wait_until(self._connect_once_loaded, "the server has started")

    def stop(self, *, save=False):
        """A clean shutdown, which also flushes the AOF."""
        self.check_alive()
        self._close_clients()
        with contextlib.suppress(redis.ConnectionError):
            now = ["NOW"] if self.version >= (7, 0) else []  # Do not wait for replicas.
            self.admin("SHUTDOWN", "SAVE" if save else "NOSAVE", *now)
        if status := self.wait_for_exit():
            raise self._exited(status)

    def kill(self):
        """kill -9 of the server and any child that it has forked."""
        self.check_alive()
        os.killpg(self._process.pid, signal.SIGKILL)
        self._reap()

    def send_signal(self, number):
        self._process.send_signal(number)

    def restart(self, *, save=False):
        self.stop(save=save)
        self.start()

    def wait_for_exit(self):
        """The exit status of a server that is meant to end; minus the number of a fatal signal."""
        wait_until(lambda: not self.running, "the server has exited")
        return self._reap()

    def check_alive(self):
        assert self._process is not None, "the server is not running"
        if not self.running:
            raise self._exited(self._reap())

    def close(self):
        try:
            if self._process is not None:
                self._shut_down_for_good()
        finally:
            if self.running:
                self.kill()
            shutil.rmtree(self.directory, ignore_errors=True)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def _shut_down_for_good(self):
        self.check_alive()
        # A server that is still writing its crash report looks alive, but does not answer.
        try:
            self.admin.reply("PING")
        except redis.ConnectionError:
            raise self._exited(self.wait_for_exit()) from None
        if VALGRIND:
            self.admin("CONFIG", "SET", "appendonly", "no")  # A first rewrite forbids SHUTDOWN.
            self.stop()
        else:
            self.kill()

    def _command_line(self):
        settings = {
            "port": self.port,
            "bind": HOST,
            "unixsocket": self.socket_path,
            "save": "",
            "repl-diskless-sync-delay": 0,
        }
        if self.version >= (7, 0):
            settings |= {"enable-debug-command": "yes", "enable-module-command": "yes"}
        line = valgrind.command_prefix(self.directory) if VALGRIND else []
        line.append(server_binary().path)
        for name, value in (settings | self.options).items():
            line += [f"--{name}", *(value if isinstance(value, tuple | list) else [value])]
        if self.module is not None:
            line += ["--loadmodule", self.module, *self.module_args]
        return [str(word) for word in line]

    def _start_on_free_port(self):
        # Another process can take the port between our look at it and the server's bind.
        for attempts_left in reversed(range(PORT_ATTEMPTS)):
            self.port = free_port()
            try:
                return self.start()
            except ServerExitedError as error:
                if not attempts_left or "Address already in use" not in str(error):
                    raise

    def _connect_once_loaded(self):
        self.check_alive()
        with contextlib.suppress(redis.ConnectionError):
            client = Client(self.socket_path, protocol=2, text=True)
            if not client.info("persistence")["loading"]:
                return client
            client.close()
        return None

    def _close_clients(self):
        while self._clients:
            self._clients.pop().close()

    def _reap(self):
        process, self._process = self._process, None
        status = process.wait()
        self._close_clients()
        if self.admin is not None:
            self.admin.close()
        if VALGRIND and self.module is not None:
            errors = valgrind.take_errors(self.directory, process.pid, self.module)
            assert not errors, "valgrind found errors in the module:\n" + "\n\n".join(errors)
        return status

    def _exited(self, status):
        return ServerExitedError(f"the server exited with status {status}:\n{self.crash_report}")


def free_port():
    while True:
        # Not the global generator: a test may have seeded it, in two runs at once.
        port = random.SystemRandom().choice(PORTS)
        with contextlib.suppress(OSError), socket.socket() as main, socket.socket() as bus:
            main.bind((HOST, port))
            bus.bind((HOST, port + CLUSTER_BUS_OFFSET))
            return port
