"""Every command, with sample calls. The per-command checks of tests/server are driven from here.

Each call starts from the keys that `fill` makes. `out` and `none` do not exist.
"""

from dataclasses import dataclass

import pytest

KEYS = ("a", "b", "solo", "native", "set", "text", "out", "none")


def fill(client, prefix=""):
    client.pipeline(
        [
            ("EXZADD", f"{prefix}a", "1#1", "ann", "2#2", "bob", "3#3", "cy"),
            ("EXZADD", f"{prefix}b", "2#5", "bob", "4#inf", "dan"),
            ("EXZADD", f"{prefix}solo", "7#7", "eve"),
            ("ZADD", f"{prefix}native", 5, "ann"),
            ("SADD", f"{prefix}set", "ann", "cy", "fay"),
            ("SET", f"{prefix}text", "x"),
        ]
    )


@dataclass(frozen=True)
class Call:
    text: str
    # The keyspace events, as "event key, event key". A call without any changes nothing.
    sends: str = ""
    # What the replicas and the AOF get, if not the call itself.
    replicated_as: str = ""
    # The start of the error, for a call that fails.
    error: str = ""

    @property
    def words(self):
        return self.text.split()

    @property
    def command(self):
        return COMMANDS[self.words[0]]

    @property
    def keys(self):
        return [word for word in self.words if word in KEYS]

    @property
    def events(self):
        return [tuple(event.split()) for event in self.sends.split(", ") if event]

    @property
    def changed_keys(self):
        return {key for _, key in self.events}

    def renamed(self, new_name):
        """The words, with `new_name(key)` for each key."""
        return [new_name(word) if word in KEYS else word for word in self.words]


@dataclass(frozen=True)
class Command:
    name: str
    arity: int
    kind: str  # "read", "grow" (may need memory), "store" and "move" (grow too) or "shrink"
    numkeys_at: int = 0

    @property
    def writes(self):
        return self.kind != "read"

    @property
    def grows(self):
        return self.kind in ("grow", "store", "move")

    @property
    def blocks(self):
        return self.name.startswith("EXBZ")


COMMANDS = {
    command.name: command
    for command in [
        Command("EXZADD", -4, "grow"),
        Command("EXZINCRBY", 4, "grow"),
        Command("EXZUPDATE", -6, "grow"),
        Command("EXZSCORE", -3, "read"),
        Command("EXZMSCORE", -3, "read"),
        Command("EXZCARD", 2, "read"),
        Command("EXZRANK", -3, "read"),
        Command("EXZREVRANK", -3, "read"),
        Command("EXZRANKBYSCORE", -3, "read"),
        Command("EXZREVRANKBYSCORE", -3, "read"),
        Command("EXZRANGE", -4, "read"),
        Command("EXZREVRANGE", -4, "read"),
        Command("EXZRANGEBYSCORE", -4, "read"),
        Command("EXZREVRANGEBYSCORE", -4, "read"),
        Command("EXZRANGEBYLEX", -4, "read"),
        Command("EXZREVRANGEBYLEX", -4, "read"),
        Command("EXZRANGESTORE", -5, "store"),
        Command("EXZCOUNT", 4, "read"),
        Command("EXZLEXCOUNT", 4, "read"),
        Command("EXZREM", -3, "shrink"),
        Command("EXZREMRANGEBYRANK", 4, "shrink"),
        Command("EXZREMRANGEBYSCORE", 4, "shrink"),
        Command("EXZREMRANGEBYLEX", 4, "shrink"),
        Command("EXZPOPMIN", -2, "shrink"),
        Command("EXZPOPMAX", -2, "shrink"),
        Command("EXZMPOP", -4, "shrink", numkeys_at=1),
        Command("EXBZPOPMIN", -3, "shrink"),
        Command("EXBZPOPMAX", -3, "shrink"),
        Command("EXBZMPOP", -5, "shrink", numkeys_at=2),
        Command("EXZMOVE", -4, "move"),
        Command("EXBZMOVE", -5, "move"),
        Command("EXZMOVEMEMBER", -6, "move"),
        Command("EXZRANDMEMBER", -2, "read"),
        Command("EXZSCAN", -3, "read"),
        Command("EXZUNION", -3, "read", numkeys_at=1),
        Command("EXZINTER", -3, "read", numkeys_at=1),
        Command("EXZDIFF", -3, "read", numkeys_at=1),
        Command("EXZINTERCARD", -3, "read", numkeys_at=1),
        Command("EXZUNIONSTORE", -4, "store", numkeys_at=2),
        Command("EXZINTERSTORE", -4, "store", numkeys_at=2),
        Command("EXZDIFFSTORE", -4, "store", numkeys_at=2),
        Command("EXZJOIN", -4, "store", numkeys_at=2),
        Command("EXZPAGE", -4, "read"),
        Command("EXZAROUND", -5, "read"),
        Command("EXZAMONG", -3, "read"),
    ]
}

BAD_SCORE = "ERR score is not a valid format"

# A command's first call is its typical one: it succeeds, and changes something if it can.
CALLS = [
    Call("EXZADD a 9#9 new", "exzadd a"),
    Call("EXZADD out 1#2 x 3#4 y", "exzadd out"),
    Call("EXZADD a XX GT CH 1#2 ann", "exzadd a"),
    Call("EXZADD a INCR 1#1 ann", "exzincr a"),
    Call("EXZADD a 1#1 ann"),
    Call("EXZADD a NX 9#9 ann"),
    Call("EXZADD a LT 9#9 ann"),
    Call("EXZADD a GT INCR -1#0 ann"),
    Call("EXZADD none XX 1#1 ann"),
    Call("EXZADD a 9#9 new 1 other", error=BAD_SCORE),
    Call("EXZADD out 9#9 new nan#1 other", error=BAD_SCORE),
    Call("EXZADD native 1 ann", error="WRONGTYPE"),
    Call("EXZINCRBY a 0.1#2 ann", "exzincr a"),
    Call("EXZINCRBY out 0#0 ann", "exzincr out"),
    Call("EXZINCRBY a 0#0 ann"),
    Call("EXZINCRBY b 1#-inf dan", error="ERR resulting score is not a number"),
    Call("EXZUPDATE a ann INCR 0 5 SET 1 9", "exzupdate a", "EXZADD a 6#9 ann"),
    Call("EXZUPDATE out ann NX DIMS 3 MAX 1 4", "exzupdate out", "EXZADD out 0#4#0 ann"),
    Call("EXZUPDATE a ann MIN 0 5"),
    Call("EXZUPDATE a ann GT SET 0 0"),
    Call("EXZUPDATE none ann XX LT DIMS 2 SET 0 1"),
    Call("EXZUPDATE out ann SET 0 1", error="ERR DIMS"),
    Call("EXZUPDATE a ann SET 0 7 SET 2 1", error="ERR dimension 2"),
    Call("EXZSCORE a ann"),
    Call("EXZSCORE a ann DIM 1"),
    Call("EXZMSCORE a ann nobody"),
    Call("EXZCARD a"),
    Call("EXZRANK a bob"),
    Call("EXZRANK a bob WITHSCORE TIES DENSE"),
    Call("EXZREVRANK a bob"),
    Call("EXZREVRANK a bob WITHSCORE TIES SHARED"),
    Call("EXZRANKBYSCORE a 2#2"),
    Call("EXZRANKBYSCORE a 2#2 MEMBER cy"),
    Call("EXZREVRANKBYSCORE a 2"),
    Call("EXZREVRANKBYSCORE a 2#2 MEMBER cy"),
    Call("EXZRANGE a 0 -1"),
    Call("EXZRANGE a 3 1 BYSCORE REV LIMIT 1 2 WITHSCORES"),
    Call("EXZRANGE a - + BYLEX"),
    Call("EXZREVRANGE a 0 1 WITHSCORES"),
    Call("EXZRANGEBYSCORE a (1#1 +inf WITHSCORES LIMIT 0 5"),
    Call("EXZREVRANGEBYSCORE a 3 -inf WITHSCORES LIMIT 1 1"),
    Call("EXZRANGEBYLEX a [ann + LIMIT 0 2"),
    Call("EXZREVRANGEBYLEX a + (ann LIMIT 0 2"),
    Call("EXZRANGESTORE out a 0 1", "exzrangestore out"),
    Call("EXZRANGESTORE text a 3 1 BYSCORE REV LIMIT 0 2", "exzrangestore text"),
    Call("EXZRANGESTORE b a 7 9", "del b"),
    Call("EXZRANGESTORE out none - + BYLEX"),
    Call("EXZRANGESTORE b text 0 1", error="WRONGTYPE"),
    Call("EXZCOUNT a 1 2#2"),
    Call("EXZLEXCOUNT a - +"),
    Call("EXZREM a ann nobody", "exzrem a"),
    Call("EXZREM solo eve", "exzrem solo, del solo"),
    Call("EXZREM a nobody"),
    Call("EXZREM none ann"),
    Call("EXZREMRANGEBYRANK a 0 1", "exzremrangebyrank a"),
    Call("EXZREMRANGEBYRANK a 0 -1", "exzremrangebyrank a, del a"),
    Call("EXZREMRANGEBYRANK a 5 9"),
    Call("EXZREMRANGEBYSCORE a 1 2#2", "exzremrangebyscore a"),
    Call("EXZREMRANGEBYSCORE a -inf +inf", "exzremrangebyscore a, del a"),
    Call("EXZREMRANGEBYSCORE a (3 +inf"),
    Call("EXZREMRANGEBYSCORE a 0#0#0 9", error=BAD_SCORE),
    Call("EXZREMRANGEBYLEX a - [ann", "exzremrangebylex a"),
    Call("EXZREMRANGEBYLEX a - +", "exzremrangebylex a, del a"),
    Call("EXZREMRANGEBYLEX a [x [y"),
    Call("EXZREMRANGEBYLEX a [ann cy", error="ERR min or max not valid"),
    Call("EXZPOPMIN a", "exzpopmin a"),
    Call("EXZPOPMIN a 5", "exzpopmin a, del a"),
    Call("EXZPOPMIN a 0"),
    Call("EXZPOPMIN none"),
    Call("EXZPOPMAX a 2", "exzpopmax a"),
    Call("EXZPOPMAX solo", "exzpopmax solo, del solo"),
    Call("EXZPOPMAX none 2"),
    Call("EXZMPOP 3 none a b MIN COUNT 2", "exzpopmin a", "EXZPOPMIN a 2"),
    Call("EXZMPOP 1 solo MAX", "exzpopmax solo, del solo", "EXZPOPMAX solo 1"),
    Call("EXZMPOP 1 none MIN"),
    Call("EXZMPOP 2 text a MIN", error="WRONGTYPE"),
    Call("EXBZPOPMIN none a b 0", "exzpopmin a", "EXZPOPMIN a 1"),
    Call("EXBZPOPMIN solo 0", "exzpopmin solo, del solo", "EXZPOPMIN solo 1"),
    Call("EXBZPOPMIN none 0.001"),
    Call("EXBZPOPMAX none a b 0", "exzpopmax a", "EXZPOPMAX a 1"),
    Call("EXBZPOPMAX none 0.001"),
    Call("EXBZPOPMAX a -1", error="ERR timeout is negative"),
    Call("EXBZMPOP 0 3 none a b MAX COUNT 2", "exzpopmax a", "EXZPOPMAX a 2"),
    Call("EXBZMPOP 0 1 solo MIN", "exzpopmin solo, del solo", "EXZPOPMIN solo 1"),
    Call("EXBZMPOP 0.001 1 none MIN"),
    Call("EXZMOVE a b MIN", "exzrem a, exzadd b"),
    Call("EXZMOVE a out MAX COUNT 5", "exzrem a, del a, exzadd out"),
    Call("EXZMOVE a b BYSCORE (1 +inf COUNT 1", "exzrem a, exzadd b"),
    Call("EXZMOVE a out BYSCORE 7 9"),
    Call("EXZMOVE a out MIN COUNT 0"),
    Call("EXZMOVE a a MAX"),
    Call("EXZMOVE none a MIN"),
    Call("EXZMOVE a native MIN", error="WRONGTYPE"),
    Call("EXZMOVE a out BYSCORE 0#0#0 9", error=BAD_SCORE),
    Call("EXBZMOVE a b MAX 0 COUNT 2", "exzrem a, exzadd b", "EXZMOVE a b MAX COUNT 2"),
    Call("EXBZMOVE solo a MIN 0", "exzrem solo, del solo, exzadd a", "EXZMOVE solo a MIN COUNT 1"),
    Call("EXBZMOVE none a MIN 0.001"),
    Call("EXBZMOVE none out MIN 0 COUNT 0"),
    Call("EXBZMOVE none none MIN 0"),
    Call("EXBZMOVE a text MIN 0", error="WRONGTYPE"),
    Call("EXZMOVEMEMBER a b MEMBERS 3 bob nobody ann", "exzrem a, exzadd b"),
    Call("EXZMOVEMEMBER solo out MEMBERS 1 eve NX", "exzrem solo, del solo, exzadd out"),
    Call("EXZMOVEMEMBER a b NX MEMBERS 1 bob"),
    Call("EXZMOVEMEMBER a out XX MEMBERS 1 bob"),
    Call("EXZMOVEMEMBER a b NX MEMBERS 1 ann XX", error="ERR XX and NX"),
    Call("EXZRANDMEMBER solo"),
    Call("EXZRANDMEMBER solo -2 WITHSCORES"),
    Call("EXZSCAN a 0"),
    Call("EXZSCAN a 0 MATCH *n COUNT 5 NOSCORES"),
    Call("EXZUNION 2 a b WEIGHTS 2 3 AGGREGATE MAX WITHSCORES"),
    Call("EXZINTER 2 a b WEIGHTS 2 3 AGGREGATE MIN WITHSCORES"),
    Call("EXZUNION 3 a native set AGGREGATE COUNT WITHSCORES"),
    Call("EXZINTER 2 a set WEIGHTS 1 0 WITHSCORES"),
    Call("EXZDIFF 2 a b WITHSCORES"),
    Call("EXZINTERCARD 2 a b LIMIT 5"),
    Call("EXZUNIONSTORE out 2 a b WEIGHTS 2 3 AGGREGATE SUM", "exzunionstore out"),
    Call("EXZUNIONSTORE a 2 a b", "exzunionstore a"),
    Call("EXZUNIONSTORE text 1 none", "del text"),
    Call("EXZUNIONSTORE out 1 none"),
    Call("EXZUNIONSTORE b 2 a text", error="WRONGTYPE"),
    Call("EXZINTERSTORE out 2 a b", "exzinterstore out"),
    Call("EXZINTERSTORE set 2 b set AGGREGATE COUNT", "del set"),
    Call("EXZINTERSTORE native 2 native set", "exzinterstore native"),
    Call("EXZINTERSTORE out 2 a native", error=BAD_SCORE),
    Call("EXZINTERSTORE b 2 a solo", "del b"),
    Call("EXZINTERSTORE out 2 a solo"),
    Call("EXZDIFFSTORE out 2 a b", "exzdiffstore out"),
    Call("EXZDIFFSTORE a 2 a set", "exzdiffstore a"),
    Call("EXZDIFFSTORE b 2 a a", "del b"),
    Call("EXZDIFFSTORE out 2 none a"),
    Call("EXZJOIN out 3 a native none", "exzjoin out"),
    Call("EXZJOIN native 1 native", "exzjoin native"),
    Call("EXZJOIN out 2 set a", "exzjoin out"),
    Call("EXZJOIN b 1 none", "del b"),
    Call("EXZJOIN out 1 none"),
    Call("EXZJOIN b 2 a text", error="WRONGTYPE"),
    Call("EXZPAGE a 1 2 REV TIES DENSE"),
    Call("EXZAROUND a bob 1 1 REV TIES SHARED"),
    Call("EXZAMONG a 2 cy ann REV TIES ORDINAL"),
    Call("EXZAMONG a 0"),
]

GOOD_CALLS = [call for call in CALLS if not call.error]
TYPICAL_CALLS = list({call.command: call for call in reversed(CALLS)}.values())[::-1]


def each_call(calls):
    return pytest.mark.parametrize("call", calls, ids=lambda call: call.text)


each_command = pytest.mark.parametrize("command", COMMANDS.values(), ids=list(COMMANDS))
