"""What `vgaquant run` passes to a program."""

import re
from pathlib import Path

import pytest

from tests.dos.programs import com, nasm
from vgaquant.cli import main


def run(*arguments):
    return main(["run", *map(str, arguments), "--headless"])


def test_keys_come_at_their_frames():
    count = """
        xor si, si | again: retrace | inc si | mov ah, 1 | int 16h | jz again
        mov ah, 0 | int 16h | cmp al, ':' | jne again | mov ax, si | dos 4Ch"""
    assert run(com(count), "--keys", "5:enter 20::") == pytest.approx(21, abs=1)


def test_a_key_is_held_over_a_range_of_frames():
    count = """
        xor si, si | mov cx, 30 | again: retrace | in al, 60h | cmp al, 1 | jne next | inc si
        next: loop again | mov ax, si | dos 4Ch"""
    assert run(com(count), "--keys", "5-17:escape") == 12


def test_a_batch_file_gets_its_variables(capsys):
    Path("go.bat").write_text("@echo %A% %B%")
    assert run("go.bat", "--env", "a=1", "--env", "B=x=y") == 0
    assert capsys.readouterr().out == "1 x=y\n"


@pytest.mark.parametrize(
    ("flag", "value", "message"),
    [
        ("--keys", "enter", "expected 70:enter"),
        ("--keys", "9-3:a", "expected 70:enter"),
        ("--keys", "1:nothing", "is no key"),
        ("--env", "A", "expected NAME=VALUE"),
    ],
)
def test_a_bad_value_is_refused(flag, value, message, capsys):
    with pytest.raises(SystemExit):
        run("GAME.EXE", flag, value)
    assert message in capsys.readouterr().err


def test_an_older_cpu_refuses_a_later_instruction(capsys):
    program = com("bswap eax")
    assert [run(program, "--cpu", cpu) for cpu in ("486", "386")] == [0, 1]
    assert "invalid instruction" in capsys.readouterr().err


def test_a_map_lets_an_error_name_its_function(capsys):
    nasm("[map all test.map]\norg 100h\ncall divide\ndivide: div bx", "TEST.COM")
    assert run("TEST.COM", "--symbols", "test.map") == 1
    assert re.search("divide error .* divide", capsys.readouterr().err)
