"""Servers that do the same job in different ways, and so take turns on commands of their own."""

from collections import deque
from collections.abc import Callable, Iterable, Mapping

from benches.contender import Contender
from benches.contest import TURNS
from benches.results import Figures, median
from benches.wire import Batch

# A plain key of the same module, which stands beside one that uses a feature.
PLAIN = "plain key"


def fill(ways: Mapping[str, tuple[Contender, Iterable[Batch]]]) -> tuple[Figures, Figures]:
    """The mean nanoseconds of CPU a command, and the bytes that a command added."""
    before = {name: contender.memory() for name, (contender, _) in ways.items()}
    spent, commands = dict.fromkeys(ways, 0), 0
    for batches in zip(*(batches for _, batches in ways.values()), strict=True):
        commands += len(batches[0])
        for (name, (contender, _)), batch in zip(ways.items(), batches, strict=True):
            spent[name] += contender.run(batch)
    return (
        {name: spent[name] / commands for name in ways},
        {name: (one.memory() - before[name]) / commands for name, (one, _) in ways.items()},
    )


def turns(ways: Mapping[str, tuple[Contender, Callable[[], Batch]]], count: int = TURNS) -> Figures:
    """Nanoseconds of CPU a command in the median turn."""
    order, rounds = deque(ways), []
    for _ in range(count):
        order.rotate()
        batches = {name: ways[name][1]() for name in order}
        spent = {name: ways[name][0].run(batch) / len(batch) for name, batch in batches.items()}
        rounds.append({name: spent[name] for name in ways})
    return median(rounds)
