"""The PC's C library, and the memory that Python shares with it."""

import contextlib
import copy
import ctypes
import functools
import mmap
import sys
from pathlib import Path
from typing import Any, Self

from vgaquant.dos.errors import MissingCpuError

_SUFFIX = {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")
_PATH = Path(__file__).parent / "cpu" / f"_pc{_SUFFIX}"
_CHUNK = 0x10000


@functools.cache
def library() -> ctypes.CDLL:
    try:
        return ctypes.CDLL(str(_PATH))
    except OSError as error:
        message = "the PC's CPU was not built: install a C compiler or ziglang, then vgaquant again"
        raise MissingCpuError(message) from error


def layout(name: str) -> int:
    """Return what layout.c says of a record's size ("Clock") or a field's place ("Clock.now")."""
    return library().layout_of(name.encode())


@functools.cache
def check_layout(record: Any) -> None:
    """Make sure that a ctypes record is laid out as its namesake in C."""
    places = {record.__name__: ctypes.sizeof(record)}
    if issubclass(record, ctypes.Structure):
        for field, *_ in record._fields_:
            places[f"{record.__name__}.{field}"] = getattr(record, field).offset
    check_places(places)


def check_places(places: dict[str, int]) -> None:
    for name, place in places.items():
        if layout(name) != place:
            raise MissingCpuError(f"{_PATH} is out of date ({name}): install vgaquant again")


def address_of(buffer: Any) -> int:
    return ctypes.addressof(ctypes.c_char.from_buffer(buffer))


class Embedded:
    """For a ctypes record that lies inside a larger buffer. Its copy lies in the buffer's copy."""

    _home: tuple[bytearray, int]

    @classmethod
    def inside(cls: Any, buffer: bytearray, offset: int) -> Any:
        check_layout(cls)
        view = cls.from_buffer(buffer, offset)
        view._home = buffer, offset
        return view

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        return self.inside(*copy.deepcopy(self._home, memo))


class SparseBytes(mmap.mmap):
    """Zeros that take up memory only where they are written to, in a copy as well."""

    def __new__(cls, size: int) -> Self:
        zeros = super().__new__(cls, -1, size, access=mmap.ACCESS_COPY)
        if sys.platform == "linux":
            with contextlib.suppress(OSError):  # a kernel may have no huge pages to refuse
                zeros.madvise(mmap.MADV_NOHUGEPAGE)
        return zeros

    def __deepcopy__(self, memo: dict[int, object]) -> Self:
        twin, zeros = type(self)(len(self)), bytes(_CHUNK)
        for start in range(0, len(self), _CHUNK):
            if (chunk := self[start : start + _CHUNK]) != zeros:
                twin[start : start + _CHUNK] = chunk
        return twin
