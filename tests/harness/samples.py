"""Every command, with sample calls. The per-command checks of tests/server are driven from here.

Each call starts from the keys that `fill` makes. `out` and `none` do not exist.
"""

import re
from dataclasses import dataclass

import pytest

PLAIN_KEYS = ("a", "b", "solo", "timed", "grouped")
BOARDS = ("board", "vacant", "window")
KEYS = (*PLAIN_KEYS, *BOARDS, "native", "set", "text", "out", "none")

RACE = "DIM points INT DIM seconds LOWER"
# The first step leaves in the year 2096, so the timer has nothing to do.
LONG_WINDOW = "WINDOW 4000000000 STEP 1000000000"
SECOND_STEP = 1_000_000_000_000
# A deadline in the year 2200, in seconds and in milliseconds.
FAR, FAR_MS = 7_258_118_400, 7_258_118_400_000


def fill(client, prefix=""):
    client.pipeline(
        [
            ("EXZADD", f"{prefix}a", "1#1", "ann", "2#2", "bob", "3#3", "cy"),
            ("EXZADD", f"{prefix}b", "2#5", "bob", "4#inf", "dan"),
            ("EXZADD", f"{prefix}solo", "7#7", "eve"),
            ("EXZADD", f"{prefix}timed", "PXAT", FAR_MS, "1#1", "ann", "2#2", "bob"),
            ("EXZADD", f"{prefix}timed", "3#3", "cy"),
            ("EXZADD", f"{prefix}grouped", "1#1", "ann", "2#2", "bob", "3#3", "cy"),
            ("EXZUPDATE", f"{prefix}grouped", "ann", "DATA", "Ann", "GROUPS", 2, "fr", "pc"),
            ("EXZUPDATE", f"{prefix}grouped", "cy", "GROUPS", 1, "fr"),
            ("EXZCREATE", f"{prefix}board", *RACE.split()),
            ("EXZADD", f"{prefix}board", "5#61.5", "ann", "5#58", "bob", f"{2**63 - 1}#9", "cy"),
            ("EXZTOKENS", f"{prefix}board", FAR_MS, "ADD", "used", "ann"),
            ("EXZCREATE", f"{prefix}vacant", *RACE.split()),
            ("EXZCREATE", f"{prefix}window", *LONG_WINDOW.split(), "DIM", "views", "INT"),
            ("EXZUPDATE", f"{prefix}window", "ann", "AT", 0, "INCR", 0, 3),
            ("EXZUPDATE", f"{prefix}window", "ann", "AT", SECOND_STEP, "INCR", 0, 4),
            ("EXZUPDATE", f"{prefix}window", "bob", "AT", 0, "INCR", 0, 5),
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
    # What the replicas and the AOF get, if not the call itself. <time> is any Unix time.
    replicated_as: str = ""
    # The start of the error, for a call that fails.
    error: str = ""
    # Whether the reply, or what is stored, depends on when the call runs.
    reads_clock: bool = False
    # Whether it changes only what no read can see, and so is passed on without an event.
    unseen: bool = False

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

    @property
    def replication_pattern(self):
        return re.escape(self.replicated_as or self.text).replace("<time>", r"\d{13,16}")

    def renamed(self, new_name):
        """The words, with `new_name(key)` for each key."""
        return [new_name(word) if word in KEYS else word for word in self.words]


@dataclass(frozen=True)
class Command:
    name: str
    arity: int
    kind: str  # "read", "grow" (may need memory), "store" and "move" (grow too) or "shrink"
    numkeys_at: int = 0
    since: str = "0.1.0"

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
        Command("EXZUPDATE", -5, "grow"),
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
        Command("EXZCOUNT", -4, "read"),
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
        Command("EXZMOVE", -4, "move", since="0.2.0"),
        Command("EXBZMOVE", -5, "move", since="0.2.0"),
        Command("EXZMOVEMEMBER", -6, "move", since="0.2.0"),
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
        Command("EXZPOSITIONS", -5, "read", since="0.2.0"),
        Command("EXZCREATE", -4, "grow", since="0.2.0"),
        Command("EXZINFO", 2, "read", since="0.2.0"),
        Command("EXZEXPIRE", -6, "shrink", since="0.2.0"),
        Command("EXZPEXPIRE", -6, "shrink", since="0.2.0"),
        Command("EXZEXPIREAT", -6, "shrink", since="0.2.0"),
        Command("EXZPEXPIREAT", -6, "shrink", since="0.2.0"),
        Command("EXZPERSIST", -5, "shrink", since="0.2.0"),
        Command("EXZTTL", -5, "read", since="0.2.0"),
        Command("EXZPTTL", -5, "read", since="0.2.0"),
        Command("EXZEXPIRETIME", -5, "read", since="0.2.0"),
        Command("EXZPEXPIRETIME", -5, "read", since="0.2.0"),
        Command("EXZSLIDE", -4, "shrink", since="0.2.0"),
        Command("EXZGROUPS", -2, "read", since="0.3.0"),
        Command("EXZTOKENS", -5, "grow", since="0.3.0"),
    ]
}

BAD_SCORE = "ERR score is not a valid format"
BAD_TIME = "ERR invalid expire time"
UNFIT = "ERR resulting score does not fit"
ONLY_INCREMENTS = "ERR a board with a window takes only increments"
NO_DEADLINES = "ERR a board with a window takes no deadlines"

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
    Call("EXZPOSITIONS a 2 2#2 bob 9#9 zed REV TIES SHARED"),
    Call("EXZPOSITIONS none 1 2#2 bob TIES ORDINAL"),
    Call("EXZPOSITIONS a 1 2#2 bob TIES DENSE", error="ERR syntax error"),
    Call("EXZPOSITIONS a 2 2#2 bob 2 cy", error=BAD_SCORE),
    # Caps, ranks, ticks and cursors.
    Call("EXZADD a MAXLEN 3 9#9 new", "exzadd a"),
    Call("EXZADD a NX MAXLEN 2 9#9 cy", "exzadd a"),
    Call("EXZADD a INCR MAXLEN 1 1#1 ann", "exzincr a"),
    Call("EXZADD a MAXLEN 3 0#0 new"),
    Call("EXZADD a MAXLEN 0 9#9 new", error="ERR MAXLEN"),
    Call("EXZUPDATE a new MAXLEN 3 SET 0 9", "exzupdate a", "EXZADD a MAXLEN 3 9#0 new"),
    Call("EXZUPDATE a cy NX MAXLEN 1 SET 0 9", "exzupdate a", "EXZREMRANGEBYRANK a 0 1"),
    Call("EXZUPDATE a new MAXLEN 3 WITHRANK SET 0 0"),
    Call("EXZUPDATE a ann WITHRANK REV TIES DENSE SET 0 9", "exzupdate a", "EXZADD a 9#1 ann"),
    Call(
        "EXZUPDATE a ann SET 0 TICK SET 1 -TICK",
        "exzupdate a",
        "EXZADD a <time>#-<time> ann",
        reads_clock=True,
    ),
    Call("EXZPAGE a 0 2 AFTER 3#3 cy REV"),
    Call("EXZPAGE a 0 2 AFTER 3 cy", error=BAD_SCORE),
    # Boards.
    Call(f"EXZCREATE a CONVERT {RACE}", "exzcreate a"),
    Call(f"EXZCREATE timed CONVERT {RACE}", "exzcreate timed"),
    Call(f"EXZCREATE out {RACE}", "exzcreate out"),
    Call(f"EXZCREATE board {RACE}"),
    Call(f"EXZCREATE vacant CONVERT {RACE}"),
    Call(f"EXZCREATE a {RACE}", error="ERR the key is a plain one"),
    Call(f"EXZCREATE b CONVERT {RACE}", error="ERR cannot convert"),
    Call(f"EXZCREATE native CONVERT {RACE}", error="WRONGTYPE"),
    Call("EXZCREATE vacant DIM points", error="ERR the board has another definition"),
    Call("EXZCREATE out DIM x DIM x", error="ERR invalid definition"),
    Call("EXZINFO a"),
    Call("EXZINFO vacant"),
    Call("EXZINFO window"),
    Call("EXZINFO none"),
    Call("EXZINFO text", error="WRONGTYPE"),
    Call("EXZADD board GT 5#60 ann", "exzadd board"),
    Call("EXZADD vacant 1#0.1 ann", "exzadd vacant"),
    Call("EXZADD board GT 5#62 ann"),
    Call("EXZADD vacant XX 1#1 ann"),
    Call("EXZADD vacant 1#1 ann 1.5#1 bob", error=BAD_SCORE),
    Call("EXZINCRBY board 1#0 cy", error=UNFIT),
    Call(
        "EXZUPDATE board cy MIN seconds 8.5", "exzupdate board", f"EXZADD board {2**63 - 1}#8.5 cy"
    ),
    Call("EXZUPDATE vacant ann INCR points 2", "exzupdate vacant", "EXZADD vacant 2#0 ann"),
    Call("EXZUPDATE vacant ann SET laps 2", error="ERR unknown dimension"),
    Call("EXZSCORE board ann DIM seconds"),
    Call("EXZCOUNT board 5#60 +inf"),
    Call("EXZRANDMEMBER vacant -2"),
    Call("EXZSCAN vacant 0"),
    Call("EXZREM board ann bob cy", "exzrem board"),
    Call("EXZREMRANGEBYSCORE board -inf +inf", "exzremrangebyscore board"),
    Call("EXZREMRANGEBYRANK vacant 0 -1"),
    Call("EXZPOPMAX board 5", "exzpopmax board"),
    Call("EXZPOPMIN vacant"),
    Call("EXZMPOP 2 vacant board MAX", "exzpopmax board", "EXZPOPMAX board 1"),
    Call("EXBZPOPMIN vacant 0.001"),
    Call("EXZMOVE board vacant MAX COUNT 5", "exzrem board, exzadd vacant"),
    Call("EXZMOVE vacant out MIN"),
    Call("EXBZMOVE vacant board MIN 0.001"),
    Call("EXZMOVEMEMBER board a MEMBERS 1 ann", error=BAD_SCORE),
    Call("EXZRANGESTORE out board 7 9", "exzrangestore out"),
    Call("EXZUNIONSTORE out 2 board vacant", "exzunionstore out"),
    Call("EXZUNIONSTORE out 2 board board", error=UNFIT),
    Call("EXZINTERSTORE b 2 board vacant", "exzinterstore b"),
    Call("EXZDIFFSTORE vacant 2 board set", "exzdiffstore vacant"),
    Call("EXZJOIN vacant 1 vacant", "del vacant"),
    Call("EXZJOIN out 1 board", error=UNFIT),
    # Deadlines.
    Call(
        "EXZEXPIRE a 900000 MEMBERS 2 ann nobody",
        "exzexpire a",
        "EXZPEXPIREAT a <time> MEMBERS 1 ann",
        reads_clock=True,
    ),
    Call("EXZEXPIRE solo 0 MEMBERS 1 eve", "exzexpired solo, del solo", "EXZREM solo eve"),
    Call("EXZEXPIRE a 900000 XX MEMBERS 1 ann"),
    Call("EXZEXPIRE a -1 MEMBERS 1 ann", error=BAD_TIME),
    Call("EXZEXPIRE window 900000 MEMBERS 1 ann", error=NO_DEADLINES),
    Call(
        "EXZPEXPIRE timed 900000000 LT MEMBERS 2 ann cy",
        "exzexpire timed",
        "EXZPEXPIREAT timed <time> MEMBERS 2 ann cy",
        reads_clock=True,
    ),
    Call("EXZPEXPIRE timed 900000000 GT MEMBERS 2 ann cy"),
    Call("EXZPEXPIRE none 900000000 MEMBERS 1 ann"),
    Call(
        f"EXZEXPIREAT timed {FAR} NX MEMBERS 2 ann cy",
        "exzexpire timed",
        f"EXZPEXPIREAT timed {FAR_MS} MEMBERS 1 cy",
    ),
    Call("EXZEXPIREAT board 1 MEMBERS 3 ann bob cy", "exzexpired board", "EXZREM board ann bob cy"),
    Call(f"EXZEXPIREAT vacant {FAR} MEMBERS 1 ann"),
    Call(f"EXZPEXPIREAT a {FAR_MS} MEMBERS 1 ann", "exzexpire a"),
    Call(f"EXZPEXPIREAT board {2**47 - 1} MEMBERS 1 ann", "exzexpire board"),
    Call(f"EXZPEXPIREAT timed {FAR_MS} MEMBERS 1 ann"),
    Call(f"EXZPEXPIREAT a {2**47} MEMBERS 1 ann", error=BAD_TIME),
    Call("EXZPERSIST timed MEMBERS 3 ann cy nobody", "exzpersist timed"),
    Call("EXZPERSIST a MEMBERS 1 ann"),
    Call("EXZPERSIST window MEMBERS 1 ann", error=NO_DEADLINES),
    Call("EXZTTL a MEMBERS 2 ann nobody"),
    Call("EXZTTL timed MEMBERS 1 ann", reads_clock=True),
    Call("EXZPTTL a MEMBERS 2 ann nobody"),
    Call("EXZPTTL timed MEMBERS 1 ann", reads_clock=True),
    Call("EXZEXPIRETIME timed MEMBERS 3 ann cy nobody"),
    Call("EXZEXPIRETIME window MEMBERS 1 ann"),
    Call("EXZPEXPIRETIME timed MEMBERS 3 ann cy nobody"),
    Call("EXZPEXPIRETIME none MEMBERS 1 ann"),
    Call(
        "EXZADD solo EX 900000 7#7 eve",
        "exzadd solo",
        "EXZADD solo PXAT <time> 7#7 eve",
        reads_clock=True,
    ),
    Call(
        f"EXZADD a NX MAXLEN 3 EXAT {FAR} 9#9 new",
        "exzadd a",
        f"EXZADD a NX MAXLEN 3 PXAT {FAR_MS} 9#9 new",
    ),
    Call(f"EXZADD a INCR PXAT {FAR_MS} 1#1 ann", "exzincr a", f"EXZADD a PXAT {FAR_MS} 2#2 ann"),
    Call(f"EXZADD timed PXAT {FAR_MS} 1#1 ann"),
    Call("EXZADD solo NX PX 900000000 9#9 eve"),
    Call("EXZADD out EX 900000 PX 900000000 1 ann", error="ERR syntax error"),
    Call(
        "EXZUPDATE board ann PX 900000000 SET points 5",
        "exzupdate board",
        "EXZADD board PXAT <time> 5#61.5 ann",
        reads_clock=True,
    ),
    Call("EXZMOVE timed out MIN", "exzrem timed, exzadd out"),
    Call("EXZMOVEMEMBER a timed MEMBERS 1 ann", "exzrem a, exzadd timed"),
    # Windows.
    Call(f"EXZCREATE out {LONG_WINDOW} DIM views INT", "exzcreate out"),
    Call(f"EXZCREATE solo CONVERT AT 5 {LONG_WINDOW} DIM x INT DIM y INT LOWER", "exzcreate solo"),
    Call(f"EXZCREATE window {LONG_WINDOW} DIM views INT"),
    Call(f"EXZCREATE timed CONVERT {LONG_WINDOW} DIM x INT DIM y INT", error=NO_DEADLINES),
    Call("EXZCREATE out WINDOW 10 STEP 3 DIM views INT", error="ERR invalid definition"),
    Call("EXZINCRBY window 2 ann", "exzincr window", "EXZUPDATE window ann AT <time> INCR 0 2"),
    Call(
        "EXZADD window INCR MAXLEN 2 9 new",
        "exzincr window",
        "EXZUPDATE window new MAXLEN 2 AT <time> INCR 0 9",
    ),
    Call("EXZADD window 9 new", error=ONLY_INCREMENTS),
    Call(
        "EXZUPDATE window cy AT 7 INCR views 2",
        "exzupdate window",
        "EXZUPDATE window cy AT 7 INCR 0 2",
    ),
    Call("EXZUPDATE window ann SET views 2", error=ONLY_INCREMENTS),
    Call(f"EXZUPDATE window ann AT {2**47 - 1} INCR views 2", error="ERR AT is out of range"),
    Call("EXZUPDATE board ann AT 7 INCR points 2", error="ERR AT needs"),
    Call("EXZREM window ann bob", "exzrem window"),
    Call("EXZMOVE window out MAX", "exzrem window, exzadd out"),
    Call("EXZUNIONSTORE window 1 window", "exzunionstore window"),
    Call(f"EXZSLIDE window {SECOND_STEP} ann bob nobody", "exzslid window"),
    Call("EXZSLIDE window 0 ann"),
    Call(f"EXZSLIDE none {SECOND_STEP} ann"),
    Call(f"EXZSLIDE board {SECOND_STEP} ann", error="ERR EXZSLIDE needs"),
    # Data and groups.
    Call("EXZUPDATE a ann DATA Ann", "exzupdate a"),
    Call("EXZUPDATE grouped ann GROUPS 0", "exzupdate grouped"),
    Call(
        "EXZUPDATE out ann DIMS 2 GROUPS 3 pc fr pc DATA Ann INCR 1 0.5",
        "exzupdate out",
        "EXZUPDATE out ann DATA Ann GROUPS 2 fr pc DIMS 2 SET 0 0 SET 1 0.5",
    ),
    Call(
        f"EXZUPDATE grouped bob EXAT {FAR} MAXLEN 2 DATA Bob",
        "exzupdate grouped",
        f"EXZUPDATE grouped bob DATA Bob MAXLEN 2 PXAT {FAR_MS}",
    ),
    Call(
        "EXZUPDATE window ann GROUPS 1 fr INCR views 1",
        "exzupdate window",
        "EXZUPDATE window ann GROUPS 1 fr AT <time> INCR 0 1",
    ),
    Call(
        "EXZUPDATE window ann DATA Ann",
        "exzupdate window",
        "EXZUPDATE window ann DATA Ann AT <time>",
    ),
    Call("EXZUPDATE grouped ann DATA Ann GROUPS 2 pc fr"),
    Call("EXZUPDATE grouped ann GT DATA other SET 0 0"),
    Call("EXZUPDATE grouped nobody DATA x"),
    Call("EXZUPDATE none ann GROUPS 1 fr"),
    Call("EXZUPDATE grouped ann GROUPS 17 fr", error="ERR too many groups"),
    Call("EXZMOVE grouped a MIN", "exzrem grouped, exzadd a"),
    Call("EXZMOVEMEMBER a grouped MEMBERS 1 ann", "exzrem a, exzadd grouped"),
    Call("EXZRANGESTORE out grouped 0 0 REV IN fr", "exzrangestore out"),
    Call("EXZPAGE grouped 0 5 BEFORE 1#1 ann REV IN fr WITHDATA WITHGROUPS"),
    Call("EXZCOUNT grouped 1 3 IN fr"),
    Call("EXZGROUPS grouped"),
    Call("EXZGROUPS grouped AFTER fr COUNT 1"),
    # Tokens and stamps.
    Call(
        "EXZUPDATE board ann ONCE fresh 900000 INCR points 1",
        "exzupdate board",
        "EXZADD board 6#61.5 ann\nEXZTOKENS board <time> ADD fresh ann",
        reads_clock=True,
    ),
    Call("EXZUPDATE board ann ONCE used 900000 INCR points 1"),
    Call("EXZUPDATE board ann NX ONCE fresh 900000 INCR points 1"),
    Call("EXZUPDATE a ann ONCE fresh 900000 INCR 0 1", error="ERR ONCE needs a board"),
    Call(f"EXZTOKENS board {FAR_MS} ADD fresh gone", unseen=True),
    Call(f"EXZTOKENS board {FAR_MS} DROP 5", unseen=True),
    Call(f"EXZTOKENS board {FAR_MS - 1} DROP 5"),
    Call(f"EXZTOKENS board {FAR_MS} ADD used ann"),
    Call(f"EXZTOKENS a {FAR_MS} ADD fresh ann", error="ERR EXZTOKENS needs a board"),
    Call("EXZCREATE solo CONVERT DIM x INT DIM at STAMP", "exzcreate solo"),
    Call("EXZCREATE out DIM at STAMP", error="ERR invalid definition"),
]

GOOD_CALLS = [call for call in CALLS if not call.error]
TYPICAL_CALLS = list({call.command: call for call in reversed(CALLS)}.values())[::-1]


def each_call(calls):
    return pytest.mark.parametrize("call", calls, ids=lambda call: call.text)


each_command = pytest.mark.parametrize("command", COMMANDS.values(), ids=list(COMMANDS))
