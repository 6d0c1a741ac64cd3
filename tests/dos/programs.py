"""Programs of our own, assembled as the tests need them."""

import shutil
import struct
import subprocess
from pathlib import Path

import pytest

from vgaquant.dos import PC

# `say` reports registers through the file SAID, and disturbs nothing.
PRELUDE = r"""
%macro dos 1
    mov ah, %1
    int 21h
%endmacro
%macro dosx 1
    mov ax, %1
    int 21h
%endmacro
%macro video 1
    mov ax, %1
    int 10h
%endmacro
%macro mouse 1
    mov ax, %1
    int 33h
%endmacro
%macro text 2+
    jmp %%over
%%text: db %2, 0
%%over: mov %1, %%text
%endmacro
%macro outb 2
    mov dx, %1
    mov al, %2
    out dx, al
%endmacro
%macro outw 2
    mov dx, %1
    mov ax, %2
    out dx, ax
%endmacro
%macro point 2
    push word %2
    pop %1
%endmacro
%macro hook 2
    mov dx, %2
    dosx 2500h + %1
%endmacro
%macro retrace 0
    mov dx, 3DAh
%%in: in al, dx
    test al, 8
    jnz %%in
%%out: in al, dx
    test al, 8
    jz %%out
%endmacro
%macro say 1-*
%rep %0
    push word %1
    call remember
%rotate 1
%endrep
%endmacro
%macro say_outcome 0
    push ax
    jc %%failed
    mov ax, 0
%%failed: say ax
    pop ax
%endmacro
    org 100h
"""
POSTLUDE = r"""
finish:
    point ds, cs
    xor cx, cx
    text dx, "\SAID"
    dos 3Ch
    mov bx, ax
    mov dx, said
    mov cx, [said_end]
    sub cx, dx
    dos 40h
.exit: dosx 4C00h
remember:
    pushf
    pusha
    mov bp, sp
    mov ax, [bp + 20]
    mov bx, [cs:said_end]
    mov [cs:bx], ax
    add word [cs:said_end], 2
    popa
    popf
    ret 2
said_end: dw said
said: times 512 db 0
buffer:
"""


def nasm(source, path):
    if not shutil.which("nasm"):
        pytest.skip("needs nasm")
    path = Path(path)
    listing = path.with_name(f".{path.name}.asm")
    listing.write_text(source)
    subprocess.run(["nasm", "-o", path, listing], check=True)
    listing.unlink()
    return path


def com(code, routines="", name="TEST.COM"):
    """Assemble a program that runs `code` and exits. A bar separates instructions on a line."""
    body = f"{code}\njmp finish\n{routines}".replace(" | ", "\n")
    return nasm(f"{PRELUDE}\n{body}\n{POSTLUDE}", name)


def said_by(pc, frames=200):
    assert pc.run(frames).exit_code == 0
    return [word for (word,) in struct.iter_unpack("<H", pc.files["SAID"])]


def said(code, routines="", **options):
    """Return the words that a program gives to `say`."""
    return said_by(PC(com(code, routines), **options))


def exe(image, *, relocations=(), entry=(0, 0), stack=(0x100, 0x100), **changes):
    """Return an MZ file. `changes` overrides fields of its header."""
    table = b"".join(struct.pack("<HH", offset, segment) for segment, offset in relocations)
    header_size = (0x1C + len(table) + 15) // 16
    size = 16 * header_size + len(image)
    fields = {
        "last_page": size % 512, "pages": (size + 511) // 512, "relocations": len(relocations),
        "header_size": header_size, "least": 0x200, "most": 0xFFFF, "ss": stack[0],
        "sp": stack[1], "sum": 0, "ip": entry[1], "cs": entry[0], "table": 0x1C, "overlay": 0,
    } | changes  # fmt: skip
    header = struct.pack("<2s13H", b"MZ", *fields.values()) + table
    return header.ljust(16 * header_size, b"\0") + image
