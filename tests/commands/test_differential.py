"""A key of one dimension answers random commands as the server's own sorted set does."""

import contextlib

import pytest

from commands.boards import pairs, scan
from commands.native_commands import KEYS, NativeCommands
from harness import ReplyError, server_binary

SINCE_REDIS_7 = {"ZINTERCARD", "ZMPOP", "BZMPOP"}
STEPS_PER_PHASE = 400


def comparable(reply):
    """Servers print the same double in different ways, and our errors go on to name a cause."""
    if isinstance(reply, ReplyError):
        return ReplyError
    if isinstance(reply, list):
        return [comparable(item) for item in reply]
    if isinstance(reply, str) and not reply.startswith("m"):
        with contextlib.suppress(ValueError):
            return float(reply)
    return reply


class Twins:
    """The same key names in two databases: ours in one, native sorted sets in the other."""

    def __init__(self, server):
        self.ours = server.client(text=True)
        # Our replies keep their RESP2 shape in either protocol.
        self.native = server.client(text=True, protocol=2)
        self.native("SELECT", 1)

    def __call__(self, name, *arguments):
        native = self.native.reply(name, *arguments)
        ours = self.ours.reply("EX" + name, *arguments)
        assert comparable(ours) == comparable(native), f"EX{name} {arguments}"
        return native

    def can_run(self, name, *arguments):
        if name in SINCE_REDIS_7 and server_binary().version < (7, 0):
            return False
        would_block = name.startswith("B") and not self.native("EXISTS", *arguments)
        return not would_block

    def compare_whole(self, key):
        everything = pairs(comparable(self("ZRANGE", key, 0, -1, "WITHSCORES")))
        assert self.ours("EXISTS", key) == self.native("EXISTS", key)
        assert set(pairs(comparable(scan(self.ours, key, "COUNT", 200)))) == set(everything)
        assert set(scan(self.ours, key, "COUNT", 200, "NOSCORES")) == set(dict(everything))


@pytest.mark.parametrize(
    ("members", "phases", "seed"),
    [(12, 10, 1), (12, 10, 2), (250, 12, 3), (250, 12, 4), (1000, 6, 5), (6000, 4, 6)],
)
def test_random_commands_give_the_native_replies(server, members, phases, seed):
    twins, commands = Twins(server), NativeCommands(seed, members)
    sizes = []
    for phase in range(phases):
        renewal = commands.renew_other_inputs()
        assert twins.ours.pipeline(renewal) == twins.native.pipeline(renewal)
        for _ in range(STEPS_PER_PHASE):
            command = commands.draw(growing=phase % 2 == 0)
            if twins.can_run(*command):
                twins(*command)
            sizes.append(twins("ZCARD", "a"))
        for key in KEYS:
            twins.compare_whole(key)
    peak = sizes.index(max(sizes[:-STEPS_PER_PHASE]))
    assert sizes[peak] > members * 0.6, "the key never grew"
    assert min(sizes[peak:]) < min(members / 4, 64), "the key never became small again"


@pytest.mark.parametrize(
    "pattern",
    ["*", "m1*", "*7", "m?", "m[1-3]?", "m[^1-8]*", "m[3-1]", "*1*1*", r"m\*", r"[\]m]2", "M*", ""],
)
@pytest.mark.parametrize("size", [20, 400])
def test_match_selects_what_it_does_natively(server, size, pattern):
    twins = Twins(server)
    members = [*(f"m{number}" for number in range(size)), "m*", "]2", "m\n", "m\0"]
    twins("ZADD", "k", *(word for member in members for word in (1, member)))
    native = scan(twins.native, "k", "MATCH", pattern, command="ZSCAN")
    assert set(pairs(scan(twins.ours, "k", "MATCH", pattern))) == set(pairs(native))
