"""A seeded stream of every write command, and ways to compare what servers hold after it."""

import itertools
import random
import threading

from harness.client import ReplyError, as_dict
from harness.samples import FAR, FAR_MS, LONG_WINDOW, SECOND_STEP
from harness.waiting import wait_until

# Three keys of each width, so that they can be combined.
WIDTHS = (1, 3, 17)
MEMBERS = [
    "",
    "\0",
    "\xff\r\n",
    "long" * 700,
    *(str(number) for number in range(100)),  # RDB stores these as integers.
    *(f"player:{number}" for number in range(500)),
]
GROUPS = ["g" * 256, "\0", "\xff\r\n", *(f"league:{number}" for number in range(17))]
AWKWARD_NUMBERS = ["0.1", "-0", "inf", "-inf", "5e-324", "1.7976931348623157e308", "0x1.8p1"]
# Far enough from the ends of 64 bits that no increment overflows.
LARGE_INTEGERS = [2**53 + 1, -(2**53) - 1, 2**63 - 2**32, 2**32 - 2**63]
DEFINITION = ("DIM", "points", "INT", "DIM", "seconds", "LOWER", "DIM", "at", "INT", "LOWER")


class Workload:
    """An endless iterator of commands on keys that start with `prefix`. The keys keep crossing
    between the small and the large encoding. Without `clock`, the result depends only on `seed`.
    Deadlines and the ends of steps are so distant that the timer changes nothing."""

    def __init__(self, seed, *, prefix="", clock=True):
        self._random = random.Random(seed)
        self._prefix = prefix
        self._clock = clock
        makers = [self._add_many, self._add, self._update, self._remove, self._pop, self._store]
        makers += [self._add_many, self._move, self._store_from_set]
        makers += [self._add_many, self._board, self._board, self._convert, self._window]
        makers += [self._deadlines, self._details, self._details, self._once]
        self._commands = itertools.chain.from_iterable(
            self._pick(*makers)(self._pick(*WIDTHS)) for _ in itertools.count()
        )

    def __iter__(self):
        return self

    def __next__(self):
        return next(self._commands)

    def take(self, count):
        return list(itertools.islice(self, count))

    def run(self, client, count):
        for reply in client.pipeline(self.take(count), raise_errors=False):
            check_reply(reply)

    def _add_many(self, width):
        members = self._random.sample(MEMBERS, self._pick(5, 40, 150))
        pairs = [word for member in members for word in (self._score(width), member)]
        yield "EXZADD", self._key(width), *pairs

    def _add(self, width):
        key, pair = self._key(width), (self._score(width), self._member())
        options = self._pick("", "NX", "XX CH", "GT", "LT CH", "INCR", "XX GT INCR").split()
        options += self._pick((), (), ("MAXLEN", 200))
        yield self._pick(("EXZADD", key, *options, *pair), ("EXZINCRBY", key, *pair))

    def _update(self, width):
        words = [*self._pick("", "", "NX", "XX", "GT", "LT").split(), "DIMS", width]
        for dimension in self._random.sample(range(width), min(width, 2)):
            stamp = self._clock and self._random.random() < 0.3
            value = self._pick("NOW", "-NOW", "TICK", "-TICK") if stamp else self._number()
            words += [self._pick("INCR", "SET", "MAX", "MIN"), dimension, value]
        yield "EXZUPDATE", self._key(width), self._member(), *words

    def _remove(self, width):
        key, start = self._key(width), self._random.randint(-5, 40)
        low, high = sorted([self._member(), self._member()])
        yield self._pick(
            ("EXZREM", key, *self._random.sample(MEMBERS, 30)),
            ("EXZREMRANGEBYRANK", key, start, self._pick(start + 20, -30, -1)),
            ("EXZREMRANGEBYSCORE", key, f"({self._score(width)}", self._number()),
            # With mixed scores, a replica must remove the same members from other blocks.
            ("EXZREMRANGEBYLEX", key, f"[{low}", f"({high}"),
        )

    def _pop(self, width):
        key, other = self._key(width), self._key(width)
        end, count = self._pick("MIN", "MAX"), self._pick(1, 3, 70)
        yield "EXZADD", key, self._score(width), self._member()  # So that nothing blocks.
        yield self._pick(
            (f"EXZPOP{end}", key, count),
            (f"EXBZPOP{end}", other, key, 0),
            ("EXZMPOP", 2, other, key, end, "COUNT", count),
            ("EXBZMPOP", 0, 2, other, key, end, "COUNT", count),
        )

    def _move(self, width):
        keys, end = (self._key(width), self._key(width)), self._pick("MIN", "MAX")
        count, members = ("COUNT", self._pick(1, 3, 70)), self._random.sample(MEMBERS, 30)
        condition = self._pick("", "NX", "XX").split()
        yield "EXZADD", keys[0], self._score(width), self._member()  # So that nothing blocks.
        yield self._pick(
            ("EXZMOVE", *keys, end, *count),
            ("EXZMOVE", *keys, "BYSCORE", self._score(width), self._number()),
            ("EXBZMOVE", *keys, end, 0, *count),
            ("EXZMOVEMEMBER", *keys, *condition, "MEMBERS", len(members), *members),
        )

    def _store_from_set(self, width):
        name, members = f"{self._prefix}set", self._random.sample(MEMBERS, self._pick(5, 200))
        command = self._pick("EXZUNIONSTORE", "EXZINTERSTORE", "EXZDIFFSTORE")
        key = self._key(width)
        counted = (self._key(1), 2, name, key)
        yield "SADD", name, *members
        yield "EXZADD", key, self._score(width), self._member()  # So that the width is kept.
        yield command, self._key(width), 2, key, name
        yield self._pick(("DEL", name), ("EXZINTERSTORE", *counted, "AGGREGATE", "COUNT"))

    def _store(self, width):
        out, first, second = (self._key(width) for _ in range(3))
        weights = ("WEIGHTS", self._pick(1, 0.1, 0), self._pick(1, -3))
        options = (*weights, "AGGREGATE", self._pick("SUM", "MIN", "MAX"))
        yield self._pick(
            ("EXZUNIONSTORE", out, 2, first, second, *options),
            ("EXZINTERSTORE", out, 2, first, second, *options),
            ("EXZDIFFSTORE", out, 2, first, second),
            ("EXZRANGESTORE", out, first, 2, 200, *self._pick("", "REV", "BYSCORE").split()),
            ("EXZJOIN", f"{self._prefix}joined", 2, first, self._key(1)),
        )

    def _board(self, _width):
        key, other = (f"{self._prefix}board:{self._random.randrange(3)}" for _ in range(2))
        members, end = self._random.sample(MEMBERS, self._pick(5, 150)), self._pick("MIN", "MAX")
        pairs = [word for member in members for word in (self._board_score(), member)]
        cap = self._pick((), ("MAXLEN", self._pick(3, 140)))
        terms = (*self._pick("", "NX", "GT").split(), *cap, *self._pick((), self._expiration()))
        stamp = "TICK" if self._clock else self._random.randrange(2**60)
        changes = ("INCR", "points", 2, "MIN", "seconds", 0.1, "SET", "at", stamp)
        yield "EXZCREATE", key, *DEFINITION
        yield "EXZCREATE", other, *DEFINITION
        yield "EXZADD", key, *terms, *pairs
        yield "EXZUPDATE", other, members[0], *terms, "WITHRANK", "REV", *changes
        yield self._pick(
            ("EXZREMRANGEBYSCORE", key, "-inf", self._pick("+inf", "1#0.5")),
            ("EXZMOVE", key, other, end, "COUNT", 70),
            ("EXZUNIONSTORE", other, 2, key, other, "AGGREGATE", end),
            ("EXZDIFFSTORE", other, 2, other, key),
        )

    def _convert(self, _width):
        key = f"{self._prefix}converted"
        yield "DEL", key
        yield "EXZADD", key, *self._expiration(), "1#0.5#3", self._member(), "1#2#3", "second"
        yield "EXZCREATE", key, "CONVERT", *DEFINITION

    def _window(self, _width):
        key, members = f"{self._prefix}window", self._random.sample(MEMBERS[:8], 3)
        yield (
            "EXZCREATE",
            key,
            *LONG_WINDOW.split(),
            "DIM",
            "up",
            "INT",
            "DIM",
            "down",
            "INT",
            "LOWER",
        )
        for member in members[:2]:
            at, amount = self._pick(0, SECOND_STEP), self._random.randint(-3, 5)
            yield "EXZUPDATE", key, member, "AT", at, "INCR", self._pick("up", "down"), amount
        yield self._pick(
            ("EXZADD", key, "INCR", "MAXLEN", 6, "1#2", members[0]),
            ("EXZSLIDE", key, SECOND_STEP, *members),
            ("EXZREM", key, members[2]),
        )

    def _deadlines(self, width):
        # The other keys get deadlines only by moves, so that some keep TairZset's layout.
        key, members = f"{self._prefix}{width}d:0", self._random.sample(MEMBERS, 30)
        named = ("MEMBERS", len(members), *members)
        unit, time = self._expiration()
        command = {"EX": "EXPIRE", "PX": "PEXPIRE", "EXAT": "EXPIREAT", "PXAT": "PEXPIREAT"}[unit]
        yield "EXZADD", key, *self._expiration(), self._score(width), members[0]
        yield (
            f"EXZ{command}",
            key,
            time,
            *self._pick("", "", "NX", "XX", "GT", "LT").split(),
            *named,
        )
        yield self._pick(
            ("EXZPERSIST", key, "MEMBERS", 10, *members[:10]),
            ("EXZPEXPIREAT", key, 1, "MEMBERS", 3, *members[:3]),  # Removes them at once.
        )

    def _details(self, width):
        # As with deadlines, other keys get them only by moves and range stores.
        key = self._pick(f"{width}d:0", f"{width}d:0", "board:0", "window")
        members = MEMBERS[:8] if key == "window" else self._random.sample(MEMBERS, 12)
        for member in members:
            yield "EXZUPDATE", f"{self._prefix}{key}", member, *self._data_and_groups()
        key, change = f"{self._prefix}{width}d:0", ("DIMS", width, "MAX", 0, self._number())
        yield "EXZUPDATE", key, self._member(), *self._data_and_groups(), *change
        yield "EXZRANGESTORE", f"{self._prefix}group", key, 0, 20, "IN", self._pick(*GROUPS)

    def _data_and_groups(self):
        groups = self._random.sample(GROUPS, self._pick(0, 1, 1, 2, 16))
        data, groups = ("DATA", self._pick("", *MEMBERS[:6])), ("GROUPS", len(groups), *groups)
        return self._pick(data, groups, data + groups)

    def _once(self, _width):
        key, member, token = f"{self._prefix}stamped", self._member(), self._pick(*GROUPS[1:])
        stamp = () if self._clock else ("SET", "at", self._random.randrange(2**60))
        yield "EXZCREATE", key, "DIM", "points", "INT", "DIM", "at", "STAMP"
        yield "EXZUPDATE", key, member, "MAXLEN", 20, "INCR", "points", 1, *stamp
        if not self._clock or self._pick(True, False):
            yield "EXZTOKENS", key, FAR_MS, "ADD", token, member
        for _ in range(2):
            yield "EXZUPDATE", key, member, "ONCE", token, 10**6, "INCR", "points", 5, *stamp

    def _expiration(self):
        later = self._random.randrange(1000)
        absolute = [("EXAT", FAR + later), ("PXAT", FAR_MS + later)]
        relative = [("EX", 10**6 + later), ("PX", 10**9 + later)]
        return self._pick(*absolute, *(relative if self._clock else ()))

    def _board_score(self):
        points, at = (self._pick(0, 1, 2, -1, self._pick(*LARGE_INTEGERS)) for _ in range(2))
        return f"{points}#{self._pick(0, 0.1, 61.5, -3, 1e300)}#{at}"

    def _key(self, width):
        return f"{self._prefix}{width}d:{self._random.randrange(3)}"

    def _member(self):
        return self._random.choice(MEMBERS)

    def _score(self, width):
        # Wide scores differ only at their ends, which makes for ties and long shared prefixes.
        free = [self._number() for _ in range(min(width, 3))]
        return "#".join(free[:1] + ["1"] * (width - len(free)) + free[1:])

    def _number(self):
        draw = self._random.random()
        if draw < 0.03:
            return self._random.choice(AWKWARD_NUMBERS)
        return repr(self._random.uniform(-9, 9) if draw < 0.2 else self._random.randint(-3, 5))

    def _pick(self, *choices):
        return self._random.choice(choices)


def check_reply(reply):
    """Adding opposite infinities is the only way for a command of the workload to fail."""
    if isinstance(reply, ReplyError) and "(NaN)" not in str(reply):
        raise reply


class Writer:
    """Sends commands one by one from a thread, for as long as its `with` lasts.

    `acknowledged` lists those that were answered. `in_flight` is the one that was not, if sending
    ended with an exception of the type `until`; any other exception fails the test."""

    def __init__(self, send, commands, *, until=()):
        self.acknowledged = []
        self.in_flight = None
        self._failure = None
        self._stopping = False
        self._thread = threading.Thread(target=self._run, args=(send, commands, until))

    def wait_for_more(self, count):
        goal = len(self.acknowledged) + count
        wait_until(lambda: len(self.acknowledged) >= goal or self._failure, "writes get through")
        if self._failure:
            raise self._failure

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._stopping = True
        self._thread.join()
        if self._failure:
            raise self._failure

    def _run(self, send, commands, until):
        try:
            while not self._stopping:
                self.in_flight = next(commands)
                try:
                    send(*self.in_flight)
                except ReplyError as error:
                    check_reply(error)
                self.acknowledged.append(self.in_flight)
                self.in_flight = None
        except until:
            pass
        except Exception as error:
            self._failure = error


def contents(server, pattern="*"):
    """Each key's definition, deadlines and whole rows, with dense ranks, which are not saved."""
    with server.client(protocol=2, text=True) as client:

        def read(key):
            if client("TYPE", key) == "set":
                return sorted(client("SMEMBERS", key))
            info, rows = (
                as_dict(client("EXZINFO", key)),
                client("EXZPAGE", key, 0, 2**32, "TIES", "DENSE", "WITHDATA", "WITHGROUPS"),
            )
            rows = [row[:3] if row[3:] == [None, []] else row for row in rows]
            if not info["expiring"]:
                return info, rows
            members = [member for _, member, *_ in rows]
            return info, rows, client("EXZPEXPIRETIME", key, "MEMBERS", len(members), *members)

        return {key: read(key) for key in client("KEYS", pattern)}


def state(server):
    """The digest and the rows. Either alone could hide a fault in the code that produces it."""
    rows = contents(server)
    assert rows, "an empty server is equal to any other empty server"
    return server.digest(), rows
