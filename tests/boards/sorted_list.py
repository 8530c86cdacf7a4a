"""A board as a dictionary that is sorted whenever it is asked. It knows nothing of the server."""

import math
from dataclasses import dataclass, field


class UnfitError(Exception):
    """A result does not fit the dimension that is named."""


@dataclass(frozen=True)
class Dimension:
    name: str
    is_int: bool
    is_lower: bool

    @property
    def words(self):
        return ["DIM", self.name, *["INT"] * self.is_int, *["LOWER"] * self.is_lower]

    @property
    def description(self):
        return [
            self.name,
            "int" if self.is_int else "double",
            "lower" if self.is_lower else "higher",
        ]

    def fit(self, value):
        if not (-(2**63) <= value < 2**63 if self.is_int else math.isfinite(value)):
            raise UnfitError(self.name)
        return value if self.is_int else float(value)

    def place(self, value):
        return -value if self.is_lower and not math.isinf(value) else value


class Score(tuple):
    """Equal to the text of a reply that has exactly its values."""

    def __str__(self):
        return "#".join(map(repr, self))

    def __eq__(self, other):
        if not isinstance(other, str):
            return tuple.__eq__(self, other)
        texts = other.split("#")
        return len(texts) == len(self) and all(
            text == str(value) if isinstance(value, int) else float(text) == value
            for text, value in zip(texts, self, strict=True)
        )

    __hash__ = tuple.__hash__


@dataclass
class SortedList:
    dimensions: list[Dimension]
    scores: dict[str, Score] = field(default_factory=dict)
    deadlines: dict[str, int] = field(default_factory=dict)

    def place(self, values):
        """What a score, or the start of one, sorts by."""
        return tuple(one.place(value) for one, value in zip(self.dimensions, values, strict=False))

    def fit(self, values):
        return Score(one.fit(value) for one, value in zip(self.dimensions, values, strict=True))

    def members(self, rev=False):
        return sorted(self.scores, key=lambda m: (self.place(self.scores[m]), m), reverse=rev)

    def rows(self, rev=False, ties="ORDINAL"):
        rows, first_with = [], {}
        for position, member in enumerate(self.members(rev)):
            score = self.scores[member]
            shared, dense = first_with.setdefault(score, (position, len(first_with)))
            rank = {"ORDINAL": position, "SHARED": shared, "DENSE": dense}[ties]
            rows.append([rank, member, score])
        return rows

    def rank(self, member, rev=False, ties="ORDINAL"):
        return next((rank for rank, name, _ in self.rows(rev, ties) if name == member), None)

    def count_before(self, values, member=None, rev=False):
        """Without a member, only scores are compared, and only as far as `values` goes."""
        goal, width = (self.place(values), member or ""), len(values)
        places = [
            (self.place(score[:width]), "" if member is None else name)
            for name, score in self.scores.items()
        ]
        return sum(place > goal if rev else place < goal for place in places)

    def between(self, low, high):
        """Each bound is its values, and whether it is exclusive."""
        members, ((low, open_low), (high, open_high)) = self.members(), (low, high)
        start = (
            len(members) - self.count_before(low, rev=True) if open_low else self.count_before(low)
        )
        end = (
            self.count_before(high)
            if open_high
            else len(members) - self.count_before(high, rev=True)
        )
        return members[start:end]

    def pairs(self, members):
        return [[member, self.scores[member]] for member in members]

    def flat(self, members):
        return [word for pair in self.pairs(members) for word in pair]

    def write(self, member, new_score, condition, deadline):
        """`new_score` is given the old one, or None. Returns whether the condition passed."""
        old = self.scores.get(member)
        if condition == ("XX" if old is None else "NX"):
            return False
        new = self.fit(new_score(old))
        if old is not None and condition in ("GT", "LT"):
            lower, higher = (old, new) if condition == "GT" else (new, old)
            if self.place(lower) >= self.place(higher):
                return False
        self.scores[member] = new
        if deadline:
            self.deadlines[member] = deadline
        return True

    def trim(self, most):
        if most:
            self.remove(self.members()[:-most])

    def remove(self, members):
        """Returns them, with their scores."""
        pairs = self.pairs(members)
        for member in members:
            del self.scores[member]
            self.deadlines.pop(member, None)
        return pairs

    def move(self, members, destination):
        for member in members:
            destination.scores[member] = self.scores[member]
            destination.deadlines.pop(member, None)
            if member in self.deadlines:
                destination.deadlines[member] = self.deadlines[member]
        return self.remove(members) or None

    def combined(self, other, operation, weights, aggregate):
        ours, theirs = self.scores.keys(), other.scores.keys()
        members = {"UNION": ours | theirs, "INTER": ours & theirs, "DIFF": ours - theirs}[operation]
        result = SortedList(self.dimensions)
        for member in sorted(members):
            terms = [
                self.fit(value * weight for value in board.scores[member])
                for board, weight in zip((self, other), weights, strict=True)
                if member in board.scores
            ]
            if aggregate == "SUM":
                result.scores[member] = self.fit(map(sum, zip(*terms, strict=True)))
            else:
                result.scores[member] = (min if aggregate == "MIN" else max)(terms, key=self.place)
        return result
