"""What the blocking and the asyncio board have in common besides their plans."""

from collections.abc import Iterable
from typing import Any, ClassVar, Generic, TypeVar

from redis.client import NEVER_DECODE

from ._model import Dimension, Ties, to_text
from ._operations import Operations

ClientT = TypeVar("ClientT")

# Members are ordered as bytes and need not be text, whatever `decode_responses` says.
UNDECODED: dict[str, Any] = {NEVER_DECODE: True}


class Board(Generic[ClientT]):
    _client_types: ClassVar[tuple[type, ...]]
    _client_advice: ClassVar[str]

    def __init__(
        self,
        client: ClientT,
        name: str | bytes,
        dimensions: Iterable[Dimension],
        *,
        shards: int = 1,
        ties: Ties = "ordinal",
    ) -> None:
        if not isinstance(client, self._client_types):
            kind = type(client)
            raise TypeError(f"{self._client_advice}; got {kind.__module__}.{kind.__name__}")
        self._client: ClientT = client
        self._operations = Operations(name, dimensions, shards, ties)

    @property
    def name(self) -> str:
        return to_text(self._operations.layout.name)

    @property
    def dimensions(self) -> tuple[Dimension, ...]:
        return self._operations.schema.dimensions

    @property
    def shards(self) -> int:
        return self._operations.layout.shards

    @property
    def ties(self) -> Ties:
        return self._operations.ties

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r} shards={self.shards} ties={self.ties!r}>"
