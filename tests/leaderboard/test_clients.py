"""Every kind of client gives the same answers, and none repeats an increment."""

import inspect
import itertools
import pydoc
import random
import re
import typing

import pytest

from exzset import AsyncLeaderboard, Entry, Leaderboard
from leaderboard.support import expected_entries, race, random_results

ODD_MEMBERS = [b"", b"\x00", b"\xff\xfe", b"\xc3", "é".encode(), b"a{b}c", b"{}", b"a b\r\n", b"7"]


@pytest.mark.one_protocol
@pytest.mark.parametrize(
    ("library", "protocol", "decode_responses", "shards", "created"),
    [
        *itertools.product(["redis"], [2, 3], [False, True], [1, 4], [False]),
        ("valkey", 2, True, 4, False),
        ("valkey", 3, True, 4, True),
    ],
)
def test_every_call(target, connect, shards, library, protocol, decode_responses, created):
    boards = connect(target, library=library, protocol=protocol, decode_responses=decode_responses)
    board = (boards.create if created else boards)(name=b"\xffseason", shards=shards, ties="shared")
    results = random_results(random.Random(12), 200)
    assert board.submit_many(results) == 200
    for member in ODD_MEMBERS:
        assert board.submit(member, **race(20, 3)) is True
        assert board.increment(member, points=5) == race(25, 3)
        assert board.set(member, seconds=1) == race(25, 1)
        assert board.get(member).member_bytes == member
        results[member.decode("utf-8", "surrogateescape")] = race(25, 1)
    entries = expected_entries(results, "shared")
    assert list(board.entries(batch_size=7)) == entries
    assert board.top(5) == entries[:5]
    assert board.page(11, size=10) == entries[100:110]
    assert board.among(results) == entries
    assert board.around(entries[50].member, 3, 2) == entries[47:53]
    assert board.percentile(entries[0].member) == 100
    assert (board.size(), board.count(), board.page_count(100)) == (209, 209, 3)
    assert board.trim(150) == 59
    assert board.remove(*ODD_MEMBERS) == len(ODD_MEMBERS)
    assert board.expire(1000) is True
    assert 500 < board.ttl() <= 1000
    assert board.persist() is True
    assert board.remove_range(best={"points": 100}) == 150 - len(ODD_MEMBERS)
    assert board.delete() is False
    assert sum(node.admin("DBSIZE") for node in getattr(target, "nodes", [target])) == 0


def test_members_are_utf8_whatever_the_client_encodes(server, connect, client):
    board = connect(server, encoding="latin-1", decode_responses=True)(name="board")
    board.submit("é", **race(1))
    assert client("EXZRANGE", "board", 0, -1) == ["é".encode()]
    assert board.top()[0].member == "é"


def test_the_twins_have_the_same_methods():
    def signatures(board_class):
        methods = inspect.getmembers(board_class, inspect.isfunction)
        return {
            name: dict(inspect.signature(f).parameters) for name, f in methods if name[0] != "_"
        }

    blocking, awaited = signatures(Leaderboard), signatures(AsyncLeaderboard)
    # Only the asyncio board takes an async iterable.
    results = awaited["submit_many"]["results"]
    awaited["submit_many"]["results"] = results.replace(
        annotation=blocking["submit_many"]["results"].annotation
    )
    assert "submit" in blocking
    assert blocking == awaited


@pytest.mark.parametrize("board_class", [Leaderboard, AsyncLeaderboard])
def test_help_shows_the_public_methods(board_class):
    assert inspect.signature(board_class.top).return_annotation == list[Entry]
    assert typing.get_type_hints(board_class.submit)["return"] is bool
    assert board_class.get.__qualname__ == f"{board_class.__name__}.get"
    assert not re.search("Operations|Generator", pydoc.render_doc(board_class))


def test_a_wrong_argument_is_blamed_on_the_public_method(open_board):
    for name in ("top", "submit", "submit_many"):
        with pytest.raises(TypeError, match=rf"^{open_board.board_class.__name__}\.{name}\(\)"):
            getattr(open_board(), name)(1, 2)
    with pytest.raises(TypeError, match=rf"^{open_board.board_class.__name__}\.__init__\(\)"):
        open_board(shard=4)
