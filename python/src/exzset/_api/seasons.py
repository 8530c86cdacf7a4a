"""Leaderboards that start anew by a calendar."""

from collections.abc import Iterable
from datetime import datetime, tzinfo
from typing import Any, ClassVar, Generic, TypeVar

from .._layouts import Definition
from .._model import Dimension, Seconds, Ties, to_text
from .._operations import ONCE_TTL, Options
from .._seasons import Calendar, Every, Found, Series
from .._transport import AsyncClient, AsyncTransport, BlockingClient, BlockingTransport
from .asyncio import AsyncLeaderboard
from .blocking import Leaderboard
from .board import ClientT, TransportT
from .signatures import renamed

SeasonT = TypeVar("SeasonT", "Season", "AsyncSeason")


class Season(Leaderboard):
    """The leaderboard of one season, from `starts` until just before `ends`."""

    starts: datetime
    ends: datetime


class AsyncSeason(AsyncLeaderboard):
    """`Season` for asyncio."""

    starts: datetime
    ends: datetime


class _Seasons(Generic[ClientT, TransportT]):
    _transport_type: ClassVar[type]

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if _Seasons in cls.__bases__:
            # So that a wrong argument is blamed on the public class.
            cls.__init__ = renamed(_Seasons.__init__, cls.__name__)  # type: ignore[method-assign]

    def __init__(
        self,
        client: ClientT,
        name: str | bytes,
        dimensions: Iterable[Dimension],
        *,
        every: Every,
        timezone: str | tzinfo = "UTC",
        starts: datetime | None = None,
        history: int | None = None,
        shards: int | None = None,
        ties: Ties = "ordinal",
        window: Seconds | None = None,
        step: Seconds | None = None,
        keep: int | None = None,
        member_ttl: Seconds | None = None,
        with_data: bool = False,
        once_ttl: Seconds = ONCE_TTL,
    ) -> None:
        self._transport: TransportT = self._transport_type(client)
        self._series = Series(
            name,
            Definition.checked(dimensions, shards, window, step),
            Options(ties, with_data, keep, member_ttl, once_ttl),
            Calendar(every, timezone, starts),
            history,
        )

    @property
    def name(self) -> str:
        return to_text(self._series.name)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r}>"

    def _season(self, kind: type[SeasonT], found: Found) -> SeasonT:
        season = kind._of(self._transport, found.operations)
        season.starts, season.ends = found.starts, found.ends
        return season


class Seasons(_Seasons[BlockingClient, BlockingTransport]):
    """A leaderboard for each hour, day, week, month or other stretch of time. Threads may share it.

    The first write makes a season, and it expires `history` seasons after its end.
    """

    _transport_type = BlockingTransport

    def current(self) -> Season:
        """The season that is on, by the server's clock."""
        return self.previous(0)

    def previous(self, back: int = 1) -> Season:
        """The season that was on so many seasons ago."""
        return self._season(Season, self._transport.run(self._series.previous(back)))

    def at(self, moment: datetime) -> Season:
        """The season that this moment is in. It needs a time zone."""
        return self._season(Season, self._transport.run(self._series.at(moment)))


class AsyncSeasons(_Seasons[AsyncClient, AsyncTransport]):
    """`Seasons` for asyncio: the same methods, awaited. Tasks may share it."""

    _transport_type = AsyncTransport

    async def current(self) -> AsyncSeason:
        """The season that is on, by the server's clock."""
        return await self.previous(0)

    async def previous(self, back: int = 1) -> AsyncSeason:
        """The season that was on so many seasons ago."""
        return self._season(AsyncSeason, await self._transport.run(self._series.previous(back)))

    async def at(self, moment: datetime) -> AsyncSeason:
        """The season that this moment is in. It needs a time zone."""
        return self._season(AsyncSeason, await self._transport.run(self._series.at(moment)))
