"""Where a board's members are, and how its keys come and go. The rest sees only `Layout`."""

from .base import Layout
from .created import CreatedLayout
from .definition import Definition
from .expiry import Expiry
from .plain import PlainLayout

__all__ = ["CreatedLayout", "Definition", "Expiry", "Layout", "PlainLayout"]
