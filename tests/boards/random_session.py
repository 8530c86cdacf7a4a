"""Random commands on two boards. Each reply is compared with what their sorted lists say."""

import math
import operator
import random

from boards.sorted_list import Score, SortedList, UnfitError
from harness import as_dict
from harness.samples import FAR_MS

INTEGERS = [
    *(edge + step for edge in (2**47, -(2**47), 2**53, -(2**53)) for step in (-1, 0, 1)),
    *(2**63 - 1, 2**63 - 2, -(2**63), 1 - 2**63),
]
DOUBLES = [0.1, -0.1, 61.5, 5e-324, 2.0**53, -(2.0**53), 2.0**63, 1.7e308, -1.7e308]
OPERATIONS = {"INCR": operator.add, "SET": lambda _, new: new, "MAX": max, "MIN": min}


def given(**options):
    """The words of the options that have a value. True stands for a flag."""
    pairs = ([name] if value is True else [name, value] for name, value in options.items() if value)
    return [word for pair in pairs for word in pair]


class RandomSession:
    def __init__(self, db, dimensions, *, seed, population):
        self.db, self.dimensions, self.random = db, dimensions, random.Random(seed)
        self.names = [f"m{number}" for number in range(population)]
        self.boards = {key: SortedList(dimensions) for key in ("one", "two")}
        self.answered, self.refused = set(), set()
        for key in self.boards:
            self.expect(1, "EXZCREATE", key, *(word for one in dimensions for word in one.words))

    def step(self):
        self.key, self.other_key = self.random.sample(list(self.boards), 2)
        self.board, self.other = self.boards[self.key], self.boards[self.other_key]
        writes = [self.add, self.add, self.increment, self.update, self.update, self.remove]
        writes += [self.pop, self.move, self.combine, self.store_range, self.expire]
        self.pick(*writes)()
        self.pick(self.look_up, self.rank, self.rows, self.ranges, self.by_name)()
        self.compare(self.key, self.board)

    def expect(self, reply, *command):
        assert self.db.reply(*map(str, command)) == reply, command
        self.answered.add(command[0])

    def expect_unless_unfit(self, outcome, *command):
        try:
            reply = outcome()
        except UnfitError as unfit:
            error = self.db.error(*map(str, command))
            # Where many members are worked out, any of them may be the first to fail.
            names = [one.name for one in self.dimensions] if "STORE" in command[0] else unfit.args
            assert any(f"'{name}'" in error for name in names), command
            self.refused.add(command[0])
        else:
            self.expect(reply, *command)

    def compare(self, key, board):
        self.expect(board.rows(ties="DENSE"), "EXZPAGE", key, 0, 10**6, "TIES", "DENSE")
        assert as_dict(self.db("EXZINFO", key)) == {
            "members": len(board.scores),
            "expiring": len(board.deadlines),
            "window": 0,
            "step": 0,
            "dimensions": [one.description for one in self.dimensions],
        }
        self.answered.add("EXZINFO")

    def add(self):
        board, members = self.board, self.some_members(self.pick(1, 3, len(self.names)))
        pairs, (condition, most, deadline, words) = (
            [(self.score(), m) for m in members],
            self.terms(),
        )
        before, counts_changes = dict(board.scores), self.pick(True, False)
        for score, member in pairs:
            board.write(member, lambda _, score=score: score, condition, deadline)
        board.trim(most)
        counted = sum(
            member not in before or (counts_changes and tuple(before[member]) != tuple(score))
            for member, score in board.scores.items()
        )
        words += [*given(CH=counts_changes), *(word for pair in pairs for word in pair)]
        self.expect(counted, "EXZADD", self.key, *words)

    def increment(self):
        member, amounts = self.member(), self.score()
        condition, most, deadline, words = self.pick(self.terms(), (None, None, None, []))

        def outcome():
            def total(old):
                return map(operator.add, old, amounts) if old else amounts

            passed = self.board.write(member, total, condition, deadline)
            self.board.trim(most)
            return self.board.scores.get(member) if passed else None

        start = ("EXZADD", self.key, "INCR", *words) if words else ("EXZINCRBY", self.key)
        self.expect_unless_unfit(outcome, *start, amounts, member)

    def update(self):
        board, member, values = self.board, self.member(), self.score()
        condition, most, deadline, words = self.terms()
        with_rank, (rev, ties, order) = self.pick(True, False), self.order()
        indexes = sorted(
            self.random.sample(range(len(values)), self.random.randint(1, len(values)))
        )
        changes = {index: self.pick(*OPERATIONS) for index in indexes}
        words += ["WITHRANK", *order] if with_rank else []
        for index, operation in changes.items():
            words += [operation, self.pick(index, self.dimensions[index].name), values[index]]

        def changed(old):
            new = list(old or [0] * len(values))
            for index, operation in changes.items():
                new[index] = OPERATIONS[operation if old else "SET"](new[index], values[index])
            return new

        def outcome():
            previous = board.rank(member, rev, ties)
            passed = board.write(member, changed, condition, deadline)
            board.trim(most)
            score = board.scores.get(member)
            if with_rank:
                return [int(passed and bool(score)), score, board.rank(member, rev, ties), previous]
            return score if passed else None

        self.expect_unless_unfit(outcome, "EXZUPDATE", self.key, member, *words)

    def remove(self):
        named, (within, bounds), start = self.some_members(3), self.score_range(), self.pick(0, 2)
        members, name, *words = self.pick(
            ([member for member in named if member in self.board.scores], "EXZREM", *named),
            (within, "EXZREMRANGEBYSCORE", *bounds),
            (self.board.members()[start:], "EXZREMRANGEBYRANK", start, -1),
        )
        self.expect(len(self.board.remove(members)), name, self.key, *words)

    def pop(self):
        key, end, count = self.key, self.pick("MIN", "MAX"), self.pick(1, 4)
        name = self.pick(f"EXZPOP{end}", "EXZMPOP", f"EXBZPOP{end}", "EXBZMPOP")
        pairs = self.board.remove(
            self.board.members(end == "MAX")[: 1 if "BZPOP" in name else count]
        )
        flat, nested = [word for pair in pairs for word in pair], [key, pairs] if pairs else None
        if name.startswith("EXZPOP"):
            self.expect(flat, name, key, count)
        elif name.startswith("EXBZPOP"):
            self.expect([key, *flat] if flat else None, name, key, 0.001)
        else:
            self.expect(nested, name, *[0.001] * (name == "EXBZMPOP"), 1, key, end, "COUNT", count)

    def move(self):
        end, named, (within, bounds) = (
            self.pick("MIN", "MAX"),
            self.some_members(3),
            self.score_range(),
        )
        outermost = self.board.members(end == "MAX")[:3]
        held = [member for member in named if member in self.board.scores]
        members, name, *words = self.pick(
            (outermost, "EXZMOVE", end, "COUNT", 3),
            (outermost, "EXBZMOVE", end, 0.001, "COUNT", 3),
            (within, "EXZMOVE", "BYSCORE", *bounds),
            (held, "EXZMOVEMEMBER", "MEMBERS", 3, *named),
        )
        self.expect(self.board.move(members, self.other), name, self.key, self.other_key, *words)
        self.compare(self.other_key, self.other)

    def combine(self):
        operation, inputs = self.pick("UNION", "INTER", "DIFF"), [2, self.key, self.other_key]
        self.expect(len(self.board.scores.keys() & self.other.scores), "EXZINTERCARD", *inputs)
        weights, aggregate = (1, 1), "SUM"
        if operation != "DIFF":
            weights = self.pick((1, 1), (1, 1), (1, 0), (1, -1), (2, 1))
            aggregate = self.pick("SUM", "MIN", "MAX")
            inputs += ["WEIGHTS", *weights, "AGGREGATE", aggregate]

        def outcome():
            result = self.board.combined(self.other, operation, weights, aggregate)
            self.expect(result.flat(result.members()), f"EXZ{operation}", *inputs, "WITHSCORES")
            self.board.scores, self.board.deadlines = result.scores, {}
            return len(result.scores)

        self.expect_unless_unfit(outcome, f"EXZ{operation}STORE", self.key, *inputs)

    def store_range(self):
        within, bounds = self.score_range()
        self.expect(len(within), "EXZRANGESTORE", "range", self.key, *bounds, "BYSCORE")
        self.compare("range", SortedList(self.dimensions, dict(self.board.pairs(within))))

    def expire(self):
        board, members = self.board, self.some_members(3)
        named, time = ("MEMBERS", 3, *members), FAR_MS + self.pick(0, 1000, 2000)
        condition = self.pick(None, "NX", "XX", "GT", "LT")

        def for_each(answer):
            return [answer(member) if member in board.scores else -2 for member in members]

        def set_deadline(member):
            old = board.deadlines.get(member, math.inf)
            passes = {
                "NX": old == math.inf,
                "XX": old < math.inf,
                "GT": time > old,
                "LT": time < old,
            }
            if passes.get(condition, True):
                board.deadlines[member] = time
            return int(passes.get(condition, True))

        self.expect(
            for_each(lambda m: board.deadlines.get(m, -1)), "EXZPEXPIRETIME", self.key, *named
        )
        if self.pick(True, False):
            dropped = for_each(lambda member: 1 if board.deadlines.pop(member, None) else -1)
            self.expect(dropped, "EXZPERSIST", self.key, *named)
        else:
            name, when = self.pick(("EXZPEXPIREAT", time), ("EXZEXPIREAT", time // 1000))
            self.expect(
                for_each(set_deadline), name, self.key, when, *filter(None, [condition]), *named
            )

    def look_up(self):
        key, scores, members = self.key, self.board.scores, self.some_members(3)
        index, score = self.random.randrange(len(self.dimensions)), scores.get(members[0])
        self.expect(len(scores), "EXZCARD", key)
        self.expect(list(map(scores.get, members)), "EXZMSCORE", key, *members)
        part = score and Score([score[index]])
        self.expect(part, "EXZSCORE", key, members[0], "DIM", self.dimensions[index].name)
        cursor, scanned = self.db("EXZSCAN", key, 0, "COUNT", 10**6)
        assert (cursor, as_dict(scanned)) == ("0", scores)
        assert as_dict(self.db("EXZRANDMEMBER", key, 10**6, "WITHSCORES")) == scores
        self.answered |= {"EXZSCAN", "EXZRANDMEMBER"}

    def rank(self):
        key, board, member, (rev, ties, _) = self.key, self.board, self.member(), self.order()
        name, rank = "EXZREVRANK" if rev else "EXZRANK", board.rank(member, rev, ties)
        reply = None if rank is None else [rank, board.scores[member]]
        self.expect(reply, name, key, member, "WITHSCORE", "TIES", ties)
        (prefix, _), score = self.bound(), self.score()
        below = board.count_before(prefix)
        self.expect(len(board.scores) - below if rev else below, f"{name}BYSCORE", key, prefix)
        before = board.count_before(score, member, rev)
        self.expect(before, f"{name}BYSCORE", key, score, "MEMBER", member)
        pair = (key, 1, score, member, *given(REV=rev))
        self.expect([before], "EXZPOSITIONS", *pair)
        self.expect([board.count_before(score, rev=rev)], "EXZPOSITIONS", *pair, "TIES", "SHARED")

    def rows(self):
        key, board, members, (rev, ties, order) = (
            self.key,
            self.board,
            self.some_members(3),
            self.order(),
        )
        rows, member, offset = board.rows(rev, ties), members[0], self.pick(0, 2)
        self.expect(
            [row for row in rows if row[1] in members], "EXZAMONG", key, 3, *members, *order
        )
        at = board.rank(member, rev)
        around = [] if at is None else rows[max(at - 2, 0) : at + 2]
        self.expect(around, "EXZAROUND", key, member, 2, 1, *order)
        score = self.pick(self.score(), board.scores.get(member) or self.score())
        after = rows[len(rows) - board.count_before(score, member, not rev) :]
        self.expect(after[offset:][:4], "EXZPAGE", key, offset, 4, "AFTER", score, member, *order)

    def ranges(self):
        key, board, (within, bounds) = self.key, self.board, self.score_range()
        self.expect(len(within), "EXZCOUNT", key, *bounds)
        self.expect(board.flat(within), "EXZRANGEBYSCORE", key, *bounds, "WITHSCORES")
        self.expect(within[::-1][1:4], "EXZREVRANGEBYSCORE", key, *bounds[::-1], "LIMIT", 1, 3)
        self.expect(within[::-1], "EXZRANGE", key, *bounds[::-1], "BYSCORE", "REV")
        self.expect(board.flat(board.members(True)[1:6]), "EXZREVRANGE", key, 1, 5, "WITHSCORES")

    def by_name(self):
        """Ranges by name are exact among equal scores, which a weight of 0 makes."""
        names, (low, high) = sorted(self.board.scores), sorted(self.some_members(2))
        within, bounds = [name for name in names if low <= name < high], (f"[{low}", f"({high}")
        self.expect(len(names), "EXZUNIONSTORE", "tied", 1, self.key, "WEIGHTS", 0)
        self.expect(within, "EXZRANGEBYLEX", "tied", *bounds)
        self.expect(within[::-1], "EXZREVRANGEBYLEX", "tied", *bounds[::-1])
        self.expect(len(within), "EXZLEXCOUNT", "tied", *bounds)
        self.expect(len(within), "EXZREMRANGEBYLEX", "tied", *bounds)

    def terms(self):
        condition = self.pick(None, None, None, "NX", "XX", "GT", "LT")
        most = self.pick(None, None, self.random.randint(1, len(self.names)))
        deadline = self.pick(None, None, FAR_MS + 1000)
        words = [*filter(None, [condition]), *given(MAXLEN=most, PXAT=deadline)]
        return condition, most, deadline, words

    def order(self):
        rev, ties = self.pick(True, False), self.pick("ORDINAL", "SHARED", "DENSE")
        return rev, ties, given(REV=rev, TIES=ties)

    def score_range(self):
        bounds = [self.bound(), self.bound()]
        if self.random.random() < 0.8:
            bounds.sort(key=lambda bound: self.board.place(bound[0]))
        return self.board.between(*bounds), ["(" * is_open + str(at) for at, is_open in bounds]

    def bound(self):
        values = self.score()[: self.random.randint(1, len(self.dimensions))]
        ends = (self.pick(value, value, value, self.pick(math.inf, -math.inf)) for value in values)
        return Score(ends), self.pick(True, False)

    def score(self):
        return Score(
            one.fit(
                self.pick(*(INTEGERS if one.is_int else DOUBLES))
                if self.random.random() < 0.35
                else self.random.randint(-1, 2)
            )
            for one in self.dimensions
        )

    def member(self):
        return self.random.choice(self.names)

    def some_members(self, count):
        return self.random.sample(self.names, count)

    def pick(self, *choices):
        return self.random.choice(choices)
