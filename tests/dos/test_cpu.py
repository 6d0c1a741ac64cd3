import itertools
from pathlib import Path

import pytest

from tests.dos.programs import com, said, said_by
from vgaquant.dos import PC, ProgramError


def test_a_com_starts_with_the_registers_that_dos_leaves():
    found = said("mov [buffer], sp | say ax, bx, cx, dx, si, di, bp, [buffer], cs, ds, es, ss, [2]")
    assert found == [0, 0, 0xFF, 0x192, 0x100, 0xFFFE, 0x91C, 0xFFFE, *[0x192] * 4, 0x9FFF]


def test_386_instructions_and_a_freshly_reset_fpu():
    code = """
        mov eax, 100000 | imul eax, eax, 30000 | shld ebx, eax, 16 | say bx, ax
        fnstcw [buffer] | say [buffer]
        mov word [buffer], 10000 | fild word [buffer] | fldpi | fmulp | fistp word [buffer]
        say [buffer]"""
    assert said(code) == [*divmod(3_000_000_000, 0x10000), 0x37F, 31416]


def test_every_divide_error_reaches_its_handler_and_the_fpu_keeps_its_stack():
    code = """
        hook 0, skip | fld1 | fldpi | xor bx, bx | xor si, si | mov cx, 5
        again: div bx | loop again
        faddp | fistp word [buffer] | say si, [buffer]"""
    skip = "skip: inc si | mov bp, sp | add word [bp], 2 | iret"
    assert said(code, skip) == [5, 4]


def test_a_handler_may_take_invalid_instructions():
    skip = "skip: mov bp, sp | add word [bp], 2 | say 6 | iret"
    assert said("hook 6, skip | ud2 | ud2", skip) == [6, 6]


def test_single_stepping_calls_vector_1():
    code = "hook 1, step | xor si, si | push 302h | popf | nop | nop | push 202h | popf | say si"
    assert said(code, "step: inc si | iret") == [4]


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("nop | ud2", "invalid instruction at 0192:0101"),
        ("nop | db 0F0h, 0Fh, 0A3h, 0C0h", "invalid instruction at 0192:0101"),
        ("nop | db 66h, 0F0h, 2Eh, 0Fh, 0BAh, 0E8h, 1", "invalid instruction at 0192:0101"),
        (
            "inc ax | lmsw ax | jmp 8:0",
            "unhandled general protection fault, which shut the CPU down, at 0192:0104",
        ),
        ("mov cx, 0CDh | div bx", "divide error at 0192:0103"),
        ("jmp 0FFFFh:0", "the program restarted the PC at FFFF:0002"),
    ],
)
def test_an_abnormal_end_names_its_cause_and_place(code, message):
    pc = PC(com(code))
    for _ in range(2):
        with pytest.raises(ProgramError) as caught:
            pc.run()
        assert str(caught.value) == f"TEST.COM: {message}"
    assert pc.exit_code is None


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("mov edx, 80000000h | xor eax, eax | mov ecx, -1 | idiv ecx", "divide error"),
        ("mov dword [next], 0C0A30FF0h | jmp next | next: times 4 nop", "invalid instruction"),
        ("mov dword [next], 0C0A30FF0h | next: times 4 nop", "invalid instruction"),
    ],
)
def test_what_could_trap_on_the_host_ends_only_the_program(code, message):
    with pytest.raises(ProgramError, match=message):
        PC(com(code)).run()


def test_flags_survive_an_instruction_that_patches_the_next():
    code = "mov ax, 1 | cmp ax, 2 | rcl word [next + 1], 1 | next: mov bx, 0 | say bx"
    assert said(code) == [1]


def test_code_runs_in_video_memory():
    code = "point es, 0B800h | mov dword [es:0], 0CB0009B8h | call 0B800h:0 | say ax"
    assert said(code) == [9]


MODELS = ["8086", "286", "386", "486", None]


@pytest.mark.parametrize("cpu", MODELS)
@pytest.mark.parametrize(
    ("first", "instruction"),
    [
        ("286", "shl ax, 2"),
        ("286", "push 1"),
        ("386", "inc eax"),
        ("386", "mov ax, fs"),
        ("386", "jz near $ + 4"),
        ("486", "bswap eax"),
        (None, "cmovz ax, bx"),
        (None, "fcmove st0, st1"),
        (None, "rdtsc"),
        (None, "emms"),
    ],
)
def test_a_model_refuses_later_instructions(cpu, first, instruction):
    pc = PC(com(f"{instruction} | dosx 4C00h"), cpu=cpu)
    if MODELS.index(cpu) >= MODELS.index(first):
        assert pc.run().exit_code == 0
    else:
        with pytest.raises(ProgramError, match="invalid instruction at 0192:0100"):
            pc.run()


@pytest.mark.parametrize(
    ("cpu", "high_byte"), [("8086", 0xCD), ("286", None), ("486", None), (None, 0)]
)
def test_a_word_at_the_end_of_a_segment_wraps_faults_or_goes_on(cpu, high_byte):
    pc = PC(com("mov ax, [0FFFFh] | mov al, ah | dos 4Ch"), cpu=cpu)
    if high_byte is None:
        with pytest.raises(ProgramError, match="access past the end of a segment at 0192:0100"):
            pc.run()
    else:
        assert pc.run().exit_code == high_byte


@pytest.mark.parametrize(("cpu", "top"), [("8086", 0xF0), ("286", 0x00), ("386", 0x70)])
def test_a_program_can_tell_the_model_by_its_flags(cpu, top):
    code = "mov ax, 7000h | push ax | popf | pushf | pop ax | mov al, ah | dos 4Ch"
    assert PC(com(code), cpu=cpu).run().exit_code == top


def test_an_interrupt_falls_on_its_exact_instruction():
    code = """
        cli | hook 8, tick | outb 43h, 30h | outb 40h, {} | outb 40h, 1 | xor bx, bx | sti
        times 3000 inc bx"""
    tick = "tick: say bx | jmp finish"
    counts = [said(code.format(pulses), tick)[0] for pulses in range(4)]
    assert {later - sooner for sooner, later in itertools.pairwise(counts)} <= {8, 9}


def test_code_written_over_an_invalid_instruction_runs():
    code = "mov dword [spot], 40404040h | jmp spot | spot: db 0F0h, 0Fh, 0A3h, 0C0h | say ax"
    assert said(code) == [4]


def test_code_that_modifies_itself_runs_as_modified():
    code = """
        mov cx, 100
        again: inc word [patch + 1] | patch: mov ax, 0 | add bx, ax | loop again | say bx"""
    assert said(code) == [5050]


def test_code_written_to_a_page_of_data_runs_and_can_be_rewritten():
    code = """
        point es, 5000h
        mov dword [es:0], 0CB0001B8h | call 5000h:0 | say ax
        mov byte [es:1], 2 | call 5000h:0 | say ax"""
    assert said(code) == [1, 2]


def test_code_read_from_a_file_replaces_what_ran_there():
    Path("NEW.BIN").write_bytes(b"\xb8\x02\x00")
    code = """
        call overlay | say ax
        text dx, "NEW.BIN" | dosx 3D00h | mov bx, ax | mov cx, 3 | mov dx, overlay | dos 3Fh
        call overlay | say ax"""
    assert said(code, "overlay: mov ax, 1 | ret") == [1, 2]


def test_a_far_return_across_an_untouched_page():
    # DOS puts the address there, so the CPU meets the second page in the middle of RETF.
    code = """
        mov word [buffer], back | mov [buffer + 2], cs
        xor cx, cx | text dx, "A" | dos 3Ch | mov bx, ax | mov cx, 4 | mov dx, buffer | dos 40h
        xor cx, cx | xor dx, dx | dosx 4200h
        point ds, 5000h | mov dx, 0FFEh | mov cx, 4 | dos 3Fh
        jmp 100h:there + 920h
        there: point ss, 5000h | mov sp, 0FFEh | retf
        back: say cs"""
    assert said(code) == [0x192]


def test_addresses_wrap_at_a_megabyte_and_rom_ignores_writes():
    code = """
        point es, 0FFFFh | mov word [es:510h], 1234h | point es, 0 | say [es:500h]
        point es, 0F000h | mov byte [es:0FFFEh], 0 | say [es:0FFFEh]"""
    assert said(code) == [0x1234, 0xFC]


@pytest.mark.parametrize("gate", ["outb 92h, {}", "outb 64h, 0D1h | outb 60h, 0DDh + {}"])
def test_addresses_do_not_wrap_while_the_a20_gate_is_open(gate):
    code = f"""
        point es, 0FFFFh | point fs, 0 | mov word [fs:500h], 1
        {gate.format(2)} | mov word [es:510h], 2 | say [es:510h], [fs:500h]
        {gate.format(0)} | say [es:510h]"""
    assert said(code) == [2, 1, 1]


@pytest.mark.parametrize("stack", ["0FFF0h", "buffer + 100h"], ids=["apart", "beside the code"])
def test_a_handler_gets_its_callers_frame_with_interrupts_off(stack):
    code = f"""
        mov sp, {stack} | hook 60h, own | mov bx, 0FFFFh | add bx, 1 | int 60h
        back: pushf | pop bx | and bx, 241h | say bx"""
    handler = """
        own: pushf | pop ax | and ax, 241h | mov bp, sp | mov bx, [bp] | sub bx, back
        say ax, bx, [bp + 2] | iret"""
    assert said(code, handler) == [0x041, 0, 0x192, 0x241]


def test_no_interrupt_comes_between_loading_ss_and_sp():
    code = """
        hook 8, tick | outb 43h, 34h | outb 40h, 97 | outb 40h, 0
        mov ax, cs | lea bx, [eax + 100h] | mov cx, 50000
        again: mov ss, bx | mov sp, 8000h | mov ss, ax | mov sp, 0F000h | loop again
        cli | say [strays], [ticks]"""
    tick = """
        tick: push ax | inc word [ticks] | mov ax, ss | sub ax, 192h | add ax, sp
        cmp ax, 0F000h - 8 | je fine | cmp ax, 8100h - 8 | je fine | inc word [strays]
        fine: mov al, 20h | out 20h, al | pop ax | iret
        strays: dw 0 | ticks: dw 0"""
    strays, ticks = said(code, tick)
    assert (strays, ticks > 200) == (0, True)


def test_the_time_stamp_counts_emulated_instructions():
    code = "rdtsc | mov bx, ax | mov cx, 1000 | loop $ | rdtsc | sub ax, bx | say ax"
    assert 1000 <= said_by(PC(com(code)))[0] <= 1020
