"""The mouse driver, worked from Python and read through INT 33h."""

import numpy as np
import pytest

import vgaquant as vq
from tests.dos.programs import com, said, said_by
from vgaquant.dos import PC

RESET, SHOW, HIDE = "mouse 0", "mouse 1", "mouse 2"
KEY = "mov ah, 0 | int 16h"
POSITION = "mouse 3 | say bx, cx, dx"


def said_after(actions, before, after=POSITION, routines=""):
    """Run `before`, let `actions` work the mouse, and return what `after` then says."""
    pc = PC(com(f"{before} | {KEY} | {after}", routines)).run(3)
    return said_by(actions(pc).run(20).press("a"))


@pytest.mark.parametrize(
    ("mode", "centre"), [(3, [320, 96]), (0x13, [320, 100]), (0x12, [320, 240]), (0x10, [320, 175])]
)
def test_a_reset_finds_three_buttons_and_centres_the_mouse(mode, centre):
    assert said(f"video {mode} | {RESET} | say ax, bx | {POSITION}") == [0xFFFF, 3, 0, *centre]


@pytest.mark.parametrize(
    ("mode", "position"),
    [(0x13, [200, 50]), (0x0D, [200, 50]), (0x12, [100, 50]), (3, [88, 24]), (1, [176, 24])],
)
def test_a_pixel_of_the_frame_becomes_the_drivers_position(mode, position):
    words = said_after(lambda pc: pc.move_mouse(100, 50), f"video {mode} | {RESET}")
    assert words == [0, *position]


@pytest.mark.parametrize(("most", "x"), [(319, 100), (639, 200), (1279, 400), (150, 150)])
def test_the_range_that_a_program_sets_scales_or_stops_the_mouse(most, x):
    before = f"video 13h | {RESET} | xor cx, cx | mov dx, {most} | mouse 7"
    assert said_after(lambda pc: pc.move_mouse(100, 50), before) == [0, x, 50]


def test_a_position_that_is_set_stays_within_the_ranges_in_either_order():
    code = f"""
        video 12h | {RESET} | mov cx, 90 | mov dx, 10 | mouse 7 | mov cx, -5 | mov dx, 5 | mouse 8
        mov cx, 100 | mov dx, -9 | mouse 4 | {POSITION}"""
    assert said(code) == [0, 90, 0xFFFB]


def test_mickeys_are_counted_past_the_edge_and_once():
    after = f"mouse 0Bh | say cx, dx | mouse 0Bh | say cx | {POSITION}"
    words = said_after(
        lambda pc: pc.nudge_mouse(900, -3).nudge_mouse(100, -17), "video 12h | mouse 0", after
    )
    assert words == [1000, 0x10000 - 20, 0, 0, 639, 230]


def test_the_program_sets_how_far_a_mickey_goes():
    before = f"video 12h | {RESET} | mov cx, 4 | mov dx, 32 | mouse 0Fh"
    assert said_after(lambda pc: pc.nudge_mouse(10, 40), before) == [0, 340, 250]


def test_presses_and_releases_are_counted_with_their_places():
    def actions(pc):
        return pc.click(1, 2).click(3, 4).move_mouse(5, 6).mouse_down("right").move_mouse(7, 8)

    count = "mov bx, {} | mouse {} | say ax, bx, cx, dx".format
    after = " | ".join([count(0, 5), count(0, 5), count(1, 5), count(1, 6), POSITION])
    assert said_after(actions, f"video 12h | {RESET}", after) == [
        *(2, 2, 3, 4), *(2, 0, 3, 4), *(2, 1, 5, 6), *(2, 0, 0, 0), *(2, 7, 8)
    ]  # fmt: skip


def test_a_click_made_before_the_start_is_seen_by_a_look_once_a_frame():
    code = f"video 13h | {RESET} | again: retrace | mouse 3 | test bx, bx | jz again | say bx, cx"
    assert said_by(PC(com(code)).click(10, 20, button="middle")) == [4, 20]


def test_a_handler_gets_the_events_that_it_asked_for_and_disturbs_nothing():
    before = f"video 12h | {RESET} | mov cx, 0Ch | mov dx, event | mouse 0Ch | mov ebp, 12345678h"
    handler = "event: say ax, bx, cx, dx, si, di | xor ebp, ebp | mov ds, bp | retf"
    words = said_after(
        lambda pc: pc.click(330, 250).mouse_down("right"),
        before,
        "shr ebp, 8 | say bp, ds",
        handler,
    )
    assert words == [*(4, 0, 330, 250, 10, 20), *(8, 2, 330, 250, 10, 20), 0x3456, 0x192]


def test_handlers_are_swapped_and_a_shift_key_chooses_an_alternate():
    before = f"""
        {RESET} | mov cx, 1 | mov dx, 77 | mouse 0Ch | mov cx, 2 | mov dx, usual | mouse 14h
        say cx, dx | mov cx, 42h | mov dx, other | mouse 18h"""
    handlers = "usual: say 1, ax | retf | other: say 2, ax | retf"
    words = said_after(
        lambda pc: pc.click(1, 1).run(8).key_down("ctrl").run(2).click(1, 1),
        before,
        "nop",
        handlers,
    )
    assert words == [1, 77, 1, 2, 2, 0x42]


def test_the_position_moves_even_with_the_interrupt_masked():
    before = f"video 12h | {RESET} | outb 0A1h, 0FFh"
    assert said_after(lambda pc: pc.move_mouse(9, 8), before) == [0, 9, 8]


def test_the_state_is_saved_and_restored():
    code = f"""
        video 12h | {RESET} | mov dx, buffer | mouse 16h | mov cx, 1 | mov dx, 1 | mouse 4
        mov dx, buffer | mouse 17h | {POSITION}"""
    assert said(code) == [0, 320, 240]


@pytest.mark.parametrize("mode", [0x04, 0x06, 0x0D, 0x12, 0x13])
def test_the_arrow_is_drawn_moved_and_hidden_without_a_trace(mode):
    fill = "mov bx, 1 | mov cx, 2400 | video 09B1h"
    pc = PC(com(f"video {mode} | {fill} | {RESET} | {KEY} | {SHOW} | {KEY} | {HIDE} | {KEY}"))
    plain = pc.run(30).vga.frame()
    assert (pc.wants_mouse, pc.shows_mouse) == (True, False)
    for x, y in [(30, 40), (plain.shape[1] - 3, plain.shape[0] - 4), (0, 0)]:
        if not pc.shows_mouse:
            pc.press("a").run(5)
        changed = np.argwhere((pc.move_mouse(x, y).run(3).vga.frame() != plain).any(axis=2))
        assert (changed >= (y, x)).all()
        assert (changed < (y + 16, x + 11)).all()
        assert len(changed) > (1 if x > 300 else 25)
    assert (pc.press("a").run(5).vga.frame() == plain).all()


def test_a_programs_own_shape_masks_and_inverts_round_its_hot_spot():
    code = f"""
        video 13h | point es, 0A000h | xor di, di | mov cx, 64000 | mov al, 33h | rep stosb
        {RESET} | point es, cs | mov bx, 2 | mov cx, 1 | mov dx, shape | mouse 9 | {SHOW} | {KEY}"""
    shape = "shape: dw 3FFFh | times 15 dw -1 | dw 6000h | times 15 dw 0"
    pc = PC(com(code, shape)).move_mouse(12, 11).run(8)
    assert pc.vga.picture().indices[10, 9:14].tolist() == [0x33, 0x00, 0x0F, 0x3C, 0x33]


def test_drawing_the_cursor_leaves_the_latches_and_registers_alone():
    before = f"""
        video 12h | {RESET} | {SHOW} | point es, 0A000h | mov byte [es:0], 5Ah | mov al, [es:0]
        outw 3CEh, 0105h | outb 3CEh, 8"""
    after = "mov [es:1], al | movzx ax, byte [es:1] | say ax | in al, dx | say ax"
    assert said_after(lambda pc: pc.move_mouse(99, 99), before, after) == [0x5A, 8]


def test_the_text_cursor_inverts_a_cell_and_shows_nest():
    pc = PC(com(f"{RESET} | {HIDE} | {SHOW} | {KEY} | {SHOW} | {SHOW} | {KEY} | {HIDE} | {KEY}"))
    cell = 0xB8000 + 2 * (2 * 80 + 3)
    colors = [pc.move_mouse(3 * 9, 2 * 16).run(3).vga.read(cell, 2)[1]]
    colors += [pc.press("a").run(5).vga.read(cell, 2)[1] for _ in range(2)]
    assert colors == [0x07, 0x70, 0x07]


def test_the_cursor_hides_near_an_excluded_area_and_at_a_mode_set():
    area = "xor cx, cx | xor dx, dx | mov si, 99 | mov di, 99 | mouse 10h"
    pc = PC(com(f"video 13h | {RESET} | {SHOW} | {area} | {KEY} | video 13h | {KEY}"))
    assert not pc.move_mouse(20, 20).run(5).vga.frame().any()
    assert pc.move_mouse(200, 20).run(2).vga.frame().any()
    assert not pc.press("a").run(5).move_mouse(210, 20).run(2).vga.frame().any()


def test_the_driver_tells_its_version_and_settings():
    code = f"""
        video 12h | {RESET} | mouse 24h | say bx, cx | mouse 26h | say bx, cx, dx
        mov bx, 20 | mov cx, 200 | mov dx, 30 | mouse 1Ah | mouse 1Bh | say bx, cx, dx
        mov bx, 1 | mouse 1Dh | xor bx, bx | mouse 1Eh | say bx | mouse 2Ah | say ax
        mouse 31h | say ax, dx"""
    assert said(code) == [0x805, 0x400, 0, 639, 479, 20, 100, 30, 1, 0xFFFF, 0, 479]


def test_a_disabled_driver_lets_the_mouse_go_until_it_is_enabled():
    pc = PC(com(f"{RESET} | mouse 1Fh | mouse 3 | {KEY} | mouse 20h | {KEY}"))
    assert [pc.run(2).wants_mouse, pc.press("a").run(5).wants_mouse] == [False, True]


def test_the_blinking_cursor_can_serve_as_the_mouses():
    before = f"{RESET} | mov bx, 1 | mov cx, 0 | mov dx, 7 | mouse 0Ah | {SHOW}"
    after = "outb 3D4h, 0Fh | inc dx | in al, dx | mov ah, 0 | say ax"
    assert said_after(lambda pc: pc.move_mouse(5 * 9, 16), before, after) == [85]


def test_a_program_that_never_asks_does_not_want_the_mouse():
    assert not PC(com(KEY)).click(1, 1).run(5).wants_mouse


@pytest.mark.parametrize("arguments", [(-1, 0), (0, 1.5), (0, 0, "fourth")])
def test_a_bad_click_is_refused(arguments):
    with pytest.raises(vq.UsageError):
        PC(com("nop")).click(*arguments)
