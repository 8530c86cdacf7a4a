"""The blocking commands behind one face."""

from dataclasses import dataclass


@dataclass
class Pop:
    name: str
    end: str

    def command(self, *keys, timeout=0):
        if self.name == "EXBZMPOP":
            return (self.name, timeout, len(keys), *keys, self.end)
        return (self.name, *keys, timeout)

    def reply(self, key, member, score):
        return [key, [[member, score]]] if self.name == "EXBZMPOP" else [key, member, score]


class Move:
    """Waits for its first key only. The second is the destination."""

    name, end = "EXBZMOVE", "MIN"

    def command(self, source, destination, *, timeout=0):
        return (self.name, source, destination, self.end, timeout)

    def reply(self, _key, member, score):
        return [[member, score]]


POPS = [Pop("EXBZPOPMIN", "MIN"), Pop("EXBZPOPMAX", "MAX"), Pop("EXBZMPOP", "MIN")]
BLOCKING_COMMANDS = [*POPS, Move()]
