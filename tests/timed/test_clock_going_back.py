"""The timer goes on after the server's clock has been set back."""

import subprocess
from pathlib import Path

import pytest

from harness import atomically, wait_until
from harness.observers import block
from timed.clock import HOUR, now, paused_after
from timed.keys import fading, overdue

pytestmark = [pytest.mark.one_protocol, pytest.mark.not_under_valgrind]


@pytest.fixture
def shift(tmp_path):
    return tmp_path / "shift"


@pytest.fixture
def server(start_server, tmp_path, shift):
    source, library = Path(__file__).with_name("shifted_clock.c"), tmp_path / "clock.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source], check=True)
    return start_server(environment={"LD_PRELOAD": library, "CLOCK_SHIFT_FILE": shift})


def set_back_an_hour(db, shift):
    before = now(db)
    shift.write_bytes(bytes(HOUR // 1000))
    wait_until(lambda: now(db) < before - HOUR // 2, "the server has the new time")


def test_new_deadlines_and_steps_pass(db, shift):
    start = now(db)
    db.pipeline(("EXZADD", "busy", "PXAT", start + number, 1, number) for number in range(5000))
    set_back_an_hour(db, shift)
    atomically(db, ("EXZADD", "k", "PX", 100, 1, "m"), *fading("window"))
    wait_until(lambda: db("EXZCARD", "k") == db("EXZCARD", "window") == 0, "both have gone")


def test_a_backlog_and_a_pop_that_a_pause_held_go_on_without_a_write(server, db, shift):
    waiter = block(server, "EXBZPOPMIN", "queue", 0)
    with paused_after(db, ("EXZADD", "queue", 1, "job"), *overdue("k")):
        set_back_an_hour(db, shift)
    assert waiter.read() == ["queue", "job", "1"]
    wait_until(lambda: db("EXZCARD", "k") == 1, "the overdue member has gone")
