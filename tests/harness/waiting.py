"""Polling with deadlines that only a hang can miss."""

import time

from harness.environment import VALGRIND

DEADLINE_SECONDS = 60


def stretched(seconds):
    """A deadline that allows for valgrind's slowness."""
    return seconds * 10 if VALGRIND else seconds


def wait_until(condition, what="the condition holds", seconds=DEADLINE_SECONDS):
    """Polls `condition` until it returns something true, and returns that."""
    deadline = time.monotonic() + stretched(seconds)
    pause = 0.001
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {stretched(seconds)} s in vain until {what}")
        time.sleep(pause)
        pause = min(pause * 1.5, 0.05)
    return result
