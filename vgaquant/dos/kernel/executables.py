"""Reading .COM and .EXE files. As in DOS, the first two bytes tell which, and not the name."""

import struct
from typing import NamedTuple

from vgaquant.dos.kernel.failures import DosError, Failure
from vgaquant.dos.memory import TOP, Memory, linear

MOST_READ = 2 * TOP  # more than any header and image; overlays may follow them

_PAGE = 512
_LARGEST_COM = 0xFF00


class Executable(NamedTuple):
    """Sizes are in paragraphs. Segments are counted from the image's start."""

    image: bytes
    least_size: int
    most_size: int
    entry: tuple[int, int] = (-0x10, 0x100)
    stack: tuple[int, int] | None = None  # a .COM's is at the top of its segment
    relocations: bytes = b""
    loads_high: bool = False

    def place(self, memory: Memory, segment: int, relocation: int) -> None:
        memory.write(linear(segment), self.image)
        for offset, base in struct.iter_unpack("<HH", self.relocations):
            address = linear(segment + base & 0xFFFF, offset)
            memory.pack("<H", address, memory.word(address) + relocation & 0xFFFF)


def paragraphs(size: int) -> int:
    return -(-size // 16)


def read_executable(data: bytes) -> Executable:
    if data[:2] in (b"MZ", b"ZM"):
        return _read_exe(data)
    if not data:
        raise DosError(Failure.INVALID_FORMAT, "the file is empty")
    if len(data) > _LARGEST_COM:
        cause = f"it has no MZ header, and a .COM file holds at most {_LARGEST_COM} bytes"
        raise DosError(Failure.INVALID_FORMAT, cause)
    return Executable(data, paragraphs(len(data) + 2), 0xFFFF)


def _read_exe(data: bytes) -> Executable:
    if len(data) < 0x1A:
        raise _damaged(f"the file ends after {len(data)} bytes")
    pages, fixes, header, least, most, ss, sp, ip, cs, table = struct.unpack_from("<4x7H2x3H", data)
    # Linkers get the count of bytes in the last page wrong, so DOS reads all of that page.
    start, end = 16 * header, _PAGE * (pages & 0x7FF)
    if end - _PAGE > len(data):
        raise _damaged(
            f"it claims {pages} pages of {_PAGE} bytes, and the file has {len(data)} bytes"
        )
    if start >= min(end, len(data)):
        raise _damaged(f"its {start} bytes leave no program")
    if fixes and table + 4 * fixes > len(data):
        raise _damaged(f"its {fixes} relocations run past the end of the file")
    image = data[start:end]
    if linear(cs, ip) % TOP >= len(image):  # packers start at FFF0:0100
        raise _damaged(f"the entry point {cs:04X}:{ip:04X} lies outside the program")
    size = paragraphs(end - start)
    return Executable(
        image,
        least_size=size + least,
        most_size=size + max(least, most) if most else 0xFFFF,
        entry=(cs, ip),
        stack=(ss, sp),
        relocations=data[table : table + 4 * fixes],
        loads_high=least == most == 0,
    )


def _damaged(cause: str) -> DosError:
    return DosError(Failure.INVALID_FORMAT, f"damaged header: {cause}")
