"""Which season a moment is in, and what that is called.

Moments are in UTC, for Python adds and compares times of one zone by the wall clock.
"""

import json
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from typing import Literal, NamedTuple, TypeAlias, get_args
from zoneinfo import ZoneInfo

from .._arguments import in_utc

Unit: TypeAlias = Literal["hour", "day", "week", "month"]
Every: TypeAlias = Unit | timedelta

_HOUR = timedelta(hours=1)


class Span(NamedTuple):
    """From `starts` until just before `ends`."""

    starts: datetime
    ends: datetime


class Calendar:
    def __init__(self, every: Every, zone: str | tzinfo, starts: datetime | None) -> None:
        self._every = every
        self._zone = _named_zone(zone)
        if isinstance(every, timedelta):
            if every < timedelta(milliseconds=1):
                raise ValueError(f"every must be at least a millisecond, not {every}")
            if starts is None:
                raise ValueError("every is a timedelta, so it needs starts to count from")
            self._starts = in_utc(starts, "starts")
            rule = {"every": every.total_seconds(), "starts": self._starts.isoformat()}
        elif every not in get_args(Unit):
            raise ValueError(
                f"every must be 'hour', 'day', 'week', 'month' or a timedelta, not {every!r}"
            )
        elif starts is not None:
            raise ValueError(f"starts goes with a timedelta, not with every={every!r}")
        else:
            rule = {"every": every}
        self.text = json.dumps(rule | {"timezone": str(self._zone)})

    def span_at(self, moment: datetime) -> Span:
        try:
            if isinstance(self._every, timedelta):
                starts = moment - (moment - self._starts) % self._every
                return Span(starts, starts + self._every)
            return self._hour_at(moment) if self._every == "hour" else self._days_at(moment)
        except OverflowError:
            raise ValueError(f"the season of {moment} is not within the years 1 to 9999") from None

    def shifted(self, span: Span, seasons: int) -> Span:
        """The season that is so many later, or if that is negative earlier."""
        for _ in range(abs(seasons)):
            span = self.span_at(span.ends if seasons > 0 else span.starts - timedelta.resolution)
        return span

    def label(self, span: Span) -> str:
        starts = self.local(span.starts)
        return (starts.date() if self._every in ("day", "week", "month") else starts).isoformat()

    def local(self, moment: datetime) -> datetime:
        """With a fixed offset, so that differences are true ones."""
        return moment.astimezone(timezone(moment.astimezone(self._zone).utcoffset() or timedelta()))

    def _hour_at(self, moment: datetime) -> Span:
        """An hour starts whenever the clock shows a whole one. Some clocks move by half of one."""
        start = moment - self._past_the_hour(moment)
        if not self._past_the_hour(start) and not self._past_the_hour(start + _HOUR):
            return Span(start, start + _HOUR)
        near = [moment + hours * _HOUR for hours in range(-2, 3)]
        starts = {each - self._past_the_hour(each) for each in near}
        whole = [each for each in starts if not self._past_the_hour(each)]
        return Span(max(t for t in whole if t <= moment), min(t for t in whole if t > moment))

    def _past_the_hour(self, moment: datetime) -> timedelta:
        clock = moment.astimezone(self._zone)
        return timedelta(minutes=clock.minute, seconds=clock.second, microseconds=clock.microsecond)

    def _days_at(self, moment: datetime) -> Span:
        first = self._first_day(moment.astimezone(self._zone).date())
        # A clock that is set back can show the old date once more after midnight.
        while (ends := self._midnight(following := self._next_first_day(first))) <= moment:
            first = following
        return Span(min(self._midnight(first), moment), ends)

    def _first_day(self, day: date) -> date:
        if self._every == "month":
            return day.replace(day=1)
        return day - timedelta(days=day.weekday()) if self._every == "week" else day

    def _next_first_day(self, first: date) -> date:
        days = 31 if self._every == "month" else 7 if self._every == "week" else 1
        return self._first_day(first + timedelta(days=days))

    def _midnight(self, day: date) -> datetime:
        """The first of two, or where midnight is skipped, the moment of the skip."""
        return datetime.combine(day, time(), self._zone).astimezone(timezone.utc)


def _named_zone(zone: str | tzinfo) -> tzinfo:
    name = zone.key if isinstance(zone, ZoneInfo) else "UTC" if zone == timezone.utc else zone
    if not isinstance(name, str):
        raise TypeError(f"timezone must be a name such as 'Europe/Berlin', not {zone!r}")
    try:
        return timezone.utc if name == "UTC" else ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(
            f"unknown time zone {name!r}; on a system without zones, install tzdata"
        ) from None
