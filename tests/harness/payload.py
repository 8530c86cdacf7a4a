"""DUMP payloads of the type `tairzset_`, built and read without the module."""

import io
import struct
from dataclasses import dataclass
from string import ascii_lowercase, ascii_uppercase, digits

TYPE_NAME = "tairzset_"
RDB_VERSION = 9  # Redis 6.2's, which all later servers read.
FOOTER_BYTES = 10

_MODULE_VALUE = 7
_END, _UNSIGNED, _DOUBLE, _STRING = 0, 2, 4, 5
_NAME_ALPHABET = ascii_uppercase + ascii_lowercase + digits + "-_"
_JONES_POLYNOMIAL = 0x95AC9329AC4BC9B5


def _crc_of_byte(crc):
    for _ in range(8):
        crc = (crc >> 1) ^ (_JONES_POLYNOMIAL if crc & 1 else 0)
    return crc


_CRC_TABLE = [_crc_of_byte(byte) for byte in range(256)]


def crc64(data):
    crc = 0
    for byte in data:
        crc = _CRC_TABLE[(crc ^ byte) & 0xFF] ^ (crc >> 8)
    return crc


def length(number):
    """RDB's variable-length integer."""
    if number < 1 << 6:
        return bytes([number])
    if number < 1 << 14:
        return struct.pack(">H", 0x4000 | number)
    return (
        struct.pack(">BI", 0x80, number) if number < 1 << 32 else struct.pack(">BQ", 0x81, number)
    )


def unsigned(number):
    return length(_UNSIGNED) + length(number)


def string(data):
    return length(_STRING) + length(len(data)) + data


def value(fields, version=0):
    """Fields between the type's name and the end marker."""
    type_id = 0
    for character in TYPE_NAME:
        type_id = type_id << 6 | _NAME_ALPHABET.index(character)
    head = bytes([_MODULE_VALUE]) + length(type_id << 10 | version)
    return b"".join([head, *fields, length(_END)])


def body(entries, *, dimensions=None, count=None, version=0):
    """The value for (member, score tuple) pairs in the order given, which should be highest first.
    `dimensions` and `count` override the true ones."""
    fields = [unsigned(len(entries) if count is None else count)]
    fields += [unsigned(len(entries[0][1]) if dimensions is None else dimensions)]
    for member, score in entries:
        fields += [string(member), *(length(_DOUBLE) + struct.pack("<d", one) for one in score)]
    return value(fields, version)


def seal(value):
    """Adds the version and the checksum, so that RESTORE passes the bytes on to the module."""
    versioned = value + struct.pack("<H", RDB_VERSION)
    return versioned + struct.pack("<Q", crc64(versioned))


def build(entries, **overrides):
    return seal(body(entries, **overrides))


@dataclass
class Payload:
    type_name: str
    version: int
    dimensions: int
    entries: list[tuple[bytes, tuple[float, ...]]]


def parse(payload):
    """Reads a DUMP reply. For members over 20 bytes, the server needs `rdbcompression no`."""
    reader = Reader(payload)
    name = "".join(_NAME_ALPHABET[reader.type_id >> shift & 63] for shift in range(58, 9, -6))
    count, dimensions = reader.unsigned(), reader.unsigned()
    entries = [
        (reader.string(), tuple(reader.double() for _ in range(dimensions))) for _ in range(count)
    ]
    reader.expect_end()
    return Payload(name, reader.type_id & 1023, dimensions, entries)


class Reader(io.BytesIO):
    """The fields of a DUMP reply."""

    def __init__(self, payload):
        assert payload[-8:] == struct.pack("<Q", crc64(payload[:-8])), "wrong checksum"
        assert payload[0] == _MODULE_VALUE, "not a module's value"
        super().__init__(payload[1:-FOOTER_BYTES])
        self.type_id = self.length()

    def expect_end(self):
        assert self.read() == length(_END), "bytes after the last member"

    def length(self):
        first = self.read(1)[0]
        if first < 0x40:
            return first
        if first < 0x80:
            return (first & 0x3F) << 8 | self.read(1)[0]
        return int.from_bytes(self.read({0x80: 4, 0x81: 8}[first]), "big")

    def unsigned(self):
        self._expect(_UNSIGNED)
        return self.length()

    def double(self):
        self._expect(_DOUBLE)
        return struct.unpack("<d", self.read(8))[0]

    def string(self):
        self._expect(_STRING)
        first = self.read(1)[0]
        assert first != 0xC3, "a compressed string: set rdbcompression to no"
        if first >= 0xC0:  # A string of digits, stored as an integer of 1, 2 or 4 bytes.
            return b"%d" % int.from_bytes(self.read(1 << (first & 3)), "little", signed=True)
        self.seek(-1, io.SEEK_CUR)
        return self.read(self.length())

    def _expect(self, opcode):
        found = self.length()
        assert found == opcode, f"opcode {found} where {opcode} belongs"
