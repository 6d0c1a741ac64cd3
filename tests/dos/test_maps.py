"""Symbols from each linker's map, placed where the program is loaded."""

from pathlib import Path

import pytest

import vgaquant as vq
from tests.dos.programs import com, exe, nasm
from tests.dos.protected import protected
from vgaquant.dos import PC

# In an .EXE: `start` at 0000:0000, `draw` at 0001:0000, and `score` at 0002:0004.
COUNTER = """
    start: mov ax, cs | add ax, 2 | mov ds, ax | again: call draw | jmp again
    align 16 | draw: inc word [4] | ret | align 16 | dw 0, 0, 40"""

WATCOM_16 = """Open Watcom Linker Version 1.9
Executable Image: game.exe
creating a DOS executable

Segment                Class          Group          Address         Size
_TEXT                  CODE           AUTO           0000:0000       00000020

Address        Symbol
Module: game.obj(C:\\game.c)
0000:0000*     _cstart_
0001:0000+     void near draw( int )
0002:0004      _score

Entry point address: 0000:0000
"""
BORLAND = """
 Start  Stop   Length Name               Class
 00000H 0001FH 00020H _TEXT              CODE

Detailed map of segments
 0000:0000 0020 C=CODE   S=_TEXT          G=(none)  M=GAME.C     ACBP=28

  Address         Publics by Value

 0000:0000  Abs  __cvtfak
 0000:0000 idle  _start
 0001:0000       _draw
 0002:0004       _score

Program entry point at 0000:0000
"""
PASCAL = BORLAND.replace("_draw", "DRAW").replace("_score", "Score")


@pytest.mark.parametrize("text", [WATCOM_16, BORLAND, PASCAL], ids=["Watcom", "C", "Pascal"])
@pytest.mark.parametrize("started_by", ["GAME.EXE", "PLAY.BAT"])
def test_a_real_mode_map_counts_from_where_dos_put_the_program(text, started_by):
    Path("GAME.EXE").write_bytes(exe(nasm(COUNTER.replace(" | ", "\n"), "image").read_bytes()))
    com("nop", name="FIRST.COM")
    Path("PLAY.BAT").write_text("first\ngame\n")
    Path("game.map").write_text(text, newline="\r\n")
    pc = PC(started_by, symbols="game.map").run(until="draw")
    assert [pc.read("score", 2), pc.run(until="draw").read("score", 2)] == [b"(\0", b")\0"]
    assert pc.function_at(pc.step().location).strip("_").lower() == "draw"


# Copies `moved` to 300000h, as an extender would. Its data is at 340000h.
MOVE = """
    mov esi, moved | mov edi, 300000h | mov ecx, 100 | rep movsb
    mov byte [es:340010h], 40"""
MOVED = "moved: times 16 nop | .draw: inc byte [es:340010h] | jmp .draw"

DJGPP = """Memory Configuration

Linker script and memory map

.text           0x00000000      0x200
 .text          0x00000000       0x10 /usr/lib/crt0.o
                0x00000000                start
 .text          0x00000010       0x20 obj/game.o
                0x00000010                draw(int, char const*)
 .text          0x00000030       0x20 obj/statics.o
                0x00000200                . = ALIGN (0x200)
.bss            0x00040000      0x200
                0x00040010                score
                0x00040200                PROVIDE (end = .)
OUTPUT(game.exe coff-go32-exe)
"""
WATCOM_32 = """Open Watcom Linker Version 1.9
creating a DOS/4G executable

STACK                  STACK          DGROUP         0002:00000020   00001000

0001:00000004* _cstart_
0001:00000010  draw_
0002:00000010  _score

Entry point address: 0001:00000004
"""
AS_WATCOM = """
    mov dword [gdt + SPARE], 0FFFFh | mov dword [gdt + SPARE + 4], 00CF9A00h
    mov ax, FLAT | mov ss, ax | mov esp, 341020h | mov ds, ax | mov ax, DATA | mov es, ax
    jmp SPARE:300004h"""


@pytest.mark.parametrize(("stack", "header"), [("1000", ""), ("0200", "dd 1, 4, 2, 1020h")])
def test_a_watcom_map_counts_from_where_the_extender_put_its_objects(stack, header):
    Path("game.map").write_text(WATCOM_32.replace("00001000", f"0000{stack}"))
    routines = f"{MOVED.replace('es:', '')} | {header}"
    pc = PC(protected(f"{MOVE} | {AS_WATCOM}", routines), symbols="game.map")
    with pytest.raises(vq.UsageError, match="'score' is not in memory yet"):
        pc.read("score")
    assert pc.run(until="draw").location == "0050:00300010"
    assert pc.run(until="draw").read("score") == b")"


def test_a_djgpp_map_counts_from_the_programs_code_segment():
    Path("game.map").write_text(DJGPP)
    # Like DJGPP's stub, this stays in 16-bit code until it starts the program.
    code = """
        cli | outb 92h, 2 | mov eax, cs | shl eax, 4 | add [table + 2], eax | lgdt [table]
        mov eax, cr0 | inc ax | mov cr0, eax | point es, 10h | mov esi, moved
        mov edi, 300000h | mov ecx, 100 | a32 rep movsb | mov byte [es:dword 340010h], 40
        jmp 8:0"""
    table = "table: dw 23 | dd table | dw 0 | dq 00CF9A300000FFFFh, 00CF92000000FFFFh"
    pc = PC(com(code, f"{table} | bits 32 | {MOVED} | bits 16"), symbols="game.map")
    assert pc.run(until="draw").location == "0008:00000010"
    assert pc.run(until="draw").read("_score") == b")"
    assert [pc.function_at(f"0008:{at:08X}") for at in (0x12, 0x34)] == ["draw", "statics.o"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (None, "No such file"),
        ("0 0 0\n", "not a map from NASM, GNU ld, Watcom or Borland"),
        (BORLAND.partition("Detailed")[0], "the map lists no symbols: link with /m"),
        (" Start     Length Name\n 0001:0000 0041H  GAME  CODE\n", "maps of 16-bit protected-mode"),
    ],
)
def test_a_map_that_cannot_be_used_is_refused_with_the_cause(text, cause):
    if text:
        Path("game.map").write_text(text)
    with pytest.raises(vq.FileError, match=f"game.map: {cause}"):
        PC(com("nop"), symbols="game.map")
