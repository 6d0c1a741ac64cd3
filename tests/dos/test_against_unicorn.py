"""Random instructions on random states do as they do in Unicorn, which is QEMU's processor.

One program tries many. Each takes its state from a record, and leaves its result there.
"""

import random
import re

import numpy as np
import pytest

from tests.dos.programs import nasm
from vgaquant.dos import PC

unicorn = pytest.importorskip("unicorn")

CASES = 400
SCRATCH, RECORDS, MEMORY_END = 0x40000, 0x60000, 0x70000
# As PUSHAD, PUSHFD and FNSAVE leave them.
RECORD = np.dtype(
    [
        *((name, "<u4") for name in ("edi", "esi", "ebp", "_", "ebx", "edx", "ecx", "eax")),
        *(("flags", "<u4"), ("esp", "<u4")),
        *(("control", "<u2"), ("status", "<u2"), ("tags", "<u2"), ("pointers", "<u8")),
        ("stack", [("significand", "<u8"), ("exponent", "<u2")], 8),
    ]
)
FRAME = f"""
%assign at 0
%macro enter_case 0
    frstor [gs:at + 40]
    mov ss, [cs:records]
    mov esp, at
    popad
    popfd
    mov ss, [cs:scratch]
    mov esp, [gs:at + 36]
%endmacro
%macro leave_case 0
    mov [gs:at + 36], esp
    mov ss, [cs:records]
    mov esp, at + 36
    pushfd
    pushad
    fnsave [gs:at + 40]
    %assign at at + {RECORD.itemsize}
%endmacro
    org 100h
    cli
    jmp start
records: dw {RECORDS >> 4}
scratch: dw {SCRATCH >> 4}, {SCRATCH >> 4} + 77h, {SCRATCH >> 4} + 123h
start:
    mov ds, [cs:scratch]
    mov es, [cs:scratch + 2]
    mov fs, [cs:scratch + 4]
    mov gs, [cs:records]
"""

CF, PF, AF, ZF, SF, DF, OF = 0x1, 0x4, 0x10, 0x40, 0x80, 0x400, 0x800
STATUS = CF | PF | AF | ZF | SF | OF
CONDITION = "<o/no/b/ae/e/ne/be/a/s/ns/p/np/l/ge/le/g>"

# Templates, with the sizes that they take and the flags that they leave undefined. <a/b> is either,
# and a bar separates instructions. REG is a register, MEM is memory, and ANY is one of the two.
INTEGER = [
    ("<add/adc/sub/sbb/cmp/mov> <ANY, REG/REG, MEM/ANY, NUMBER/ACC, NUMBER>", (1, 2, 4), 0),
    ("<and/or/xor/test> <ANY, REG/REG, MEM/ANY, NUMBER/ACC, NUMBER>", (1, 2, 4), AF),
    ("<inc/dec/neg/not> ANY", (1, 2, 4), 0),
    ("<xchg/xadd/cmpxchg> ANY, REG", (1, 2, 4), 0),
    ("<rol/ror/rcl/rcr> ANY, 1", (1, 2, 4), 0),
    ("<rol/ror/rcl/rcr> ANY, <cl/COUNT>", (1, 2, 4), OF),
    ("<shl/shr/sar> ANY, 1", (1, 2, 4), AF),
    ("<shl/shr/sar> ANY, <cl/COUNT>", (1, 2, 4), AF | OF),
    ("and cl, 15 | <shld/shrd> ANY, REG, <cl/1/7/15>", (2,), AF | OF),
    ("<shld/shrd> ANY, REG, <cl/COUNT>", (4,), AF | OF),
    ("<mul/imul> ANY", (1, 2, 4), SF | ZF | AF | PF),
    ("imul <REG, ANY/REG, ANY, NUMBER/REG, ANY, COUNT>", (2, 4), SF | ZF | AF | PF),
    ("or bl, 80h | shr ah, 1 | div bl", (1,), STATUS),
    ("or bh, 80h | shr dx, 1 | div bx", (2,), STATUS),
    ("bts ebx, 31 | shr edx, 1 | div ebx", (4,), STATUS),
    ("or bl, 2 | and bl, -2 | <cbw | idiv bl/cwd | idiv bx/cdq | idiv ebx>", (1,), STATUS),
    ("<bt/bts/btr/btc> <REG, REG/ANY, COUNT>", (2, 4), OF | SF | AF | PF),
    ("<bt/bts/btr/btc> [<bx/si>], <ax/dx>", (2,), OF | SF | AF | PF),
    ("<bsf/bsr> REG, ANY", (2, 4), STATUS & ~ZF),
    (f"set{CONDITION} ANY", (1,), 0),
    (f"cmov{CONDITION} REG, ANY", (2, 4), 0),
    (f"<cmp/add> ANY, REG | set{CONDITION} al | set{CONDITION} ah", (1, 2, 4), 0),
    (f"<j{CONDITION} short/j{CONDITION} near> .over | not ax | .over:", (1,), 0),
    ("<loop/loope/loopne/jcxz/jecxz/a32 loop> .over | not ax | .over:", (1,), 0),
    ("call .over | .over:", (1,), 0),
    ("<movzx/movsx> <si/ecx>, ANY", (1,), 0),
    ("<movzx/movsx> <eax/edi>, ANY", (2,), 0),
    ("lea REG, [<eax/esp/ebp>+<ebx/edi>*<1/2/4/8>+<0/COUNT/NUMBER>]", (2, 4), 0),
    ("bswap REG", (4,), 0),
    ("cmpxchg8b ADDRESS", (4,), 0),
    ("mov eax, [si] | mov edx, [si+4] | cmpxchg8b [si]", (4,), 0),
    ("<cbw/cwde/cwd/cdq/clc/stc/cmc/cld/std/lahf/sahf/salc/xlatb/es xlatb>", (1,), 0),
    ("<daa/das>", (1,), OF),
    ("<aaa/aas>", (1,), OF | SF | ZF | PF),
    ("<aam/aad> <10/7/16/255>", (1,), OF | AF | CF),
    ("<push ANY/pop ANY/push NUMBER>", (2, 4), 0),
    ("<pusha/popa/pushad/popad/pushf/push ds/push fs/leave/o32 leave>", (1,), 0),
    ("enter COUNT, <0/1/2/5>", (1,), 0),
    ("and cx, 15 | <es/ds/rep/repe/repne> <movs/cmps/stos/lods/scas><b/w/d>", (1,), 0),
]
# Unicorn finds remainders and transcendental functions in the host's doubles.
FLOATING = [
    "f<add/sub/subr/mul/div/divr> <st0, ST/ST, st0/dword ADDRESS/qword ADDRESS>",
    "f<add/sub/subr/mul/div/divr>p ST, st0",
    "fi<add/sub/subr/mul/div/divr/com/comp> <word/dword> ADDRESS",
    "f<com/comp/ucom/ucomp/comi/comip/ucomi/ucomip/ld/st/stp/xch> ST",
    "fcmov<b/e/be/u/nb/ne/nbe/nu> st0, ST",
    "f<compp/ucompp/tst/xam/chs/abs/ld1/ldz/incstp/decstp/nop/nstsw ax>",
    "fabs | fsqrt",
    "f<rndint/xtract>",
    "f<ild/istp> <word/dword/qword> ADDRESS",
    "f<st/stp> <dword/qword> ADDRESS",
    "fstp tword [bx] | fld tword [bx]",
]
PACKED = [
    "p<add/sub><b/w/d/sb/sw/usb/usw> MM, <MM/ADDRESS>",
    "p<cmpeq/cmpgt><b/w/d> MM, <MM/ADDRESS>",
    "p<and/andn/or/xor/mullw/mulhw/maddwd/acksswb/ackssdw/ackuswb> MM, <MM/ADDRESS>",
    "punpck<l/h><bw/wd/dq> MM, <MM/ADDRESS>",
    "ps<llw/lld/llq/rlw/rld/rlq/raw/rad> MM, <COUNT/MM>",
    "and eax, 31 | movd mm1, eax | ps<llw/lld/llq/rlw/rld/rlq/raw/rad> MM, mm1",
    "mov<d MM, REG/d REG, MM/d MM, ADDRESS/d ADDRESS, MM/q MM, MM/q MM, ADDRESS/q ADDRESS, MM>",
]

REGISTERS = {
    1: ["al", "cl", "dl", "bl", "ah", "ch", "dh", "bh"],
    2: ["ax", "cx", "dx", "bx", "sp", "bp", "si", "di"],
    4: ["eax", "ecx", "edx", "ebx", "ebp", "esi", "edi"],
}


def edgy(chance, bits):
    """A number that is often near zero, or near a change of sign."""
    near = chance.choice([0, 1 << 7, 1 << 15, 1 << 31, 1 << 63]) + chance.randint(-2, 2)
    return chance.choice([near, chance.getrandbits(bits), chance.getrandbits(bits)]) % (1 << bits)


def random_address(chance):
    base = chance.choice(["bx+si", "bx+di", "bp+si", "bp+di", "si", "di", "bp", "bx", "0", None])
    if base is None:
        base = chance.choice(["ebp", "edi", "ebp+edi*2", "edi+ebp*8", "nosplit edi*4"])
    segment = chance.choice(["", "", "ds:", "es:", "ss:", "fs:"])
    return f"[{segment}{base}+{chance.choice([0, chance.randrange(128), chance.randrange(9999)])}]"


def instruction(chance, template, size):
    while choice := re.search("<([^<>]*)>", template):
        template = template.replace(choice[0], chance.choice(choice[1].split("/")), 1)
    word = {1: "byte", 2: "word", 4: "dword"}[size]
    fillers = {
        "ACC": lambda: REGISTERS[size][0],
        "REG": lambda: chance.choice(REGISTERS[size]),
        "ADDRESS": lambda: random_address(chance),
        "MEM": lambda: f"{word} {random_address(chance)}",
        "ANY": lambda: fillers[chance.choice(["REG", "MEM"])](),
        "NUMBER": lambda: str(edgy(chance, 8 * size)),
        "COUNT": lambda: str(chance.randrange(40)),
        "ST": lambda: f"st{chance.randrange(4)}",
        "MM": lambda: f"mm{chance.randrange(8)}",
    }
    return re.sub("|".join(fillers), lambda name: fillers[name[0]](), template)


def random_records(chance, instructions):
    records = np.zeros(CASES, RECORD)
    for record, text in zip(records, instructions, strict=True):
        # Chips differ at the end of a segment, so an operand stays well inside.
        pointers = ("ebx", "ebp", "esi", "edi") if "[" in text and "lea" not in text else ()
        for name in REGISTERS[4]:
            record[name] = edgy(chance, 12 if name in pointers else 32)
        record["esp"] = chance.randrange(0x100, 0xFF00)
        record["flags"] = chance.getrandbits(12) & (STATUS | DF)
        # Any rounding, any precision but the reserved one, and four numbers on the stack.
        record["control"] = 0x7F | chance.choice([0, 2, 3]) << 8 | chance.randrange(4) << 10
        record["tags"] = 0xFF00
        for slot in range(8):
            exponent = 0x3FFF + chance.randint(-9, 14) | chance.getrandbits(1) << 15
            record["stack"][slot] = (edgy(chance, 64) | 1 << 63, exponent)
    return records


def random_scratch(chance):
    """Any four or eight of these bytes make a finite number."""
    return chance.randbytes(RECORDS - SCRATCH).translate(
        bytes(0x3F if byte & 0x7F == 0x7F else byte for byte in range(256))
    )


def run_both(chance, instructions):
    """Return the records and the scratch memory that each processor leaves, ours first."""
    cases = (f"case{n}: enter_case | {text} | leave_case" for n, text in enumerate(instructions))
    source = "\n".join([FRAME, *cases, "jmp $"]).replace(" | ", "\n")
    program = nasm(source, "CASES.COM")
    pc = PC(program)
    pc.write(SCRATCH, random_scratch(chance)).write(
        RECORDS, random_records(chance, instructions).tobytes()
    )
    start = 16 * pc.registers.cs + 0x100
    end = start + program.stat().st_size - 2

    peer = unicorn.Uc(unicorn.UC_ARCH_X86, unicorn.UC_MODE_16)
    peer.mem_map(0, MEMORY_END)
    peer.mem_write(0, pc.read(0, MEMORY_END))
    peer.reg_write(unicorn.x86_const.UC_X86_REG_CS, pc.registers.cs)
    peer.emu_start(start, end)
    pc.run(until=end)
    return [
        (np.frombuffer(read(RECORDS, CASES * RECORD.itemsize), RECORD), read(SCRATCH, 0x20000))
        for read in (pc.read, peer.mem_read)
    ]


def check(chance, instructions, defined):
    """`defined` gives what a case's record must agree in."""
    (ours, our_scratch), (theirs, their_scratch) = run_both(chance, instructions)
    for number, text in enumerate(instructions):
        assert defined(number, ours[number]) == defined(number, theirs[number]), text
    assert np.array_equal(bytearray(our_scratch), their_scratch)


def integers(record, undefined_flags=0):
    flags = int(record["flags"]) & (STATUS | DF) & ~undefined_flags
    return {name: hex(record[name]) for name in [*REGISTERS[4], "esp"]} | {"flags": hex(flags)}


@pytest.mark.parametrize("seed", range(12))
def test_integer_instructions(seed):
    chance = random.Random(seed)
    kinds = chance.choices(INTEGER, k=CASES)
    texts = [instruction(chance, template, chance.choice(sizes)) for template, sizes, _ in kinds]
    check(chance, texts, lambda number, record: integers(record, kinds[number][2]))


@pytest.mark.parametrize("seed", range(4))
def test_floating_point_instructions(seed):
    chance = random.Random(seed)
    texts = [instruction(chance, template, 4) for template in chance.choices(FLOATING, k=CASES)]

    def defined(number, record):
        # Unicorn keeps neither the exception flags nor C1, and FCOMI leaves it OF, SF and AF.
        unit = hex(record["status"] & 0x7D00), hex(record["tags"]), record["stack"].tolist()
        return integers(record, OF | SF | AF), unit

    check(chance, texts, defined)


@pytest.mark.parametrize("seed", range(3))
def test_mmx_instructions(seed):
    chance = random.Random(seed)
    texts = [instruction(chance, template, 4) for template in chance.choices(PACKED, k=CASES)]
    check(chance, texts, lambda _, it: (integers(it), it["stack"]["significand"].tolist()))
