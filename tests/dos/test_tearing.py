import copy
import re

import pytest

import vgaquant as vq
from tests.dos.programs import com
from vgaquant.dos import PC
from vgaquant.testing import assert_frame, assert_no_tearing

# BL counts frames. `sprite` is 16 rows of colour AL at row 100, from column BP on.
ROUTINES = """
sprite: lea di, [bp + 100 * 320] | mov dx, 16
.row: mov cx, 16
plots: rep stosb | add di, 320 - 16 | dec dx | jnz sprite.row | ret
erase: mov al, 0 | jmp sprite
draw: mov al, 15 | jmp sprite
fill: mov al, bl | mov ah, bl | xor di, di
fills: rep stosw | ret
lines: mov dx, 3DAh
.blank: in al, dx | test al, 1 | jnz .blank
.shown: in al, dx | test al, 1 | jz .shown | loop .blank | ret
backdrop: point es, 8000h | xor di, di
.next: mov ax, di | xor dx, dx | mov cx, 320 | div cx | add ax, dx | and al, 63 | add al, 32
stosb | cmp di, 64000 | jne .next | point ds, es | point es, 0A000h
present: xor si, si | xor di, di | mov cx, 32000 | rep movsw | ret
restore: lea di, [bp + 100 * 320] | mov dx, 16
.row: mov si, di | mov cx, 16 | rep movsb | add di, 320 - 16 | dec dx | jnz .row | ret
score: mov al, bl | mov di, 5 * 320 | mov cx, 20 | rep stosb | ret
delay: push cx | mov cx, 1000
.spin: loop .spin | pop cx | loop delay | ret
"""
FILL = "mov cx, 32000 | call fill"
UNCHAIN = "outw 3C4h, 0604h | outw 3D4h, 0014h | outw 3D4h, 0E317h | outw 3C4h, 0F02h"
DRAW_PAGE = """mov ax, bx | and ax, 1 | shl ax, 10 | add ax, 0A000h | mov es, ax
mov cx, 8000 | call fill"""
FLIP = "mov ah, bl | and ah, 1 | shl ah, 6 | mov al, 0Ch | mov dx, 3D4h | out dx, ax"
SCROLL = "mov ah, bl | mov al, 0Dh | mov dx, 3D4h | out dx, ax"
JUMP = "add bp, 20 | and bp, 255"
COPPER = """mov si, 200
bar: mov cx, 1 | call lines | outb 3C8h, 0 | inc dx | lea ax, [bx + si] | and al, 63
times 3 out dx, al | dec si | jnz bar"""


def lines(count):
    return f"mov cx, {count} | call lines"


def wait(milliseconds):
    return f"mov cx, {round(10 * milliseconds)} | call delay"


def timer(divisor):
    """The beam takes 17,024 counts for a frame of mode 13h."""
    return f"outb 43h, 34h | outb 40h, {divisor & 255} | outb 40h, {divisor >> 8}"


def game(loop, setup="", **options):
    start = f"video 13h | point es, 0A000h | xor bp, bp | {setup} | retrace"
    return PC(com(f"{start} | again: inc bl | {loop} | jmp again", ROUTINES), **options).run(8)


CLEAN = {
    "a still screen": "retrace",
    "drawing in the blank": "retrace | call erase | inc bp | call draw",
    "drawing around the retrace": f"{lines(400)} | call erase | retrace | inc bp | call draw",
    "racing ahead of the beam": f"retrace | {FILL}",
    "drawing behind the beam": f"retrace | {lines(240)} | call erase | inc bp | call draw",
    "a pause that the beam does not see": f"retrace | call erase | {wait(3)} | call draw",
    "blinking on purpose": "retrace | call erase | retrace | call draw",
    "the same picture again and again": f"mov bl, 7 | {FILL}",
    "copper bars": f"retrace | {COPPER}",
    "flipping pages": (f"{wait(4)} | {DRAW_PAGE} | {FLIP} | retrace", UNCHAIN),
    "drawing in the dark": (FILL, "outb 3C6h, 0"),
    "a dot at a time, by a delay loop": f"mov byte [es:bp + 3200], 15 | inc bp | {wait(5)}",
    "erasing behind the beam": f"retrace | inc bp | call draw | {lines(300)} | call erase",
    "erasing a still sprite behind the beam": f"retrace | call draw | {lines(300)} | call erase",
    "restoring behind the beam": (
        f"retrace | inc bp | call draw | {lines(300)} | call restore",
        "call backdrop",
    ),
    "restoring in the blank": ("retrace | call restore | inc bp | call draw", "call backdrop"),
    "a hero who leaves": f"""retrace | cmp bl, 12 | ja again
        call draw | {lines(300)} | call erase""",
    "a score drawn behind the beam": f"""retrace | call erase | inc bp | call draw
        {wait(5)} | call score""",
    "a back buffer": (
        "point es, ds | call erase | inc bp | call draw | point es, 0A000h | retrace"
        " | call present",
        "call backdrop",
    ),
    "a timer in step with the beam": (
        f"hlt | call erase | {wait(2)} | {JUMP} | call draw",
        f"retrace | {timer(17024)}",
    ),
    "two poses, by the timer": (
        "hlt | mov al, bl | and al, 1 | add al, 14 | call sprite",
        f"retrace | {lines(50)} | {timer(2 * 17024)}",
    ),
    "sparks here and there, by the timer": (
        f"hlt | {JUMP} | call draw | hlt | call erase",
        f"retrace | {timer(2 * 17024)}",
    ),
    "scrolling": f"{SCROLL} | retrace | call erase | add bp, 4 | call draw",
    "16 colours": ("retrace | call erase | inc bp | call draw", "video 12h"),
    "flipping three pages, by a delay loop": (
        f"""add bp, 4000h | cmp bp, 0C000h | sbb ax, ax | and bp, ax | mov di, bp | mov al, bl
        mov cx, 16000 | rep stosb | lea ax, [bp + 0Ch] | mov dx, 3D4h | out dx, ax | {wait(15)}""",
        UNCHAIN,
    ),
}
TORN = {
    "never waiting": FILL,
    "copying from mid-frame": f"retrace | {lines(200)} | {FILL}",
    "never waiting, with a delay": f"{FILL} | {wait(5)}",
    "a hero who never shows": f"retrace | call erase | {lines(300)} | call draw",
    "a sprite that flickers": f"call erase | {wait(3)} | call draw | {wait(3)}",
    "a slow frame": f"retrace | call erase | {wait(20)} | inc bp | call draw",
    "erasing and drawing without rest": "call erase | call draw",
    "drawing on the page in sight": (f"{FLIP} | retrace | {wait(8)} | {DRAW_PAGE}", UNCHAIN),
    "flipping without waiting": (f"{wait(5)} | {DRAW_PAGE} | {FLIP}", UNCHAIN),
    "erasing before the wait": f"retrace | inc bp | call draw | {wait(3)} | call erase",
    "erasing at once": "retrace | call draw | call erase",
    "erasing before the tick": "hlt | call draw | call erase",
    "erasing before a quick tick": ("hlt | call draw | call erase", f"retrace | {timer(17024)}"),
    "restoring before the wait": (
        f"retrace | inc bp | call draw | {wait(3)} | call restore",
        "call backdrop",
    ),
    "scrolling while the hero is erased": f"""retrace | call erase | {SCROLL} | {wait(10)}
        add bp, 4 | call draw""",
    "a hero who jumps behind the beam": f"retrace | call erase | {wait(10)} | {JUMP} | call draw",
    "a hero who jumps, by the timer": (
        f"hlt | call erase | {wait(10)} | {JUMP} | call draw",
        f"retrace | {timer(17024)}",
    ),
    "a hero who is drawn as the timer ticks": (
        f"hlt | call erase | {wait(12)} | call draw",
        f"retrace | {lines(100)} | {timer(17024)}",
    ),
    "the upper half too late": f"""retrace | mov al, bl | mov di, 32000 | mov cx, 32000
        rep stosb | {wait(5)} | mov al, bl | xor di, di | mov cx, 32000 | rep stosb""",
    "flicker in 16 colours": (f"retrace | call erase | {wait(15)} | call draw", "video 12h"),
}


def started(case):
    return game(case) if isinstance(case, str) else game(*case)


@pytest.mark.parametrize("name", CLEAN)
def test_whole_pictures_pass(name):
    pc = started(CLEAN[name])
    before = pc.vga.frames_drawn
    assert_no_tearing(pc, frames=12)
    assert pc.vga.frames_drawn == before + 12


@pytest.mark.parametrize("name", TORN)
def test_half_drawn_pictures_fail(name):
    with pytest.raises(AssertionError, match=r"frame \d+ .* scan line \d+.* 0192:\w{4}"):
        assert_no_tearing(started(TORN[name]), frames=12)


def test_a_slow_bus_loses_the_race_with_the_beam():
    with pytest.raises(AssertionError):
        assert_no_tearing(game(CLEAN["racing ahead of the beam"], bus="isa"), frames=12)


@pytest.mark.parametrize(
    ("name", "line", "opcode"),
    [
        ("copying from mid-frame", range(255, 275), 0xAB),
        ("a hero who never shows", [200], 0xAA),
        ("erasing before the wait", [200], 0xAA),
        ("erasing before a quick tick", [200], 0xAA),
    ],
)
def test_the_failure_names_the_scan_line_and_the_instruction(drive, name, line, opcode):
    with pytest.raises(AssertionError) as failure:
        assert_no_tearing(started(TORN[name]), frames=3)
    found = re.search(r"frame 1 of 3.*scan line (\d+).*0192:(\w{4})", str(failure.value))
    assert int(found[1]) in line
    assert (drive / "TEST.COM").read_bytes()[int(found[2], 16) - 0x100 :][:2] == bytes(
        [0xF3, opcode]
    )


@pytest.mark.parametrize("frames", range(4))
def test_a_program_that_never_waits_is_torn_where_the_colour_changes(frames):
    pc = game(TORN["never waiting"]).run(frames)
    shown = copy.deepcopy(pc).run().vga.last_indices(scan_lines=True)
    with pytest.raises(AssertionError, match="frame 1 of") as failure:
        assert_no_tearing(pc, frames=2)
    line = int(re.search(r"scan line (\d+)", str(failure.value))[1])
    assert abs(line - (shown != shown[0, 0]).any(axis=1).argmax()) <= 2


def test_a_pc_is_judged_by_its_beam_and_a_card_by_its_memory():
    pc = game(TORN["a hero who never shows"])
    assert_frame(pc.vga, (255, 255, 255), region=(0, 100, 16, 16))
    assert_frame(pc, (0, 0, 0))


def test_setting_a_mode_and_ending_are_no_tears():
    pc = PC(com(f"{wait(20)} | video 13h | {wait(60)} | video 3 | {wait(20)}", ROUTINES))
    assert_no_tearing(pc, frames=30)
    assert pc.exit_code == 0
    with pytest.raises(AssertionError, match="already ended"):
        assert_no_tearing(pc)
    with pytest.raises(vq.UsageError, match="needs a PC"):
        assert_no_tearing(pc.vga)


def test_symbols_name_the_function(drive):
    source = f"[map symbols test.map]\n{ROUTINES}"
    start = "video 13h | point es, 0A000h"
    pc = PC(com(f"{start} | again: inc bl | {FILL} | jmp again", source), symbols="test.map")
    with pytest.raises(AssertionError, match=r"the write at 0192:\w{4} in fills"):
        assert_no_tearing(pc.run(5))
