"""INT 33h, and the IRQ 12 that feeds it and calls the program's handlers.

Not modelled: acceleration, the light pen, and the functions from 27h on but for 2Ah, 2Fh and 31h.
"""

import copy
import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from vgaquant.dos.bios import key_words
from vgaquant.dos.bios.data_area import DataArea
from vgaquant.dos.bios.mouse.pointer import CELL, SIZE, VIRTUAL_WIDTH, CursorShape, Pointer
from vgaquant.dos.bios.video.screen import ScreenServices
from vgaquant.dos.chips.interrupt_controller import MOUSE_LINE
from vgaquant.dos.chips.mouse import BUTTONS, Button, Jump, Motion
from vgaquant.dos.cpu.registers import Registers
from vgaquant.dos.hardware import Hardware
from vgaquant.dos.memory import linear
from vgaquant.dos.services import FarCall, Method, Step, service

VECTOR = 0x33

_DIRECTION = 0x0400  # among the flags
_VERSION, _PS2 = 0x0805, 4
_MOVED = 0x01  # among the events; then come each button's press and release
_EVENTS = 0x7F
_SHIFT_KEYS = {
    0x20: key_words.LEFT_SHIFT | key_words.RIGHT_SHIFT,
    0x40: key_words.CTRL,
    0x80: key_words.ALT,
}
_USUAL_SENSITIVITY = 50
_MOST_ALTERNATES, _MOST_EVENTS, _MOST_SAVED = 3, 32, 64
_STATE_SIZE = 2  # a saved state stays here, and the program keeps its number


def _function(*numbers: int, only_looks: bool = False) -> Callable[[Method], Method]:
    return service(VECTOR, *((0x00, number) for number in numbers), only_looks=only_looks)


def _signed(word: int) -> int:
    return (word ^ 0x8000) - 0x8000


@dataclass
class _Axis:
    mickeys_a_cell: int  # for 8 virtual pixels
    position: float = 0
    least: int = 0
    most: int = 0
    mickeys: int = 0  # since function 0Bh last asked
    sensitivity: int = _USUAL_SENSITIVITY

    def place(self, position: float) -> None:
        self.position = min(max(position, self.least), self.most)

    def move(self, mickeys: int) -> None:
        self.mickeys += mickeys
        speed = CELL / self.mickeys_a_cell * self.sensitivity / _USUAL_SENSITIVITY
        self.place(self.position + mickeys * speed)

    def jump(self, position: int) -> None:
        self.mickeys += round((position - self.position) * self.mickeys_a_cell / CELL)
        self.place(position)

    def own_scale(self, pixels: int) -> int | None:
        """Return n, if the program's range is about n times the screen's size."""
        scale = round((self.most + 1) / pixels)
        slack = scale * pixels // 8
        is_near = abs(self.least) <= slack and abs(self.most + 1 - scale * pixels) <= slack
        return scale if scale > 0 and is_near else None


class _Handler(NamedTuple):
    events: int = 0
    segment: int = 0
    offset: int = 0


@dataclass
class _Settings:
    """All that a reset puts back."""

    x: _Axis = field(default_factory=partial(_Axis, mickeys_a_cell=8))
    y: _Axis = field(default_factory=partial(_Axis, mickeys_a_cell=16))
    hidden: int = 1  # how many more calls there have been to hide than to show
    excluded: tuple[int, int, int, int] | None = None  # left, top, right, bottom
    shape: CursorShape = field(default_factory=CursorShape)
    page: int = 0
    double_speed: int = _USUAL_SENSITIVITY
    handler: _Handler = _Handler()  # noqa: RUF009
    alternates: dict[int, _Handler] = field(default_factory=dict)  # by their shift keys
    changes: dict[Button, tuple[int, int, int]] = field(default_factory=dict)  # count, x, y


class MouseDriver:
    def __init__(self, hardware: Hardware, data: DataArea, screen: ScreenServices) -> None:
        self._hardware, self._data, self._screen = hardware, data, screen
        self._pointer = Pointer(hardware, data)
        self._now = _Settings()
        self._buttons = 0
        self._calls: deque[tuple[_Handler, tuple[int, ...]]] = deque(maxlen=_MOST_EVENTS)
        self._saved: dict[int, _Settings] = {}
        self._is_disabled = False

    @property
    def is_shown(self) -> bool:
        return not self._now.hidden

    def before_mode_set(self) -> None:
        self._pointer.erase()

    def after_mode_set(self) -> None:
        now, data = self._now, self._data
        now.hidden, now.excluded, now.shape, now.page = 1, None, CursorShape(), 0
        row_height = CELL if self._pointer.is_on_text else data.character_height
        for axis, size in ((now.x, VIRTUAL_WIDTH), (now.y, (data.last_row + 1) * row_height)):
            axis.least, axis.most = 0, max(size, 200) - 1
            axis.place(axis.position if self._hardware.mouse.is_on else size // 2)

    @service(0x74)
    def report_arrived(self, r: Registers) -> Step:
        self._listen()
        return self._call_handlers(bytes(r), r)

    @_function(0x00, 0x21)
    def reset(self, r: Registers) -> None:
        self._is_disabled = False
        self._listen()
        self._pointer.erase()
        self._calls.clear()
        self._now = now = _Settings()
        self.after_mode_set()
        for axis in (now.x, now.y):
            axis.place((axis.most + 1) // 2)
        self._hardware.interrupts.unmask(MOUSE_LINE)
        r.ax, r.bx = 0xFFFF, len(BUTTONS)

    @_function(0x01)
    def show(self, r: Registers) -> None:
        self._listen()
        now = self._now
        if now.hidden or now.excluded:
            now.hidden, now.excluded = max(0, now.hidden - 1), None
            self._redraw()

    @_function(0x02)
    def hide(self, r: Registers) -> None:
        self._now.hidden += 1
        self._pointer.erase()

    @_function(0x03, only_looks=True)
    def read_position(self, r: Registers) -> None:
        self._listen()
        r.bx, (r.cx, r.dx) = self._buttons, self._position

    @_function(0x04, only_looks=True)
    def set_position(self, r: Registers) -> None:
        self._listen()
        wanted = _signed(r.cx), _signed(r.dx)
        if wanted != self._position:  # else slow motion would be rounded away
            self._now.x.place(wanted[0])
            self._now.y.place(wanted[1])
            self._redraw()

    @_function(0x05, 0x06, only_looks=True)
    def count_changes(self, r: Registers) -> None:
        self._listen()
        button, changes = Button(min(r.bx, len(BUTTONS) - 1), r.al == 0x05), self._now.changes
        r.bx, r.cx, r.dx = changes.get(button, (0, 0, 0))
        r.ax, changes[button] = self._buttons, (0, r.cx, r.dx)
        self._hardware.clock.acted |= bool(r.bx)

    @_function(0x07, 0x08)
    def set_range(self, r: Registers) -> None:
        self._listen()
        axis = self._now.x if r.al == 0x07 else self._now.y
        axis.least, axis.most = sorted((_signed(r.cx), _signed(r.dx)))
        axis.place(axis.position)
        self._redraw()

    @_function(0x09)
    def set_graphics_shape(self, r: Registers) -> None:
        shape = self._now.shape
        shape.dots = self._hardware.memory.read(linear(r.es, r.dx), 2 * 2 * SIZE)
        shape.hot_spot = _signed(r.bx), _signed(r.cx)
        self._redraw()

    @_function(0x0A)
    def set_text_shape(self, r: Registers) -> None:
        shape = self._now.shape
        shape.is_blinking_cursor = bool(r.bx)
        if r.bx:
            self._screen.shape_cursor(r.cl, r.dl)
        else:
            shape.cell = r.cx, r.dx
        self._redraw()

    @_function(0x0B, only_looks=True)
    def read_motion(self, r: Registers) -> None:
        self._listen()
        x, y = self._now.x, self._now.y
        r.cx, r.dx, x.mickeys, y.mickeys = x.mickeys, y.mickeys, 0, 0
        self._hardware.clock.acted |= bool(r.cx or r.dx)

    @_function(0x0C, 0x14)
    def set_handler(self, r: Registers) -> None:
        self._listen()
        self._calls.clear()
        old, self._now.handler = self._now.handler, _Handler(r.cx, r.es, r.dx)
        if r.al == 0x14:
            r.cx, r.es, r.dx = old

    @_function(0x0D, 0x0E, 0x1C, 0x22)
    def accept(self, r: Registers) -> None:
        """The light pen, the rate of reports and the language make no difference."""

    @_function(0x0F)
    def set_speed(self, r: Registers) -> None:
        if _signed(r.cx) > 0 and _signed(r.dx) > 0:
            self._now.x.mickeys_a_cell, self._now.y.mickeys_a_cell = r.cx, r.dx

    @_function(0x10)
    def exclude(self, r: Registers) -> None:
        self._now.excluded = _signed(r.cx), _signed(r.dx), _signed(r.si), _signed(r.di)
        self._redraw()

    @_function(0x13)
    def set_double_speed(self, r: Registers) -> None:
        self._now.double_speed = r.dx or 64

    @_function(0x15)
    def state_size(self, r: Registers) -> None:
        r.bx = _STATE_SIZE

    @_function(0x16)
    def save_state(self, r: Registers) -> None:
        number = next(reversed(self._saved), 0) + 1 & 0xFFFF
        self._saved[number] = copy.deepcopy(self._now)
        self._saved.pop(number - _MOST_SAVED & 0xFFFF, None)
        self._hardware.memory.pack("<H", linear(r.es, r.dx), number)

    @_function(0x17)
    def restore_state(self, r: Registers) -> None:
        number = self._hardware.memory.word(linear(r.es, r.dx))
        self._now = copy.deepcopy(self._saved.get(number, self._now))
        self._redraw()

    @_function(0x18)
    def set_alternate_handler(self, r: Registers) -> None:
        self._listen()
        alternates, keys = self._now.alternates, r.cx & sum(_SHIFT_KEYS)
        if keys and len(alternates.keys() | {keys}) <= _MOST_ALTERNATES:
            alternates[keys] = _Handler(r.cx, r.es, r.dx)
        else:
            r.ax = 0xFFFF

    @_function(0x19)
    def find_alternate_handler(self, r: Registers) -> None:
        r.cx, r.bx, r.dx = self._now.alternates.get(r.cx & sum(_SHIFT_KEYS), _Handler())

    @_function(0x1A)
    def set_sensitivity(self, r: Registers) -> None:
        now = self._now
        now.x.sensitivity = min(r.bx, 100) or now.x.sensitivity
        now.y.sensitivity = min(r.cx, 100) or now.y.sensitivity
        now.double_speed = min(r.dx, 100)

    @_function(0x1B)
    def read_sensitivity(self, r: Registers) -> None:
        r.bx, r.cx, r.dx = self._now.x.sensitivity, self._now.y.sensitivity, self._now.double_speed

    @_function(0x1D)
    def set_page(self, r: Registers) -> None:
        self._now.page = r.bl & 7
        self._redraw()

    @_function(0x1E)
    def read_page(self, r: Registers) -> None:
        r.bx = self._now.page

    @_function(0x1F, 0x20)
    def switch(self, r: Registers) -> None:
        self._is_disabled = r.al == 0x1F
        self._hardware.mouse.switch(on=not self._is_disabled)
        self._redraw()
        if self._is_disabled:
            r.bx, r.es = self._hardware.memory.unpack("<HH", 4 * VECTOR)  # none came before it

    @_function(0x23)
    def read_language(self, r: Registers) -> None:
        r.bx = 0  # English

    @_function(0x24)
    def identify(self, r: Registers) -> None:
        r.bx, r.ch, r.cl = _VERSION, _PS2, 0

    @_function(0x26)
    def read_extent(self, r: Registers) -> None:
        r.bx, r.cx, r.dx = self._is_disabled, self._now.x.most, self._now.y.most

    @_function(0x2A)
    def read_hot_spot(self, r: Registers) -> None:
        r.ax, (r.bx, r.cx), r.dx = -self._now.hidden, self._now.shape.hot_spot, _PS2

    @_function(0x2F)
    def reset_hardware(self, r: Registers) -> None:
        r.ax = 0xFFFF

    @_function(0x31)
    def read_ranges(self, r: Registers) -> None:
        x, y = self._now.x, self._now.y
        r.ax, r.bx, r.cx, r.dx = x.least, y.least, x.most, y.most

    @property
    def _position(self) -> tuple[int, int]:
        """Programs see the corner of the character, or of the pixel."""
        width, height = self._pointer.column_width, CELL
        if not self._pointer.is_on_text:
            width, height = width // CELL, 1
        x, y = math.floor(self._now.x.position), math.floor(self._now.y.position)
        return x - x % width, y - y % height

    def _listen(self) -> None:
        """Take in the reports. Calls do so too, for programs that have masked the interrupt."""
        mouse, now = self._hardware.mouse, self._now
        mouse.switch(on=not self._is_disabled)
        while mouse.unread:
            self._hardware.clock.acted = True
            report = mouse.unread.popleft()
            if isinstance(report, Button):
                self._change_button(report)
                continue
            if isinstance(report, Motion):
                now.x.move(report.x)
                now.y.move(report.y)
            else:
                self._jump(report)
            self._redraw()
            self._announce(_MOVED)

    def _jump(self, to: Jump) -> None:
        """Go to where the cursor, ours or else the program's own, shows at a pixel of the frame."""
        now, data = self._now, self._data
        width, height = self._hardware.video.frame_size
        if self._pointer.is_on_text:
            now.x.jump(to.x * data.columns * self._pointer.column_width // width)
            now.y.jump(to.y * (data.last_row + 1) * CELL // height)
            return
        usual_scale = self._pointer.column_width // CELL
        for axis, pixel, size, scale in (
            (now.x, to.x, width, usual_scale),
            (now.y, to.y, height, 1),
        ):
            axis.jump(pixel * (scale if self.is_shown else axis.own_scale(size) or scale))

    def _change_button(self, button: Button) -> None:
        if bool(self._buttons >> button.number & 1) != button.is_down:
            self._buttons ^= 1 << button.number
            count = self._now.changes.get(button, (0,))[0]
            self._now.changes[button] = count + 1, *self._position
            self._announce((2 if button.is_down else 4) << 2 * button.number)

    def _announce(self, event: int) -> None:
        now, held = self._now, self._data.shift_state
        keys = sum(bit for bit, states in _SHIFT_KEYS.items() if held & states)
        if keys in now.alternates and now.alternates[keys].events & event & 0x1F:
            handler, event = now.alternates[keys], event | keys
        elif not (handler := now.handler).events & event & _EVENTS:
            return
        arguments = (event, self._buttons, *self._position, now.x.mickeys, now.y.mickeys)
        self._calls.append((handler, arguments))

    def _call_handlers(self, interrupted: bytes, r: Registers) -> Step:
        r.restore(interrupted)
        if not self._calls:
            self._hardware.interrupts.end_interrupt(MOUSE_LINE)
            return None
        handler, (r.ax, r.bx, r.cx, r.dx, r.si, r.di) = self._calls.popleft()
        r.flags &= ~_DIRECTION
        return FarCall(handler.segment, handler.offset, partial(self._call_handlers, interrupted))

    def _redraw(self) -> None:
        now, (x, y) = self._now, self._position
        is_excluded = False
        if now.excluded:
            left, top, right, bottom = now.excluded
            reach = self._pointer.column_width * SIZE // CELL
            is_excluded = left - reach < x < right + reach and top - SIZE < y < bottom + SIZE
        if now.hidden or is_excluded or self._is_disabled:
            self._pointer.erase()
        else:
            self._pointer.draw(now.shape, now.page, x, y)
