"""Drive C: what a program can read, where its writes go, and what it cannot reach."""

import os
import struct
from pathlib import Path

import pytest

from tests.dos.programs import com, said, said_by
from vgaquant.dos import PC

PRINT_FILE = """
    text dx, "{}" | dosx 3D00h | say_outcome | jc finish
    mov bx, ax | mov cx, 99 | mov dx, buffer | dos 3Fh | mov cx, ax | mov bx, 1 | dos 40h"""
LIST = """
    text dx, "{}" | mov cx, {} | dos 4Eh
    found: jc done | mov si, 9Eh
    letter: lodsb | int 29h | cmp byte [si], 0 | jne letter
    mov al, " " | int 29h | dos 4Fh | jmp found
    done: say_outcome"""


def by_name(function, name):
    return f'text dx, "{name}" | xor cx, cx | dosx {function} | say_outcome'


def host_files():
    return {path: path.is_file() and path.read_bytes() for path in Path("..").rglob("*")}


@pytest.fixture
def data(drive):
    (drive / "Art").mkdir()
    (drive / "Art" / "logo.raw").write_bytes(b"logo")
    (drive / "a long name.text").write_bytes(b"long")
    (drive.parent / "SECRET").write_bytes(b"secret")


@pytest.mark.parametrize(
    ("path", "contents"),
    [
        ("ART\\LOGO.RAW", "logo"),
        ("c:/art/../Art/./Logo.Rawish", "logo"),
        ("ALONGN~1.TEX", "long"),
        ("A Long Name.text", "long"),
        ("art\\nul.txt", ""),
    ],
)
def test_files_open_by_names_in_any_case(data, path, contents):
    assert PC(com(PRINT_FILE.format(path))).run().output == contents


def test_the_program_itself_is_found_in_any_case():
    com("dosx 4C07h", name="fade.com")
    assert PC("FADE.COM").run().exit_code == 7


def test_the_programs_folder_is_the_drive_wherever_the_test_runs(data):
    assert PC(com(PRINT_FILE.format("\\logo.raw"), name="Art/SHOW.COM")).run().output == "logo"


@pytest.mark.parametrize(
    "path",
    ["..\\SECRET", "../SECRET", "\\..\\SECRET", "art\\..\\..\\SECRET", "C:..\\SECRET", "D:SECRET",
     "...\\SECRET", "LINK", "UP\\SECRET", "art\\out\\secret", "\\\\host\\SECRET",
     "{parent}/SECRET"],
)  # fmt: skip
def test_nothing_outside_can_be_reached(data, drive, path):
    Path("LINK").symlink_to("../SECRET")
    Path("UP").symlink_to("..")
    Path("Art/out").symlink_to(drive.parent)
    pc = PC(com(PRINT_FILE.format(path.format(parent=drive.parent))))
    assert said_by(pc) in ([2], [3])
    assert pc.output == ""


def test_a_link_that_stays_inside_works_until_it_is_turned_outwards(data):
    Path("LINK").symlink_to("Art/logo.raw")
    program = com(PRINT_FILE.format("LINK"))
    early, late = PC(program), PC(program)
    assert early.run().output == "logo"
    Path("LINK").unlink()
    Path("LINK").symlink_to("../SECRET")
    assert "secret" not in late.run().output


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_pipes_and_broken_links_are_not_there():
    os.mkfifo("PIPE")
    Path("LOOP").symlink_to("LOOP")
    assert PC(com(LIST.format("*.*", 0x10))).run().output == "TEST.COM "


def test_changes_stay_in_memory_where_a_test_can_read_them(data):
    code = f"""
        {by_name("3900h", "save")} | {by_name("3B00h", "save")} | {by_name("3C00h", "one.dat")}
        mov bx, ax | mov cx, 3 | text dx, "abc" | dos 40h | {by_name("3B00h", "..")}
        {by_name("3D02h", "art/logo.raw")} | mov bx, ax | mov cx, -1 | mov dx, -1 | dosx 4202h
        mov cx, 2 | text dx, "ic" | dos 40h
        {by_name("4100h", "alongn~1.tex")} | text di, "new.com" | {by_name("5600h", "test.com")}"""
    program = com(code)
    before = host_files()
    pc = PC(program)
    assert said_by(pc) == [0] * 7
    assert dict(pc.files) == {
        "SAVE/ONE.DAT": b"abc",
        "ART/LOGO.RAW": b"logic",
        "NEW.COM": program.read_bytes(),
        "SAID": bytes(14),
    }
    assert pc.deleted == ["ALONGN~1.TEX", "TEST.COM"]
    assert host_files() == before


@pytest.mark.parametrize(
    ("function", "name", "failure"),
    [
        ("3D00h", "gone", 2),
        ("3D00h", "gone\\x", 3),
        ("3D00h", "art", 5),
        ("3D07h", "test.com", 12),
        ("3C00h", "a*b", 3),
        ("3C00h", "..\\new", 3),
        ("3C00h", "..", 3),
        ("5B00h", "test.com", 0x50),
        ("3900h", "art", 5),
        ("3A00h", "art", 5),
        ("3A00h", "\\", 16),
        ("3B00h", "..", 3),
        ("4100h", "art", 5),
    ],
)
def test_failures_have_the_codes_of_dos(data, function, name, failure):
    assert said(by_name(function, name)) == [failure]


def test_the_disk_is_full_at_16_mib_and_deleting_makes_room():
    code = """
        text dx, "BIG" | xor cx, cx | dos 3Ch | mov bx, ax | xor si, si
        more: mov cx, 8000h | dos 40h | inc si | cmp ax, cx | je more | say si, ax
        mov cx, 7000h | dosx 4200h | mov cx, 1 | dos 40h | say ax | xor cx, cx | dos 40h
        text dx, "BIG" | dos 41h"""
    assert said(code, mips=1000) == [513, 0, 0]


def test_there_is_a_limit_to_files_and_to_handles():
    code = """
        xor si, si | open: inc si | text dx, "TEST.COM" | dosx 3D00h | jnc open | say si, ax
        mov bx, 5 | dos 3Eh | xor si, si
        make: inc si | mov byte [buffer], 0 | mov dx, buffer | xor cx, cx | dos 5Ah | jc full
        mov bx, ax | dos 3Eh | mov eax, [buffer] | mov [last], eax | mov eax, [buffer + 4]
        mov [last + 4], eax | jmp make
        full: say si, ax | mov dx, last | dos 41h"""
    assert said(code, "last: times 9 db 0") == [16, 4, 4097, 5]


@pytest.mark.parametrize(
    ("pattern", "attributes", "listing"),
    [
        ("*.*", 0, "TEST.COM ALONGN~1.TEX "),
        ("*", 0x10, "ART "),
        ("t???.c*", 0, "TEST.COM "),
        ("art\\*.*", 0x10, ". .. LOGO.RAW "),
        ("*.*", 0x08, ""),
    ],
)
def test_find_first_and_next(data, pattern, attributes, listing):
    pc = PC(com(LIST.format(pattern, attributes)))
    assert (said_by(pc), pc.output) == ([18], listing)


def test_duplicated_handles_share_a_position_and_can_redirect_output(data):
    code = """
        text dx, "OUT" | xor cx, cx | dos 3Ch | mov bx, ax | dosx 4400h | say dx
        mov cx, 1 | dos 46h | text dx, "ab" | mov cx, 2 | dos 40h | dos 3Eh
        mov bx, 1 | mov cx, 1 | dos 40h | mov bx, 2 | dosx 4400h | say dx"""
    pc = PC(com(code))
    assert (said_by(pc), pc.files["OUT"], pc.output) == ([0x42, 0x80D3], b"aba", "")


def test_a_file_can_be_read_straight_into_video_memory():
    Path("PIC").write_bytes(bytes(range(250)) * 256)
    code = """
        video 13h | text dx, "PIC" | dosx 3D00h | mov bx, ax
        point ds, 0A000h | xor dx, dx | mov cx, 64000 | dos 3Fh"""
    assert PC(com(code)).run(5).vga.picture().indices.tobytes() == Path("PIC").read_bytes()


def test_control_blocks_read_and_write_records():
    Path("in.dat").write_bytes(b"abcde")
    code = """
        mov dx, buffer | dos 1Ah | mov dx, 5Ch | dos 0Fh | say ax | mov word [5Ch + 14], 2
        mov byte [80h], 0 | mov cx, 9 | dos 27h | say ax, cx
        text si, " out.dat" | mov di, 5Ch | dosx 2900h | dos 16h | mov word [5Ch + 14], 3
        mov byte [5Ch + 32], 0 | dos 15h | dos 15h | dos 10h | say ax"""
    pc = PC(com(code), args="in.dat")
    assert struct.pack("<4H", *said_by(pc))[::2] == b"\0\3\3\0"
    assert pc.files["OUT.DAT"] == b"abcabc"


def test_fcbs_search_rename_and_delete_by_pattern():
    for name in ("A1.TMP", "A2.TMP", "B1.TMP"):
        Path(name).write_bytes(name.encode())
    Path("A3.TMP").mkdir()
    code = """
        mov dx, buffer | dos 1Ah | mov dx, plain | dos 11h | say ax, [buffer + 1], [buffer + 29]
        dos 12h | say ax, [buffer + 1] | dos 12h | say ax
        mov dx, extended | dos 11h | dos 12h | dos 12h | say ax, [buffer + 8]
        mov dx, both | dos 17h | say ax | dos 17h | say ax | mov dx, ones | dos 13h | say ax"""
    blocks = """
        extended: db 0FFh, 0, 0, 0, 0, 0, 10h | plain: db 0, "a*      TMP" | times 25 db 0
        both: db 0, "A???????TMP", 0, 0, 0, 0, 0, "C???????DAT" | ones: db 3, "?1      ???" """
    pc = PC(com(code, blocks))
    assert said_by(pc) == [
        *(0x1100, 0x3141, 6), *(0x1200, 0x3241, 0x12FF), *(0x1200, 0x3341),
        *(0x1700, 0x17FF, 0x1300)
    ]  # fmt: skip
    assert (pc.files["C2.DAT"], pc.deleted) == (b"A2.TMP", ["A1.TMP", "A2.TMP", "B1.TMP"])
