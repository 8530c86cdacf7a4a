"""Runs the command line against a server of the tests: as a process, or quickly within this one."""

import contextlib
import fcntl
import os
import pty
import re
import select
import struct
import subprocess
import sys
import termios

from click.testing import CliRunner

from exzset import Leaderboard
from exzset.cli.commands import exzset
from exzset.cli.messages import Failure
from harness import ROOT, Cluster, stretched
from harness.waiting import DEADLINE_SECONDS

RACE = ["--member", "Name", "--dim", "Points:int", "--dim", "Time:lower"]


def url_of(target):
    if isinstance(target, Cluster):
        return f"redis://{target.primaries[0].host}:{target.primaries[0].port}"
    return f"unix://{target.socket_path}"


class Tool:
    def __init__(self, target, folder):
        self.url, self.folder, self.client = url_of(target), folder, target.redis()
        self.program = [sys.executable, "-m", "exzset.cli"]
        self.environment = {
            "PATH": os.environ["PATH"],
            # With hiredis, as the extra has it. Within this process, the parser is Python's.
            "PYTHONPATH": f"{ROOT}/python/src:{ROOT}/.cache/hiredis",
            "LANG": "C.UTF-8",
            "TERM": "xterm",
            "REDIS_URL": self.url,
        }

    def __call__(self, *arguments):
        """Within this process. Returns the output, or raises the failure."""
        words = ["--url", self.url, *map(str, arguments)]
        return CliRunner().invoke(exzset, words, catch_exceptions=False).stdout

    def file(self, content, name="in.csv"):
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def load(self, content, *options, name="b"):
        return self("import", self.file(content), name, *options)

    def refusal(self, content, *options):
        """The message of an import that fails, and that must leave no key."""
        try:
            self.load(content, *options)
        except Failure as failure:
            assert self.client.keys() == []
            return str(failure).removeprefix(f"{self.folder / 'in.csv'}: ")
        raise AssertionError(f"it was imported: {self.rows()}")

    def board(self, name="b"):
        return Leaderboard.find(self.client, name, with_data=True)

    def rows(self, name="b"):
        return [(entry.member, *entry.scores.values()) for entry in self.board(name)]

    def start(self, *arguments, variables=None, **options):
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        return subprocess.Popen(
            [*self.program, *map(str, arguments)],
            cwd=self.folder,
            env=self.environment | (variables or {}),
            **streams | options,
        )

    def run(self, *arguments, stdin=b"", **variables):
        """As a process. Returns its status, its output and its errors."""
        with self.start(*arguments, variables=variables) as process:
            output, errors = process.communicate(stdin)
        return process.returncode, output.decode(), errors.decode()

    def output(self, *arguments, **options):
        status, output, errors = self.run(*arguments, **options)
        assert (status, errors) == (0, "")
        return output

    def error(self, *arguments, **options):
        status, output, errors = self.run(*arguments, **options)
        assert status in (1, 2)
        assert output == ""
        assert re.fullmatch(r"exzset: .*\n", errors)
        return errors.removeprefix("exzset: ").rstrip()

    @contextlib.contextmanager
    def terminal(self, *arguments):
        """A process on a terminal of 80 columns."""
        ours, theirs = pty.openpty()
        fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 40, 80, 0, 0))
        with self.start(*arguments, stdin=theirs, stdout=theirs, stderr=theirs) as process:
            os.close(theirs)
            try:
                yield Terminal(process, ours)
            finally:
                process.kill()
                os.close(ours)


class Terminal:
    def __init__(self, process, descriptor):
        self.process, self._descriptor, self.raw = process, descriptor, b""

    def read(self, until=None):
        """Up to that text, or else to the end. Returns all so far, without colours."""
        while until is None or until not in self._text():
            assert select.select([self._descriptor], [], [], stretched(DEADLINE_SECONDS))[0]
            try:
                self.raw += os.read(self._descriptor, 1 << 16)
            except OSError:
                assert until is None, self.raw
                break
        return self._text()

    def _text(self):
        return re.sub(r"\x1b\[[\d;?]*[a-zA-Z]|\r", "", self.raw.decode(errors="ignore"))


def cells(output):
    """The lines of a table as lists of cells, without its rules."""
    lines = [line.strip() for line in output.splitlines() if line.strip("─-+ ")]
    return [re.split(r"\s{2,}", line) for line in lines]
