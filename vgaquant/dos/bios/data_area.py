"""The BIOS's variables at 0040:0000, which programs read and write as freely as it does."""

from vgaquant.dos.memory import Memory

START = 0x400


class _Field:
    def __init__(self, offset: int, size: int = 1) -> None:
        self._place, self._size = slice(START + offset, START + offset + size), size

    def __get__(self, area: "DataArea", owner: type) -> int:
        return int.from_bytes(area.memory.bytes[self._place], "little")

    def __set__(self, area: "DataArea", value: int) -> None:
        data = (value % (1 << 8 * self._size)).to_bytes(self._size, "little")
        area.memory.write(self._place.start, data)


class DataArea:
    equipment = _Field(0x10, 2)
    kilobytes = _Field(0x13, 2)

    shift_state = _Field(0x17)
    keys_held = _Field(0x18)
    typed_number = _Field(0x19)  # with Alt and the keypad
    keys_head = _Field(0x1A, 2)
    keys_tail = _Field(0x1C, 2)
    keys_start = _Field(0x80, 2)
    keys_end = _Field(0x82, 2)
    keyboard_state = _Field(0x96)

    break_pressed = _Field(0x71)

    ticks = _Field(0x6C, 4)
    midnight_passed = _Field(0x70)
    elapsed_flag = _Field(0x98, 4)  # a far pointer
    microseconds_left = _Field(0x9C, 4)
    is_timing = _Field(0xA0)

    mode = _Field(0x49)
    columns = _Field(0x4A, 2)
    page_size = _Field(0x4C, 2)
    page_start = _Field(0x4E, 2)
    cursors = _Field(0x50, 16)
    cursor_shape = _Field(0x60, 2)
    page = _Field(0x62)
    crtc_port = _Field(0x63, 2)
    cga_mode = _Field(0x65)
    cga_colors = _Field(0x66)
    last_row = _Field(0x84)
    character_height = _Field(0x85, 2)
    video_control = _Field(0x87)
    video_switches = _Field(0x88)
    mode_options = _Field(0x89)
    save_pointers = _Field(0xA8, 4)

    def __init__(self, memory: Memory) -> None:
        self.memory = memory

    def cursor(self, page: int) -> tuple[int, int]:
        """Return a page's (column, row)."""
        column, row = self.memory.read(START + 0x50 + 2 * (page & 7), 2)
        return column, row

    def set_cursor(self, page: int, column: int, row: int) -> None:
        self.memory.write(START + 0x50 + 2 * (page & 7), bytes([column & 0xFF, row & 0xFF]))
