"""What the C callbacks of kernels/pc.h work on. They only spare Python the commonest events."""

import ctypes

from vgaquant.kernels import BACKEND

_SEGMENTS = ("es", "cs", "ss", "ds", "fs", "gs")
REGISTERS = ("eax", "cx", "dx", "si", "di", "sp", "eip", "eflags", *_SEGMENTS)


def native_callbacks() -> dict[str, int]:
    """Return the address of each callback by its name: none without the extension."""
    if BACKEND == "NumPy":
        return {}
    from vgaquant.kernels._loops import pc_callbacks

    return pc_callbacks()


def address_of(buffer: object) -> int:
    return ctypes.addressof(ctypes.c_char.from_buffer(buffer))  # type: ignore[arg-type]


def _pointers(names: str) -> list[tuple[str, type[ctypes.c_void_p]]]:
    return [(name, ctypes.c_void_p) for name in names.split()]


def _numbers(names: str) -> list[tuple[str, type[ctypes.c_int64]]]:
    return [(name, ctypes.c_int64) for name in names.split()]


class Shortcuts(ctypes.Structure):
    """Laid out as `Shortcuts` in kernels/pc.h."""

    _fields_ = (
        ("clock", ctypes.c_void_p),
        # From the CPU. The slow ones are the callbacks in Python.
        *_pointers("blocks ram code_pages start stop read_register write_register"),
        *_pointers("slow_port_in slow_port_out slow_read_video slow_wake_beam slow_interrupt"),
        ("register_ids", ctypes.c_int64 * len(REGISTERS)),
        *_numbers("stopped starts_again calls_vector read_end wrote_video"),
        # From the services: where the vectors lead, four bytes apart, until they are hooked.
        *_numbers("stubs service_time"),
        # The card's own bytes, and then the state that is handed to and fro.
        *_pointers("planes sequencer graphics dac_entries dac_triplet"),
        *_numbers("sequencer_index graphics_index latches dac_address dac_component dac_state"),
        *_numbers("status_was_read takes_ports port_time is_strict"),
        # From when on the beam must be woken before memory changes, and before the DAC does.
        *_numbers("next_fetch next_line_drawn"),
        # The status in this slice of time: the same on every line, until its visible part ends.
        *_numbers("status_port line_status line_start line_time visible_time"),
    )
