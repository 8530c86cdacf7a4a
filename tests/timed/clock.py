"""The server's time, and writes held back so that the timer cannot race a test."""

import contextlib

from harness import atomically, wait_until

HOUR = 3_600_000
# Unix milliseconds that no test lives to see, at a whole second.
DISTANT = 4_000_000_000_000
LATEST = 2**47 - 1
LONGEST_PAUSE = HOUR


def now(db):
    seconds, microseconds = map(int, db("TIME"))
    return seconds * 1000 + microseconds // 1000


def wait_past(db, time):
    wait_until(lambda: now(db) > time, "the time has come")


def let_the_timer_try(db, time=0):
    """Returns once a timer that wrongly works at `time` would have had several turns."""
    wait_past(db, max(time, now(db)) + 150)


@contextlib.contextmanager
def paused_after(db, *commands):
    """Runs the commands and pauses writes in one step. Gives their replies."""
    replies = atomically(db, *commands, ("CLIENT", "PAUSE", LONGEST_PAUSE, "WRITE"))
    try:
        assert not any(isinstance(reply, Exception) for reply in replies), replies
        yield replies[:-1]
    finally:
        db("CLIENT", "UNPAUSE")
