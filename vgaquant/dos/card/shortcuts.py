"""What the C of slot.h works on."""

import ctypes


def _pointers(names: str) -> list[tuple[str, type[ctypes.c_void_p]]]:
    return [(name, ctypes.c_void_p) for name in names.split()]


def _numbers(names: str) -> list[tuple[str, type[ctypes.c_int64]]]:
    return [(name, ctypes.c_int64) for name in names.split()]


class Shortcuts(ctypes.Structure):
    """Laid out as `Slot` in slot.h."""

    _fields_ = (
        # The card's own bytes, and then the state that is handed to and fro.
        *_pointers("planes sequencer graphics dac_entries dac_triplet"),
        *_numbers("sequencer_index graphics_index latches dac_address dac_component dac_state"),
        *_numbers("status_was_read takes_ports port_time is_strict"),
        # From when on the beam must be woken before memory changes, and before the DAC does.
        *_numbers("next_fetch next_line_drawn"),
        # The status in this slice of time: the same on every line, until its visible part ends.
        *_numbers("status_port line_status line_start line_time visible_time"),
    )

    def __deepcopy__(self, memo: dict[int, object]) -> "Shortcuts":
        return Shortcuts.from_buffer_copy(self)
