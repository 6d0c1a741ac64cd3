"""Protected mode, by the rules of Intel's manuals."""

import copy

import pytest

import vgaquant as vq
from tests.dos.programs import com, said
from tests.dos.protected import kept_by, protected
from vgaquant.dos import PC, ProgramError

# Each reports its vector, its error code, and how far past the label `here` it was raised.
FAULTS = "\n".join(f"gate {n}, fault{n}" for n in (6, 7, 8, 10, 11, 12, 13, 14))
HANDLERS = """
    fault6: push 0 | push 6 | jmp report | fault7: push 0 | push 7 | jmp report
    fault8: push 8 | jmp report | fault10: push 10 | jmp report | fault11: push 11 | jmp report
    fault12: push 12 | jmp report | fault13: push 13 | jmp report | fault14: push 14
    report: pop eax | pop ebx | pop ecx | sub ecx, here | keep eax, ebx, ecx | jmp stop
"""
# Maps the first 4 MiB to themselves, for every ring. The table is at 201000h.
PAGING = """
    mov dword [es:200000h], 201007h | mov edi, 201000h | mov eax, 7 | mov ecx, 1024
    .map: stosd | add eax, 1000h | loop .map
    mov eax, 200000h | mov cr3, eax | mov eax, cr0 | bts eax, 31 | mov cr0, eax
"""
WITHOUT_PAGE_BIT = PAGING + "and byte [es:201C00h], ~{} | user | neg ebp"
SPARE_TYPE = "mov byte [gdt + SPARE + 5], {} | mov ax, SPARE"

# Plots a pixel for each tick, in the colour of the last scan code, until Escape is pressed.
GAME = """
    outb 20h, 11h | outb 21h, 20h | outb 21h, 4 | outb 21h, 1 | outb 21h, 0FCh
    outb 43h, 34h | outb 40h, 0A9h | outb 40h, 4 | gate 20h, tick | gate 21h, key | sti | user
    idle: cmp byte [scan_code], 1 | jne idle | int 80h
"""
GAME_HANDLERS = """
    tick: pushad | mov al, [scan_code] | mov ebx, [ticks] | inc dword [ticks]
    mov cx, FLAT | mov es, cx | mov [es:0A0000h + ebx], al | jmp done
    key: pushad | in al, 60h | mov [scan_code], al
    done: mov al, 20h | out 20h, al | popad | iretd
    ticks: dd 0 | scan_code: db 0
"""


def kept(code, routines="", **options):
    return kept_by(PC(protected(code, routines), **options))


@pytest.fixture
def game():
    program = protected(GAME, GAME_HANDLERS, before="[map all test.map] | video 13h")
    return PC(program, symbols="test.map")


def test_a_program_in_ring_3_gets_its_timer_and_its_keys(game):
    game.run(70).key_down("a").run(35)
    ticks = int.from_bytes(game.read("ticks", 4), "little")
    assert ticks == pytest.approx(1500, abs=20)
    assert (game.vga.picture().indices == 0x1E).sum() == pytest.approx(500, abs=3)
    assert game.location.startswith("0033:0000")
    assert game.press("escape").run(5).exit_code == 0


def test_a_loop_that_waits_in_protected_mode_is_skipped(game):
    assert game.run(10).busy < 0.1


def test_symbols_stops_and_copies_work_in_protected_mode(game):
    twin = copy.deepcopy(game.run(until="tick").run(until="tick"))
    assert game.read("ticks") == b"\1"
    assert game.read(game.location) == b"\x60"
    assert game.run(3).registers == twin.run(3).registers


def test_a_copy_reads_through_its_own_page_tables():
    code = f"{PAGING} | mov byte [es:300000h], 7 | mov dword [es:201C04h], 300007h | jmp $"
    twin = copy.deepcopy(PC(protected(code)).run())
    assert twin.read(0x301000) == b"\7"
    assert copy.copy(copy.deepcopy(twin)).run().read(0x301000) == b"\7"


def test_strict_mode_names_an_out_in_32_bit_code():
    code = "jmp fade | times 400h - 100h - ($ - $$) nop | fade: outb 3C9h, 64"
    with pytest.raises(vq.DacMisuseError, match=r"\(OUT at 0008:00000406\)"):
        PC(protected(code), vga=vq.VGA(strict=True)).run(3)


@pytest.mark.parametrize(
    ("setup", "instruction", "vector", "error"),
    [
        ("mov ax, SPARE | mov fs, ax | mov eax, [fs:0FFCh]", "mov eax, [fs:0FFDh]", 13, 0),
        (SPARE_TYPE.format("96h") + " | mov fs, ax | mov al, [fs:1000h]", "mov al, [fs:9]", 13, 0),
        (SPARE_TYPE.format("90h") + " | mov fs, ax", "mov [fs:0], al", 13, 0),
        (SPARE_TYPE.format("12h"), "mov fs, ax", 11, 0x50),
        (SPARE_TYPE.format("12h"), "mov ss, ax", 12, 0x50),
        (SPARE_TYPE.format("98h"), "mov fs, ax", 13, 0x50),
        ("xor eax, eax | mov fs, ax", "mov al, [fs:0]", 13, 0),
        ("mov ax, 58h", "mov ds, ax", 13, 0x58),
        ("", "mov [cs:0], al", 13, 0),
        ("", "jmp DATA:0", 13, 0x10),
        ("", "jmp CODE16:10000h", 13, 0),
        ("", "int 55h", 13, 0x55 * 8 + 2),
        ("gate 55h, stop, 0Eh", "int 55h", 11, 0x55 * 8 + 2),
        ("mov eax, cr0 | or al, 8 | mov cr0, eax", "fld1", 7, 0),
        ("user | mov ax, DATA", "mov ds, ax", 13, 0x10),
        ("user", "int 6", 13, 6 * 8 + 2),
        ("user", "call CODE:stop", 13, 0x08),
        ("user", "cli", 13, 0),
        ("user", "hlt", 13, 0),
        ("user", "mov eax, cr0", 13, 0),
        ("mov byte [TSS + 68h + 10h], 2 | user | in al, 80h", "in ax, 80h", 13, 0),
        (WITHOUT_PAGE_BIT.format(1), "mov al, [ebp + 300000h]", 14, 4),
        (WITHOUT_PAGE_BIT.format(2), "mov [ebp + 300000h], al", 14, 7),
        (WITHOUT_PAGE_BIT.format(4), "mov al, [ebp + 300000h]", 14, 5),
    ],
)
def test_a_broken_rule_faults_at_its_instruction(setup, instruction, vector, error):
    assert kept(f"{FAULTS} | {setup} | here: {instruction}", HANDLERS) == [vector, error, 0]


def test_a_fault_that_cannot_be_delivered_is_a_double_fault_and_then_a_shutdown():
    assert kept("gate 8, fault8 | here: mov [cs:0], al", HANDLERS)[:2] == [8, 0]
    with pytest.raises(ProgramError, match="unhandled invalid instruction, which shut the CPU"):
        kept("ud2")


def test_a_fault_for_which_the_extender_ends_the_program_is_named():
    code = "gate 6, skip | ud2 | gate 6, stop | here: cmovz eax, ebx | times 16 nop"
    before = "[map all test.map] | mov byte [finish.exit + 1], 255"
    program = protected(code, "skip: add dword [esp], 2 | iretd", before)
    assert PC(program).run(9).exit_code == 255
    pc = PC(program, cpu="486", symbols="test.map")
    with pytest.raises(ProgramError, match=r"invalid instruction at 0008:\w{8} in here$"):
        pc.run(9)
    assert pc.exit_code == 255


def test_an_instruction_runs_again_once_its_page_is_there():
    code = f"""
        {PAGING} | gate 14, absent | and byte [es:201C04h], ~1
        mov esi, 5 | mov dword [es:300FFCh], 0FFFF0000h | stc | adc [es:300FFEh], esi
        keep [es:300FFEh], [es:201C04h]
        and byte [es:201C04h], ~1 | invlpg [es:301000h]
        mov edi, 300F00h | mov ecx, 200h | mov al, 7 | rep stosb | keep ecx, [es:3010FEh]"""
    absent = """
        absent: push eax | mov eax, cr2 | keep eax, ecx | or byte [es:201C04h], 1
        pop eax | add esp, 4 | iretd"""
    assert kept(code, absent) == [0x301000, 0, 0x10005, 0x301067, 0x301000, 0x100, 0, 0x0707]


def test_a_call_gate_carries_its_parameters_to_the_inner_stack():
    code = """
        mov dword [gdt + SPARE], CODE << 16 | mov word [gdt + SPARE], inner
        mov dword [gdt + SPARE + 4], 0EC02h | user
        push 11 | push 22 | call SPARE:0 | keep esp | mov eax, es | keep eax | int 80h"""
    inner = """
        inner: mov ebx, esp | keep ebx, [ebx + 4], [ebx + 8], [ebx + 12], [ebx + 16], [ebx + 20]
        mov ax, FLAT | mov es, ax | retf 8"""
    assert kept(code, inner) == [0xE000 - 24, 0x33, 22, 11, 0xD000 - 8, 0x3B, 0xD000, 0]


def test_a_called_task_has_its_own_registers_and_returns_by_iret():
    code = """
        mov dword [OTHER_TSS + 20h], other | mov dword [OTHER_TSS + 28h], 77
        mov dword [OTHER_TSS + 38h], 0C000h | mov dword [OTHER_TSS + 4Ch], CODE
        mov dword [OTHER_TSS + 50h], DATA | mov dword [OTHER_TSS + 54h], DATA
        mov eax, 5 | call OTHER_TASK:0 | keep eax, [OTHER_TSS + 28h]
        movzx eax, byte [gdt + OTHER_TASK + 5] | smsw ebx | and ebx, 8 | keep eax, ebx"""
    other = "other: pushfd | pop ebx | keep eax, ebx, [OTHER_TSS] | inc eax | iretd"
    assert kept(code, other) == [77, 0x4002, 0x40, 5, 78, 0x89, 8]


def test_there_are_32_megabytes():
    code = "mov dword [es:1FFFFFCh], 9 | mov dword [es:2000000h], 9"
    assert kept(f"{code} | keep [es:1FFFFFCh], [es:2000000h]") == [9, 0xFFFF_FFFF]


def test_virtual_8086_mode_is_refused_by_name():
    with pytest.raises(ProgramError, match="virtual-8086 mode is not supported at 0008:"):
        kept("push 20002h | push 0 | push 0 | iretd")


UNREAL = """
    cli | outb 92h, 2 | mov eax, cs | shl eax, 4 | add [table + 2], eax | lgdt [table]
    mov eax, cr0 | inc ax | mov cr0, eax | point fs, 8 | dec ax | mov cr0, eax | sti
"""
REACH = "point fs, 0 | mov ebx, 400000h | mov word [fs:ebx], 7 | say [fs:ebx]"


def test_unreal_mode_keeps_a_segments_limit():
    table = "table: dw 15 | dd table | dw 0 | dq 00CF92000000FFFFh"
    assert said(f"{UNREAL} | {REACH}", table, cpu="386") == said(REACH) == [7]
    with pytest.raises(ProgramError, match="access past the end of a segment"):
        PC(com(REACH), cpu="386").run()
