import numpy as np
import pytest

import vgaquant as vq
from tests.dos.programs import com, said, said_by
from vgaquant.dos import PC
from vgaquant.driver import font
from vgaquant.testing import assert_dac


def ended(code, routines=""):
    pc = PC(com(code, routines)).run(100)
    assert (pc.exit_code, pc.unsupported) == (0, [])
    return pc


def rows_of(pc):
    cells = pc.vga.read(0xB8000, 4000)[::2].decode("cp437")
    return [cells[start : start + 80].rstrip() for start in range(0, 2000, 80)]


def glyph(character, height):
    rows = font(height)[ord(character) * height :][:height]
    return np.unpackbits(np.frombuffer(rows, np.uint8)).reshape(height, 8)


def test_it_starts_in_text_mode_and_printing_shows():
    pc = ended('text dx, "Hi", 9, "you", 13, 10, "thx", 8, "ere$" | dos 9 | video 0E21h')
    assert rows_of(pc)[:3] == ["Hi      you", "there!", ""]
    assert pc.output == "Hi\tyou\nthx\bere!"
    assert pc.vga.frame().shape == (400, 720, 3)
    assert (pc.vga.frame()[:16, :8, 0] == 170 * glyph("H", 16)).all()


def test_printing_wraps_and_scrolls():
    pc = ended("mov cx, 26 * 80 + 1 | again: mov ax, si | inc si | mov dl, 80 | div dl"
               " | add al, 'a' - 3 | mov ah, 0Eh | int 10h | loop again")  # fmt: skip
    assert rows_of(pc)[0] == "c" * 64 + "d" * 16
    assert rows_of(pc)[24] == "{"


def test_a_window_scrolls_and_leaves_the_rest():
    code = """
        mov bx, 1Eh | mov cx, 2000 | video 0978h
        mov dx, 0101h | video 0200h | mov cx, 1 | video 0A41h
        mov bh, 40h | mov cx, 0101h | mov dx, 0302h | video 0701h
        mov bh, 0 | video 0800h | say ax | mov dx, 0201h | video 0200h | video 0800h | say ax"""
    pc = ended(code)
    assert [row[:4] for row in rows_of(pc)[:5]] == ["xxxx", "x  x", "xAxx", "xxxx", "xxxx"]
    assert said_by(pc) == [0x4020, 0x1E41]


def test_strings_go_to_any_page_with_their_own_colours():
    code = """
        text bp, "A", 1, "B", 2 | mov bh, 1 | mov cx, 2 | mov dx, 0003h | video 1303h
        video 0300h | say dx | video 0501h | video 0F00h | mov bl, 0 | say ax, bx"""
    pc = ended(code)
    assert said_by(pc) == [5, 0x5003, 0x100]
    assert pc.vga.read(0xB9006, 4) == b"A\1B\2"
    assert pc.vga.frame()[:16, 27:45].any()


@pytest.mark.parametrize("mode", [0x04, 0x06, 0x0D, 0x0E, 0x10, 0x11, 0x12, 0x13])
def test_pixels_characters_and_scrolling_in_every_graphics_mode(mode):
    code = f"""
        video {mode} | mov dx, 0102h | video 0200h | mov bl, 1 | video 0E52h
        mov cx, 0 | mov dx, 1827h | video 0601h
        mov dx, 0002h | video 0200h | video 0800h | say ax
        mov cx, 101 | mov dx, 77 | video 0C01h | video 0D00h | mov ah, 0 | say ax"""
    pc, shape = ended(code), vq.driver.ALL_MODES[f"{mode:02x}h"]
    expected = np.zeros(shape.size[::-1], bool)
    expected[: shape.cell[1], 16:24] = glyph("R", shape.cell[1])
    expected[77, 101] = True
    assert (pc.vga.frame().any(axis=2) == expected).all()
    assert said_by(pc) == [ord("R"), 1]


@pytest.mark.parametrize(
    ("mode", "old", "new"), [(4, 3, 2), (6, 1, 1), (0x0D, 9, 5), (0x12, 6, 12)]
)
@pytest.mark.parametrize("xor", [0, 0x80])
def test_a_character_replaces_its_cell_or_xors_with_it(mode, old, new, xor):
    code = f"""
        video {mode} | mov cx, 1 | mov bx, {old} | video 09DBh | video 0800h | say ax
        mov bl, {new | xor} | video 0952h
        xor dx, dx | down: xor cx, cx | across: video 0D00h | and ax, 0FFh | say ax
        inc cx | cmp cx, 8 | jb across | inc dx | cmp dx, 8 | jb down"""
    dots = glyph("R", vq.driver.ALL_MODES[f"{mode:02x}h"].cell[1])[:8].ravel()
    assert said(code) == [0xDB, *(dots * new ^ (old if xor else 0))]


def test_bit_7_of_a_colour_xors_and_of_a_mode_keeps_memory():
    code = "video 12h | xor cx, cx | xor dx, dx | video 0C05h | video 0C83h | video 92h"
    assert said(f"{code} | video 0D00h | say ax | video 0F00h | say ax") == [0x0D06, 0x5092]


def test_the_dac_is_set_and_read_in_entries_and_blocks():
    code = """
        video 13h | mov bx, 7 | mov dh, 1 | mov cx, 0203h | video 1010h
        text dx, 4, 5, 6, 63, 0, 0 | mov bx, 8 | mov cx, 2 | video 1012h
        mov bx, 9 | mov cx, 1 | video 101Bh
        mov bx, 7 | mov cx, 2 | mov dx, buffer | video 1017h | say [buffer + 2]
        mov bx, 8 | video 1015h | say cx"""
    pc = ended(code)
    assert_dac(pc.vga, [(1, 2, 3), (4, 5, 6), (19, 19, 19)], first=7)
    assert said_by(pc) == [0x0403, 0x0506]


def test_the_attribute_palette_and_its_pages():
    code = """
        video 12h | mov bx, 2A00h | video 1000h | mov bx, 0100h | video 1013h
        mov bx, 0501h | video 1013h | video 101Ah | say bx
        mov dx, buffer | video 1009h | say [buffer]"""
    pc = ended(code)
    assert said_by(pc) == [0x0501, 0x012A]
    assert pc.vga.picture().indices[0, 0] == 0x5A


def test_a_mode_set_can_be_told_to_keep_the_palette():
    code = "mov bx, 1 | mov dh, 9 | mov cx, 0909h | video 1010h | mov bl, 31h | video 1201h"
    assert_dac(ended(f"{code} | video 13h").vga, (9, 9, 9), first=1)


@pytest.mark.parametrize(("which", "height"), [(2, 14), (3, 8), (6, 16)])
def test_programs_can_copy_the_fonts_from_rom(which, height):
    code = f"mov bh, {which} | video 1130h | say cx, [es:bp + 65 * {height} + 4]"
    assert said(code) == [16, int.from_bytes(font(height)[65 * height + 4 :][:2], "little")]


def test_the_small_font_gives_fifty_rows():
    pc = ended("video 1112h | mov dx, 3100h | video 0200h | video 0E5Ah | video 1130h | say dx")
    assert said_by(pc)[0] & 0xFF == 49
    assert (pc.vga.frame()[392:, :8].any(axis=2) == glyph("Z", 8)).all()


@pytest.mark.parametrize(("choice", "lines", "rows"), [(0, 400, 25), (1, 350, 43), (2, 400, 50)])
def test_the_lines_of_a_text_mode_can_be_chosen(choice, lines, rows):
    code = f"mov bl, 30h | video {0x1200 + choice} | video 3 | mov bl, 0 | video 1112h"
    pc = ended(f"{code} | video 0E5Ah | video 1130h | mov dh, 0 | say dx")
    assert (said_by(pc), len(pc.vga.frame())) == ([rows - 1], lines)
    cell = pc.vga.frame()[:: lines // (8 * rows)][:8, :8]  # 200 lines are each scanned twice
    assert (cell.any(axis=2) == glyph("Z", 8)).all()


def test_the_save_pointer_leads_to_the_table_of_modes():
    code = "point es, 40h | les bx, [es:0A8h] | les bx, [es:bx] | add bx, 1Ch * 64"
    assert said(f"{code} | say [es:bx], [es:bx + 9], [es:bx + 60]") == [0x1828, 0x5F63, 0x0540]


def test_only_the_enhanced_calls_see_alt_with_punctuation():
    for function, word in ((0x00, 0x1E61), (0x10, 0x1A00)):
        pc = PC(com(f"mov ah, {function} | int 16h | say ax")).press("alt+[").press("a")
        assert said_by(pc) == [word]


def test_a_program_can_load_glyphs_of_its_own():
    code = "mov bp, box | mov bx, 1000h | mov cx, 1 | mov dx, 'A' | video 1100h | video 0E41h"
    assert (ended(code, "box: times 16 db 0FFh").vga.frame()[:16, :8] == 170).all()


def test_the_card_is_identified_as_a_colour_vga():
    code = """
        video 1A00h | say ax, bx | mov bl, 10h | video 1200h | say bx
        video 13h | xor bx, bx | mov di, buffer | video 1B00h | say ax, [di + 27h]"""
    assert said(code) == [0x1A, 8, 3, 0x1B1B, 256]


def test_the_state_of_the_card_is_saved_and_restored():
    code = """
        video 13h | mov bx, 0 | mov dh, 9 | mov cx, 0909h | video 1010h
        mov cx, 7 | video 1C00h | say bx | mov bx, buffer | video 1C01h
        video 92h | video 1C02h | video 0F00h | say ax"""
    pc = ended(code)
    assert said_by(pc) == [15, 0x2813]
    assert pc.vga.frame().shape == (200, 320, 3)
    assert_dac(pc.vga, (9, 9, 9))


def test_an_unaligned_read_leaves_its_last_byte_in_the_latches():
    code = """
        video 12h | point es, 0A000h | mov dword [es:0], 44332211h | outw 3CEh, 0105h
        mov ax, [es:1] | mov [es:9], al | say ax, [es:9]"""
    assert said(code) == [0x3322, 0x33]


@pytest.mark.parametrize(
    ("key", "old", "enhanced"),
    [
        ("a", 0x1E61, 0x1E61),
        ("?", 0x353F, 0x353F),
        ("space", 0x3920, 0x3920),
        ("Escape", 0x011B, 0x011B),
        ("enter", 0x1C0D, 0x1C0D),
        (0xE01C, 0x1C0D, 0xE00D),
        ("up", 0x4800, 0x48E0),
        (0x48, 0x4800, 0x4800),
        ("ctrl+c", 0x2E03, 0x2E03),
        ("ctrl+left", 0x7300, 0x73E0),
        ("alt+x", 0x2D00, 0x2D00),
        ("shift+f2", 0x5500, 0x5500),
        ("capslock+q", 0x1051, 0x1051),
    ],
)
def test_keys_reach_int_16_as_on_a_pc(key, old, enhanced):
    for function, word in ((0x00, old), (0x10, enhanced)):
        assert said_by(PC(com(f"mov ah, {function} | int 16h | say ax")).press(key)) == [word]


def test_looking_leaves_the_key_and_enables_interrupts():
    code = """
        cli | again: mov ah, 1 | int 16h | jz again | say ax
        mov ah, 2 | int 16h | say ax | mov ah, 0 | int 16h | say ax"""
    assert said_by(PC(com(code)).run(2).key_down("shift").press("b")) == [0x3042, 0x0202, 0x3042]


def test_the_buffer_holds_fifteen_keys():
    code = "mov cx, 0 | again: inc cx | mov ah, 5 | int 16h | test al, al | jz again | say cx"
    assert said(code) == [16]


def test_hooks_can_chain_to_the_bios_and_the_tick_calls_1c():
    code = """
        dosx 3508h | mov [old], bx | mov [old + 2], es | hook 8, first | hook 1Ch, second
        mov ah, 0 | int 1Ah | mov bx, dx | xor si, si | hlt | hlt
        mov ah, 0 | int 1Ah | sub dx, bx | say dx, si"""
    hooks = "first: inc si | jmp far [cs:old] | second: add si, 100h | iret | old: dd 0"
    assert said(code, hooks) == [2, 0x0202]


def test_a_chained_service_returns_its_flags():
    code = """
        dosx 3521h | mov [old], bx | mov [old + 2], es | hook 21h, chain
        mov bx, 99 | dos 3Eh | say_outcome | mov bx, 4 | stc | dos 3Eh | say_outcome"""
    assert said(code, "chain: jmp far [cs:old] | old: dd 0") == [6, 0]


def test_int_15_waits_for_microseconds():
    pc = PC(com("mov cx, 1 | mov dx, 86A0h | mov ah, 86h | int 15h"))
    start = pc.vga.time
    assert pc.run(20).vga.time - start == pytest.approx(0.1, abs=0.001)


def test_the_equipment_is_an_fpu_a_mouse_and_640_kib():
    assert said("int 11h | say ax | int 12h | say ax") == [0x26, 640]


def test_int_15_sets_a_flag_after_an_interval():
    code = """
        mov bx, buffer | mov cx, 1 | mov dx, 86A0h | mov ax, 8300h | int 15h
        mov ax, 8300h | int 15h | say_outcome | waiting: test byte [buffer], 80h | jz waiting"""
    pc = PC(com(code))
    start = pc.vga.time
    assert said_by(pc) == [0x8300]  # one at a time
    assert pc.vga.time - start == pytest.approx(0.1, abs=0.003)


def test_the_alarm_calls_int_4a():
    code = """
        hook 4Ah, ring | mov cx, 0102h | mov dx, 0300h | mov ah, 3 | int 1Ah
        mov dh, 5 | mov ah, 6 | int 1Ah | xor si, si | waiting: test si, si | jz waiting
        mov ah, 2 | int 1Ah | say cx, dx"""
    assert said(code, "ring: inc si | iret") == [0x0102, 0x0500]


@pytest.mark.parametrize("mode", [0x01, 0x04, 0x0D, 0x13])
def test_a_long_string_looks_the_same_as_its_characters_one_by_one(mode):
    text = "string: | %rep 200 | db 'Wide', 8, 'er', 9, 'x' | %endrep | db 13, 10, 'end' | done:"
    start = f"video {mode} | mov ch, 20h | video 0100h | mov bx, 7 | mov cx, done - string"
    whole = f"{start} | mov bp, string | xor dx, dx | video 1301h"
    singly = f"{start} | mov si, string | again: lodsb | mov ah, 0Eh | int 10h | loop again"
    first, second = (PC(com(code, text)).run(900).vga.picture() for code in (whole, singly))
    assert first.indices.any()
    assert (first.indices == second.indices).all()


@pytest.mark.parametrize("call", ["video 0941h", "xor dx, dx | point es, 3000h | video 1301h"])
def test_the_longest_text_takes_a_fraction_of_a_second(call):
    assert PC(com(f"video 12h | mov cx, -1 | mov bx, 7 | {call}")).run(12).exit_code == 0


@pytest.mark.parametrize(("number", "size"), [(0x13, (200, 320)), (0x8012, (480, 640))])
def test_vesa_sets_a_vga_mode(number, size):
    pc = ended(f"video 4F00h | mov bx, {number} | video 4F02h | say ax")
    assert (said_by(pc), pc.vga.frame().shape[:2]) == ([0x004F], size)
