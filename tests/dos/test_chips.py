"""The timer, the interrupt controller, the CMOS and the keyboard, through their ports."""

import pytest

from tests.dos.programs import com, said, said_by
from vgaquant import UsageError
from vgaquant.dos import PC

COUNT_TICKS = """
    tick: push ax | inc word [cs:ticks] | mov al, 20h | out 20h, al | pop ax | iret
    ticks: dw 0"""
ONE_SECOND = "mov cx, 70 | frames: retrace | loop frames"
LATCHED = "outb 43h, 0 | in al, 40h | mov ah, al | in al, 40h | xchg al, ah"


@pytest.mark.parametrize(
    ("control", "divisor", "ticks"),
    [(0x36, 0, 18), (0x36, 11932, 100), (0x34, 1193, 999), (0x30, 1193, 1)],
)
def test_the_timer_interrupts_at_its_rate(control, divisor, ticks):
    code = f"""
        hook 8, tick | retrace
        outb 43h, {control} | outb 40h, {divisor & 0xFF} | outb 40h, {divisor >> 8}
        {ONE_SECOND} | say [ticks]"""
    assert said(code, COUNT_TICKS)[0] == pytest.approx(ticks, abs=ticks // 100)


@pytest.mark.parametrize(("control", "pulses"), [(0x34, 17025), (0x30, 17025), (0x36, 34050)])
def test_a_latched_count_measures_a_frame(control, pulses):
    code = f"""
        cli | retrace | outb 43h, {control} | outb 40h, 0 | outb 40h, 0
        {LATCHED} | mov bx, ax | retrace | {LATCHED} | sub bx, ax | say bx"""
    assert said(code)[0] == pytest.approx(pulses, abs=60)


def test_read_back_gives_the_status_and_then_the_count():
    code = """
        outb 43h, 0B0h | outb 42h, 34h | outb 42h, 12h | outb 43h, 0C8h
        mov ah, 0 | in al, 42h | say ax | in al, 42h | say ax | in al, 42h | say ax"""
    assert said(code) == [0x30, 0x34, 0x12]  # the gate is shut, so it has not counted


def test_port_61_shows_refresh_and_the_end_of_channel_2():
    code = """
        outb 43h, 0B0h | outb 42h, 08h | outb 42h, 07h | outb 61h, 1 | in al, 61h
        change: inc cx | mov ah, al
        same: in al, 61h | test al, 20h | jnz done | cmp al, ah | je same | jmp change
        done: sub cx, 0FFh | say cx"""
    assert said(code)[0] == pytest.approx(0x708 / 18, abs=1)


def test_a_masked_interrupt_waits_and_comes_once():
    code = f"""
        hook 8, tick | outb 21h, 1 | {ONE_SECOND} | say [ticks]
        outb 20h, 0Ah | in al, 20h | and ax, 1 | say ax | outb 21h, 0 | jmp $ + 2 | say [ticks]"""
    assert said(code, COUNT_TICKS) == [0, 1, 1]


def test_no_second_interrupt_comes_before_the_end_of_the_first():
    code = f"hook 8, tick | {ONE_SECOND} | say si | outb 20h, 0Bh | in al, 20h | cbw | say ax"
    assert said(f"xor si, si | {code}", "tick: inc si | iret") == [1, 1]


def test_interrupts_use_the_shortest_opening():
    code = "hook 8, tick | cli | mov cx, 70 | frames: retrace | sti | nop | cli | loop frames"
    assert said(f"{code} | say [ticks]", COUNT_TICKS) == [18]


def test_the_controller_can_be_moved_to_other_vectors():
    code = """
        hook 50h, tick | cli | outb 20h, 11h | outb 21h, 50h | outb 21h, 4 | outb 21h, 1
        sti | hlt | hlt | say [ticks]"""
    assert said(code, COUNT_TICKS) == [2]


def test_the_cmos_clock_starts_at_one_moment_and_moves():
    read = "outb 70h, {} | in al, 71h | mov ah, 0 | say ax"
    code = " | ".join([*map(read.format, (9, 4, 0)), ONE_SECOND, "retrace", read.format(0)])
    assert said(code) == [0x94, 0x12, 0x56, 0x57]


def test_sound_ports_are_accepted_and_silent():
    pc = PC(com("outb 388h, 4 | outb 226h, 1 | outb 61h, 3 | mov dx, 22Eh | in ax, dx | say ax"))
    assert (said_by(pc), pc.unsupported) == ([0xFFFF], [])


def test_a_handler_gets_make_and_break_codes():
    code = "hook 9, key | mov cx, 30 | frames: retrace | loop frames"
    key = (
        "key: push ax | in al, 60h | mov ah, 0 | say ax | mov al, 20h | out 20h, al | pop ax | iret"
    )
    pc = PC(com(code, key)).press("A").press("up").key_down(0x1D).run(12).key_up("ctrl")
    assert said_by(pc) == [0x2A, 0x1E, 0x9E, 0xAA, 0xE0, 0x48, 0xE0, 0xC8, 0x1D, 0x9D]


def test_a_program_that_looks_at_port_60_once_a_frame_sees_a_press():
    pc = PC(com("again: retrace | in al, 60h | dec al | jnz again"))
    assert pc.run(5).exit_code is None
    assert pc.press("escape").run(2).exit_code == 0


@pytest.mark.parametrize("key", ["", "nothing", "é", "ctrl+", 0, 0x80, 0x1234, None, True])
def test_an_unknown_key_is_refused(key):
    with pytest.raises(UsageError, match="is no key"):
        PC(com("nop")).press(key)


@pytest.mark.parametrize("frames", [1, 7, 30])
def test_a_key_can_be_held_for_so_many_frames(frames):
    code = """
        video 12h | xor si, si | mov cx, 40
        again: retrace | in al, 60h | cmp al, 1 | jne next | inc si | next: loop again | say si"""
    assert said_by(PC(com(code)).run(3).press("escape", frames=frames)) == [frames]


CLOCK_TICK = """
    tick: push ax | inc word [cs:ticks] | mov al, 0Ch | out 70h, al | {}
    mov al, 20h | out 0A0h, al | out 20h, al | pop ax | iret
    ticks: dw 0"""


def cmos(index, value):
    return f"outb 70h, {index} | outb 71h, {value}"


@pytest.mark.parametrize(
    ("rate", "events", "acknowledgement", "ticks"),
    [(6, 0x40, "in al, 71h", 1023), (11, 0x40, "in al, 71h", 32), (6, 0x40, "nop", 1),
     (0, 0x40, "in al, 71h", 0), (6, 0x10, "in al, 71h", 1)],
)  # fmt: skip
def test_the_cmos_clock_interrupts_while_it_is_answered(rate, events, acknowledgement, ticks):
    code = f"""
        hook 70h, tick | retrace | {cmos(0x0A, 0x20 | rate)} | outb 70h, 0Ch | in al, 71h
        {cmos(0x0B, events | 2)} | {ONE_SECOND} | say [ticks]"""
    words = said(code, CLOCK_TICK.format(acknowledgement))
    assert words[0] == pytest.approx(ticks, abs=ticks // 30)


@pytest.mark.parametrize("mask", ["outb 21h, 4", "outb 0A1h, 1"])
def test_either_controller_masks_the_cmos_clock(mask):
    code = f"hook 70h, tick | {mask} | {cmos(0x0B, 0x42)} | retrace | retrace | say [ticks]"
    assert said(code, CLOCK_TICK.format("in al, 71h")) == [0]


def test_the_second_controller_can_be_moved_and_shows_what_it_serves():
    code = f"""
        hook 58h, tick | outb 0A0h, 11h | outb 0A1h, 58h | outb 0A1h, 2 | outb 0A1h, 1
        outb 20h, 0Bh | outb 0A0h, 0Bh | {cmos(0x0B, 0x42)} | retrace | retrace"""
    assert said(code, "tick: in al, 20h | mov ah, al | in al, 0A0h | say ax | iret") == [0x0401]


def test_the_cmos_clock_can_be_set():
    code = f"{cmos(4, 0x23)} | {cmos(9, 0x99)} | mov ah, 2 | int 1Ah | say cx"
    assert said(f"{code} | mov ah, 4 | int 1Ah | say cx") == [0x2334, 0x1999]


def test_a_closed_gate_holds_the_square_wave_high():
    code = """
        outb 43h, 0B6h | outb 42h, 0 | outb 42h, 10h | outb 61h, 1
        high: in al, 61h | test al, 20h | jnz high | outb 61h, 0
        in al, 61h | and ax, 20h | say ax"""
    assert said(code) == [0x20]
