"""A key and a dict that are given the same random writes."""

from commands.boards import fill, in_order, names, remove, score_text

KEY = "k"


class MirroredBoard:
    """Scores are two small whole numbers; `spread` sets how often they tie."""

    def __init__(self, server, rng, size, spread):
        self.db, self.binary_client = server.client(text=True), server.client()
        self.rng, self.spread = rng, spread
        self.candidates = names(size)
        self.scores = {}

    def writes(self):
        return [
            *[self.add, self.increment, self.update, self.remove, self.pop],
            *[self.remove_by_rank, self.remove_by_score, self.remove_by_lex],
            *[self.store_union, self.store_intersection, self.store_difference, self.store_range],
            *[self.join, self.copy, self.restore, self.reload],
        ]

    def add(self):
        self.scores |= fill(self.db, KEY, self._some_scores(0.4))

    def increment(self):
        for member in self._some_members(0.03):
            step = (self.rng.randint(-1, 1), self.rng.randint(-1, 1))
            self.db("EXZINCRBY", KEY, score_text(step), member)
            self._add_to(member, step)

    def update(self):
        for member in self._some_members(0.03):
            first = self.rng.randrange(self.spread)
            self.db("EXZUPDATE", KEY, member, "DIMS", 2, "SET", 0, first)
            self.scores[member] = (first, self.scores.get(member, (0, 0))[1])

    def remove(self):
        members = self._some_members(0.8)
        remove(self.db, KEY, members)
        self._drop(members)

    def pop(self):
        for end, position in [("MIN", 0), ("MAX", -1)]:
            count = self.rng.randint(1, len(self.candidates) // 10)
            members = in_order(self.scores)[:: 1 if end == "MIN" else -1]
            self.db(f"EXZPOP{end}", KEY, count)
            self.db("EXZMPOP", 1, KEY, end, "COUNT", count)
            self._drop(members[: 2 * count])
            if self.scores:
                self.db(f"EXBZPOP{end}", KEY, 1)
                self._drop([in_order(self.scores)[position]])

    def remove_by_rank(self):
        start, stop = self._some_ranks()
        self.db("EXZREMRANGEBYRANK", KEY, start, stop)
        self._drop(in_order(self.scores)[start : stop + 1])

    def remove_by_score(self):
        low, high = sorted([self._score(), self._score()])
        self.db("EXZREMRANGEBYSCORE", KEY, f"({score_text(low)}", score_text(high))
        self._drop([member for member, score in self.scores.items() if low < score <= high])

    def remove_by_lex(self):
        low, high = sorted(self.rng.sample(self.candidates, 2))
        bounds = ["[" + low, "[" + high]
        # With mixed scores only the server knows which members the bounds select.
        selected = self.db("EXZRANGEBYLEX", KEY, *bounds)
        self._drop([member for member in selected if low <= member <= high])
        self.db("EXZREMRANGEBYLEX", KEY, *bounds)

    def store_union(self):
        for member, score in self._store("EXZUNIONSTORE", 0.5).items():
            self._add_to(member, score)

    def store_intersection(self):
        other = self._store("EXZINTERSTORE", 1, "WEIGHTS", 1, 0)
        self._drop(set(self.scores) - set(other))

    def store_difference(self):
        self._drop(self._store("EXZDIFFSTORE", 0.3))

    def store_range(self):
        start, stop = self._some_ranks()
        self.db("EXZRANGESTORE", KEY, KEY, start, stop, "REV")
        self._drop(set(self.scores) - set(in_order(self.scores)[::-1][start : stop + 1]))

    def join(self):
        self.db("DEL", "left", "right")
        fill(self.db, "left", {member: score[:1] for member, score in self.scores.items()})
        fill(self.db, "right", {member: score[1:] for member, score in self.scores.items()})
        self.db("EXZJOIN", KEY, 2, "left", "right")

    def copy(self):
        if self.db("COPY", KEY, "copy"):
            self.db("RENAME", "copy", KEY)
        else:
            assert not self.scores

    def restore(self):
        if self.scores:
            self.db("RESTORE", KEY, 0, self.binary_client("DUMP", KEY), "REPLACE")

    def reload(self):
        self.db("DEBUG", "RELOAD")

    def _store(self, command, share, *options):
        self.db("DEL", "other")
        other = fill(self.db, "other", self._some_scores(share))
        self.db(command, KEY, 2, KEY, "other", *options)
        return other

    def _score(self):
        return (self.rng.randrange(self.spread), self.rng.randrange(min(self.spread, 2)))

    def _some_members(self, largest_share):
        most = max(int(len(self.candidates) * largest_share), 2)
        return self.rng.sample(self.candidates, self.rng.randint(most // 2, most))

    def _some_scores(self, largest_share):
        return {member: self._score() for member in self._some_members(largest_share)}

    def _some_ranks(self):
        return sorted(self.rng.randint(0, len(self.scores)) for _ in range(2))

    def _add_to(self, member, step):
        old = self.scores.get(member, (0, 0))
        self.scores[member] = (old[0] + step[0], old[1] + step[1])

    def _drop(self, members):
        for member in members:
            self.scores.pop(member, None)
