"""The board: the card's units wired together, and the decoder that routes a port to one.

It also holds the miscellaneous output register (write 3C2h, read 3CCh) and the input status.
Not modelled: the interrupt line, monitor sensing, feature control, and the enable bits.
"""

import copy
from collections.abc import Callable
from functools import partial

from vgaquant.vga import bios, crtc, ports
from vgaquant.vga.attribute import MODE_CONTROL, AttributeController
from vgaquant.vga.beam import Beam
from vgaquant.vga.colors import PEL_MASK_ENTRY
from vgaquant.vga.dac import Dac
from vgaquant.vga.graphics import MISCELLANEOUS, MODE, GraphicsController
from vgaquant.vga.memory import VideoMemory
from vgaquant.vga.registers import RegisterFile
from vgaquant.vga.scanout import Scanout
from vgaquant.vga.sequencer import CHARACTER_MAP_SELECT, CLOCKING_MODE, Sequencer

_SWITCH_SENSE, _INTERRUPT_PENDING = 0x10, 0x80
_CRTC_PORTS = (ports.CRTC, ports.CRTC + 1, ports.MONO_CRTC, ports.MONO_CRTC + 1)


class Board:
    """The whole state of a card."""

    def __init__(self, strict: bool) -> None:
        self.misc = bios.MISC
        self.sequencer = Sequencer()
        self.crtc = crtc.Crtc()
        self.graphics = GraphicsController()
        self.attribute = AttributeController()
        self.dac = Dac(strict)
        self.memory = VideoMemory(self.sequencer, self.graphics)
        self.scanout = Scanout(
            self.sequencer, self.crtc, self.graphics, self.attribute, self.dac, self.memory
        )
        self.beam = Beam(self.scanout, self.misc)
        self._frames_acknowledged = 0

    def copy(self) -> "Board":
        """Do what a deep copy would, several times as fast."""
        twin, memo = copy.copy(self), dict[int, object]()
        for name in ("sequencer", "crtc", "graphics", "attribute", "dac"):
            setattr(twin, name, getattr(self, name).__deepcopy__(memo))
        twin.memory = VideoMemory(twin.sequencer, twin.graphics, self.memory.bytes)
        twin.scanout = Scanout(
            twin.sequencer, twin.crtc, twin.graphics, twin.attribute, twin.dac, twin.memory
        )
        twin.beam = self.beam.copy(twin.scanout)
        return twin

    def note_new_entry(self) -> None:
        """Follow a write that has changed an entry of the DAC."""
        self.beam.note_dac(self.dac.address - 1 & 0xFF, int.from_bytes(self.dac.triplet, "little"))

    # The board does not keep these tables: they refer to it, and in such a cycle a discarded
    # copy's 256 KiB would have to wait for the garbage collector.

    def writers(self) -> dict[int, Callable[[int], bool | None]]:
        """If a writer returns True, call `note_new_entry`. That spares most levels a call."""
        return {
            ports.ATTRIBUTE: self._write_attribute,
            ports.MISC_WRITE: self._write_misc,
            ports.SEQUENCER: self.sequencer.write_index,
            ports.SEQUENCER + 1: self._write_sequencer,
            ports.PEL_MASK: self._write_pel_mask,
            ports.DAC_READ_INDEX: self.dac.set_read_index,
            ports.DAC_WRITE_INDEX: self.dac.set_write_index,
            ports.DAC_DATA: self.dac.write_data,
            ports.GRAPHICS: self.graphics.write_index,
            ports.GRAPHICS + 1: self._write_graphics,
            **{port: partial(self._write_crtc, port) for port in _CRTC_PORTS},
        }

    def readers(self) -> dict[int, Callable[[], int]]:
        return {
            ports.ATTRIBUTE: self.attribute.read_index,
            ports.ATTRIBUTE_READ: self.attribute.read_data,
            ports.STATUS_0: self._read_status_0,
            ports.SEQUENCER: self.sequencer.read_index,
            ports.SEQUENCER + 1: self.sequencer.read_data,
            ports.PEL_MASK: self.dac.read_pel_mask,
            ports.DAC_READ_INDEX: self.dac.read_state,
            ports.DAC_WRITE_INDEX: self.dac.read_address,
            ports.DAC_DATA: self.dac.read_data,
            ports.MISC_READ: self._read_misc,
            ports.GRAPHICS: self.graphics.read_index,
            ports.GRAPHICS + 1: self.graphics.read_data,
            **{port: partial(self._read_crtc, port) for port in _CRTC_PORTS},
            ports.STATUS: partial(self._read_status, 1),
            ports.MONO_STATUS: partial(self._read_status, 0),
        }

    def selectors(self) -> dict[int, Callable[[], tuple[int, int]]]:
        """Each gives the register or entry that a data port leads to now, and the part of it."""
        dac, attribute = self.dac, self.attribute
        return {
            ports.ATTRIBUTE: lambda: (attribute.index, attribute.expects_data),
            ports.ATTRIBUTE_READ: lambda: (attribute.index, 0),
            ports.SEQUENCER + 1: lambda: (self.sequencer.index, 0),
            ports.DAC_DATA: lambda: (dac.selected_entry, dac.component),
            ports.GRAPHICS + 1: lambda: (self.graphics.index, 0),
            ports.CRTC + 1: lambda: (self.crtc.index, 0),
            ports.MONO_CRTC + 1: lambda: (self.crtc.index, 0),
        }

    def _write_pel_mask(self, value: int) -> None:
        if value != self.dac.pel_mask:
            self.dac.pel_mask = value
            self.beam.note_dac(PEL_MASK_ENTRY, value)

    def _answers_at(self, port: int) -> bool:
        """Bit 0 of the miscellaneous output chooses between the 3Dx and the 3Bx ports."""
        return (port >= ports.CRTC) == self.misc & 0x01

    def _write_crtc(self, port: int, value: int) -> None:
        if not self._answers_at(port):
            return
        if not port & 1:
            self.crtc.index = value
        elif self.crtc.index in crtc.LATCHED:
            self.crtc.write_data(value)
        elif self.crtc.index == crtc.OFFSET:
            self.beam.raster.before_new_pitch(self.scanout)
            self.crtc.write_data(value)
        elif self.crtc.index in crtc.LAYOUT:
            self.beam.catch_up()
            self.crtc.write_data(value)
        else:
            if self.crtc.holds_interrupt_clear:
                self._frames_acknowledged = self.beam.frames_drawn
            self._write_timing(self.crtc, value)

    def _read_crtc(self, port: int) -> int:
        if not self._answers_at(port):
            return ports.OPEN_BUS
        return self.crtc.read_data() if port & 1 else self.crtc.read_index()

    def _write_attribute(self, value: int) -> None:
        if self.attribute.expects_data and self.attribute.index == MODE_CONTROL:
            self.beam.catch_up()
        self.attribute.write(value)
        self.beam.restyle()

    def _write_graphics(self, value: int) -> None:
        graphics, index = self.graphics, self.graphics.index
        # Drawing changes the write mode all the time, and that leaves the picture alone.
        if index == MISCELLANEOUS or (index == MODE and (value ^ graphics.registers[MODE]) & 0x60):
            self.beam.catch_up()
            graphics.write_data(value)
            self.beam.restyle()
        else:
            graphics.write_data(value)
        self.memory.wiring = None

    def _write_misc(self, value: int) -> None:
        self.beam.catch_up()
        self.misc = value
        self.beam.retime(self.misc)

    def _write_sequencer(self, value: int) -> None:
        if self.sequencer.index == CLOCKING_MODE:
            self._write_timing(self.sequencer, value)
            return
        if self.sequencer.index == CHARACTER_MAP_SELECT:
            self.beam.catch_up()
        self.sequencer.write_data(value)
        self.memory.wiring = None

    def _write_timing(self, unit: RegisterFile, value: int) -> None:
        if value != unit.read_data():
            self.beam.catch_up()
            unit.write_data(value)
            self.beam.retime(self.misc)

    def _read_misc(self) -> int:
        return self.misc

    def _read_status_0(self) -> int:
        frame_ended = self.beam.frames_drawn > self._frames_acknowledged
        return _SWITCH_SENSE | _INTERRUPT_PENDING * (
            frame_ended and not self.crtc.holds_interrupt_clear
        )

    def _read_status(self, color: int) -> int:
        if self.misc & 0x01 != color:
            return ports.OPEN_BUS
        self.attribute.expects_data = False
        return self.beam.status
