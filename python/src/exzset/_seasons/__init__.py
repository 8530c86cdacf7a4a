"""A series of created boards, one for each stretch of a calendar."""

from .calendar import Calendar, Every
from .series import Found, Series

__all__ = ["Calendar", "Every", "Found", "Series"]
