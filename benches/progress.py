"""Progress on standard error, so that standard output holds only the report."""

import sys
import time

_START = time.monotonic()
_INTERVAL_SECONDS = 10


def say(message: str) -> None:
    minutes, seconds = divmod(int(time.monotonic() - _START), 60)
    print(f"[{minutes:2}:{seconds:02}] {message}", file=sys.stderr, flush=True)


class Progress:
    """Reports now and then on a step that turns out to be long."""

    def __init__(self, step: str, total: int) -> None:
        self._step, self._total = step, total
        self._done, self._reported = 0, time.monotonic()

    def advance(self, done: int) -> None:
        self._done += done
        if time.monotonic() - self._reported > _INTERVAL_SECONDS:
            self._reported = time.monotonic()
            say(f"    {self._step}: {self._done / self._total:.0%} of {self._total:,}")
