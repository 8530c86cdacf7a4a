"""A file or a pipe that can be read more than once, as lines of a limited length."""

import codecs
import io
import os
import re
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, Any

from ..messages import Failure

LONGEST_ROW = 1 << 20

# Stands in for what cannot be decoded, so that the error can name its line.
_MARK = "exzset-mark"
codecs.register_error(_MARK, lambda error: ("\udcff", error.end))
_MARKED = re.compile("\udcff")


class Undecodable(Failure):
    def __init__(self, line: int, encoding: str) -> None:
        super().__init__(f"line {line} is not valid {encoding}: mend it, or give --encoding")
        self.line = line


class Source:
    """What a pipe gives is kept in a temporary file. `position` is how far a reader has come."""

    def __init__(self, store: IO[bytes], pipe: io.RawIOBase | None) -> None:
        self._store, self._pipe, self._start = store, pipe, store.tell()
        self.size = None if pipe else os.fstat(store.fileno()).st_size - self._start
        self.position = 0

    def read(self, position: int, count: int) -> bytes:
        self._store.seek(self._start + position)
        chunk = self._store.read(count)
        if not chunk and self._pipe:
            self._store.write(chunk := self._pipe.read(count) or b"")
            self._pipe = self._pipe if chunk else None
        self.position = position + len(chunk)
        return chunk

    def head(self, count: int) -> bytes:
        return io.BufferedReader(_Reader(self)).read(count)

    def lines(self, encoding: str) -> Iterator[str]:
        """With their ends, of any kind."""
        text = io.TextIOWrapper(io.BufferedReader(_Reader(self), 1 << 16), encoding, _MARK, "")
        number = 0
        while line := text.readline(LONGEST_ROW + 1):
            number += 1
            if len(line) > LONGEST_ROW:
                raise Failure(f"line {number} is longer than {LONGEST_ROW:,} characters")
            if not line.isascii():
                if _MARKED.search(line):
                    raise Undecodable(number, encoding)
                if number == 1:
                    line = line.lstrip("\ufeff")
            yield line


class _Reader(io.RawIOBase):
    def __init__(self, source: Source) -> None:
        self._source, self._position = source, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        chunk = self._source.read(self._position, len(buffer))
        buffer[: len(chunk)] = chunk
        self._position += len(chunk)
        return len(chunk)


@contextmanager
def open_source(path: str) -> Iterator[Source]:
    with ExitStack() as stack:
        file = stack.enter_context(
            io.FileIO(sys.stdin.fileno(), closefd=False) if path == "-" else io.FileIO(path)
        )
        if stat.S_ISREG(os.fstat(file.fileno()).st_mode):
            yield Source(file, None)
        else:
            yield Source(stack.enter_context(tempfile.TemporaryFile()), file)
