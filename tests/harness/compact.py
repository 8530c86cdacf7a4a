"""The compact layout, written and read by docs/formats.md alone."""

import io
import struct
from collections.abc import Container, Iterable, Sequence

from harness import payload

Entry = tuple[bytes, tuple[float, ...]]
# Whether it is a double's bits, and its 64 bits.
Word = tuple[bool, int]

VERSION = 1
RUN_BYTES = 32 * 1024
MOST_SHARED = 255
MOST_DIGITS = 19
DEFINITION, DEADLINES, WINDOW, DETAILS, TOKENS = 1, 2, 4, 8, 16
INT, LOWER, STAMP = 1, 2, 4
_DIGITS = b"0123456789"
_WORDS = 2**64


def token(flag: bool, number: int) -> bytes:
    bits = number * 2 + flag
    groups = [bits >> shift & 127 for shift in range(0, max(bits.bit_length(), 1), 7)]
    return bytes([*(group | 128 for group in groups[:-1]), groups[-1]])


def runs(
    entries: Sequence[Entry], run_bytes: int = RUN_BYTES, integers: Container[int] = ()
) -> list[bytes]:
    """The entries in the order given, which should be highest first. `integers` has the numbers
    of the INT dimensions."""
    written: list[bytearray] = []
    for name, score in entries:
        if not written or len(written[-1]) >= run_bytes:
            written.append(bytearray())
            old_name, old_words = b"", [(False, 0)] * len(score)
        words = [_word(value, place in integers) for place, value in enumerate(score)]
        for place, (flag, word) in enumerate(words):
            change = _signed(word - _base(old_words, words[:place], flag))
            written[-1] += token(flag, 2 * change if change >= 0 else -2 * change - 1)
        written[-1] += _written_name(old_name, name)
        old_name, old_words = name, words
    return list(map(bytes, written))


def frame(
    strings: Iterable[bytes], *, dimensions: int, count: int, version: int = VERSION, parts: int = 0
) -> bytes:
    """The value for runs as they are given. `payload.seal` makes it fit for RESTORE."""
    head = map(payload.unsigned, (0, version, dimensions, parts, count))
    return payload.value([*head, *map(payload.string, strings)])


def body(entries: Sequence[Entry], run_bytes: int = RUN_BYTES, **overrides: int) -> bytes:
    true_fields = {"dimensions": len(entries[0][1]), "count": len(entries)}
    return frame(runs(entries, run_bytes), **true_fields | overrides)


def with_parts(
    entries: Sequence[Entry] = (),
    *,
    definition: Sequence[tuple[bytes, int]] = (),
    deadlines: Sequence[Entry] | None = None,
    window: tuple[int, int, Sequence[tuple[int, Sequence[Entry]]]] | None = None,
    details: Sequence[bytes] = (),
    tokens: Sequence[Entry] | None = None,
    dimensions: int = 0,
    parts: int = 0,
) -> bytes:
    """A value with more than members. `definition` has names and flags, and `window` its length,
    that of a step, and each step's start and sums. `details` has runs of `details_row`.
    `dimensions` and `parts` override the truth."""
    integers = [place for place, (_, flags) in enumerate(definition) if flags & INT]
    present = {DEFINITION: definition, DEADLINES: deadlines is not None, WINDOW: window}
    present |= {DETAILS: details, TOKENS: tokens is not None}
    parts = parts or sum(bit for bit, part in present.items() if part)
    dimensions = dimensions or len(definition or entries[0][1])
    fields = list(map(payload.unsigned, (0, VERSION, dimensions, parts)))
    for name, flags in definition:
        fields += [payload.unsigned(flags), payload.string(name)]
    if window:
        *lengths, steps = window
        fields += map(payload.unsigned, (*lengths, len(steps)))
        for start, sums in steps:
            fields += [payload.unsigned(start), *_set_fields(sums, integers)]
    else:
        fields += _set_fields(entries, integers)
    fields += [] if deadlines is None else _set_fields(deadlines)
    fields += map(payload.string, details)
    return payload.value(fields + ([] if tokens is None else _set_fields(tokens)))


def details_row(data: bytes = b"", *groups: bytes) -> bytes:
    # A length is written like a token's bits.
    pieces = (token(len(piece) % 2 == 1, len(piece) // 2) + piece for piece in (*groups, data))
    return bytes([len(groups)]) + b"".join(pieces)


def _set_fields(entries: Sequence[Entry], integers: Container[int] = ()) -> list[bytes]:
    return [payload.unsigned(len(entries)), *map(payload.string, runs(entries, integers=integers))]


def parse(dumped: bytes) -> list[Entry]:
    """Reads a DUMP reply. The server needs `rdbcompression no`."""
    reader = payload.Reader(dumped)
    mark, version, dimensions, parts, count = (reader.unsigned() for _ in range(5))
    assert (mark, version, parts) == (0, VERSION, 0), "not a compact value of members alone"
    entries: list[Entry] = []
    while len(entries) < count:
        entries += _read_run(reader.string(), dimensions)
    assert len(entries) == count, "more rows than members"
    reader.expect_end()
    return entries


def _word(value: float, is_integer: bool) -> Word:
    if (is_integer or abs(value) < 2**47) and value == int(value):
        return False, int(value) % _WORDS
    return True, int.from_bytes(struct.pack("<d", value), "little")


def _value(flag: bool, word: int) -> float:
    return float(struct.unpack("<d", word.to_bytes(8, "little"))[0] if flag else _signed(word))


def _signed(word: int) -> int:
    return (word + _WORDS // 2) % _WORDS - _WORDS // 2


def _base(old_words: list[Word], earlier: list[Word], flag: bool) -> int:
    old_flag, old_word = old_words[len(earlier)]
    return old_word if old_flag == flag and old_words[: len(earlier)] == earlier else 0


def _renumbered(old_name: bytes, number: int) -> bytes:
    text = old_name.rstrip(_DIGITS)
    dropped = old_name[len(text) :]
    return text + (b"%d" % number).zfill(len(dropped) if dropped.startswith(b"0") else 0)


def _written_name(old_name: bytes, name: bytes) -> bytes:
    digits = name[len(old_name.rstrip(_DIGITS)) :]
    may_renumber = len(old_name) <= MOST_SHARED and digits.isdigit() and len(digits) <= MOST_DIGITS
    if may_renumber and _renumbered(old_name, int(digits)) == name:
        return token(True, int(digits))
    shared = min(len(old_name), MOST_SHARED)
    while not name.startswith(old_name[:shared]):
        shared -= 1
    return token(False, len(name) - shared) + bytes([shared]) + name[shared:]


def _read_token(run: io.BytesIO) -> tuple[bool, int]:
    groups = run.read(1)
    while groups[-1] >= 128:
        groups += bytes([run.read(1)[0]])
    bits = sum(group % 128 << 7 * place for place, group in enumerate(groups))
    return bits % 2 == 1, bits // 2


def _read_run(data: bytes, dimensions: int) -> list[Entry]:
    run, entries = io.BytesIO(data), []
    name, words = b"", [(False, 0)] * dimensions
    while run.tell() < len(data):
        old_words, words = words, []
        for _ in range(dimensions):
            flag, zigzag = _read_token(run)
            change = -(zigzag + 1) // 2 if zigzag % 2 else zigzag // 2
            words.append((flag, (_base(old_words, words, flag) + change) % _WORDS))
        flag, number = _read_token(run)
        name = _renumbered(name, number) if flag else name[: run.read(1)[0]] + run.read(number)
        entries.append((name, tuple(_value(*word) for word in words)))
    return entries
