"""Random native sorted-set commands, for which the same words with EX in front mean the same."""

import random

SCORED_KEYS = ["a", "b"]
# All scores of this key are 0, as ranges of members require.
LEX_KEY = "lex"
STORED_KEY = "stored"
KEYS = [*SCORED_KEYS, LEX_KEY, STORED_KEY]
# Keys that are native on both sides, as inputs.
PLAIN_SET, NATIVE_SORTED_SET = "set", "sorted"
RARE_SCORES = ["inf", "-inf", "-0", "0.1", "1e-7", "1e18", "-9007199254740993"]


class NativeCommands:
    """`members` is the number of distinct members that the commands draw from."""

    def __init__(self, seed, members):
        self.rng = random.Random(seed)
        self.members = members

    def draw(self, growing):
        families = {
            self.bulk_add: 3 if growing else 0,
            self.add: 4,
            self.look_up: 3,
            self.read_range: 6,
            self.combine: 2,
            self.remove: 0.3 if growing else 6,
            self.pop: 0.3 if growing else 3,
        }
        return self.rng.choices(list(families), families.values())[0]()

    def renew_other_inputs(self):
        """Commands to run as they are on both sides."""
        pairs = [word for name in self.some_members(self.members) for word in (self.score(), name)]
        return [
            ["DEL", PLAIN_SET, NATIVE_SORTED_SET],
            ["SADD", PLAIN_SET, *self.some_members(self.members)],
            ["ZADD", NATIVE_SORTED_SET, *pairs],
        ]

    def bulk_add(self):
        key = self.pick(*SCORED_KEYS, LEX_KEY)
        command = ["ZADD", key]
        for member in self.some_members(self.members // 5):
            command += [0 if key == LEX_KEY else self.score(), member]
        return command

    def add(self):
        options = [*self.maybe(self.pick("NX", "XX")), *self.maybe(self.pick("GT", "LT"))]
        options += self.maybe("CH")
        several = [word for member in self.some_members(4) for word in (self.score(), member)]
        return self.pick(
            ["ZADD", self.key(), *options, *several],
            ["ZADD", self.key(), *options, "INCR", self.score(), self.member()],
            ["ZINCRBY", self.key(), self.score(), self.member()],
        )

    def look_up(self):
        key = self.pick(*KEYS)
        return self.pick(
            [self.pick("ZSCORE", "ZRANK", "ZREVRANK"), key, self.member()],
            ["ZMSCORE", key, *self.some_members(4)],
            ["ZCARD", key],
            ["ZCOUNT", key, *self.score_bounds()],
            ["ZLEXCOUNT", LEX_KEY, *self.lex_bounds()],
        )

    def read_range(self):
        key, scores, limit = self.key(), self.maybe("WITHSCORES"), self.limit()
        by_score, by_lex = self.score_bounds(), self.lex_bounds()
        unified = self.unified_range()
        return self.pick(
            [self.pick("ZRANGE", "ZREVRANGE"), self.pick(*KEYS), *self.ranks(), *scores],
            ["ZRANGEBYSCORE", key, *by_score, *scores, *limit],
            ["ZREVRANGEBYSCORE", key, *reversed(by_score), *limit, *scores],
            ["ZRANGEBYLEX", LEX_KEY, *by_lex, *limit],
            ["ZREVRANGEBYLEX", LEX_KEY, *reversed(by_lex), *limit],
            ["ZRANGE", *unified, *scores],
            ["ZRANGESTORE", STORED_KEY, *unified],
        )

    def unified_range(self):
        key, bounds, options = self.pick(
            (self.key(), self.ranks(), []),
            (self.key(), self.score_bounds(), ["BYSCORE", *self.limit()]),
            (LEX_KEY, self.lex_bounds(), ["BYLEX", *self.limit()]),
        )
        reverse = self.maybe("REV")
        return [key, *(reversed(bounds) if reverse and options else bounds), *options, *reverse]

    def combine(self):
        # Two inputs and no zero weight: otherwise Redis's result depends on its order of folding.
        others = [PLAIN_SET, NATIVE_SORTED_SET]
        keys = [self.pick(*SCORED_KEYS, *others), self.pick(*KEYS, *others, "missing")]
        inputs = [2, *self.rng.sample(keys, 2)]
        options = self.maybe("WEIGHTS", self.pick(1, -1, 0.1), self.pick(2, -0.5))
        options += self.maybe("AGGREGATE", self.pick("SUM", "MIN", "MAX"))
        name, options = self.pick(("ZUNION", options), ("ZINTER", options), ("ZDIFF", []))
        return self.pick(
            [name, *inputs, *options, *self.maybe("WITHSCORES")],
            [name + "STORE", STORED_KEY, *inputs, *options],
            ["ZINTERCARD", *inputs, *self.maybe("LIMIT", self.count())],
        )

    def remove(self):
        return self.pick(
            ["ZREM", self.pick(*KEYS), *self.some_members(self.members // 4)],
            ["ZREMRANGEBYRANK", self.pick(*KEYS), *self.ranks()],
            ["ZREMRANGEBYSCORE", self.key(), *self.score_bounds()],
            ["ZREMRANGEBYLEX", LEX_KEY, *self.lex_bounds()],
        )

    def pop(self):
        keys, end = self.rng.sample([*KEYS, "missing"], 2), self.pick("MIN", "MAX")
        several = [2, *keys, end, *self.maybe("COUNT", self.count() + 1)]
        return self.pick(
            ["ZPOP" + end, keys[0], *self.maybe(self.count())],
            ["BZPOP" + end, *keys, 1],
            ["ZMPOP", *several],
            ["BZMPOP", 1, *several],
        )

    def pick(self, *choices):
        return self.rng.choice(choices)

    def maybe(self, *words):
        return self.pick([], list(words))

    def key(self):
        return self.pick(*SCORED_KEYS)

    def member(self):
        return f"m{self.rng.randrange(self.members)}"

    def some_members(self, most):
        return [self.member() for _ in range(self.rng.randint(1, most))]

    def count(self):
        return self.rng.randrange(self.members // 4)

    def limit(self):
        return self.maybe("LIMIT", self.pick(0, self.count()), self.pick(-1, self.count()))

    def score(self):
        tied, spread = self.rng.randint(-8, 8), self.rng.uniform(-8, 8)
        return self.rng.choices([tied, spread, self.pick(*RARE_SCORES)], [6, 3, 1])[0]

    def ranks(self):
        near_an_end = self.pick(0, 1, -1, -2)
        return [self.pick(near_an_end, self.rng.randint(-self.members, self.members)) for _ in "ab"]

    def score_bounds(self):
        bounds = self.mostly_sorted([float(self.score()), float(self.score())])
        return [f"{self.pick('', '(')}{bound}" for bound in bounds]

    def lex_bounds(self):
        bounds = self.mostly_sorted([self.member(), self.member()])
        low, high = (self.pick("[", "(") + bound for bound in bounds)
        return [self.pick(low, low, "-"), self.pick(high, high, "+")]

    def mostly_sorted(self, bounds):
        return sorted(bounds, reverse=self.rng.random() < 0.1)
