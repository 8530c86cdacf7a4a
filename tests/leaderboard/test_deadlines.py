"""One member's deadline, and a board's end at a date."""

from datetime import datetime, timedelta, timezone

import pytest

from exzset import Dimension
from leaderboard.clocks import ends
from leaderboard.support import members, race

DISTANT = datetime(2100, 1, 1, 1, tzinfo=timezone(timedelta(hours=1)))
PAST = datetime(1900, 1, 1, tzinfo=timezone.utc)


def test_a_deadline_is_set_read_and_dropped(any_board, shards):
    board = any_board(shards=shards)
    assert (board.expire_member("ann", 9), board.member_ttl("ann")) == (False, None)
    board.submit_many({"ann": race(1), "bob": race(2)})
    assert (board.member_ttl("ann"), board.persist_member("ann")) == (None, False)
    assert board.expire_member("ann", timedelta(seconds=1000)) is True
    assert 500 < board.member_ttl("ann") <= 1000
    assert board.expire_member("ann", DISTANT) is True
    left = (DISTANT - datetime.now(timezone.utc)).total_seconds()
    assert board.member_ttl("ann") == pytest.approx(left, abs=500)
    assert (board.persist_member("ann"), board.member_ttl("ann")) == (True, None)
    assert (board.expire_member("cy", 9), board.expire_member("bob", PAST)) == (False, True)
    assert members(board) == ["ann"]


def test_a_board_expires_at_a_date(server, any_board, shards):
    board = any_board(shards=shards)
    board.submit_many(dict.fromkeys(range(20), race(1)))
    assert board.expire(DISTANT) is True
    assert set(ends(server).values()) == {4_102_444_800_000}
    assert board.expire(PAST) is True
    assert ends(server) == {}


def test_what_cannot_be_a_deadline_is_refused(open_board):
    board = open_board.create([Dimension("views", integer=True)], window=60, step=1)
    for call, message in (
        (lambda: board.expire(datetime(2100, 1, 1)), "naive"),
        (lambda: board.expire_member("ann", datetime(2100, 1, 1)), "naive"),
        (lambda: board.expire_member("ann", 0), "must be above 0"),
        (lambda: board.expire_member("ann", 9), "a window has no deadlines"),
    ):
        with pytest.raises(ValueError, match=message):
            call()
