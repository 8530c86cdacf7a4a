"""A call that release 0.1.0 of the module cannot serve says so. The refusals are that release's."""

import pytest
import redis

from exzset import Entry, Leaderboard, ModuleMissingError
from leaderboard.support import NAME, RACE, race

NOT_A_CHANGE = "syntax error: expected INCR, SET, MAX or MIN, got '{}'"
NOT_A_SCORE = "score is not a valid format: dimension 0 is '{}', which is not a number"
UNKNOWN = "unknown command '{}', with args beginning with: 'season-7'"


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
