"""The record that the slot shares with its C."""

import ctypes
import functools
from ctypes import c_int64, c_size_t

from vgaquant.dos.native import check_layout, check_places, library
from vgaquant.vga.attribute import AttributeController
from vgaquant.vga.dac import Dac
from vgaquant.vga.events import EVENT, EventBuffer
from vgaquant.vga.graphics import GraphicsController
from vgaquant.vga.registers import RegisterFile
from vgaquant.vga.scanout import Prefetch

UNITS = ("sequencer", "crtc", "graphics", "attribute")

_MOST_DAC_CHANGES = 1024


class Slot(ctypes.Structure):
    """slot.h explains the fields. Addresses are plain numbers, so that a copy can be made."""

    _fields_ = (
        ("planes", c_size_t),
        *((f"{unit}_registers", c_size_t) for unit in UNITS),
        *((unit, c_size_t) for unit in UNITS),
        ("dac", c_size_t),
        ("dac_entries", c_size_t),
        ("dac_triplet", c_size_t),
        ("event_buffer", c_size_t),
        ("events", c_size_t),
        ("landmark", c_int64),
        ("line_start", c_int64),
        ("line_time", c_int64),
        ("visible_time", c_int64),
        ("line", c_int64),
        ("dots_per_line", c_int64),
        ("line_status", c_int64),
        ("crtc_port", c_int64),
        ("lead", c_int64),
        ("prefetch", c_size_t),
        ("prefetch_addresses", c_size_t),
        ("prefetch_words", c_size_t),
        ("prefetch_columns", c_int64),
        ("prefetch_lines", c_int64),
        ("next_line", c_int64),
        ("next_fetch", c_int64),
        ("next_font_fetch", c_int64),
        ("byte_time", c_int64),
        ("waited", c_int64),
        ("last_poll", c_int64),
        ("dac_change_count", c_int64),
        ("dac_changes", c_int64 * _MOST_DAC_CHANGES),
    )


@functools.cache
def slot_functions() -> ctypes.CDLL:
    """Return the library, once it agrees on where the card keeps everything."""
    units = RegisterFile, GraphicsController, AttributeController, Dac
    for record in (Slot, *units, Prefetch, EventBuffer):
        check_layout(record)
    places = {f"Event.{name}": field[1] for name, field in (EVENT.fields or {}).items()}
    check_places({"Event": EVENT.itemsize, **places})
    return library()
