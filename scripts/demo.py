"""The command line at work on a throw-away server: `python -m scripts.demo SERVER MODULE [SVG]`.

With SVG, it draws `exzset show` into that file instead.
"""

from __future__ import annotations

import io
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import redis
from rich.console import Console
from rich.text import Text

HERE = Path(__file__).resolve().parent
START_SECONDS = 30
PICTURE_COLUMNS = 64
IMPORT = (
    "import demo.csv regatta --member Team --dim Points:int --dim Seconds:lower "
    "--group Region --data Boat"
)
SHOW = "show regatta --ties shared --count 8"
STEPS = {
    "A made-up table, as a spreadsheet with decimal commas saves it.": IMPORT,
    "Most points win, and then least time. Equals share a rank.": SHOW,
    "A group is ranked by itself.": "show regatta --group South",
    "The definition, the groups, and how the points are spread.": "info regatta",
}


@contextmanager
def temporary_server(binary: str, module: str) -> Iterator[str]:
    """Gives its URL."""
    with tempfile.TemporaryDirectory() as folder:
        socket, log = Path(folder, "socket"), Path(folder, "log")
        options = ["--port", "0", "--unixsocket", str(socket), "--dir", folder, "--save", ""]
        options += ["--logfile", str(log), "--loadmodule", str(Path(module).resolve())]
        with subprocess.Popen([binary, *options]) as process:
            try:
                client = redis.Redis(unix_socket_path=str(socket))
                if not comes_up(process, client):
                    sys.exit(f"the server did not start:\n{log.read_text()}")
                yield f"unix://{socket}"
            finally:
                process.terminate()


def comes_up(process: subprocess.Popen[bytes], client: redis.Redis) -> bool:
    deadline = time.monotonic() + START_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        with suppress(redis.ConnectionError):
            return bool(client.ping())
        time.sleep(0.05)
    return False


def exzset(url: str, command: str, capture: bool = False, **variables: str) -> bytes:
    variables |= {"REDIS_URL": url, "PYTHONPATH": str(HERE.parent / "python/src")}
    return subprocess.run(
        [sys.executable, "-m", "exzset.cli", *command.split()],
        cwd=HERE,
        env=os.environ | variables,
        stdout=subprocess.PIPE if capture else None,
        check=True,
    ).stdout


def draw(url: str, picture: Path) -> None:
    exzset(url, IMPORT)
    terminal = {"FORCE_COLOR": "1", "NO_COLOR": "", "TERM": "xterm", "PYTHONUTF8": "1"}
    shown = exzset(url, SHOW, capture=True, COLUMNS=str(PICTURE_COLUMNS), **terminal)
    console = Console(record=True, width=PICTURE_COLUMNS, file=io.StringIO())
    console.print(Text.from_ansi(f"$ exzset {SHOW}\n{shown.decode().rstrip()}"))
    svg = console.export_svg(title="exzset", unique_id="show")
    # Rich's template would have the reader's browser fetch a font.
    picture.write_text(re.sub(r"\s*(@font-face \{.*?\}|<!--.*?-->)", "", svg, flags=re.S), "utf-8")


def main(binary: str, module: str, picture: str | None = None) -> None:
    with temporary_server(binary, module) as url:
        if picture:
            draw(url, Path(picture))
            return
        for caption, command in STEPS.items():
            print(f"\n# {caption}\n$ exzset {command}", flush=True)
            exzset(url, command)


if __name__ == "__main__":
    main(*sys.argv[1:])
