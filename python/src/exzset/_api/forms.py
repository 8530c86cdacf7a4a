"""The two ways to give a write its scores: by keyword, or as a mapping that options may follow."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Protocol, TypeVar, overload

from .._model import Data, Member, Number, Scores
from .._operations import NO_EXTRAS, Extras, Operations
from .._plan import Plan, T

ResultT = TypeVar("ResultT", covariant=True)


class Write(Protocol[ResultT]):
    """What a type checker sees of such a method."""

    @overload
    def __call__(self, member: Member, /, **scores: Number) -> ResultT: ...

    @overload
    def __call__(
        self,
        member: Member,
        scores: Scores,
        /,
        *,
        data: Data | None = None,
        groups: Iterable[Member] | None = None,
        once: Member | None = None,
    ) -> ResultT: ...


def in_either_form(
    operation: Callable[[Operations, Member, Scores, Extras], Plan[T]], owner: str
) -> Callable[..., Plan[T]]:
    called = f"{owner}.{operation.__name__}()"

    def write(self: Any, member: Member, scores: Scores | None = None, /, **named: Any) -> Plan[T]:
        if scores is None:
            return operation(self, member, named, NO_EXTRAS)
        if not isinstance(scores, (dict, Mapping)):
            kind = type(scores).__name__
            raise TypeError(f"{called} takes scores by keyword or as a mapping, not as {kind}")
        return operation(self, member, scores, Extras.named(named, called))

    write.__name__ = operation.__name__
    write.__doc__ = (
        f"{operation.__doc__}\n\n"
        "Give the scores by keyword, or as a mapping with the options `data`, `groups` and `once`."
    )
    write.__annotations__["return"] = operation.__annotations__["return"]
    return write
