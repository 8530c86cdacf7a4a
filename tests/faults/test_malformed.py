"""A seeded run of mangled commands against a live primary and its replica."""

import random
import re

import pytest

from harness import ReplyError, follow, wait_for_sync, wait_until
from harness.mangling import mangled
from harness.samples import COMMANDS, KEYS, fill
from harness.sets import assert_sound

ROUNDS, COMMANDS_A_ROUND = 60, 60
# A mangled time may be near, and the timer would then change the digest between two commands.
DROP_WHAT_IS_DUE_SOON = """
    for _, key in ipairs(redis.call('KEYS', '*')) do
        local _, _, _, expiring, _, window = unpack(redis.pcall('EXZINFO', key))
        if window and window > 0 and window < 4e9 then
            redis.call('DEL', key)
        elseif expiring and expiring > 0 then
            for _, member in ipairs(redis.call('EXZRANGE', key, 0, -1)) do
                local seconds = redis.call('EXZTTL', key, 'MEMBERS', 1, member)[1]
                if seconds >= 0 and seconds < 86400 then redis.call('EXZREM', key, member) end
            end
        end
    end
"""


def send(db, command):
    """The reply, and the digest after it. MULTI keeps a blocking pop from waiting."""
    digest = ("DEBUG", "DIGEST")
    if not COMMANDS[command[0]].blocks:
        return db.pipeline([command, digest], raise_errors=False)
    _, queued, ran, after = db.pipeline(
        [("MULTI",), command, ("EXEC",), digest], raise_errors=False
    )
    return (queued if isinstance(queued, ReplyError) else ran[0]), after


@pytest.mark.parametrize("seed", [1, 2])
def test_malformed_commands_get_one_reply_and_do_no_harm(start_server, seed):
    primary, replica = start_server(tcp=True), start_server()
    follow(replica, primary)
    db, generator = primary.client(text=True), random.Random(seed)
    accepted = refused = 0

    for round_number in range(ROUNDS):
        db("FLUSHALL")
        fill(db)
        if round_number % 4 == 0:
            db.pipeline(("EXZADD", "a", f"{number % 5}#1", number) for number in range(140))
        before = primary.digest()
        for _ in range(COMMANDS_A_ROUND):
            command = mangled(generator)
            reply, after = send(db, command)
            assert re.fullmatch("[0-9a-f]{40}", after), f"{command} did not give just one reply"
            failed = isinstance(reply, ReplyError)
            if failed:
                assert str(reply).startswith(("ERR ", "WRONGTYPE ")), command
            if failed or not COMMANDS[command[0]].writes:
                assert after == before, command
            else:
                _, after = db.pipeline([("EVAL", DROP_WHAT_IS_DUE_SOON, 0), ("DEBUG", "DIGEST")])
            before, accepted, refused = after, accepted + (not failed), refused + failed

        for key in KEYS:
            if db("TYPE", key) == "tairzset_":
                assert_sound(db, key)
        wait_for_sync(replica, primary)
        assert replica.digest() == before

    assert min(accepted, refused) > ROUNDS * COMMANDS_A_ROUND / 20
    db("FLUSHALL")
    wait_until(lambda: db.info("exzset")["exzset_used_memory"] == 0, "all memory is free")
