"""The leaderboards that an earlier release of the package stored open whole, and take writes."""

import json

import pytest

from exzset import Dimension, Leaderboard
from harness import ROOT

pytestmark = pytest.mark.one_protocol


@pytest.mark.parametrize("file", ["dump.rdb", "commands.aof", "preamble.aof"])
@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_they_are_read_and_written_in_their_own_keys(start_server, release, file):
    folder = ROOT / f"tests/data/release-{release}/python"
    if file.endswith(".aof"):
        server = start_server({"appendonly": "yes"}, files={"appendonly.aof": folder / file})
    else:
        server = start_server(files={file: folder / file})
    client = server.redis()
    keys = set(client.keys())
    for name, stored in json.loads((folder / "leaderboards.json").read_text()).items():
        arguments = stored["arguments"]
        dimensions = [Dimension(**dimension) for dimension in arguments.pop("dimensions")]
        if arguments.pop("created", False):
            board = Leaderboard.create(client, name, dimensions, **arguments)
            assert Leaderboard.open(client, name).dimensions == board.dimensions
        else:
            board = Leaderboard(client, name, dimensions, **arguments)
        board.verify()
        assert [[e.rank, e.member, e.scores] for e in board.top(100)] == stored["top"]
        for _, member, scores in stored["top"]:
            assert board.increment(member, points=1)["points"] == scores["points"] + 1
        assert board.size() == len(stored["top"])
    assert set(client.keys()) == keys
