"""Shows a race and a medal table on a throw-away server: `python -m scripts.demo SERVER MODULE`."""

from __future__ import annotations

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import redis

START_SECONDS = 30
# Gold, silver and bronze of some teams at the Tokyo 2020 Olympics.
MEDALS = {
    "USA": "39#41#33",
    "CHN": "38#32#18",
    "JPN": "27#14#17",
    "GBR": "22#21#22",
    "NED": "10#12#14",
    "FRA": "10#12#11",
    "GER": "10#11#16",
    "ITA": "10#10#20",
    "GRE": "2#1#1",
    "UGA": "2#1#1",
    "ECU": "2#1#0",
}


@contextmanager
def temporary_server(binary: str, module: str) -> Iterator[redis.Redis]:
    with tempfile.TemporaryDirectory() as folder:
        socket, log = Path(folder, "socket"), Path(folder, "log")
        options = ["--port", "0", "--unixsocket", str(socket), "--dir", folder, "--save", ""]
        options += ["--logfile", str(log), "--loadmodule", str(Path(module).resolve())]
        with subprocess.Popen([binary, *options]) as process:
            try:
                client = redis.Redis(unix_socket_path=str(socket), decode_responses=True)
                if not comes_up(process, client):
                    sys.exit(f"the server did not start:\n{log.read_text()}")
                yield client
            finally:
                process.terminate()


def comes_up(process: subprocess.Popen[bytes], client: redis.Redis) -> bool:
    deadline = time.monotonic() + START_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        with suppress(redis.ConnectionError):
            return bool(client.ping())
        time.sleep(0.05)
    return False


def step(client: redis.Redis, caption: str, command: str) -> Any:
    print(f"\n# {caption}\n> {command}")
    return client.execute_command(*command.split())  # type: ignore[no-untyped-call]


def print_table(rows: list[tuple[int, str, str]], *headings: str) -> None:
    layout = "{:>5}  {:<6}" + "{:>9}" * (len(headings) - 1)
    print(layout.format("place", *headings))
    for rank, member, score in rows:
        print(layout.format(rank + 1, member, *score.split("#")))


def show_race(client: redis.Redis) -> None:
    create = "EXZCREATE race DIM points INT DIM seconds LOWER"
    print(step(client, "A board knows its rules: most points, then least time.", create))
    print(step(client, "A score is points#seconds.", "EXZADD race 500#75 bob 480#50 cyd"))
    for caption, points, seconds in (
        ("One call submits a result, keeps the top 1,000 and returns the rank.", 470, 58.4),
        ("A better result moves her up.", 500, 61.2),
        ("A worse one is held back.", 500, 90),
    ):
        result = f"SET points {points} SET seconds {seconds}"
        reply = step(client, caption, f"EXZUPDATE race ann GT MAXLEN 1000 WITHRANK REV {result}")
        print("written: {}, score: {}, rank: {}, previous rank: {}".format(*reply))
    table = step(client, "Ranks count from 0, and places from 1.", "EXZPAGE race 0 10 REV")
    print_table(table, "player", "points", "seconds")


def show_medals(client: redis.Redis) -> None:
    def show(caption: str, command: str) -> None:
        print_table(step(client, caption, command), "team", "gold", "silver", "bronze")

    pairs = " ".join(f"{score} {team}" for team, score in MEDALS.items())
    print(step(client, "A plain key needs no definition.", f"EXZADD medals {pairs}"))
    show("Silver, then bronze, breaks ties. Equals share.", "EXZPAGE medals 0 20 REV TIES SHARED")
    print(step(client, "How many teams won exactly ten golds?", "EXZCOUNT medals 10 10"))
    show("Italy and its neighbours.", "EXZAROUND medals ITA 1 1 REV")
    friends = "EXZAMONG medals 3 UGA JPN FRA REV TIES SHARED"
    show("Chosen teams, with their places in the whole table.", friends)


def main(binary: str, module: str) -> None:
    with temporary_server(binary, module) as client:
        show_race(client)
        show_medals(client)


if __name__ == "__main__":
    main(*sys.argv[1:])
