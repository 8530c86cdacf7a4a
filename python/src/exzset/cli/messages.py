"""Words for the user, and users' text made safe to show."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

# Controls, what breaks a line or turns its direction, and bytes that are not UTF-8.
UNSAFE = "\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ufeff\ud800-\udfff"
_UNSAFE = re.compile(f"[{UNSAFE}]")
_LONGEST_QUOTE = 60
_LONGEST_URL = 2000
_MOST_LISTED = 12


class Failure(Exception):
    """Ends the command. The message is whole, for the user."""


class Notes:
    """What an import decided or noticed. Of each kind it keeps the first case, and a count."""

    def __init__(self) -> None:
        self._first: dict[str, str] = {}
        self._counts: Counter[str] = Counter()

    def add(self, text: str, where: str = "") -> None:
        self._first.setdefault(text, where)
        self._counts[text] += 1

    def __iter__(self) -> Iterator[str]:
        for text, where in self._first.items():
            more = self._counts[text] - 1
            yield text + (f": {where}" if where else "") + (f", and {more:,} more" if more else "")


def visible(text: str) -> str:
    return _UNSAFE.sub(_spelled_out, text)


def _spelled_out(found: re.Match[str]) -> str:
    if "\udc80" <= found[0] <= "\udcff":
        return f"\\x{ord(found[0]) - 0xDC00:02x}"
    return found[0].encode("unicode_escape").decode()


def without_passwords(text: str) -> str:
    """For a URL that was given in the place of another argument."""
    return re.sub(r"(?<=://).*(?=@)|(?<=password=)[^&\s]*", "***", text)


def quoted(text: str) -> str:
    text = without_passwords(text[:_LONGEST_URL])
    return f'"{text}"' if len(text) <= _LONGEST_QUOTE else f'"{text[:_LONGEST_QUOTE]}"...'


def listed(texts: Iterable[str]) -> str:
    every = list(texts)
    return ", ".join(map(quoted, every[:_MOST_LISTED])) + ", ..." * (len(every) > _MOST_LISTED)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def duration(seconds: float) -> str:
    """The two largest units, as in `3d 4h`."""
    left, parts = round(seconds), []
    for unit, length in (("d", 86400), ("h", 3600), ("m", 60), ("s", 1)):
        amount, left = divmod(left, length)
        parts.append(f"{amount}{unit}" if amount else "")
    first = next((index for index, part in enumerate(parts) if part), 0)
    return " ".join(parts[first : first + 2]).strip() or "0s"


def as_bytes(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")


def as_text(raw: bytes) -> str:
    return raw.decode("utf-8", "surrogateescape")
