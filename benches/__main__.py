"""Measures the module beside the server's own sorted set, and writes tables and a chart."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from benches import chart, report
from benches.contender import BenchmarkError
from benches.options import Options
from benches.progress import say
from benches.results import Result, Suite, median_of_runs
from benches.suites import SUITES, core
from harness import MODULE, ROOT, ServerExitedError, server_binary

FEWEST_MEMBERS = 10_000


def main() -> None:
    arguments = _parse_arguments()
    options = Options(arguments.module, arguments.peer, arguments.members)
    setup = {
        "Server": str(server_binary()),
        "Machine": report.hardware(),
        "Members": f"{options.members:,}",
        "Runs": f"the median of {arguments.runs}" if arguments.runs > 1 else "one",
    } | ({"Peer": options.peer.name} if options.peer else {})
    arguments.output.mkdir(parents=True, exist_ok=True)
    finished: dict[str, tuple[Suite, list[Result]]] = {}
    for index, (suite, case) in enumerate(arguments.cases, 1):
        count, runs = arguments.runs, []
        for run in range(1, count + 1):
            say(
                f"{suite.name}/{case}: case {index} of {len(arguments.cases)}, run {run} of {count}"
            )
            runs.append([_shown(result) for result in suite.cases[case](options)])
        finished.setdefault(suite.name, (suite, []))[1].extend(median_of_runs(runs))
        # After every case, so that an interrupted run leaves what it had finished.
        _write_tables(arguments.output, setup, list(finished.values()))
    if core.SUITE.name in finished:
        workload, results = next(iter(report.by_workload(finished[core.SUITE.name][1]).items()))
        title = f"{workload}, {setup['Server']}"
        chart.draw(results, title, arguments.peer_name, arguments.output / "chart.svg")
    print(report.as_markdown(setup, list(finished.values())))
    say(f"written to {arguments.output}")


def _shown(result: Result) -> Result:
    figures = ", ".join(f"{name} {report.number(value)}" for name, value in result.figures.items())
    say(f"    {result.workload}: {result.measure} ({result.unit}): {figures}")
    return result


def _write_tables(folder: Path, setup: dict[str, str], finished: report.Report) -> None:
    (folder / "results.md").write_text(report.as_markdown(setup, finished), encoding="utf-8")
    (folder / "results.json").write_text(report.as_json(setup, finished), encoding="utf-8")


def _parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m benches",
        description=__doc__,
        epilog=" ".join(f"{suite.name}: {', '.join(suite.cases)}." for suite in SUITES),
    )
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help="a suite, a case or suite/case (default: all)")
    add("--module", type=_library, default=str(MODULE), help="default: the release build")
    add("--peer", type=_library, help="another module with TairZset's commands, to put beside it")
    add("--peer-name", default="TairZset", help="its name in the chart (default: TairZset)")
    add("--server", help="default: $EXZSET_SERVER, else redis-server or valkey-server on PATH")
    add("--members", type=int, default=1_000_000, help="all sizes follow it (default: a million)")
    add("--runs", type=int, default=1, help="figures are the median of these (default: 1)")
    add("--output", type=Path, default=ROOT / "target/bench", help="default: target/bench")
    arguments = parser.parse_args()
    if arguments.members < FEWEST_MEMBERS:
        parser.error(f"--members must be at least {FEWEST_MEMBERS}")
    if arguments.runs < 1:
        parser.error("--runs must be at least 1")
    if arguments.server:
        os.environ["EXZSET_SERVER"] = arguments.server
    try:
        arguments.cases = _select(arguments.names)
        server_binary()
    except (FileNotFoundError, ValueError) as error:
        parser.error(str(error))
    return arguments


def _library(text: str) -> Path:
    if not Path(text).is_file():
        raise argparse.ArgumentTypeError(f"{text} is not a file")
    return Path(text).resolve()


def _select(names: Sequence[str]) -> list[tuple[Suite, str]]:
    cases = [(suite, case) for suite in SUITES for case in suite.cases]
    aliases = [{suite.name, case, f"{suite.name}/{case}"} for suite, case in cases]
    if unknown := set(names).difference(*aliases):
        raise ValueError(f"no suite or case is called {', '.join(sorted(unknown))}: see --help")
    return [case for case, own in zip(cases, aliases, strict=True) if not names or own & set(names)]


if __name__ == "__main__":
    try:
        main()
    except (BenchmarkError, ServerExitedError) as failure:
        sys.exit(f"the benchmark failed: {failure}")
