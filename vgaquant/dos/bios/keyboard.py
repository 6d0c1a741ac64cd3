"""INT 09h, which turns scan codes into keys in a buffer, and INT 16h, which hands them out.

Not modelled: Pause, Print Screen and Ctrl+Alt+Del.
"""

from functools import partial

from vgaquant.dos.bios import key_words as words
from vgaquant.dos.bios.data_area import START, DataArea
from vgaquant.dos.chips.interrupt_controller import KEYBOARD_LINE
from vgaquant.dos.chips.keyboard import BREAK, DATA_PORT, EXTENDED
from vgaquant.dos.cpu.registers import CARRY, INTERRUPTS, ZERO, Registers
from vgaquant.dos.hardware import Hardware
from vgaquant.dos.services import Interrupt, Sleep, Step, service

_SHIFTS = {0x2A: words.LEFT_SHIFT, 0x36: words.RIGHT_SHIFT, 0x1D: words.CTRL, 0x38: words.ALT}
_LOCKS = {0x46: words.SCROLL_LOCK, 0x45: words.NUM_LOCK, 0x3A: words.CAPS_LOCK}
_GREY_IS_NEXT, _HAS_101_KEYS = 0x02, 0x10
_BREAK_KEY, _BREAK_VECTOR = 0x46, 0x1B  # with Ctrl: Scroll Lock, or Pause as a grey key
_CTRL_AND_ALT = words.CTRL | words.ALT


class KeyboardServices:
    def __init__(self, hardware: Hardware, data: DataArea) -> None:
        self._hardware, self._data = hardware, data
        data.keys_head = data.keys_tail = data.keys_start = 0x1E
        data.keys_end, data.keyboard_state = 0x3E, _HAS_101_KEYS

    def next_key(self) -> int | None:
        """Return the first key in the buffer, and leave it there."""
        data = self._data
        if data.keys_head == data.keys_tail:
            return None
        return self._hardware.memory.word(START + data.keys_head)

    def drop_key(self) -> None:
        if self.next_key() is not None:
            self._data.keys_head = self._after(self._data.keys_head)

    def forget_keys(self) -> None:
        self._data.keys_head = self._data.keys_tail

    @service(0x09)
    def key_arrived(self, r: Registers) -> Step:
        then = partial(self._take_code, r.ax, r.flags)
        r.ax = 0x4F00 | self._hardware.keyboard.read(DATA_PORT)
        r.flags |= CARRY
        return Interrupt(0x15, then, passes_carry=True)

    @service(0x15, 0x4F)
    def let_key_pass(self, r: Registers) -> None:
        r.flags |= CARRY

    @service(0x16, 0x00, 0x10)
    def read_key(self, r: Registers) -> Step:
        if (word := self._look(is_old=r.ah == 0x00)) is None:
            return Sleep(then=self.read_key)
        self.drop_key()
        r.ax = word
        return None

    @service(0x16, 0x01, 0x11, only_looks=True)
    def look_at_key(self, r: Registers) -> None:
        word = self._look(is_old=r.ah == 0x01)
        if word is not None:
            r.ax = word
        r.set_flag(ZERO, word is None)
        r.flags |= INTERRUPTS

    @service(0x16, 0x02, 0x12, only_looks=True)
    def shift_state(self, r: Registers) -> None:
        data = self._data
        r.al = data.shift_state
        if r.ah == 0x12:
            r.ah = data.keys_held & 0x73 | data.keyboard_state & _CTRL_AND_ALT

    @service(0x16, 0x03)
    def set_repeat_rate(self, r: Registers) -> None:
        """Keys repeat only as they are sent."""

    @service(0x16, 0x05)
    def push_key(self, r: Registers) -> None:
        r.al = not self._store(r.cx)

    @service(0x16, 0x09)
    def list_functions(self, r: Registers) -> None:
        r.al = 0x24  # 03h sets the rate, and 10h to 12h are there

    def _take_code(self, ax: int, flags: int, r: Registers) -> Step:
        """A handler of INT 15h may have changed the code in AL, or cleared carry to drop it."""
        data, code, is_wanted = self._data, r.al, r.flags & CARRY
        r.ax, r.flags = ax, flags
        if is_wanted and code == _BREAK_KEY and data.shift_state & words.CTRL:
            data.keyboard_state &= ~_GREY_IS_NEXT
            data.break_pressed = 0x80
            self.forget_keys()
            self._store(0)
            return Interrupt(_BREAK_VECTOR, then=self._end_interrupt)
        if is_wanted:
            self._translate(code)
        return self._end_interrupt(r)

    def _end_interrupt(self, r: Registers) -> Step:
        self._hardware.interrupts.end_interrupt(KEYBOARD_LINE)
        return None

    def _look(self, is_old: bool) -> int | None:
        for _ in range(0x100):  # a program may have left the buffer's pointers anywhere
            word = self.next_key()
            if word is None:
                return None
            convert = words.for_old_programs if is_old else words.for_new_programs
            if (word := convert(word)) is not None:
                return word
            self._data.keys_head = self._after(self._data.keys_head)
        return None

    def _after(self, place: int) -> int:
        return place + 2 if place + 2 < self._data.keys_end else self._data.keys_start

    def _store(self, word: int) -> bool:
        data = self._data
        if has_room := self._after(data.keys_tail) != data.keys_head:
            self._hardware.memory.pack("<H", START + data.keys_tail, word)
            data.keys_tail = self._after(data.keys_tail)
        return has_room

    def _translate(self, byte: int) -> None:
        data = self._data
        is_grey = bool(data.keyboard_state & _GREY_IS_NEXT)
        data.keyboard_state = _with(data.keyboard_state, _GREY_IS_NEXT, byte == EXTENDED)
        code, is_down = byte & ~BREAK, byte < BREAK
        if code in _SHIFTS:
            self._shift(_SHIFTS[code], is_grey, is_down)
        elif code in _LOCKS:
            data.shift_state ^= _LOCKS[code] & ~data.keys_held if is_down else 0
            data.keys_held = _with(data.keys_held, _LOCKS[code], is_down)
        elif not is_down:
            return
        elif word := words.key_word(code, is_grey, data.shift_state):
            self._store(word)
        elif data.shift_state & words.ALT and words.KEYPAD.get(code, "").isdigit():
            data.typed_number = 10 * data.typed_number + int(words.KEYPAD[code])

    def _shift(self, bit: int, is_grey: bool, is_down: bool) -> None:
        data = self._data
        if bit & _CTRL_AND_ALT:  # each has two keys, and is down while either is
            if is_grey:
                data.keyboard_state = _with(data.keyboard_state, bit, is_down)
            else:
                data.keys_held = _with(data.keys_held, bit >> 2, is_down)
            is_down = bool((data.keyboard_state | data.keys_held << 2) & bit)
        elif is_grey:  # a shift that the keyboard made up
            return
        data.shift_state = _with(data.shift_state, bit, is_down)
        if data.typed_number and not data.shift_state & words.ALT:
            self._store(data.typed_number)
            data.typed_number = 0


def _with(flags: int, bit: int, on: bool) -> int:
    return flags | bit if on else flags & ~bit
