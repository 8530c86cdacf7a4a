"""The package installs from a wheel and from a git URL, and works from there with its types."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import redis

from harness import ROOT

pytestmark = [pytest.mark.one_protocol, pytest.mark.not_under_valgrind]

PROGRAM = """
import importlib.metadata, sys
import exzset, redis
client = redis.Redis(unix_socket_path=sys.argv[1])
board = exzset.Leaderboard(client, "b", [exzset.Dimension("points")], shards=2)
board.submit("ann", points=5)
print(exzset.__file__, board.get("ann"), sep="\\n")
print(importlib.metadata.version("exzset") == exzset.__version__)
print([each for each in importlib.metadata.requires("exzset") if "extra" not in each])
"""

# Under --strict, an ignore that is not needed is an error too.
TYPED_PROGRAM = """
from datetime import datetime
from decimal import Decimal
from typing import assert_type
import redis.asyncio
from exzset import AsyncLeaderboard, AsyncSeasons, Entry, Leaderboard, Placement, Seasons

async def connect() -> None:
    for client in (redis.Redis(), redis.RedisCluster()):
        assert_type(Leaderboard.open(client, "b"), Leaderboard)
    for twin in (redis.asyncio.Redis(), redis.asyncio.RedisCluster()):
        assert_type(await AsyncLeaderboard.open(twin, "b"), AsyncLeaderboard)
    Leaderboard(redis.asyncio.Redis(), "b", [])  # type: ignore[arg-type]
    AsyncLeaderboard(redis.Redis(), "b", [])  # type: ignore[arg-type]

async def use(board: Leaderboard, twin: AsyncLeaderboard) -> None:
    assert_type(board.get("ann"), Entry | None)
    assert_type(board.submit("ann", points=1), bool)
    assert_type(await twin.page(2, size=5), list[Entry])
    board.submit_many({"ann": {"points": 1}})
    board.submit(7, points=Decimal(1))
    board.submit_many([(e.member, e.scores) for e in board])
    assert_type(board.submit_ranked("ann", {"points": 1}, data={"a": 1}, groups=["FR"]), Placement)
    assert_type(await twin.increment("ann", {"points": 1}, once=7), dict[str, float])
    assert_type(await twin.within("FR").before(board.top()[0]), list[Entry])
    assert_type(board.groups(), dict[str, int])
    board.submit_many(board.within("FR"))
    await twin.submit_many(twin)
    board.increment_many([("ann", {"points": 1}, {"groups": ["FR"]})])
    assert_type(Seasons(redis.Redis(), "s", [], every="day").current().ends, datetime)
    season = await AsyncSeasons(redis.asyncio.Redis(), "s", [], every="day").previous()
    assert_type(await season.top(), list[Entry])
    Seasons(redis.Redis(), "s", [], every="year")  # type: ignore[arg-type]
    board.submit("ann", {"points": 1}, group="FR")  # type: ignore[call-overload]
    board.within("FR").submit("ann", points=1)  # type: ignore[attr-defined]
    board.page("2")  # type: ignore[arg-type]
    await twin.submit("ann", points="1")  # type: ignore[call-overload]
"""


def run(*command, cwd, **variables):
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("GIT_", "PYTHONPATH"))}
    done = subprocess.run(
        list(map(str, command)),
        cwd=cwd,
        env=environment | variables,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def checkout(tmp_path):
    ignored = shutil.ignore_patterns("__pycache__", "dist")
    shutil.copytree(ROOT / "python", tmp_path / "checkout/python", ignore=ignored)
    return tmp_path / "checkout"


def install_and_use(requirement, folder, server):
    site = folder / "site"
    offline = ["--no-index", "--no-deps", "--no-build-isolation"]
    run(sys.executable, "-m", "pip", "install", *offline, "--target", site, requirement, cwd=folder)
    output = run(sys.executable, "-c", PROGRAM, server.socket_path, cwd=folder, PYTHONPATH=site)
    assert output.splitlines() == [
        str(site / "exzset/__init__.py"),
        "Entry(rank=1, member='ann', scores={'points': 5})",
        "True",
        "['redis>=6.0']",
    ]
    use_command_line(site, folder, f"unix://{server.socket_path}")
    return site


def use_command_line(site, folder, url):
    program = site / "bin/exzset"
    (folder / "in.csv").write_text("member,p\nbob,7\n")
    run(program, "import", "in.csv", "c", "--dim", "p", "--url", url, cwd=folder, PYTHONPATH=site)
    assert "1,bob,7,," in run(program, "export", "c", "--url", url, cwd=folder, PYTHONPATH=site)

    # As without the extra: redis-py is the only library.
    (site / "redis").symlink_to(Path(redis.__file__).parent)
    command = [sys.executable, "-S", program, "list", "--url", url]
    bare = subprocess.run(command, env={"PYTHONPATH": site}, capture_output=True, text=True)
    (site / "redis").unlink()
    assert (bare.returncode, bare.stderr.count("\n")) == (1, 1)
    assert 'pip install "exzset[cli]"' in bare.stderr


def test_wheel(checkout, tmp_path, server):
    # This builds the source archive first and the wheel from that.
    run(sys.executable, "-m", "build", "--no-isolation", "-o", tmp_path, "python", cwd=checkout)
    (wheel,) = tmp_path.glob("exzset-*-py3-none-any.whl")
    site = install_and_use(wheel, tmp_path, server)
    assert list(site.glob("exzset-*.dist-info/licenses/LICENSE"))
    mypy = [sys.executable, "-m", "mypy", "--strict", "-c", TYPED_PROGRAM]
    run(*mypy, cwd=tmp_path, PYTHONPATH=site)


def test_git_url(checkout, tmp_path, server):
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init"], ["add", "."], ["commit", "-m", "Add the package"]):
        run(*git, *command, cwd=checkout, GIT_CONFIG_GLOBAL=os.devnull)
    install_and_use(f"git+{checkout.as_uri()}#subdirectory=python", tmp_path, server)
