"""What the C callbacks of kernels/pc.c work on. They only spare Python the commonest events."""

import ctypes

from vgaquant.kernels import BACKEND


def native_callbacks() -> dict[str, int]:
    """Return the address of each callback by its name: none without the extension."""
    if BACKEND == "NumPy":
        return {}
    from vgaquant.kernels._loops import pc_callbacks

    return pc_callbacks()


def address_of(buffer: object) -> int:
    return ctypes.addressof(ctypes.c_char.from_buffer(buffer))  # type: ignore[arg-type]


class Shortcuts(ctypes.Structure):
    """Laid out as `Shortcuts` in kernels/pc.c."""

    _fields_ = (
        ("clock", ctypes.c_void_p),
        # From the CPU.
        ("blocks", ctypes.c_void_p),
        ("stop", ctypes.c_void_p),
        ("read_register", ctypes.c_void_p),
        ("slow_port_in", ctypes.c_void_p),
        ("slow_port_out", ctypes.c_void_p),
        ("flags_register", ctypes.c_int64),
        ("stopped", ctypes.c_int64),
        ("read_end", ctypes.c_int64),
        # From the card. The first three are its own bytes; the rest are handed to and fro.
        ("planes", ctypes.c_void_p),
        ("sequencer", ctypes.c_void_p),
        ("graphics", ctypes.c_void_p),
        ("sequencer_index", ctypes.c_int64),
        ("graphics_index", ctypes.c_int64),
        ("latches", ctypes.c_int64),
        ("status_was_read", ctypes.c_int64),
        ("takes_ports", ctypes.c_int64),
        ("port_time", ctypes.c_int64),
        # The status in this slice of time: the same on every line, until its visible part ends.
        ("status_port", ctypes.c_int64),
        ("line_status", ctypes.c_int64),
        ("line_start", ctypes.c_int64),
        ("line_time", ctypes.c_int64),
        ("visible_time", ctypes.c_int64),
    )
