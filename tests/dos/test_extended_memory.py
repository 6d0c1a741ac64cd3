"""XMS, EMS and the BIOS's way to extended memory."""

import pytest

from tests.dos.programs import said

FREE_KILOBYTES = 31 * 1024 - 64
FIND_XMS = "mov ax, 4310h | int 2Fh | mov [driver], bx | mov [driver + 2], es | point es, cs"
DATA = """
    driver: dd 0 | words: dw 1111h, 2222h
    move: dd 4 | source: dw 0 | dd 0 | target: dw 0 | dd 0"""


def xms(function):
    return f"mov ah, {function} | call far [driver]"


def refused(function):
    return f"{xms(function)} | mov bh, al | say bx"


def with_xms(code):
    return said(f"{FIND_XMS} | {code}", DATA)


def ems(ax):
    return f"mov ax, {ax} | int 67h"


def status(ax):
    return f"{ems(ax)} | shr ax, 8 | say ax"


def map_page(slot, page):
    return f"mov bx, {page} | {ems(0x4400 + slot)}"


def with_ems(code, routines=""):
    """DX is a handle of three pages, and FS the frame."""
    return said(f"{ems(0x4100)} | mov fs, bx | mov bx, 3 | {ems(0x4300)} | {code}", routines)


def test_xms_is_found_with_its_version_and_its_memory():
    code = f"""
        mov ax, 4300h | int 2Fh | say ax | {xms(0)} | say ax, dx | {xms(8)} | say ax, dx
        {xms(0x88)} | shr ecx, 16 | say ax, cx | {refused(0x10)} | {refused(0x13)}"""
    assert with_xms(code) == [0x4380, 0x300, 1, *[FREE_KILOBYTES] * 3, 0x1FF, 0xB1, 0x80]


def test_the_hma_has_one_owner_and_the_gate_counts_its_openings():
    wraps = "mov word [fs:510h], 7 | say [gs:500h] | mov word [gs:500h], 0"
    code = f"""
        point fs, 0FFFFh | point gs, 0 | {xms(1)} | say ax | {refused(1)}
        {xms(5)} | {xms(5)} | {xms(6)} | {xms(7)} | say ax | {wraps}
        {xms(6)} | {xms(7)} | say ax | {wraps} | {xms(2)} | {refused(2)}"""
    assert with_xms(code) == [1, 0x91, 1, 0, 0, 7, 0x93]


def test_a_block_keeps_its_data_when_it_has_to_move_to_grow():
    code = f"""
        mov dx, 1 | {xms(9)} | mov bp, dx | mov dx, 1 | {xms(9)}
        mov word [source + 2], words | mov [source + 4], cs
        mov [target], bp | mov word [target + 2], 1020 | mov si, move | {xms(0x0B)} | say ax
        mov dx, bp | mov bx, 100 | {xms(0x0F)} | {xms(0x0C)} | say dx, bx
        mov dx, bp | {xms(0x0E)} | say bx, dx
        mov [source], bp | mov dword [source + 2], 1020 | mov word [target], 0
        mov word [target + 2], buffer | mov [target + 4], cs | {xms(0x0B)} | say [buffer + 2]"""
    assert with_xms(code) == [1, 0x11, 0x800, 0x017E, 100, 0x2222]


@pytest.mark.parametrize(
    ("code", "function", "failure"),
    [
        ("mov dx, -1", 0x09, 0xA0),
        ("mov bx, -1", 0x0F, 0xA0),
        ("mov dx, 9", 0x0A, 0xA2),
        (f"{xms(0x0C)} | mov dx, 1", 0x0A, 0xAB),
        ("nop", 0x0D, 0xAA),
        ("mov word [source], 9", 0x0B, 0xA3),
        ("mov word [target], 1 | mov word [target + 2], 1025", 0x0B, 0xA6),
        ("mov word [target], 1 | mov word [target + 2], 1022", 0x0B, 0xA7),
        (f"mov cx, 127 | again: xor dx, dx | {xms(9)} | loop again", 0x09, 0xA1),
    ],
)
def test_xms_refuses_as_its_specification_says(code, function, failure):
    start = f"mov dx, 1 | {xms(9)} | mov si, move"
    assert with_xms(f"{start} | {code} | {refused(function)}") == [failure]


def test_the_bios_offers_all_memory_until_a_driver_is_used():
    size = "mov ah, 88h | int 15h | say ax"
    code = f"""
        {size} | mov ax, 0E801h | int 15h | say ax, bx
        mov eax, 0E820h | mov edx, 534D4150h | mov ebx, 2 | mov ecx, 20 | mov di, buffer | int 15h
        say bx, [di + 2], [di + 10] | {xms(8)} | {size}"""
    assert with_xms(code) == [31 * 1024, 15 * 1024, 256, 0, 0x10, 0x1F0, 0]


def test_the_bios_copies_past_a_closed_gate():
    code = """
        mov ax, cs | shl eax, 4 | add eax, words | or [there + 12h], eax
        mov si, there | mov cx, 2 | mov ah, 87h | int 15h | say_outcome
        mov ax, 2402h | int 15h | say ax | mov ax, 2401h | int 15h | point es, -1 | say [es:512h]"""
    table = "there: times 16 db 0 | dw -1 | dd 93000000h | dw 0, -1 | dd 93100500h | dw 0"
    assert said(code, f"{DATA} | {table}") == [0, 0, 0x2222]


def test_ems_is_found_by_its_device_and_by_its_vector():
    code = f"""
        text dx, "EMMXXXX0" | dosx 3D00h | mov bx, ax | dosx 4400h | and dx, 80h | say dx
        dosx 4407h | say ax | dosx 3567h | say [es:0Ah], [es:10h] | {ems(0x4600)} | say ax"""
    assert said(code) == [0x80, 0x44FF, 0x4D45, 0x3058, 0x40]


def test_pages_keep_their_data_and_one_page_can_show_twice():
    code = f"""
        {map_page(0, 0)} | mov word [fs:3FFEh], 1 | {map_page(0, 2)} | mov word [fs:3FFEh], 2
        {map_page(3, 0)} | {map_page(1, 2)} | inc word [fs:7FFEh] | say [fs:0FFFEh], [fs:3FFEh]"""
    assert with_ems(code) == [1, 3]


def test_dos_reads_a_file_into_the_frame_and_code_runs_there():
    code = f"""
        {map_page(0, 1)} | text dx, "TEST.COM" | dosx 3D00h | mov bx, ax | push ds | point ds, fs
        mov dx, 100h | mov cx, 1000h | dos 3Fh | pop ds | call 0E000h:far_away"""
    assert with_ems(f"{code} | say ax", "far_away: mov ax, cs | retf") == [0xE000]


@pytest.mark.parametrize(
    ("save", "restore"),
    [
        (ems(0x4700), ems(0x4800)),
        (f"mov di, buffer | {ems(0x4E00)}", f"mov si, buffer | {ems(0x4E01)}"),
        (f"mov si, slots | mov di, buffer | {ems(0x4F00)}", f"mov si, buffer | {ems(0x4F01)}"),
        ("nop", f"mov si, pairs | mov cx, 1 | {ems(0x5001)}"),
    ],
)
def test_a_map_is_saved_and_restored(save, restore):
    code = f"{map_page(1, 2)} | mov word [fs:4000h], 5 | {save} | {map_page(1, 0)} | {restore}"
    assert with_ems(f"{code} | say [fs:4000h]", "slots: dw 1, 0E400h | pairs: dw 2, 0E400h") == [5]


def test_ems_and_xms_share_one_pool():
    code = f"""
        {FIND_XMS} | {ems(0x4200)} | say dx | mov bx, 10 | {ems(0x4300)} | mov bp, dx
        mov bx, 4 | {ems(0x5100)} | {ems(0x4C00)} | say bx | {xms(8)} | say ax
        mov dx, ax | {xms(9)} | {ems(0x4200)} | say bx | mov dx, bp | {ems(0x4500)}
        {ems(0x4200)} | say bx"""
    assert said(code, DATA) == [FREE_KILOBYTES // 16, 4, FREE_KILOBYTES - 64, 0, 4]


def test_regions_are_moved_and_exchanged_across_pages():
    code = f"""
        mov si, region | mov [si + 9], cs | {ems(0x5700)} | mov word [words], 3 | {ems(0x5701)}
        {map_page(0, 1)} | {map_page(1, 2)} | say [words], [fs:3FFEh], [fs:4000h]"""
    region = "region: dd 4 | db 0 | dw 0, words, 0 | db 1 | dw 1, 3FFEh, 1"
    assert with_ems(code, f"{DATA} | {region}") == [0x1111, 3, 0x2222]


def test_a_call_changes_the_map_and_changes_it_back():
    code = f"""
        {map_page(0, 1)} | mov word [fs:0], 1 | {map_page(0, 2)} | mov word [fs:0], 2
        mov si, request | mov [si + 2], cs | mov [si + 7], cs | mov [si + 12], cs
        {status(0x5600)} | say [fs:0]"""
    routines = """
        called: say [fs:0] | retf | first: dw 1, 0 | second: dw 2, 0
        request: dw called, 0 | db 1 | dw first, 0 | db 1 | dw second, 0"""
    assert with_ems(code, routines) == [1, 0, 2]


def test_a_jump_changes_the_map_and_the_hardware_is_described():
    code = f"""
        {map_page(0, 1)} | mov word [fs:0], 1 | {map_page(0, 2)}
        mov si, request | mov [si + 2], cs | mov [si + 7], cs | {ems(0x5500)} | say 9
        there: say [fs:0] | mov di, buffer | {ems(0x5900)} | say [di] | {ems(0x5200)} | say ax"""
    routines = "request: dw there, 0 | db 1 | dw pairs, 0 | pairs: dw 1, 0"
    assert with_ems(code, routines) == [1, 0x400, 0]


def test_handles_are_named_and_listed():
    code = f"""
        text si, "GAMEDATA" | {ems(0x5301)} | xor dx, dx | {status(0x5301)} | {ems(0x5401)} | say dx
        mov di, buffer | {ems(0x4D00)} | say bx, [di + 4], [di + 6]
        {ems(0x5800)} | say [di + 12]"""
    assert with_ems(code) == [0xA1, 1, 2, 1, 3, 0xEC00]


@pytest.mark.parametrize(
    ("code", "ax", "failure"),
    [
        ("mov dx, 7", 0x4500, 0x83),
        (ems(0x4700), 0x4500, 0x86),
        ("mov bx, -1", 0x4300, 0x87),
        (f"mov bx, {FREE_KILOBYTES // 16}", 0x4300, 0x88),
        ("mov bx, 0", 0x4300, 0x89),
        ("mov bx, 3", 0x4400, 0x8A),
        ("mov bx, 0", 0x4404, 0x8B),
        (ems(0x4700), 0x4700, 0x8D),
        ("nop", 0x4800, 0x8E),
        ("nop", 0x4E04, 0x8F),
    ],
)
def test_ems_refuses_as_its_specification_says(code, ax, failure):
    assert with_ems(f"{code} | {status(ax)}") == [failure]
