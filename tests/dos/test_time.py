"""Time is emulated, and the same however it is cut up or computed."""

import hashlib
import signal
import sys
import threading

import numpy as np
import pytest

from tests.dos.programs import com, said
from tests.helpers import environment, output_of
from vgaquant.dos import PC

# Races the beam in an unchained mode with every kind of write, under a fast timer, with keys.
BUSY = """
    video 13h | outw 3C4h, 0604h | outw 3D4h, 0014h | outw 3D4h, 0E317h
    hook 60h, own | hook 8, tick | outb 43h, 34h | outb 40h, 0E8h | outb 40h, 3
    point es, 0A000h | mov ebp, 1
again:
    imul ebp, ebp, 69069 | inc ebp | mov ebx, ebp | shr ebx, 8 | mov ecx, ebp | shr ecx, 24
    mov al, 2 | mov ah, bh | mov dx, 3C4h | out dx, ax
    mov al, cl | and al, 15 | mov ah, bl | cmp al, 6 | je next | cmp al, 5 | jne set
    and ah, 0Bh | or ah, 40h
set: mov dx, 3CEh | out dx, ax
next:
    test cl, 7 | jnz poke | push cx | and cx, 63 | mov di, bp | mov si, bx | mov eax, ebp
    rep stosd | std | mov cl, 9 | es rep movsb | cld | mov cl, 9 | rep movsw | pop cx
poke:
    and bx, 3FFFh | mov ax, [es:bx] | add [sum], ax | mov [es:bx + 3], ebp | xor [es:bx + 80], cl
    int 60h | mov dx, 3DAh | in al, dx | add [sum], al | test cl, 15 | jnz again
    inc byte [patch + 1] | patch: mov al, 0 | add [sum], al
    outb 3C7h, bh | mov dl, 0C9h | in al, dx | add [sum], al
    mov ax, [sum] | mov ah, 0Ch | mov dx, si | int 10h
    mov ah, 1 | int 16h | pushf | pop dx | lahf | add [sum], dx | sahf
    jz no_key | mov ah, 0 | int 16h | add [sum], ax
no_key:
    outb 3C8h, bl | inc dx | mov ax, [sum] | and ax, 3F3Fh | out dx, al | out dx, al
    mov al, ah | out dx, al | test bl, 127 | jnz again
    retrace | jmp again
tick: push ax | in al, 40h | add [cs:sum], al | mov al, 20h | out 20h, al | pop ax | iret
own: pushf | pop ax | mov si, sp | add ax, [si] | add ax, [si + 4] | add [sum], ax | iret
sum: dw 0
"""

DIGEST = """
import hashlib, sys
from vgaquant.dos import PC
pc, digest = PC("TEST.COM", mips=1), hashlib.sha256()
for key in "abcd":
    digest.update(pc.press(key).run(2).vga.last_frame(scan_lines=True).tobytes())
print(digest.hexdigest(), pc.vga.time, pc.location)
"""


def state_of(pc):
    return hashlib.sha256(pc.vga.last_frame(scan_lines=True)).digest(), pc.vga.time, pc.location


@pytest.mark.parametrize("cuts", [[1] * 12, [5, 0, 7], [11, 1]])
def test_the_cutting_of_a_run_changes_nothing(cuts):
    program = com(BUSY)
    whole, cut = (PC(program, mips=1).press("a").press("up") for _ in range(2))
    for frames in cuts:
        cut.run(frames).vga.frame()
    assert state_of(cut) == state_of(whole.run(12))
    assert len(np.unique(whole.vga.last_indices())) > 50


def test_results_are_the_same_without_the_extension():
    com(BUSY)
    native, pure = (
        output_of(sys.executable, "-c", DIGEST, env=environment() | {"VGAQUANT_PURE": flag})
        for flag in "01"
    )
    assert native == pure


def test_recording_sees_every_port_and_changes_nothing():
    program = com(BUSY)
    plain, recorded = PC(program, mips=1), PC(program, mips=1)
    with recorded.vga.record() as traffic:
        recorded.run(4)
    assert state_of(recorded) == state_of(plain.run(4))
    assert sum(access.port == 0x3C5 for access in traffic) > 500


def test_a_service_longer_than_a_frame_does_not_spoil_the_cutting():
    program = com("again: mov ax, 0941h | mov bx, 7 | mov cx, 25000 | int 10h | jmp again")
    whole, cut = PC(program, mips=0.5).run(9), PC(program, mips=0.5)
    for _ in range(9):
        cut.run(1)
    assert state_of(cut) == state_of(whole)


@pytest.mark.parametrize(
    "code",
    [
        "cli | jmp $",
        "cli | hlt",
        "mov ah, 0 | int 16h",
        "cli | again: mov ss, bx | sti | cli | jmp again",
        "outw 3D4h, 0F11h | outw 3D4h, 0007h | outw 3D4h, 0006h | jmp $",
        "outb 43h, 14h | outb 40h, 1 | jmp $",
    ],
)
def test_run_returns_after_its_frames_whatever_the_program_does(code):
    pc = PC(com(code), mips=1)
    before = pc.vga.frames_drawn
    assert pc.run(frames=3).exit_code is None
    assert pc.vga.frames_drawn - before == 3


def test_a_loop_that_waits_for_retrace_goes_round_once_a_frame():
    code = "video 13h | again: retrace | inc bx | outb 3C8h, 1 | inc dx | mov al, bl"
    pc = PC(com(f"{code} | out dx, al | out dx, al | out dx, al | jmp again"))
    first = pc.run(3).vga.picture().palette[1, 0]
    assert pc.run(50).vga.picture().palette[1, 0] - first == 50


def test_a_program_can_count_the_scan_lines():
    code = """
        cli | retrace | xor cx, cx
        dark: in al, dx | test al, 1 | jnz dark
        lit: in al, dx | test al, 1 | jz lit
        inc cx
        blank: in al, dx | test al, 8 | jnz done | test al, 1 | jnz blank | jmp lit
        done: say cx"""
    assert said(code) == [400]


@pytest.mark.parametrize("mips", [1, 2.5])
@pytest.mark.parametrize("counter", ["ebx", "dword [buffer]"])
def test_mips_sets_the_instructions_in_a_tick(mips, counter):
    code = f"""
        point es, 40h | mov ax, [es:6Ch]
        first: cmp ax, [es:6Ch] | je first
        inc ax
        count: inc {counter} | nop | cmp ax, [es:6Ch] | je count
        say {counter.replace("ebx", "bx").removeprefix("dword ")}"""
    assert 4 * said(code, mips=mips)[0] == pytest.approx(mips * 54_925, abs=1000)


def test_a_loop_that_counts_in_the_fpu_is_not_taken_for_idle():
    code = """
        point es, 40h | mov ax, [es:6Ch] | fld1 | fldz
        count: fadd st0, st1 | cmp ax, [es:6Ch] | je count
        fistp word [buffer] | say [buffer]"""
    assert said(code, mips=1)[0] > 15_000


def test_ctrl_c_stops_a_run_that_can_then_go_on():
    pc = PC(com("again: outb 3C8h, 0 | jmp again"))
    threading.Timer(0.05, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        pc.run(frames=10_000)
    before = pc.vga.frames_drawn
    assert pc.run(1).vga.frames_drawn == before + 1


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs SIGALRM")
@pytest.mark.parametrize("code", ["again: inc eax | jmp again", "again: in al, 61h | jmp again"])
def test_an_exception_from_a_timeouts_signal_is_not_swallowed(code):
    def time_out(*_):
        raise TimeoutError

    pc, before = PC(com(code)), signal.signal(signal.SIGALRM, time_out)
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.05)
        with pytest.raises(TimeoutError):
            pc.run(frames=100_000)
    finally:
        signal.signal(signal.SIGALRM, before)


def test_the_card_may_be_restored_between_runs():
    pc = PC(com("video 13h | point es, 0A000h | again: retrace | mov al, 15 | stosb | jmp again"))
    start = pc.run(3).vga.snapshot()
    lit = pc.vga.picture().indices.astype(bool).sum()
    pc.run(10).vga.restore(start)
    assert pc.run(5).vga.picture().indices.astype(bool).sum() == lit + 5
