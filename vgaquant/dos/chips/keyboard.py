"""The keyboard and its 8042 controller: scan codes of set 1 at port 60h, the status at 64h.

Not modelled: the keyboard's own repeating, other scan code sets, and reset.
"""

from collections import deque
from typing import NamedTuple

from vgaquant.dos.chips.a20 import A20Gate
from vgaquant.dos.chips.interrupt_controller import KEYBOARD_LINE, InterruptControllers
from vgaquant.dos.clock import MILLISECOND, NEVER, Clock

DATA_PORT = 0x60
BREAK, EXTENDED = 0x80, 0xE0

_BYTE_TIME = MILLISECOND  # on the keyboard's cable
_FIRST_KEY_TIME = 10 * MILLISECOND  # lets a program that is just starting hook the keyboard
_HOLD_TIME = 45 * MILLISECOND
_HURRIED_HOLD_TIME = 15 * MILLISECOND  # when more keys wait: still longer than a frame
_ACKNOWLEDGE = 0xFA
_REPLIES = {0xEE: [0xEE], 0xF2: [_ACKNOWLEDGE, 0xAB, 0x41], 0xFF: [_ACKNOWLEDGE, 0xAA]}
_CONTROLLER_REPLIES = {0x20: [0x45], 0xAA: [0x55], 0xAB: [0x00]}
_READ_OUTPUTS, _WRITE_OUTPUTS, _OTHER_OUTPUTS = 0xD0, 0xD1, 0xDD
_A20_COMMANDS = (0xDD, 0xDF)
_CONTROLLER_COMMANDS_WITH_DATA = (0x60, _WRITE_OUTPUTS, 0xD2, 0xD3, 0xD4)


class _Stroke(NamedTuple):
    codes: bytes
    after_hold: bytes
    frames: int | None  # how long the hold is, if not the usual time


class Keyboard:
    def __init__(self, clock: Clock, interrupts: InterruptControllers, a20: A20Gate) -> None:
        self._clock, self._interrupts, self._a20 = clock, interrupts, a20
        self._strokes: deque[_Stroke] = deque()
        self._sending: deque[int] = deque()
        self._held = b""
        self._frames_left: int | None = None
        self._frame = 0
        self._replies: deque[int] = deque(maxlen=16)
        self._data, self._is_full = 0x9C, False  # Enter was let go as the program started
        self._free_at = _FIRST_KEY_TIME
        self._command = 0  # the controller's last, until it has had its data

    def send(self, codes: bytes, after_hold: bytes = b"", frames: int | None = None) -> None:
        self._strokes.append(_Stroke(codes, after_hold, frames))

    @property
    def due(self) -> int:
        """When the next byte arrives."""
        if self._is_full:
            return NEVER
        if self._replies or self._sending:
            return self._free_at
        if self._held and self._frames_left is not None:
            return NEVER if self._frames_left > 0 else self._free_at
        if self._held:
            return self._free_at + (_HURRIED_HOLD_TIME if self._strokes else _HOLD_TIME)
        return self._free_at if self._strokes else NEVER

    def update(self, frame: int) -> None:
        """`frame` counts the card's frames."""
        if self._frames_left is not None:
            self._frames_left -= max(0, frame - self._frame)
        self._frame = frame
        if self._clock.now < self.due:
            return
        if not self._replies and not self._sending:
            stroke = _Stroke(self._held, b"", None) if self._held else self._strokes.popleft()
            codes, self._held, self._frames_left = stroke
            self._sending.extend(codes)
        self._data, self._is_full = (self._replies or self._sending).popleft(), True
        self._interrupts.request(KEYBOARD_LINE)

    def read(self, port: int) -> int:
        if port != DATA_PORT:
            return 0x1C | self._is_full
        if self._is_full:
            self._is_full, self._free_at = False, self._clock.now + _BYTE_TIME
            self._clock.acted = True
            self._clock.end_slice()
        return self._data

    def write(self, port: int, value: int) -> None:
        if port != DATA_PORT:
            self._command = value
            if value == _READ_OUTPUTS:
                self._replies.append(_OTHER_OUTPUTS | self._a20.read(port))
            elif value in _A20_COMMANDS:
                self._a20.write(port, value)
            self._replies.extend(_CONTROLLER_REPLIES.get(value, []))
        elif self._command in _CONTROLLER_COMMANDS_WITH_DATA:
            if self._command == _WRITE_OUTPUTS:
                self._a20.write(port, value)
            self._command = 0
        else:
            self._replies.extend(_REPLIES.get(value, [_ACKNOWLEDGE]))
        self._clock.end_slice()
