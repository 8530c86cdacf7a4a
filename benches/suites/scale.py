"""What ten times the members do to the cost of a command and of a member."""

from collections.abc import Iterator

from benches.contest import start_contest
from benches.options import Options
from benches.results import Result, Suite, quotient
from benches.suites.shapes import every_operation
from benches.workload import THREE_DIMENSIONS, Workload

METHOD = """\
The three-dimensional key of `core`, and one ten times as large. A page is 100 rows with scores.
The last row is the second over the first."""


def measure(options: Options) -> Iterator[Result]:
    rows: list[list[Result]] = []
    for size in (options.members, 10 * options.members):
        rows.append([])
        with start_contest(options) as contest:
            work, label = Workload(THREE_DIMENSIONS, size), f"{size:,} members"
            for result in every_operation(label, contest, work, options.scaled(5_000)):
                rows[-1].append(result)
                yield result
    for small, large in zip(*rows, strict=True):
        yield Result("growth", small.measure, "times", quotient(large.figures, small.figures))


SUITE = Suite("scale", METHOD, {"tenfold": measure}, grid=True)
