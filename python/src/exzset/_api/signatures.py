"""Makes an operation look like the board's own method, in `help` and in errors."""

import inspect
from collections.abc import Callable
from types import FunctionType
from typing import Any, TypeVar, cast, get_args

F = TypeVar("F", bound=Callable[..., Any])


def renamed(operation: F, owner: str) -> F:
    """A copy that Python calls `owner.name` when it complains of the arguments."""
    code, closure = operation.__code__, operation.__closure__
    copy = FunctionType(code, operation.__globals__, None, operation.__defaults__, closure)
    copy.__kwdefaults__ = operation.__kwdefaults__
    copy.__annotations__ = operation.__annotations__
    copy.__qualname__ = f"{owner}.{operation.__name__}"
    return cast(F, copy)


def describe(method: Any, operation: Callable[..., Any], owner: str) -> None:
    """Gives the method the operation's name, text and parameters, and its plan's result type."""
    signature = inspect.signature(operation)
    result = get_args(signature.return_annotation)[-1]
    method.__name__, method.__qualname__ = operation.__name__, f"{owner}.{operation.__name__}"
    method.__doc__ = operation.__doc__
    method.__annotations__ = operation.__annotations__ | {"return": result}
    method.__signature__ = signature.replace(return_annotation=result)
