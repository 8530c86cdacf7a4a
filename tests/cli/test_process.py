"""The tool among other programs: pipes, terminals, signals and locales."""

import re
import shlex
import signal
import subprocess

import pytest

from cli.support import RACE
from exzset.cli.commands import exzset
from harness import ROOT, wait_until

pytestmark = [pytest.mark.one_protocol, pytest.mark.not_under_valgrind]

MANY = "member,p\n" + "".join(f"player:{n:0200},{n}\n" for n in range(3000))


def test_an_export_can_be_piped_into_an_import(any_tool):
    content = "Name;Points;Time\nJosé;1.200;61,25\n".encode("cp1252")
    assert "Imported 1 row" in any_tool.output("import", "-", "b", *RACE, stdin=content)
    exported = any_tool.output("export", "b", "--format", "jsonl")
    any_tool.output("import", "-", "copy", stdin=exported.encode())
    assert any_tool.rows("copy") == [("José", 1200, 61.25)]


def test_an_endless_line_is_refused_at_once(tool):
    with (
        subprocess.Popen(["cat", "/dev/zero"], stdout=subprocess.PIPE) as zeros,
        tool.start("import", "-", "b", *RACE, stdin=zeros.stdout) as process,
    ):
        assert b"standard input: line 1 is longer than" in process.stderr.read()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["shw"], "No such command 'shw'"),
        (["show", "b", "--count", "0"], "see exzset show --help"),
        (["import", "none.csv", "b"], "none.csv: No such file or directory"),
        (["import", "in.csv", "b", "--encoding", "hex"], '"hex" is not an encoding'),
        (["export", "b", "no/folder.csv"], "no/folder.csv: No such file or directory"),
        (["export", "b", "/dev/full"], "No space left on device"),
    ],
)
def test_a_failure_is_one_line(tool, arguments, message):
    tool.load("member,p\nann,1\n", "--dim", "p")
    assert message in tool.error(*arguments)


@pytest.mark.parametrize("arguments", [["export", "b"], ["show", "b", "--count", 1000]])
def test_a_closed_pipe_ends_it_quietly(tool, arguments):
    tool.load(MANY, "--dim", "p")
    with tool.start(*arguments) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_ctrl_c_while_writing_tells_what_is_stored(tool, server):
    tool.load("member,p\n", "--dim", "p")
    server.admin("CLIENT", "PAUSE", 60_000, "WRITE")
    try:
        with tool.start("import", tool.file(MANY), "b") as process:
            wait_until(lambda: server.admin.info("clients")["blocked_clients"])
            process.send_signal(signal.SIGINT)
            output, errors = process.communicate()
    finally:
        server.admin("CLIENT", "UNPAUSE")
    assert (process.returncode, errors) == (130, b"")
    assert output == b"Stopped. Known to be stored: 0 of 3,000 rows. Running it again is safe.\n"


def test_progress_shows_on_a_terminal_only(tool):
    arguments = ["import", tool.file(MANY), "b", "--dim", "p"]
    with tool.terminal(*arguments) as terminal:
        assert re.search(r"Checking .*100%.*Writing .*100%.*Imported", terminal.read(), re.DOTALL)
    assert tool.output(*arguments, FORCE_COLOR="1").startswith("Imported 3,000 rows")


def test_watch_in_a_pipe_prints_each_change(tool):
    tool.load("member,p\nann,1\n", "--dim", "p")
    with tool.start("show", "b", "--watch", "--json") as process:
        try:
            assert b'"p":1' in process.stdout.readline()
            tool.board().increment("ann", p=1)
            assert b'"p":2' in process.stdout.readline()
            process.stdout.close()
            assert process.wait() == 141
        finally:
            process.kill()


def test_an_ascii_locale(tool):
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    path = tool.file("member,GRÖSSE\n山田,1\n", "größe.csv")
    tool.output("import", path, "b", "--dim", "Größe", **locale)
    assert tool.output("export", "b", **locale).splitlines() == [
        "rank,member,Größe:double,data,groups",
        "1,山田,1,,",
    ]
    assert r"\u5c71\u7530" in tool.output("show", "b", **locale)


@pytest.mark.parametrize("command", exzset.commands)
def test_help_has_an_example_and_the_manual_has_every_option(tool, command):
    text, manual = tool(command, "--help"), (ROOT / "docs/cli.md").read_text()
    assert re.search(rf"Example:\n +exzset {command} ", text)
    assert {name for name in re.findall(r"--[a-z-]+", text) if name not in manual} == set()


def test_the_manual_shows_what_its_examples_print(tool):
    manual = (ROOT / "docs/cli.md").read_text()
    tool.file(re.search(r"```csv\n(.*?)```", manual, re.DOTALL)[1], "medals.csv")
    sessions = "".join(re.findall(r"```console\n(.*?)```", manual, re.DOTALL)).replace("\\\n", "")
    examples = re.findall(r"^\$ (.*)\n((?:(?!\$).*\n)*)", sessions, re.MULTILINE)
    assert len(examples) > 2
    for command, expected in examples:
        program, *arguments = shlex.split(command)
        assert program == "exzset"
        assert tool.output(*arguments).split() == expected.split()
