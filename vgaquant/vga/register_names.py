"""Every register's name, as IBM gave it, and what its present value means."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from vgaquant.vga import ports
from vgaquant.vga.dac import COMPONENTS

if TYPE_CHECKING:
    from vgaquant.vga.scanout import Scanout

NAMES = {
    "sequencer": ("reset", "clocking mode", "map mask", "character map select", "memory mode"),
    "CRTC": (
        "horizontal total",
        "horizontal display end",
        "start horizontal blanking",
        "end horizontal blanking",
        "start horizontal retrace",
        "end horizontal retrace",
        "vertical total",
        "overflow",
        "preset row scan",
        "maximum scan line",
        "cursor start",
        "cursor end",
        "start address high",
        "start address low",
        "cursor location high",
        "cursor location low",
        "vertical retrace start",
        "vertical retrace end",
        "vertical display end",
        "offset",
        "underline location",
        "start vertical blanking",
        "end vertical blanking",
        "mode control",
        "line compare",
    ),
    "graphics": (
        "set/reset",
        "enable set/reset",
        "colour compare",
        "data rotate",
        "read map select",
        "mode",
        "miscellaneous",
        "colour don't care",
        "bit mask",
    ),
    "attribute": (
        *(f"palette {color}" for color in range(16)),
        "mode control",
        "overscan colour",
        "colour plane enable",
        "pel panning",
        "colour select",
    ),
}

_INDEX_PORTS = {
    ports.SEQUENCER: "sequencer",
    ports.GRAPHICS: "graphics",
    ports.CRTC: "CRTC",
    ports.MONO_CRTC: "CRTC",
    ports.ATTRIBUTE: "attribute",
}
# Ports that lead to one register: its unit, and its name when read and when written.
_PLAIN_PORTS = {
    ports.MISC_WRITE: ("general", "input status 0", "miscellaneous output"),
    ports.MISC_READ: ("general", "miscellaneous output", "no register"),
    ports.STATUS: ("general", "input status 1", "feature control"),
    ports.MONO_STATUS: ("general", "input status 1", "feature control"),
    ports.PEL_MASK: ("DAC", "PEL mask", "PEL mask"),
    ports.DAC_READ_INDEX: ("DAC", "DAC state", "DAC read index"),
    ports.DAC_WRITE_INDEX: ("DAC", "DAC write index", "DAC write index"),
}


class Register(NamedTuple):
    """One register. `index` is its port if the unit has no index for it."""

    unit: str
    index: int  # type: ignore[assignment]
    name: str
    value: int
    meaning: str

    def __str__(self) -> str:
        return f"{self.unit} {self.index:02X}h, {self.name} = {self.value:02X}h: {self.meaning}"


def register_at(port: int, is_write: bool, index: int, phase: int) -> tuple[str, str]:
    """Return the unit and the register that an access reaches, given what the port had selected."""
    if port == ports.DAC_DATA:
        return "DAC", f"DAC entry {index}, {COMPONENTS[phase]}"
    if port in _PLAIN_PORTS:
        unit, read, written = _PLAIN_PORTS[port]
        return unit, written if is_write else read
    if port & ~1 not in _INDEX_PORTS or (port == ports.ATTRIBUTE_READ and is_write):
        return "general", "no register"
    unit = _INDEX_PORTS[port & ~1]
    if not port & 1 and not (port == ports.ATTRIBUTE and is_write and phase):
        return unit, f"{unit} index"
    name = NAMES[unit][index] if index < len(NAMES[unit]) else "no register"
    return unit, f"{unit} {index:02X}h, {name}"


def registers_of(card: "Scanout", misc: int) -> Iterator[Register]:
    clock = "28.322 MHz" if misc & 0x04 else "25.175 MHz"
    meaning = f"{clock}, CRTC at {'3D4h' if misc & 0x01 else '3B4h'}"
    yield Register("general", ports.MISC_WRITE, "miscellaneous output", misc, meaning)
    for unit, values, meanings in (
        ("sequencer", card.sequencer.registers, _sequencer(card)),
        ("CRTC", card.crtc.registers, _crtc(card)),
        ("graphics", card.graphics.registers, _graphics(card)),
        ("attribute", card.attribute.registers, _attribute(card)),
    ):
        for index, fields in enumerate(zip(NAMES[unit], values, meanings, strict=True)):
            yield Register(unit, index, *fields)
    dac = card.dac
    meaning = "all bits pass" if dac.pel_mask == 0xFF else f"bits {dac.pel_mask:08b} pass"
    yield Register("DAC", ports.PEL_MASK, "PEL mask", dac.pel_mask, meaning)
    meaning = f"next is entry {dac.selected_entry}, {COMPONENTS[dac.component]}"
    yield Register("DAC", ports.DAC_WRITE_INDEX, "address", dac.address, meaning)


def _planes(mask: int) -> str:
    planes = [str(plane) for plane in range(4) if mask >> plane & 1]
    if len(planes) in (0, 4):
        return "all planes" if planes else "no plane"
    return f"plane{'s' if planes[1:] else ''} {', '.join(planes)}"


def _with_flags(text: str, value: int, flags: dict[int, str]) -> str:
    return ", ".join([text, *(flag for bit, flag in flags.items() if value & bit)])


def _sequencer(card: "Scanout") -> list[str]:
    unit = card.sequencer
    reset, clocking, map_mask, _, _ = unit.registers
    addressing = "chain-4" if unit.chain_4 else "odd/even" if unit.writes_odd_even else "planar"
    first, second = unit.font_blocks
    return [
        "running" if reset & 3 == 3 else "held in reset",
        _with_flags(f"{unit.character_width} dots", clocking, {8: "half clock", 32: "screen off"}),
        f"writes reach {_planes(map_mask)}",
        f"font {first}" if first == second else f"fonts {first} and {second}",
        addressing,
    ]


def _crtc(card: "Scanout") -> list[str]:
    crtc, values = card.crtc, card.crtc.registers
    cursor, split = crtc.cursor_rows, crtc.split_line
    scans = f"{crtc.row_scans} scan line{'s' if crtc.row_scans > 1 else ''} a row"
    addressing = {1: "bytes", 2: "words", 4: "doublewords"}[crtc.address_step]

    def pulse(name: str, unit: str, places: range, total: int) -> list[str]:
        if not places:
            return [f"no {name}"] * 2
        last = (places.stop - 1) % total
        return [f"{name} from {unit} {places.start}", f"{name} to {unit} {last}"]

    retrace_lines = range(crtc.retrace_start, crtc.retrace_start + crtc.retrace_lines)
    retrace_from, retrace_to = pulse("retrace", "line", retrace_lines, crtc.total_lines)
    return [
        f"{crtc.total_columns} columns in all",
        f"{crtc.columns} columns shown",
        *pulse("blank", "column", crtc.blank_columns, crtc.total_columns),
        *pulse("retrace", "column", crtc.retrace_columns, crtc.total_columns),
        f"{crtc.total_lines} lines in all",
        "high bits of the line counts",
        f"row scan {crtc.preset_row_scan}, byte panning {crtc.byte_panning}",
        _with_flags(scans, values[0x09], {0x80: "doubled"}),
        f"from row scan {cursor.start}" if cursor else "cursor off",
        f"to row scan {cursor.stop - 1}" if cursor else "cursor off",
        *[f"picture starts at {crtc.start_address:04X}h"] * 2,
        *[f"cursor at {crtc.cursor_address:04X}h"] * 2,
        retrace_from,
        _with_flags(retrace_to, values[0x11], {0x80: "00h-07h locked"}),
        f"{crtc.lines} lines shown",
        f"{crtc.pitch} addresses a row",
        _with_flags(f"row scan {crtc.underline_row}", values[0x14], {0x40: "doublewords"}),
        *pulse("blank", "line", crtc.blank_lines, crtc.total_lines),
        _with_flags(f"counts {addressing}", ~values[0x17], {0x03: "interleaved rows"}),
        f"split at line {split}" if split < crtc.lines else "no split",
    ]


def _graphics(card: "Scanout") -> list[str]:
    unit = card.graphics
    color, enabled, compared, rotate, _, mode, _, counted, bit_mask = unit.registers
    logic = ("replace", "AND", "OR", "XOR")[rotate >> 3 & 3]
    modes = f"write {mode & 3}, read {mode >> 3 & 1}"
    window = f"{unit.window.start:05X}h, {len(unit.window) // 1024} KiB"
    return [
        f"colour {color & 15}",
        f"for {_planes(enabled)}",
        f"colour {compared & 15}",
        f"{logic}, rotated by {rotate & 7}" if rotate & 7 else logic,
        f"reads plane {unit.read_plane}",
        _with_flags(modes, mode, {0x10: "odd/even", 0x20: "CGA shift", 0x40: "256 colours"}),
        f"{'text' if unit.shows_text else 'graphics'} at {window}",
        f"compares {_planes(counted)}",
        "writes all bits" if bit_mask == 0xFF else f"writes bits {bit_mask:08b}",
    ]


def _attribute(card: "Scanout") -> list[str]:
    unit = card.attribute
    *palette, mode, overscan, enabled, _, select = unit.registers
    flags = {0x04: "line graphics", 0x08: "blink", 0x20: "split unpanned", 0x40: "8-bit colour"}
    if unit.eight_bit_color:
        colors = [f"half pixel {color:X}h is {to & 15:X}h" for color, to in enumerate(palette)]
    else:
        colors = [f"DAC entry {unit.entry_of(color)}" for color in range(16)]
    selected = select << 4 & (0xF0 if mode & 0x80 else 0xC0)
    return [
        *colors,
        _with_flags("text" if unit.shows_text else "graphics", mode, flags),
        f"border is DAC entry {overscan}",
        f"shows {_planes(enabled)}",
        f"picture moved left by {unit.pixels_panned(card.pixels_per_column)}",
        "unused in 256 colours" if unit.eight_bit_color else f"DAC entries from {selected}",
    ]
