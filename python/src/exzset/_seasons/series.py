"""Finds a season, as plans. Both classes of seasons take their methods from here."""

from datetime import datetime, timezone
from functools import lru_cache, partial
from typing import NamedTuple

from .._arguments import in_utc, unix_time, whole_number
from .._layouts import Definition, Expiry
from .._layouts.names import board_name
from .._operations import Operations, Options
from .._plan import Plan
from .calendar import Calendar, Span
from .layout import SeasonLayout
from .register import Register

_MOST_SEASONS = 10_000
# A season that is remembered is not checked against the server again.
_REMEMBERED_SEASONS = 64


class Found(NamedTuple):
    operations: Operations
    starts: datetime
    ends: datetime


class Series:
    def __init__(
        self,
        name: str | bytes,
        definition: Definition,
        options: Options,
        calendar: Calendar,
        history: int | None,
    ) -> None:
        self.name = board_name(name)
        self._definition = definition
        self._options = options
        self._calendar = calendar
        self._history = None if history is None else _seasons(history, "history")
        self._register = Register(self.name, calendar)
        self._season = lru_cache(_REMEMBERED_SEASONS)(self._new_season)
        # Any season will do to refuse bad options at once.
        self._latest = calendar.span_at(datetime.now(timezone.utc))
        self._season(self._latest)

    def previous(self, back: int) -> Plan[Found]:
        back = _seasons(back, "back")
        now = yield from self._register.now()
        return self._season(self._calendar.shifted(self._span_at(now), -back))

    def at(self, moment: datetime) -> Plan[Found]:
        span = self._span_at(in_utc(moment, "the moment"))
        yield from self._register.now()
        return self._season(span)

    def _span_at(self, moment: datetime) -> Span:
        span = self._latest
        if not span.starts <= moment < span.ends:
            self._latest = span = self._calendar.span_at(moment)
        return span

    def _new_season(self, span: Span) -> Found:
        name = b"%b:%b" % (self.name, self._calendar.label(span).encode())
        layout = SeasonLayout(name, self._definition, self._register, partial(self._expiry, span))
        return Found(Operations(layout, self._options), *map(self._calendar.local, span))

    def _expiry(self, span: Span) -> Expiry | None:
        if self._history is None:
            return None
        return Expiry(unix_time(self._calendar.shifted(span, self._history).ends), absolute=True)


def _seasons(count: int, what: str) -> int:
    if whole_number(count, what, least=0) > _MOST_SEASONS:
        raise ValueError(f"{what} must be at most {_MOST_SEASONS} seasons, not {count}")
    return int(count)
