"""Loading, ending and starting programs; the console, memory, and what DOS lacks."""

import shutil
import struct
import subprocess
import sys
from pathlib import Path

import pytest

import vgaquant as vq
from tests.dos.programs import com, exe, nasm, said, said_by
from tests.helpers import ROOT, asset
from vgaquant.dos import PC
from vgaquant.testing import assert_frame

EXIT_7 = bytes.fromhex("B8 07 4C CD 21")
SHRINK = "mov sp, 2000h | mov bx, 200h | dos 4Ah"
EXEC = """
    text dx, "child.com" | text ax, 3, " hi", 13 | mov [buffer + 2], ax | mov [buffer + 4], cs
    mov bx, buffer | dosx 4B00h | say_outcome | dos 4Dh | say ax"""


@pytest.mark.parametrize(
    ("code", "status"), [("ret", 0), ("int 20h", 0), ("dos 0", 0), ("dosx 4C2Ah", 42)]
)
def test_every_way_to_end(code, status):
    pc = PC(com(code))
    assert pc.exit_code is None
    assert pc.run(frames=5).exit_code == status
    time = pc.vga.time
    assert pc.run(frames=5).vga.time == time


def test_the_last_frame_is_the_screen_that_a_program_leaves():
    pc = PC(com("mov dl, 0DBh | dos 2")).run(frames=5)
    assert pc.exit_code == 0
    assert pc.vga.last_frame().shape == (400, 720, 3)
    assert_frame(pc.vga.last_frame()[:16, :9], (170, 170, 170))


def test_our_own_viewer_shows_its_picture_and_ends_on_a_key(strict_vga):
    picture = vq.quantize(asset("lamp", (320, 200)))
    vq.save(picture, "lamp.com")
    pc = PC("lamp.com", vga=strict_vga).run(frames=5)
    assert_frame(pc.vga.last_frame(), picture.to_rgb())
    assert pc.press("space").run(frames=5).exit_code == 0


def test_an_exe_is_relocated_and_gets_its_stack():
    source = """
        db "relocated$" | align 16
        mov ax, 0 | mov ds, ax | xor dx, dx | mov ah, 9 | int 21h
        mov ax, ss | mov bx, es | sub ax, bx | add ax, sp | mov ah, 4Ch | int 21h"""
    image = nasm(source.replace(" | ", "\n"), "image").read_bytes()
    Path("A.EXE").write_bytes(exe(image, relocations=[(1, 1)], entry=(1, 0), stack=(0x20, 0x80)))
    pc = PC("A.EXE").run()
    assert (pc.output, pc.exit_code) == ("relocated", 0x10 + 0x20 + 0x80)


def test_an_exe_may_start_in_the_segment_of_its_psp():
    Path("PACKED.EXE").write_bytes(exe(EXIT_7, entry=(0xFFF0, 0x100)))
    assert PC("PACKED.EXE").run().exit_code == 7


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "the file is empty"),
        (bytes(0xFF01), "at most 65280 bytes"),
        (b"MZ\1\2", "damaged header: the file ends after 4 bytes"),
        (exe(EXIT_7, pages=9), "damaged header: it claims 9 pages"),
        (exe(EXIT_7, header_size=50), "damaged header: its 800 bytes leave no program"),
        (exe(EXIT_7, relocations=[(0, 0)], table=900), "relocations run past the end"),
        (exe(EXIT_7, entry=(3, 4)), "entry point 0003:0004 lies outside"),
        (exe(EXIT_7, least=0xF000), "it needs 960 KiB of memory, and 633 are free"),
    ],
    ids=range(8),
)
def test_a_file_that_cannot_run_is_refused_in_one_line(data, cause):
    Path("BAD.EXE").write_bytes(data)
    with pytest.raises(vq.FileError, match=f"^BAD.EXE: .*{cause}.*$"):
        PC("BAD.EXE")


@pytest.mark.parametrize(("path", "cause"), [("GONE.COM", "No such file"), (".", "not a file")])
def test_a_path_that_is_no_file_is_refused(path, cause):
    with pytest.raises(vq.FileError, match=cause):
        PC(path)


@pytest.mark.parametrize(
    "options",
    [{"mips": 0}, {"mips": float("nan")}, {"mips": "9"}, {"vga": 1}, {"args": ["a"]},
     {"args": "x" * 126}, {"args": "€"}],
)  # fmt: skip
def test_bad_options_are_refused(options):
    with pytest.raises(vq.UsageError, match=next(iter(options))):
        PC(com("nop"), **options)


def test_without_the_cpu_one_line_says_how_to_get_it():
    shutil.copytree(ROOT / "vgaquant", "vgaquant", ignore=shutil.ignore_patterns("_pc.*"))
    command = [sys.executable, "-m", "vgaquant", "run", "--headless", com("nop")]
    ended = subprocess.run(command, capture_output=True, text=True)
    assert (ended.returncode, ended.stderr.count("\n")) == (1, 1)
    assert "install a C compiler or ziglang" in ended.stderr


def test_the_arguments_and_the_programs_path_are_where_dos_puts_them():
    code = """
        mov bx, 1 | movzx cx, byte [80h] | mov dx, 81h | dos 40h
        mov cx, 11 | mov dx, 6Dh | dos 40h
        mov ds, [2Ch] | xor si, si | seek: inc si | cmp word [si], 0 | jne seek
        lea dx, [si + 4] | mov cx, 15 | dos 40h"""
    pc = PC(com(code, name="a long name.com"), args="/x pic.p*").run()
    assert pc.output == " /x pic.p*" + "PIC     P??" + "C:\\ALONGN~1.COM"


def test_a_child_gets_its_arguments_and_gives_back_its_memory_and_status():
    com("mov bx, 1 | mov cx, 3 | mov dx, 81h | dos 40h | dosx 4C07h", name="CHILD.COM")
    most = "mov bx, -1 | dos 48h | say bx"
    pc = PC(com(f"{SHRINK} | {most} | {EXEC} | {most} | say sp"))
    free = 0x9FFF - 0x192 - 0x201
    assert (said_by(pc), pc.output) == ([free, 0, 7, free, 0x2000], " hi")


@pytest.mark.parametrize(
    ("child", "before", "failure"), [(None, SHRINK, 2), (EXIT_7, "nop", 8), (b"MZ", SHRINK, 11)]
)
def test_exec_fails_as_in_dos(child, before, failure):
    if child:
        Path("CHILD.COM").write_bytes(child)
    assert said(f"{before} | {EXEC}")[0] == failure


def test_a_childs_larger_table_of_handles_is_its_own():
    grow = "mov bx, 50 | dos 67h"
    com(f"{grow} | mov bx, 4 | dos 3Eh", name="CHILD.COM")
    assert said(f"{SHRINK} | {grow} | {EXEC} | mov bx, 4 | mov cx, 40 | dos 46h | say ax") == [
        0,
        0,
        40,
    ]


def test_a_resident_child_keeps_serving_its_vector():
    com("hook 60h, mine | mov dx, 40h | dosx 3105h", "mine: mov ax, 99 | iret", name="CHILD.COM")
    clear = "mov bx, 100h | dos 48h | mov es, ax | xor di, di | mov cx, 1000h | rep stosb"
    assert said(f"{SHRINK} | {EXEC} | {clear} | int 60h | say ax") == [0, 0x305, 99]


def test_an_overlay_is_loaded_and_relocated():
    Path("O.OVL").write_bytes(exe(bytes.fromhex("B8 01 00 CB"), relocations=[(0, 1)]))
    code = """
        mov dword [buffer], 12005000h | mov bx, buffer | text dx, "O.OVL" | dosx 4B03h
        call 5000h:0 | say ax"""
    assert said(code) == [0x1201]


def test_memory_is_a_chain_of_real_blocks():
    code = f"""
        {SHRINK} | mov bx, 10h | dos 48h | mov si, ax | dos 48h | say si, ax
        dec ax | mov es, ax | say [es:1], [es:3]
        mov es, si | mov bx, 20h | dos 4Ah | say_outcome | say bx
        dos 49h | mov bx, 8 | dos 48h | say ax
        mov bx, 2 | dosx 5801h | mov bx, 0Fh | dos 48h | say ax
        point es, 1234h | dos 49h | say_outcome
        dec si | mov es, si | mov byte [es:0], 0 | dos 48h | say_outcome"""
    assert said(code) == [0x393, 0x3A4, 0x192, 0x10, 8, 0x10, 0x393, 0x9FF0, 9, 7]


def test_a_line_is_edited_and_echoed():
    pc = PC(com("mov byte [buffer], 3 | mov dx, buffer | dos 0Ah | say [buffer + 1], [buffer + 3]"))
    for key in ["a", "x", "backspace", "up", "B", "c", "enter"]:
        pc.press(key)
    assert struct.pack("<2H", *said_by(pc)) == b"\2aB\r"
    assert pc.output == "ax\b \bB\r"


def test_standard_input_is_read_by_lines_and_keys_by_halves():
    code = """
        dos 0Bh | say ax | xor bx, bx | mov cx, 9 | mov dx, buffer | dos 3Fh | say ax, [buffer]
        dos 8 | say ax | mov dl, 0FFh | dos 6 | say ax"""
    pc = PC(com(code)).run(2).press("y").press("enter").press("left")
    assert said_by(pc) == [0x0B00, 3, 0x0D79, 0x0800, 0x064B]


def test_the_disk_the_country_and_the_idle_devices():
    code = """
        dos 3 | say ax | mov dl, 'x' | dos 5 | mov dl, 'q' | dosx 6520h | mov dh, 0 | say dx
        mov di, buffer | mov cx, 41 | dosx 6501h | say [di + 5] | dos 1Bh | say cx, [bx]"""
    pc = PC(com(code))
    assert (said_by(pc), pc.output) == ([0x031A, ord("Q"), 437, 512, 0xF8], "")


def test_the_date_is_fixed_and_the_time_moves_and_both_can_be_set():
    code = """
        dos 30h | say ax | dos 2Ah | say cx, dx | dos 2Ch | say cx | mov bx, dx
        hlt | dos 2Ch | sub dl, bl | mov dh, 0 | say dx
        mov cx, 2001 | mov dx, 021Eh | dos 2Bh | say ax | mov dl, 3 | dos 2Bh | dos 2Ah | say cx
        mov cx, 0102h | xor dx, dx | dos 2Dh | dos 2Ch | say cx"""
    assert said(code) == [5, 1994, 0x0402, 0x0C22, pytest.approx(5.5, abs=0.5), 0x2BFF, 2001, 0x102]


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("outb 3C9h, 9 | outb 3C9h, 200", r"200 written to 3C9h .* \(OUT at 0192:010B\)"),
        ("mov dx, 3C9h | mov si, 0 | rep outsb", r"205 written .* \(OUT at 0192:0106\)"),
        ("outb 3C9h, 9 | outb 3C8h, 0", r"triplet .* abandoned .* \(OUT at 0192:010B\)"),
        ("mov dh, 64 | video 1010h", r"64 written .* \(INT 10h at 0192:0105\)"),
        ("outb 3C9h, 9 | int 20h", r"triplet .* \(the program ended at 0192:0106\)"),
    ],
)
def test_strict_mode_names_the_instruction(strict_vga, code, message):
    with pytest.raises(vq.DacMisuseError, match=f"^TEST.COM: {message}$"):
        PC(com(code), vga=strict_vga).run()


@pytest.mark.parametrize("make", ["dos 55h", "dos 26h | mov bx, dx | dos 50h"])
def test_a_process_of_a_loaders_own_making_returns_to_it(make):
    code = f"""
        mov dx, 2000h | mov si, 3000h | mov es, dx | {make}
        mov word [es:0Ah], back | mov [es:0Ch], cs | mov sp, 500h | dosx 4C07h
        back: dos 4Dh | say ax, sp | dos 62h | say bx"""
    assert said(code) == [7, 0xFFFE, 0x192]


READS = ["dos 1", "dos 8", "mov dx, buffer | mov byte [buffer], 9 | dos 0Ah",
         "xor bx, bx | mov cx, 9 | mov dx, buffer | dos 3Fh",
         "again: dos 0Bh | test al, al | jz again"]  # fmt: skip


@pytest.mark.parametrize("key", ["ctrl+c", "ctrl+break"])
@pytest.mark.parametrize("read", READS)
def test_ctrl_c_ends_a_program_that_reads_through_dos(read, key):
    pc = PC(com(f"{read} | dosx 4C01h")).press(key).run(9)
    assert (pc.exit_code, pc.output) == (0, "^C\n")


@pytest.mark.parametrize(
    ("handler", "status"), [("iret", ord("x")), ("clc | retf", ord("x")), ("stc | retf", 0)]
)
def test_a_handler_of_ctrl_c_decides_whether_the_read_goes_on(handler, status):
    pc = PC(com("hook 23h, broken | dos 8 | dos 4Ch", f"broken: {handler}"))
    assert pc.press("ctrl+c").press("x").run(9).exit_code == status


def test_raw_reads_take_ctrl_c_as_a_key():
    assert PC(com("dos 7 | dos 4Ch")).press("ctrl+c").run(5).exit_code == 3


def test_a_parent_learns_that_ctrl_c_ended_its_child():
    com("dos 8", name="CHILD.COM")
    assert said_by(PC(com(f"{SHRINK} | {EXEC}")).press("ctrl+c")) == [0, 0x100]
