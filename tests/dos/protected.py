"""A small extender of our own, for tests of protected mode.

`protected` code runs in 32-bit ring 0. CODE and DATA start at the PSP, so labels work as they are;
FLAT starts at 0. `gate` sets a handler, `keep` reports doublewords, and `user` goes to ring 3,
from where `int 80h` ends the program.
"""

import struct

from tests.dos.programs import com

_START = r"""
    CODE equ 08h | DATA equ 10h | CODE16 equ 18h | DATA16 equ 20h | FLAT equ 28h
    USER_CODE equ 33h | USER_DATA equ 3Bh | TASK equ 40h | OTHER_TASK equ 48h | SPARE equ 50h
    IDT equ 0A000h | TSS equ 0A800h | OTHER_TSS equ 0AA00h | KEPT equ 0AC00h
    %macro gate 2-3 8Eh
        mov word [IDT + 8 * %1], %2 | mov dword [IDT + 8 * %1 + 2], CODE + (%3 << 24)
    %endmacro
    %macro keep 1-*
    %rep %0
        push dword %1 | call keep_one
    %rotate 1
    %endrep
    %endmacro
    %macro user 0
        push USER_DATA | push 0D000h | pushfd | push USER_CODE | push %%there | iretd
        %%there: push ss | pop ds
    %endmacro
    push 2 | popf | outb 92h, 2 | mov [real_segment], cs | mov ebp, cs | shl ebp, 4
    add [gdtr + 2], ebp | add [idtr + 2], ebp | mov bx, gdt + CODE
.place: cmp bx, gdt + FLAT | je .next | add [bx + 2], ebp
.next: add bx, 8 | cmp bx, gdt + SPARE | jbe .place
    lgdt [gdtr] | lidt [idtr] | mov eax, cr0 | inc ax | mov cr0, eax | jmp CODE:start32
    bits 32
start32:
    mov ax, DATA | mov ds, ax | mov ss, ax | mov esp, 0F000h | mov ax, FLAT | mov es, ax
    mov dword [TSS + 4], 0E000h | mov dword [TSS + 8], DATA | mov word [TSS + 66h], 68h
    mov ax, TASK | ltr ax | gate 80h, stop, 0EEh
"""
_END = r"""
stop:
    cli | jmp CODE16:.narrow
    bits 16
.narrow:
    mov ax, DATA16 | mov ds, ax | mov ss, ax | mov esp, 0F000h
    mov eax, cr0 | and eax, 7FFFFFF6h | mov cr0, eax | push word [real_segment] | push .real | retf
.real:
    mov ax, cs | mov ds, ax | mov ss, ax | lidt [real_idtr]
    xor cx, cx | text dx, "KEPT" | dos 3Ch | mov bx, ax
    mov dx, KEPT | mov cx, [kept_end] | sub cx, dx | dos 40h
"""
_TABLES = r"""
    bits 32
keep_one:
    pushfd | pushad | mov eax, [esp + 40] | mov ebx, [ss:kept_end] | mov [ss:ebx], eax
    add dword [ss:kept_end], 4 | popad | popfd | ret 4
    bits 16
kept_end: dd KEPT
real_segment: dw 0
gdtr: dw SPARE + 7 | dd gdt
idtr: dw 7FFh | dd IDT
real_idtr: dw 3FFh | dd 0
gdt: dq 0, 00CF9A000000FFFFh, 00CF92000000FFFFh, 00009A000000FFFFh, 000092000000FFFFh
    dq 00CF92000000FFFFh, 00CFFA000000FFFFh, 00CFF2000000FFFFh
    dq 00008900000000E8h + (TSS << 16), 0000890000000067h + (OTHER_TSS << 16), 0040920000000FFFh
"""


def protected(code, routines="", before="", name="TEST.COM"):
    """`before` runs in real mode. `routines` are 32-bit."""
    return com(f"{before}\n{_START}\n{code}\n{_END}", f"bits 32\n{routines}\n{_TABLES}", name)


def kept_by(pc, frames=200):
    assert pc.run(frames).exit_code == 0
    return [value for (value,) in struct.iter_unpack("<I", pc.files["KEPT"])]
