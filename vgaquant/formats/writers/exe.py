"""A DOS program that shows the picture in any mode of 16 or 256 colours. exe.asm has its layout."""

import struct
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from vgaquant.copper_picture import on_screen
from vgaquant.driver.modes import PICTURE_MODES, Mode, ModeRegisters
from vgaquant.formats.disk import MalformedError
from vgaquant.formats.writers.layouts import copper_list
from vgaquant.formats.writers.options import WriteOptions
from vgaquant.formats.writers.raw import planar
from vgaquant.picture import IndexedPicture, centred, over_black

_VIEWER = bytes.fromhex(
    "0e1ffca1ae00cd10bada03ecb800a08ec0beb000ad89c5ad89c1ad89c2aceee2f9ad8ccb01c3ad89c11e568e"
    "db31f631fff3a55e1f4d75df833c00746389f5fabada03eca80874fb8d7604bac80330c0ee42b93000aceee2"
    "fcfbb401cd167540fa83c6043e8b7e00bada03eb2e3e8b4e02eca80175fb497407eca80174fbebf1bac803ac"
    "ee42aceeadeebada03eca80174fbbac90388e0eebada034f75cfeba030e4cd16b80300cd10b8004ccd21"
)
_PARAGRAPH, _PAGE, _HEADER_BYTES, _STACK_BYTES = 16, 512, 32, 4096
_SCRIPT_BYTES = 3072  # room for the code and the longest script; the planes follow
_ATTRIBUTE, _MISC, _SEQUENCER = 0x3C0, 0x3C2, 0x3C4
_DAC_INDEX, _DAC_DATA, _CRTC = 0x3C8, 0x3C9, 0x3D4
_RESET, _MAP_MASK, _RETRACE_END, _MAXIMUM_SCAN_LINE = 0x00, 0x02, 0x11, 0x09
_SHOW_PICTURE = 0x20

_Write = tuple[int, int]


class _ScriptStep(NamedTuple):
    writes: list[_Write]
    plane: bytes = b""


def program(picture: IndexedPicture, options: WriteOptions) -> bytes:
    name = options.mode or _smallest_mode(picture, options.bits)
    mode = PICTURE_MODES[name]
    if not _fits(picture, mode):
        height, width = picture.indices.shape
        most = "x".join(map(str, mode.size))
        raise MalformedError(f"an .exe in mode {name} shows at most {most}, not {width}x{height}")

    picture = over_black(picture)
    indices, changes = centred(picture, *mode.size), struct.pack("<H", 0)
    if (copper := options.with_changes(picture)) is not None:
        copper = on_screen(copper, *mode.size)
        picture, indices = copper.without_changes(), copper.indices
        if len(copper.changes):
            lines_a_row = 2 if mode.registers.crtc[_MAXIMUM_SCAN_LINE] & 0x80 else 1
            changes = struct.pack("<2H", len(indices), lines_a_row)
            changes += copper.palette.tobytes() + copper_list(copper).tobytes()

    # The modes that no BIOS has are made from 13h.
    bios_name = name if name.endswith("h") else "13h"
    tweaks = list(_tweaks(PICTURE_MODES[bios_name].registers, mode.registers))
    steps = _steps(IndexedPicture(indices, picture.palette_dac6[: mode.colors]), name, mode, tweaks)
    return _executable(_load_module(int(bios_name[:-1], 16), list(steps), changes))


def _fits(picture: IndexedPicture, mode: Mode) -> bool:
    return bool((np.array(picture.indices.shape[::-1]) <= mode.size).all())


def _smallest_mode(picture: IndexedPicture, bits: int) -> str:
    """One of the bits asked for if that can be; or else the largest, for the refusal to name."""
    least_colors, modes = int(picture.indices.max()) + 1, PICTURE_MODES
    names = [name for name, mode in modes.items() if least_colors <= mode.colors <= 1 << bits]
    names.sort(key=lambda name: (-modes[name].colors, np.prod(modes[name].size)))
    return next((name for name in names if _fits(picture, modes[name])), names[-1])


def _indexed(port: int, index: int, value: int) -> list[_Write]:
    return [(port, index), (port + 1, value)]


def _tweaks(old: ModeRegisters, new: ModeRegisters) -> Iterator[_Write]:
    if new is old:
        return
    yield from _indexed(_SEQUENCER, _RESET, 1)  # the clock may change only during a reset
    yield _MISC, new.misc
    for index, value in reversed(list(enumerate(new.sequencer))):
        yield from _indexed(_SEQUENCER, index, value)
    yield from _indexed(_CRTC, _RETRACE_END, old.crtc[_RETRACE_END] & 0x7F)  # unprotects 0 to 7
    for index, value in enumerate(new.crtc):
        yield from _indexed(_CRTC, index, value)


def _steps(
    screen: IndexedPicture, name: str, mode: Mode, tweaks: list[_Write]
) -> Iterator[_ScriptStep]:
    # Each pixel value leads to the DAC entry of its own number. This also blanks the screen.
    yield _ScriptStep(
        [(_ATTRIBUTE, color) for color in range(16) for _ in ("index", "value")] + tweaks
    )
    if name == "13h":
        yield _ScriptStep(_indexed(_SEQUENCER, _MAP_MASK, 0x0F), screen.indices.tobytes())
    else:
        planes = planar(screen, WriteOptions("", 4 if mode.colors == 16 else 8))
        for number, plane in enumerate(np.frombuffer(planes, np.uint8).reshape(4, -1)):
            yield _ScriptStep(_indexed(_SEQUENCER, _MAP_MASK, 1 << number), plane.tobytes())
    levels = [(_DAC_DATA, level) for level in screen.palette.tobytes()]
    yield _ScriptStep([(_DAC_INDEX, 0), *levels, (_ATTRIBUTE, _SHOW_PICTURE)])


def _load_module(bios_mode: int, steps: list[_ScriptStep], changes: bytes) -> bytes:
    script, planes = struct.pack("<2H", bios_mode, len(steps)), b""
    for writes, plane in steps:
        script += struct.pack("<H", len(writes))
        script += b"".join(struct.pack("<HB", *write) for write in writes)
        script += struct.pack("<2H", (_SCRIPT_BYTES + len(planes)) // _PARAGRAPH, len(plane) // 2)
        planes += plane  # every mode's is whole paragraphs
    return (_VIEWER + script + changes).ljust(_SCRIPT_BYTES, b"\0") + planes


def _executable(module: bytes) -> bytes:
    """Add an MZ header with no relocations, which puts the stack after the module."""
    size, stack = _HEADER_BYTES + len(module), _STACK_BYTES // _PARAGRAPH
    header = struct.pack(
        "<2s12H", b"MZ", size % _PAGE, -(-size // _PAGE), 0, _HEADER_BYTES // _PARAGRAPH,
        stack, stack, len(module) // _PARAGRAPH, _STACK_BYTES, 0, 0, 0, 0x1C,
    )  # fmt: skip
    return header.ljust(_HEADER_BYTES, b"\0") + module
