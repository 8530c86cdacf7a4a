"""The chart: each contender's cost as a share of the native set's."""

from collections.abc import Sequence
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from benches.report import number
from benches.results import MODULE, NATIVE, PEER, Result

COLOURS = {MODULE: "#1f6fd0", NATIVE: "#aab2bb", PEER: "#e0912f"}
# Few enough to take in at a glance, with those where exzset loses.
MEASURES = [
    *("bytes a member", "add", "update", "rem", "popmin", "card", "score", "mscore100"),
    *("revrank", "count", "top10", "page100", "unionstore", "reload"),
]
INK = "#24292f"


def draw(results: Sequence[Result], title: str, peer_name: str, path: Path) -> None:
    """The format follows the path's suffix."""
    by_measure = {result.measure: result for result in results}
    results = [by_measure[measure] for measure in MEASURES]
    labels = {MODULE: "exzset", NATIVE: "native ZSET", PEER: peer_name}
    contenders = list(results[0].figures)
    thickness = 0.8 / len(contenders)
    height = 1.3 + len(results) * (0.1 + 0.14 * len(contenders))
    # Its own background keeps it readable on a dark page.
    figure = Figure(figsize=(8, height), facecolor="white", layout="constrained")
    axes = figure.subplots()
    for place, name in enumerate(contenders):
        bars = axes.barh(
            [row + (place + 0.5) * thickness - 0.4 for row in range(len(results))],
            [result.figures[name] / result.figures[NATIVE] for result in results],
            thickness,
            color=COLOURS[name],
            label=labels[name],
        )
        values = [f"{number(result.figures[name])} {result.unit}" for result in results]
        axes.bar_label(bars, values, padding=3, fontsize=8, color=INK)
    axes.set_yticks(range(len(results)), [result.measure for result in results])
    axes.set_ylim(len(results) - 0.5, -0.5)
    axes.margins(x=0.12)
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.set_xlabel("Server CPU or memory, as a share of the native ZSET's (less is better)")
    axes.tick_params(axis="y", length=0)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
    figure.suptitle(title, color=INK)
    # The same figures give the same file.
    with matplotlib.rc_context({"svg.hashsalt": "exzset", "svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None})
