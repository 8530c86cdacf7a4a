"""The benchmark at a tiny size: that it sends what it means to and reports it, not how fast."""

import json
import re
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest

from benches import names, scores
from benches.contender import BenchmarkError, start_contender
from benches.results import Result, median_of_runs
from benches.suites import SUITES
from benches.suites.lapses import single_slices
from benches.suites.stalls import STRETCH, recurring_worst
from benches.wire import Batch, decimal
from harness import MODULE, ROOT, supports

pytestmark = [pytest.mark.one_protocol, pytest.mark.not_under_valgrind]


def bench(*arguments):
    command = [sys.executable, "-m", "benches", *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


def test_every_suite_runs_and_is_reported(tmp_path):
    cases = ["dims3", "queue", "dims256-last", "ranks/equal", "scale", "stalls", "churn", "shards8"]
    cases += ["boards", "timed", "details", "lapses", "client", "files/csv"]
    run = bench(*cases, "--members", 10_000, "--peer", MODULE, "--output", tmp_path)
    assert run.returncode == 0, run.stderr

    suites = json.loads((tmp_path / "results.json").read_text())["suites"]
    assert list(suites) == [suite.name for suite in SUITES]
    contenders = {row["workload"]: len(row["figures"]) for row in suites["shapes"]}
    assert contenders == {"queue": 3, "dims256-last": 2}
    core = {row["measure"]: row["figures"] for row in suites["core"]}
    assert list(core.pop("among100")) == ["exzset", "peer"]
    assert all(list(figures) == ["exzset", "native", "peer"] for figures in core.values())
    if supports("module_settings"):
        usual, compact = core["saved bytes a member"], core["saved bytes, compact"]
        assert compact["exzset"] < usual["exzset"] == pytest.approx(compact["peer"], rel=0.01)
    assert "| unionstore (ms) |" in run.stdout
    assert run.stdout.strip() == (tmp_path / "results.md").read_text(encoding="utf-8").strip()
    assert ElementTree.parse(tmp_path / "chart.svg").getroot().tag.endswith("svg")


def test_an_unknown_case_is_named():
    run = bench("core", "nonesuch")
    assert run.returncode == 2
    assert "no suite or case is called nonesuch" in run.stderr


def test_an_error_reply_fails_the_measurement():
    with start_contender(MODULE) as contender, pytest.raises(BenchmarkError, match="exzadd"):
        contender.run(Batch("ZADD", "key", "not a score", "member"))


@pytest.mark.parametrize("native", [False, True])
def test_a_batch_is_what_a_client_would_send(native):
    numbers = [0, 9, 10, 99, 1000, 9999, 10_000, 1_000_001]
    column = np.array(numbers)
    batch = Batch("ZADD", "key", scores.triple(column, column * 0, column), decimal(column))

    expected = ""
    for number in numbers:
        score = (number << 42) + number if native else f"{number}#0#{number}"
        words = ["ZADD" if native else "EXZADD", "key", str(score), str(number)]
        expected += "*4\r\n" + "".join(f"${len(word)}\r\n{word}\r\n" for word in words)
    assert batch.payload(native) == expected.encode()
    assert len(batch) == len(numbers)


@pytest.mark.parametrize(
    ("naming", "pattern"),
    [
        (names.numbers, r"\d{7}"),
        (names.uuids, r"[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}"),
        (names.mixed(names.players, names.numbers, one_in=2), r"player:\d{8}[13579]|\d{6}[02468]"),
        (names.object_ids, r"65[\da-f]{22}"),
        (names.snowflakes, r"\d{18}"),
        (names.handles, r"[a-z2-7]{7,14}_\d{1,3}"),
        (names.around(names.upper(names.object_ids), "<", ">"), r"<[\dA-F]{24}>"),
        (names.in_turn(names.words, names.players), r"[a-z2-7]{7,14}|player:\d{8}[13579]"),
        (names.nested, r"player:\d{9}[/a-z]*"),
    ],
)
def test_members_get_distinct_names_of_their_kind(naming, pattern):
    written = {bytes(row).replace(b"\0", b"").decode() for row in naming(np.arange(5000))}
    assert len(written) == 5000
    assert all(re.fullmatch(pattern, name) for name in written)


def test_a_figure_is_the_median_of_its_runs():
    runs = [[Result("key", "add", "ns", {"exzset": figure})] for figure in (90, 1, 5)]
    assert median_of_runs(runs) == [Result("key", "add", "ns", {"exzset": 5})]


def test_only_a_stall_that_both_servers_meet_recurs():
    first, second = [1] * (3 * STRETCH), [1] * (3 * STRETCH)
    first[0], second[-1] = 900, 800
    first[STRETCH + 3], second[STRETCH + 7] = 50, 60
    assert recurring_worst(first, second) == 50


def test_only_a_gap_with_one_slice_in_it_is_timed():
    assert single_slices([(0, 7), (20, 7), (620, 8), (1900, 10), (2450, 11)]) == [600, 550]
