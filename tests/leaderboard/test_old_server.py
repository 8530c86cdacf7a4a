"""Servers with an earlier release of the module. The refusals are those releases' own."""

import re

import pytest
import redis

from exzset import Entry, Leaderboard, ModuleMissingError
from leaderboard.support import NAME, RACE, STAMPED, race

NOT_A_CHANGE = "syntax error: expected INCR, SET, MAX or MIN, got '{}'"
NOT_A_SCORE = "score is not a valid format: dimension 0 is '{}', which is not a number"
UNKNOWN = "unknown command '{}', with args beginning with: 'season-7'"

WORDS_OF_0_2 = """
    EXZADD EXZAMONG EXZAROUND EXZCARD EXZCOUNT EXZCREATE EXZINFO EXZPAGE EXZPOSITIONS EXZRANKBYSCORE
    EXZREM EXZREMRANGEBYRANK EXZREMRANGEBYSCORE EXZREVRANKBYSCORE EXZSCORE EXZUPDATE
    AFTER DIM DIMS GT INCR INT LOWER LT MAX MAXLEN MEMBER MIN NOW PX REV SET TICK TIES WITHRANK
    EXEC EXISTS GET MULTI NX PERSIST PEXPIRE PEXPIREAT PTTL PXAT TIME UNLINK UNWATCH WATCH
"""


@pytest.mark.parametrize(
    ("options", "call", "word", "refusal"),
    [
        ({"shards": 4}, lambda b: b.among(range(9)), "EXZPOSITIONS", UNKNOWN),
        ({}, lambda b: b.after(Entry(1, "a", race(1))), "AFTER", "syntax error: unexpected '{}'"),
        ({}, lambda b: b.submit_ranked("a", **race(1)), "WITHRANK", NOT_A_CHANGE),
        ({"keep": 5}, lambda b: b.increment("a", points=1), "MAXLEN", NOT_A_CHANGE),
        ({"member_ttl": 5}, lambda b: b.submit_many({"a": race(1)}), "PX", NOT_A_SCORE),
    ],
)
def test_the_error_names_the_release(server, monkeypatch, options, call, word, refusal):
    client = server.redis()
    Leaderboard(client, NAME, RACE, shards=options.get("shards", 1)).submit_many(
        dict.fromkeys(range(9), race(1))
    )
    send = redis.connection.AbstractConnection.send_packed_command

    def refuse(connection, packed, *args, **kwargs):
        if f"\r\n{word}\r\n".encode() in b"".join(packed):
            raise redis.ResponseError(refusal.format(word))
        send(connection, packed, *args, **kwargs)

    monkeypatch.setattr(redis.connection.AbstractConnection, "send_packed_command", refuse)
    with pytest.raises(ModuleMissingError, match=r"after 0\.1\.0"):
        call(Leaderboard(client, NAME, RACE, **options))


@pytest.fixture
def release_0_2(server, monkeypatch):
    """A client whose server knows only the commands and options of release 0.2.0."""
    send = redis.connection.AbstractConnection.send_packed_command

    def refuse(connection, packed, *args, **kwargs):
        sent = b"".join(packed).decode("latin-1")
        for word in re.findall(r"(?m)^[A-Z]{2,}(?=\r$)", sent):
            if word not in WORDS_OF_0_2.split():
                refusal = UNKNOWN if word.startswith("EXZ") else "syntax error: unexpected '{}'"
                if "EXZCOUNT" in sent:
                    refusal = "wrong number of arguments for 'exzcount' command"
                raise redis.ResponseError(refusal.format(word))
        send(connection, packed, *args, **kwargs)

    client = server.redis()
    client.ping()
    with monkeypatch.context() as patch:
        patch.setattr(redis.connection.AbstractConnection, "send_packed_command", refuse)
        yield client


@pytest.mark.parametrize("dimensions", [RACE, STAMPED], ids=["race", "stamped"])
@pytest.mark.parametrize("make", [Leaderboard, Leaderboard.create], ids=["plain", "created"])
def test_the_calls_of_0_2_send_nothing_that_its_server_lacks(release_0_2, make, dimensions, shards):
    options = {"ties": "shared", "member_ttl": 1000, "board_ttl": 1000}
    board = make(release_0_2, NAME, dimensions, shards=shards, **options)
    scores = race(5) if dimensions is RACE else {"points": 5}
    assert board.submit_many({n: scores | {"points": -n} for n in range(400)}) == 400
    assert board.submit("a", **scores)
    assert board.submit_ranked("a", **scores).rank == 1
    board.overwrite("a", **scores)
    board.set("a", points=6)
    board.increment("a", points=1)
    assert board.update("a", increment={"points": 1})["points"] == 8
    entries = list(board)
    assert board.top(9) == board.around("a", 0, 8) == entries[:9]
    assert board.after(entries[199]) == board.page(9) == entries[200:225]
    assert [board.get(7), board.get(8)] == board.among([7, 8])
    assert (board.percentile("a"), board.count(worst={"points": 0}), "a" in board) == (100, 2, True)
    assert (board.remove("a"), board.remove_range(best={"points": -300})) == (1, 100)
    assert (board.trim(100), board.size(), board.expire(9), board.persist()) == (200, 100, 1, 1)
    board.verify()
    assert make(release_0_2, "copy", dimensions).submit_many(board) == 100
    assert board.delete()


@pytest.mark.parametrize(
    "call",
    [
        lambda b: b.submit("a", race(1), data="x"),
        lambda b: b.update("a", groups=["fr"]),
        lambda b: b.increment("a", race(1), once="match"),
        lambda b: b.within("fr").top(),
        lambda b: b.within("fr").size(),
        lambda b: b.before(Entry(1, "a", race(1))),
        lambda b: b.groups(),
    ],
)
def test_a_new_call_names_the_release_that_it_needs(release_0_2, call):
    board = Leaderboard.create(release_0_2, NAME, RACE, shards=None)
    with pytest.raises(ModuleMissingError, match=r"after 0\.2\.0"):
        call(board)
