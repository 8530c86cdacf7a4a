"""Results as Markdown and JSON, with the method and the machine."""

import json
import os
import platform
import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from pathlib import Path

from benches.contest import TURNS
from benches.results import MODULE, NATIVE, Result, Suite

METHOD = f"""\
Each contender has a server of its own, and they take short turns on the same pipelined commands
over a Unix socket. A time is the CPU time of the server's main thread for one command, with its
reading, dispatch and replying. It is the median of {TURNS} turns (fewer for reloads and stores), or
the mean over a whole fill. Bytes are the growth of `used_memory`. Less is better everywhere, and
**bold** marks where exzset costs more than the native set."""

Report = Sequence[tuple[Suite, Sequence[Result]]]


def hardware() -> str:
    found = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    return (
        f"{found[1] if found else 'unknown processor'} ({platform.machine()}), "
        f"{os.cpu_count()} cores, {memory:.0f} GiB, {platform.system()} {platform.release()}"
    )


def as_json(setup: dict[str, str], report: Report) -> str:
    suites = {suite.name: [asdict(result) for result in results] for suite, results in report}
    return json.dumps({"setup": setup, "suites": suites}, indent=1) + "\n"


def as_markdown(setup: dict[str, str], report: Report) -> str:
    blocks = ["# Benchmark", "\n".join(f"- {name}: {fact}" for name, fact in setup.items()), METHOD]
    for suite, results in report:
        blocks += [f"## {suite.name}", suite.method]
        blocks += _grid(results) if suite.grid else _lists(results)
    return "\n\n".join(blocks) + "\n"


def number(value: float) -> str:
    return f"{value:,.{0 if abs(value) >= 100 else 1 if abs(value) >= 10 else 2}f}"


def by_workload(results: Iterable[Result]) -> dict[str, list[Result]]:
    groups: dict[str, list[Result]] = {}
    for result in results:
        groups.setdefault(result.workload, []).append(result)
    return groups


def _lists(results: Sequence[Result]) -> list[str]:
    tables = []
    for workload, group in by_workload(results).items():
        names = dict.fromkeys(name for result in group for name in result.figures)
        others = [name for name in names if name != MODULE]
        head = [workload, MODULE, *others, *(f"{other} / {MODULE}" for other in others)]
        rows = [
            [
                _heading(result),
                *(_figures(result).get(name, "") for name in (MODULE, *others)),
                *(_ratio(result, other) for other in others),
            ]
            for result in group
        ]
        tables.append(_table(head, rows))
    return tables


def _grid(results: Sequence[Result]) -> list[str]:
    groups = by_workload(results)
    head = ["", *map(_heading, next(iter(groups.values())))]
    rows = [
        [workload, *(" / ".join(_figures(result).values()) for result in group)]
        for workload, group in groups.items()
    ]
    contenders = list(results[0].figures)
    legend = [f"Each cell is {' / '.join(contenders)}."] if len(contenders) > 1 else []
    return [*legend, _table(head, rows)]


def _heading(result: Result) -> str:
    return f"{result.measure} ({result.unit})"


def _figures(result: Result) -> dict[str, str]:
    is_cost = result.unit != "times" and NATIVE in result.figures
    loses = is_cost and result.figures[MODULE] > result.figures[NATIVE]
    return {
        name: f"**{number(figure)}**" if loses and name == MODULE else number(figure)
        for name, figure in result.figures.items()
    }


def _ratio(result: Result, other: str) -> str:
    advantage = result.advantage(other)
    return "" if advantage is None else f"{advantage:.2f}"


def _table(head: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    rule = ["---", *["---:"] * (len(head) - 1)]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (head, rule, *rows))
