"""The command line's import and export, as whole processes."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benches.contender import BenchmarkError
from benches.options import Options
from benches.results import MODULE, Result, Suite
from benches.workload import THREE_DIMENSIONS, Workload
from harness import ROOT, Server

METHOD = """\
`exzset import` into a new board, and `exzset export` of it to a file, over a Unix socket. A row is
a member and three numbers: two integers and a fraction. The time is elapsed time, and the memory
the peak resident size of the tool's process. `make bench` gives it hiredis, as the extra does."""

LAYOUTS = {
    "csv": ("member,level,points,seconds\n", "player:{:09},{},{},{}\n"),
    "jsonl": ("", '{{"member":"player:{:09}","level":{},"points":{},"seconds":{}}}\n'),
}
DIMENSIONS = ["--dim", "level:int", "--dim", "points:int", "--dim", "seconds:lower"]
# The tool reads its own peak: the one that the system reports to a parent starts at the parent's.
PROGRAM = """
import atexit, re
from exzset.cli import main
atexit.register(lambda: print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]))
main()
"""


def measure(layout: str, options: Options) -> Iterator[Result]:
    work = Workload(THREE_DIMENSIONS, options.members)
    with Server(module=options.module) as server, tempfile.TemporaryDirectory() as folder:
        given, exported = Path(folder, f"given.{layout}"), Path(folder, f"exported.{layout}")
        with given.open("w") as file:
            file.writelines(_lines(layout, work))
        url = f"unix://{server.socket_path}"
        yield from _run(layout, url, "import", str(given), "board", *DIMENSIONS)
        yield from _run(layout, url, "export", "board", str(exported))
        with exported.open() as file:
            if (rows := sum("player:" in line for line in file)) != work.size:
                raise BenchmarkError(f"{rows} of {work.size} rows came back")


def _lines(layout: str, work: Workload) -> Iterator[str]:
    header, row = LAYOUTS[layout]
    yield header
    for chunk in work.chunks("writing the file", work.size):
        scores = work.random.integers((100, 10**6, 10**5), size=(chunk.stop - chunk.start, 3))
        for number, (level, points, hundredths) in enumerate(scores.tolist(), chunk.start):
            yield row.format(number, level, points, hundredths / 100)


def _run(layout: str, url: str, *arguments: str) -> Iterator[Result]:
    paths = os.pathsep.join(filter(None, [str(ROOT / "python/src"), os.getenv("PYTHONPATH")]))
    environment = os.environ | {"REDIS_URL": url, "PYTHONPATH": paths}
    start = time.monotonic()
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM, *arguments], env=environment, capture_output=True, text=True
    )
    if done.returncode:
        raise BenchmarkError(done.stderr)
    yield Result(layout, arguments[0], "s", {MODULE: time.monotonic() - start})
    peak = int(done.stdout.split()[-1]) * 1024 / 1e6
    yield Result(layout, f"{arguments[0]}, memory", "MB", {MODULE: peak})


SUITE = Suite("files", METHOD, {layout: partial(measure, layout) for layout in LAYOUTS}, grid=True)
