"""The key that records the calendar of a name. Its server's clock is the one that counts."""

from datetime import datetime, timedelta
from time import monotonic

from .._arguments import UNIX_EPOCH
from .._errors import LeaderboardError
from .._layouts.expiry import Expiry, claiming, expiring, unix_milliseconds
from .._layouts.names import calendar_key
from .._model import to_text
from .._plan import Fresh, Plan, Round, check_and_write
from .calendar import Calendar

# How long the machine's own steady clock carries the server's time on.
_TRUSTED_SECONDS = 5


class Register:
    def __init__(self, name: bytes, calendar: Calendar) -> None:
        self.key = calendar_key(name)
        self._name = to_text(name)
        self._calendar = calendar.text
        # The server's Unix milliseconds, and the steady clock when they arrived.
        self._reading: tuple[int, float] | None = None

    def now(self) -> Plan[datetime]:
        if self._reading is None or monotonic() - self._reading[1] > _TRUSTED_SECONDS:
            reads: Round = [("GET", self.key), ("TIME", self.key)]
            # Once the time is known, seasons on other nodes need not wait for this one.
            recorded, clock = (
                yield Fresh(hints=reads, insist=False) if self._reading else Fresh(reads)
            )
            self._require_same(recorded)
            self._reading = unix_milliseconds(clock) if clock else self._now(), monotonic()
        return UNIX_EPOCH + timedelta(milliseconds=self._now())

    def check(self) -> Plan[None]:
        self._require_same((yield Fresh([("GET", self.key)]))[0])

    def claim(self, expiry: Expiry | None) -> Plan[None]:
        """Records the calendar for at least as long as a season with that expiry lives."""

        def prolonging(left: int) -> Round:
            shorter = left >= 0 and (expiry is None or self._now() + left < expiry.milliseconds)
            return [expiring(self.key, expiry)] if shorter else []

        yield [claiming(self.key, self._calendar, expiry)]
        yield from self.check()
        yield from check_and_write(("PTTL", self.key), prolonging)

    def _now(self) -> int:
        assert self._reading, "no season is handed out before the clock is read"
        then, arrived = self._reading
        return then + int((monotonic() - arrived) * 1000)

    def _require_same(self, recorded: bytes | None) -> None:
        if recorded is not None and to_text(recorded) != self._calendar:
            raise LeaderboardError(
                f"the seasons {self._name!r} have the calendar {to_text(recorded)!r}, "
                f"not {self._calendar!r}"
            )
