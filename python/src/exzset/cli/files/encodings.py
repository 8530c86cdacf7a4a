"""Tells a file's encoding, or says which ones it could have."""

import codecs
import re
from contextlib import suppress

from charset_normalizer import from_bytes

from ..messages import Failure, quoted
from .source import Source

# The longer marks come first.
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32LE",
    codecs.BOM_UTF32_BE: "UTF-32BE",
    codecs.BOM_UTF8: "UTF-8",
    codecs.BOM_UTF16_LE: "UTF-16LE",
    codecs.BOM_UTF16_BE: "UTF-16BE",
}
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or an archive: save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "a workbook: save the sheet as CSV",
    b"\x1f\x8b": "compressed: unpack it first",
}
# What spreadsheets save in. The first is for Western Europe and the Americas.
_LATIN = ["cp1252", "cp1250", "cp1254", "cp1257", "mac_roman", "cp850"]
_OTHERS = ["cp1251", "cp932", "gb18030", "cp949", "cp950", "cp1253", "cp1255", "cp1256"]
# Nearly any bytes look like text in these, so they are offered but never chosen.
_LENIENT = ["cp874", "euc_jp", "koi8_r"]
_SAMPLE_WORDS = 2000
_LONGEST_WORD = 200
_MOST_OFFERED = 6
# How much more like text than the runner-up a reading must look to charset-normalizer.
_LEAD = 0.08

# Names are too short for statistics. But the letters in which the Latin code pages differ give
# themselves away by their neighbours: Czech č and ř read as è and ø beside a vowel, say.
_WESTERN_LETTER = re.compile(
    r"""[áàâäåçéëíîïóôöœßúü\xa0€°«»]
    | (?<![aeiouy]) [èøæò] (?![aeiouyáéíý]) | ø(?=[iy]e?\b) | [èê] (?=[b-z]{1,2}es?\b) | ês\b
    | ñ(?=[aeiouáéíóú]) | [ãõ](?=[oe]) | [ºª]\Z
    | (?<=\b[dlo])\u2019 | \u2019(?=s\b) | \A[\u2018\u201c\u2013\u2014] | [\u2019\u201d]\Z""",
    re.IGNORECASE | re.VERBOSE,
)
_NOT_WESTERN = re.compile(r"[\xc0-\xff]{3}|[a-z][À-Þ]|\A[\xc0-\xff]{2}\Z|[^\x00-\x7f]{4}")


def declared(source: Source) -> str | None:
    """The encoding that the first bytes tell, if they do."""
    head = source.head(4)
    for start, what in _NOT_TEXT.items():
        if head.startswith(start):
            raise Failure(f"the file is {what}")
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    zeros = [byte == 0 for byte in head]
    if zeros in ([False, True] * 2, [True, False] * 2):
        return "UTF-16BE" if zeros[0] else "UTF-16LE"
    return None


def code_page(source: Source, line: int) -> tuple[str, str]:
    """For a file whose `line` is not UTF-8: its encoding, and a word as that reads it."""
    words = _sample(source)
    if sum(_reading(word, "utf-8") is not None for word in words) * 2 >= len(words):
        raise Failure(f"line {line} is not UTF-8 as others are: mend it, or give --encoding")
    if all(map(_is_western, words)):
        return _LATIN[0], words[0].decode(_LATIN[0])
    sample = b" ".join(words)
    likely = list(
        from_bytes(sample, cp_isolation=_LATIN + _OTHERS + _LENIENT, preemptive_behaviour=False)
    )
    if likely and (best := likely[0]).encoding in _OTHERS and len(sample) >= 16:
        merit = best.coherence - best.chaos
        if all(merit - (other.coherence - other.chaos) >= _LEAD for other in likely[1:]):
            return best.encoding, words[0].decode(best.encoding, "replace")

    word = next(word for word in words if not _is_western(word))
    ranked = [name for match in likely for name in match.could_be_from_charset]
    among_latin = re.search(rb"[A-Za-z]{2}", word)
    offers: dict[str, str] = {}
    for name in [*_LATIN, *ranked] if among_latin else [*ranked, *_OTHERS, *_LATIN]:
        if _reading(sample, name) and (text := _reading(word, name)):
            offers.setdefault(text, name)
    choices = [f"{name} reads {quoted(text)}" for text, name in offers.items()][:_MOST_OFFERED]
    raise Failure(
        f"line {line} is not UTF-8, and the file's code page is unclear: give --encoding"
        + (f" ({', '.join(choices)})" if choices else "")
    )


def _sample(source: Source) -> list[bytes]:
    """The first distinct words that are not ASCII."""
    words: dict[bytes, None] = {}
    for line in source.lines("latin-1"):
        if not line.isascii():
            # No code page has any of these as the second byte of a character.
            for word in re.split(rb"[\x00-\x2f:;]", line.encode("latin-1")):
                if not word.isascii() and (len(word) <= _LONGEST_WORD or not words):
                    words[word] = None
            if len(words) >= _SAMPLE_WORDS:
                break
    return list(words)


def _reading(raw: bytes, encoding: str) -> str | None:
    with suppress(UnicodeDecodeError):
        return raw.decode(encoding)
    return None


def _is_western(word: bytes) -> bool:
    text = _reading(word, _LATIN[0])
    return bool(text and not _NOT_WESTERN.search(text) and _WESTERN_LETTER.sub("", text).isascii())
