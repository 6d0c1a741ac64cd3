"""Batch files, COMMAND.COM /C and the environment."""

from pathlib import Path

import pytest

import vgaquant as vq
from tests.dos.programs import com, said_by
from vgaquant.dos import PC, UnsupportedServiceWarning

PRINT_TAIL = "mov bx, 1 | movzx cx, byte [80h] | mov dx, 81h | dos 40h"
PRINT_ENVIRONMENT = """
    mov ds, [2Ch] | xor si, si
    again: mov dl, [si] | dos 2 | inc si | cmp word [si], 0 | jne again"""


def bat(lines, name="GO.BAT"):
    Path(name).write_text("\r\n".join(["@echo off", *lines.split(" / ")]), "cp437", newline="")
    return name


def printed(lines, **options):
    pc = PC(bat(lines), **options).run(50)
    assert pc.exit_code is not None
    return pc.output.splitlines()


@pytest.mark.parametrize(
    ("lines", "output"),
    [
        ("echo a  b / rem echo c > d / :: e / echo. / ECHO", ["a  b", "", "ECHO is off"]),
        ("echo on / @echo a / echo b", ["a", "", "C:\\>echo b", "b"]),
        ("set a=b c / echo %A%, 5%% %none%. / set A= / echo [%a%]", ["b c, 5% .", "[]"]),
        ("goto End / echo no / :end here / echo yes / goto none / echo no",
         ["yes", "Label not found"]),
        ('if a==a echo 1 / if not a == A echo 2 / if "%5"=="" echo 3 / if a==b echo 4', [*"123"]),
        ("if exist *.bat echo 1 / if exist x\\nul echo 2 / md x / if exist x\\nul echo 3", [*"13"]),
        ("md a / cd a / cd / cd.. / cd / cd\\a / c: / cd", ["C:\\A", "C:\\", "C:\\A"]),
        ("for %%f in (a, *.bat) do echo %%f", ["a", "GO.BAT"]),
        ("echo a>t / echo b>>t / echo c>nul / copy t u>nul / del t / type u / type t",
         ["a", "b", "File not found"]),
        ("nothing / d: / if a / exit / echo no",
         ["Bad command or file name", "Invalid drive specification", "Syntax error"]),
    ],
)  # fmt: skip
def test_the_shells_own_commands(lines, output):
    assert printed(lines) == output


def test_parameters_are_filled_in_and_shifted():
    assert printed("echo %0 %1 %2 / shift / echo %1%3", args="one,two") == ["GO.BAT one two", "two"]


def test_a_called_file_returns_and_a_chained_one_does_not():
    bat("echo in %1", "OTHER.BAT")
    assert printed("call other a / echo back / other b / echo lost") == ["in a", "back", "in b"]


def test_programs_are_found_on_the_path_and_leave_an_error_level():
    Path("BIN").mkdir()
    com(f"{PRINT_TAIL} | dosx 4C03h", name="BIN/GAME.COM")
    lines = "path c:\\bin / lh game/x y / if errorlevel 4 echo 4 / if errorlevel 3 echo  3"
    pc = PC(bat(lines)).run(5)
    assert (pc.output, pc.exit_code) == ("/x y 3\n", 3)


def test_a_resident_program_serves_the_next_one():
    com("hook 60h, mine | mov dx, 40h | dosx 3100h", "mine: mov ax, 99 | iret", name="TSR.COM")
    com("int 60h | say ax | mov ax, [2] | sub ax, 9000h | say ax")
    assert said_by(PC(bat("tsr / test.com"))) == [99, 0xFFF]


def test_a_programs_input_and_output_are_redirected():
    Path("IN").write_bytes(b"ab\r\nc")
    com("""
        mov byte [buffer], 9 | mov dx, buffer | dos 0Ah | dos 8 | dos 8 | mov dl, al | dos 2
        dos 0Bh | add al, '0' | mov dl, al | dos 6 | text dx, "!$" | dos 9""")
    pc = PC(bat("test < in > out / echo done")).run(5)
    assert (pc.files["OUT"], pc.output) == (b"ab\rc0!", "done\n")


def test_pause_waits_for_a_key():
    pc = PC(bat("pause / cls / echo on we go")).run(5)
    assert (pc.output, pc.exit_code) == ("Press any key to continue . . .", None)
    assert pc.press("x").run(5).exit_code == 0
    assert pc.vga.read(0xB8000, 6)[::2] == b"on "


def test_a_program_runs_a_command_through_comspec():
    com(f"{PRINT_TAIL} | dosx 4C03h", name="CHILD.COM")
    code = """
        mov sp, 2000h | mov bx, 200h | dos 4Ah | mov bx, -1 | dos 48h | mov bp, bx
        text dx, "C:\\COMMAND.COM" | dosx 3D00h | say_outcome | dos 41h | say_outcome
        text ax, 12, " /C child hi", 13 | mov [buffer + 2], ax | mov [buffer + 4], cs
        mov bx, buffer | dosx 4B00h | say_outcome | mov bx, -1 | dos 48h | sub bx, bp | say bx"""
    pc = PC(com(code))
    assert (said_by(pc), pc.output, [*pc.files]) == ([0, 5, 0, 0], " hi", ["SAID"])


def test_the_shell_itself_can_be_the_program():
    com("dosx 4C03h")
    assert PC("command.com", args="/c test").run(5).exit_code == 3


@pytest.mark.parametrize(
    "text", [b"@echo a\n@echo b", b"\xef\xbb\xbf@echo a\r@echo b\r\n\x1aecho c"]
)
def test_a_batch_file_may_come_from_any_editor(text):
    Path("GO.BAT").write_bytes(text)
    assert PC("GO.BAT").run(5).output == "a\nb\n"


def test_too_long_a_batch_file_is_refused():
    with pytest.raises(vq.FileError, match=r"GO\.BAT: a batch file holds at most 65536 bytes"):
        PC(bat("rem / " * 20000))


def test_env_and_set_reach_the_program():
    com(PRINT_ENVIRONMENT)
    env = {"blaster": "A220", "PATH": "", "COMSPEC": "X"}
    assert PC("TEST.COM", env=env).run(5).output == "COMSPEC=X\0PROMPT=$P$G\0BLASTER=A220"
    assert printed("set prompt= / set a=1 / test", env=env) == ["COMSPEC=X\0BLASTER=A220\0A=1"]


@pytest.mark.parametrize(
    "env", [["A=1"], {"A": 1}, {"": "1"}, {"A=B": "1"}, {"A": "\0"}, {"A": "€"}, {"A": "x" * 40000}]
)
def test_a_bad_environment_is_refused(env):
    with pytest.raises(vq.UsageError, match="env"):
        PC(com("nop"), env=env)


@pytest.mark.parametrize("lines", [":a / goto a", "call go / go", ":a / set a=%a%%a%x / goto a"])
def test_an_endless_batch_file_only_takes_time(lines):
    assert PC(bat(lines), mips=1).run(20).exit_code is None


@pytest.mark.parametrize(("lines", "what"), [("dir", "The command DIR"), ("a|b", "A pipe")])
def test_what_the_shell_lacks_is_reported(lines, what):
    with pytest.warns(UnsupportedServiceWarning, match=f"{what} is not supported"):
        assert printed(f"{lines} / echo on we go") == ["on we go"]
