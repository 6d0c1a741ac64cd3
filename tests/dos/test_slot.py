"""The card in the PC, whose C must do just what the card's Python does."""

import copy
import random

import numpy as np
import pytest

import vgaquant as vq
from tests.dos.programs import com
from vgaquant.dos import PC
from vgaquant.vga.card import board_of

# Each step is a kind, a port or an address, a value and a count.
PLAYER = """
    mov si, steps
next: lodsw | mov bx, ax | lodsw | mov dx, ax | mov di, ax | lodsw | push ax | lodsw | mov cx, ax
    pop ax | jmp [kinds + bx]
kinds: dw .out, .in, .write, .read, .spin, .segment, .stop
.out: out dx, al | jmp next
.in: in al, dx | jmp next
.write: mov dx, 3DEh
.byte: out dx, al | stosb | loop .byte | jmp next
.read: mov al, [es:di] | mov dx, 3DFh | out dx, al | jmp next
.spin: loop .spin | jmp next
.segment: mov es, ax | jmp next
.stop: jmp .stop
"""
OUT, IN, WRITE, READ, SPIN, SEGMENT, STOP = range(0, 14, 2)


def random_steps(luck, wild):
    yield SEGMENT, 0, 0xA000, 0
    for _ in range(700):
        value = luck.choice([0, 255, luck.randrange(256), luck.randrange(256)])
        match luck.randrange(12):
            case 0 | 1:
                port, tame = luck.choice(
                    [(0x3C4, [2]), (0x3CE, [0, 1, 2, 3, 4, 7, 8]), (0x3D4, [8, 12, 13, 15, 19, 24])]
                )
                yield (
                    OUT,
                    port,
                    luck.randrange(26 if port == 0x3D4 else 10) if wild else luck.choice(tame),
                    0,
                )
                yield luck.choice([OUT, OUT, OUT, IN]), port + 1, value, 0
            case 2:
                yield IN, 0x3DA, 0, 0
                yield OUT, 0x3C0, luck.randrange(22) | luck.choice([0x20, 0x20, 0]), 0
                yield OUT, 0x3C0, value if wild else luck.choice([0x41, 0x0F]), 0
                yield OUT, 0x3C0, 0x20, 0
            case 3:
                yield OUT, luck.choice([0x3C7, 0x3C8, 0x3C8]), luck.randrange(8), 0
            case 4 | 5:
                for _ in range(luck.randrange(7)):
                    yield luck.choice([OUT, OUT, OUT, IN]), 0x3C9, luck.randrange(256), 0
            case 6:
                yield (
                    luck.choice([IN, OUT] if wild else [IN]),
                    luck.randrange(0x3B0, 0x3DE),
                    value,
                    0,
                )
            case 7 | 8:
                yield (
                    WRITE,
                    luck.randrange(luck.choice([0x1000, 0xF000])),
                    value,
                    luck.randrange(1, 9),
                )
            case 9:
                yield READ, luck.randrange(0x1000), 0, 0
            case 10:
                yield SPIN, 0, 0, luck.randrange(1, 9000)
            case 11:
                yield luck.choice(
                    [(SEGMENT, 0, luck.choice([0xA000, 0xB800]), 0), (IN, 0x3DA, 0, 0)]
                )
    yield STOP, 0, 0, 0


def run_to(vga, seconds):
    beam = board_of(vga).beam
    beam.now = round(seconds * 1e12)
    beam.settle()


def replay(vga, traffic, steps):
    """Make a program's accesses from Python, at their times. Ports 3DEh and 3DFh mark memory's."""
    segment, memory = 0, []
    for kind, offset, value, count in steps:
        segment = 16 * value if kind == SEGMENT else segment
        memory += range(segment + offset, segment + offset + {WRITE: count, READ: 1}.get(kind, 0))
    addresses = iter(memory)
    for access in traffic:
        run_to(vga, access.time)
        if access.direction == "in":
            vga.inb(access.port)
        else:
            vga.outb(
                access.port, vga.read(next(addresses))[0] if access.port == 0x3DF else access.value
            )
        if access.port == 0x3DE:
            run_to(vga, vga.time + 1e-7)
            vga.write(next(addresses), [access.value])
        yield access


@pytest.mark.parametrize("seed", range(16))
def test_any_traffic_does_the_same_from_a_program_as_from_python(seed):
    steps = list(random_steps(random.Random(seed), wild=seed >= 8))
    table = "\n".join(f"dw {', '.join(map(str, step))}" for step in steps)
    mode = ["13h", "12h", "0Dh", "3"][seed % 4]
    pc = PC(com(f"video {mode} | dos 8 | cli | {PLAYER}", f"steps: {table}")).run(3).press("a")
    twin, views = copy.deepcopy(pc.vga), []
    with pc.vga.record() as traffic:
        for _ in range(5):
            views.append((pc.run(1).vga.view(), len(traffic)))
    assert len(traffic) > 300

    with twin.record() as again:
        accesses = replay(twin, traffic, steps)
        for view, count in views:
            for _ in range(count - len(again)):
                next(accesses)
            run_to(twin, view.time)
            assert twin.view().registers == view.registers
            is_about_to_write = traffic[count - 1].port == 0x3DE
            assert is_about_to_write or np.array_equal(twin.view().planes, view.planes)
            options = {"scan_lines": True, "border": True}
            assert np.array_equal(twin.last_frame(**options), view.last_frame(**options))
    assert again == traffic
    assert [(a.scan_line, a.dot, a.register) for a in again] == [
        (a.scan_line, a.dot, a.register) for a in traffic
    ]


def test_a_long_copy_meets_the_beam_on_the_right_scan_line():
    """It starts as line 100 ends, and fills a scan line in a quarter of the beam's time."""
    start = "video 13h | point es, 0A000h | retrace | retrace | mov cx, 101"
    lines = "a: in al, dx | test al, 1 | jnz a | b: in al, dx | test al, 1 | jz b | loop a"
    fill = "xor di, di | mov ax, 0F0Fh | mov cx, 32000 | rep stosw | jmp $"
    pc = PC(com(f"{start} | {lines} | {fill}"))
    while not (lit := pc.run().vga.last_frame(scan_lines=True)[:, :320].all(axis=(1, 2))).any():
        pass
    assert lit.tolist() == [False] * 135 + [True] * 265


def test_a_recording_names_the_instruction_and_changes_nothing():
    program = com("outw 3C4h, 0F02h | video 0100h | again: retrace | outb 3C0h, 0 | jmp again")
    plain, recorded = PC(program).run(5), PC(program)
    with recorded.vga.record() as traffic:
        recorded.run(5)
        recorded.vga.inb(0x3CC)
    assert [(entry.location, entry.register) for entry in traffic[:4]] == [
        ("0192:0106", "sequencer index"),
        ("0192:0106", "sequencer 02h, map mask"),
        ("0192:010A", "CRTC index"),
        ("0192:010A", "CRTC 0Ah, cursor start"),
    ]
    assert traffic[-1].location is None
    assert None not in {entry.location for entry in traffic[:-1]}
    assert (plain.location, plain.vga.time) == (recorded.location, traffic[-1].time)


@pytest.mark.parametrize(
    ("work", "bus", "share"),
    [
        ("nop", "isa", 0),
        ("mov cx, 5000 | rep stosb", None, 0.035),
        ("mov cx, 5000 | rep stosb", "isa", 0.385),
        ("mov cx, 2500 | rep stosw", "isa", 0.368),
        ("mov cx, 5000 | a: mov al, [es:di] | loop a", "isa", 0.42),
        ("mov cx, 50000 | a: loop a", "isa", 0.35),
        ("a: inc bx | jmp a", None, 1),
        ("a: hlt | jmp a", None, 0),
        ("a: mov ah, 1 | int 16h | jmp a", None, 0),
    ],
)
def test_the_share_of_a_frame_not_spent_waiting(work, bus, share):
    code = f"video 13h | point es, 0A000h | again: retrace | xor di, di | {work} | jmp again"
    pc = PC(com(code), bus=bus).run(10)
    assert np.median([pc.run().busy for _ in range(5)]) == pytest.approx(share, abs=0.02)


def test_an_unknown_bus_is_refused():
    with pytest.raises(vq.UsageError, match="bus must be one of isa, not 'pci'"):
        PC(com("nop"), bus="pci")


def test_a_copy_of_the_pc_has_a_card_of_its_own():
    loop = "outb 3C8h, 0 | inc dx | a: inc ax | stosw | out dx, al | jmp a"
    code = f"video 13h | point es, 0A000h | {loop}"
    pc = PC(com(code)).run(3)
    twin = copy.deepcopy(pc)
    before = twin.vga.view()
    expected = pc.run(3).vga.last_frame()
    assert np.array_equal(twin.vga.view().planes, before.planes)
    assert np.array_equal(twin.run(3).vga.last_frame(), expected)
