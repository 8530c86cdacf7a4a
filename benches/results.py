"""Figures, and the cases and suites that produce them."""

import statistics
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from benches.options import Options

MODULE, NATIVE, PEER = "exzset", "native", "peer"

# A figure for each contender. Less is always better.
Figures = dict[str, float]


@dataclass(frozen=True)
class Result:
    workload: str
    measure: str
    unit: str
    figures: Figures

    def advantage(self, other: str) -> float | None:
        """The other contender's cost over the module's."""
        if other in self.figures and self.figures[MODULE] > 0:
            return self.figures[other] / self.figures[MODULE]
        return None


Case = Callable[[Options], Iterable[Result]]


@dataclass(frozen=True)
class Suite:
    name: str
    method: str
    cases: Mapping[str, Case]
    # One table with a row for each workload, instead of a table for each.
    grid: bool = False


def median(rounds: Sequence[Figures]) -> Figures:
    return {name: statistics.median(figures[name] for figures in rounds) for name in rounds[0]}


def median_of_runs(runs: Sequence[Sequence[Result]]) -> list[Result]:
    return [
        replace(same[0], figures=median([result.figures for result in same]))
        for same in zip(*runs, strict=True)
    ]


def quotient(dividend: Figures, divisor: Figures) -> Figures:
    return {name: figure / divisor[name] for name, figure in dividend.items()}
