"""Cuts the module values out of an RDB file, byte for byte."""

import io

MAGIC_BYTES = len("REDIS0010")
AUXILIARY, TABLE_SIZES, SELECT, END_OF_FILE = 0xFA, 0xFB, 0xFE, 0xFF
STRING_VALUE, MODULE_VALUE = 0, 7
END_OF_VALUE, UNSIGNED, DOUBLE, STRING = 0, 2, 4, 5
COMPRESSED = 0xC3


def module_values(data):
    """Key -> value, in the form that DUMP gives before its version and checksum."""
    file, values = io.BytesIO(data), {}
    file.seek(MAGIC_BYTES)
    while (opcode := file.read(1)[0]) != END_OF_FILE:
        if opcode in (AUXILIARY, STRING_VALUE):
            _string(file), _string(file)
        elif opcode == TABLE_SIZES:
            _length(file), _length(file)
        elif opcode == SELECT:
            _length(file)
        elif opcode == MODULE_VALUE:
            key, start = _string(file), file.tell()
            _skip_module_value(file)
            values[key.decode("latin-1")] = bytes([opcode]) + data[start : file.tell()]
        else:
            raise ValueError(f"unexpected opcode {opcode} at byte {file.tell()}")
    return values


def _skip_module_value(file):
    _length(file)  # The type's name and version.
    readers = {UNSIGNED: _length, STRING: _string, DOUBLE: lambda file: file.read(8)}
    while (opcode := _length(file)) != END_OF_VALUE:
        readers[opcode](file)


def _length(file):
    first = file.read(1)[0]
    if first < 0x80:
        return int.from_bytes(bytes([first & 0x3F]) + file.read(first >> 6), "big")
    return int.from_bytes(file.read(4 if first == 0x80 else 8), "big")


def _string(file):
    """The stored bytes, which are the string itself unless it is compressed or a number."""
    first = file.read(1)[0]
    if first == COMPRESSED:
        stored, _original = _length(file), _length(file)
        return file.read(stored)
    if first >= 0xC0:
        return file.read(1 << (first & 3))
    file.seek(-1, io.SEEK_CUR)
    return file.read(_length(file))
