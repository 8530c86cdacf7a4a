"""What the blocking and the asyncio board have in common: how they are opened, and properties."""

from collections.abc import Iterable
from typing import Any, ClassVar, Generic, TypeVar

from .._arguments import milliseconds
from .._layouts import CreatedLayout, Definition, Expiry, PlainLayout
from .._model import Dimension, Seconds, Ties, to_text
from .._operations import ONCE_TTL, Operations, Options
from .._plan import Plan
from .._schema import Schema, Storage
from .signatures import renamed

ClientT = TypeVar("ClientT")
TransportT = TypeVar("TransportT")
BoardT = TypeVar("BoardT", bound="Board[Any, Any]")


class Board(Generic[ClientT, TransportT]):
    _transport_type: ClassVar[type]

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if Board in cls.__bases__:
            # So that a wrong argument is blamed on the public class.
            cls.__init__ = renamed(Board.__init__, cls.__name__)  # type: ignore[method-assign]

    def __init__(
        self,
        client: ClientT,
        name: str | bytes,
        dimensions: Iterable[Dimension],
        *,
        shards: int = 1,
        ties: Ties = "ordinal",
        lowest_first: bool = False,
        keep: int | None = None,
        member_ttl: Seconds | None = None,
        with_data: bool = False,
        once_ttl: Seconds = ONCE_TTL,
        board_ttl: Seconds | None = None,
    ) -> None:
        transport = self._transport_type(client)
        self._transport: TransportT = transport
        schema = Schema(dimensions, Storage.LOWEST_FIRST if lowest_first else Storage.NEGATED)
        layout = PlainLayout(name, schema, shards, _lifetime(board_ttl), transport.clustered)
        self._operations = Operations(layout, Options(ties, with_data, keep, member_ttl, once_ttl))

    @classmethod
    def _of(cls: type[BoardT], transport: Any, operations: Operations) -> BoardT:
        board = cls.__new__(cls)
        board._transport, board._operations = transport, operations
        return board

    @property
    def name(self) -> str:
        return to_text(self._operations.layout.name)

    @property
    def dimensions(self) -> tuple[Dimension, ...]:
        return self._operations.layout.schema.dimensions

    @property
    def shards(self) -> int:
        return self._operations.layout.shards

    @property
    def keys(self) -> tuple[str, ...]:
        """The keys that hold the members."""
        return tuple(map(to_text, self._operations.layout.keys))

    @property
    def plain(self) -> bool:
        return isinstance(self._operations.layout, PlainLayout)

    @property
    def ties(self) -> Ties:
        return self._operations.ties

    @property
    def with_data(self) -> bool:
        return self._operations.options.with_data

    @property
    def window(self) -> int | None:
        return self._operations.layout.window

    @property
    def step(self) -> int | None:
        return self._operations.layout.step

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r} shards={self.shards} ties={self.ties!r}>"


def creating(
    name: str | bytes, definition: Definition, options: Options, board_ttl: Seconds | None
) -> Plan[Operations]:
    layout = CreatedLayout(name, definition)
    operations = Operations(layout, options)  # Bad options must create nothing.
    yield from layout.create(_lifetime(board_ttl))
    return operations


def opening(name: str | bytes, options: Options) -> Plan[Operations]:
    return Operations((yield from CreatedLayout.open(name)), options)


def finding(name: str | bytes, options: Options, clustered: bool) -> Plan[Operations]:
    plain = yield from PlainLayout.find(name, clustered)
    return Operations(plain or (yield from CreatedLayout.open(name)), options)


def _lifetime(board_ttl: Seconds | None) -> Expiry | None:
    return None if board_ttl is None else Expiry(milliseconds(board_ttl, "board_ttl"))
