"""Stopping a program, looking into it, and copying it."""

import copy
import gc
import re
import sys
from pathlib import Path

import pytest

import vgaquant as vq
from tests.dos.programs import com
from tests.dos.test_time import BUSY, state_of
from vgaquant.dos import PC, ProgramError

GAME = """
    [map all game.map]
    video 13h
main_loop:
    retrace | call count | jmp main_loop
count:
    inc word [score]
.done: ret
bad_fade:
    outb 3C8h, 0 | inc dx | mov al, 255
.write: out dx, al
score: dw 0
lives: db 3
"""


@pytest.fixture
def game():
    return PC(com(GAME, name="GAME.COM"), vga=vq.VGA(strict=True), symbols="game.map")


def test_a_run_stops_before_the_instruction_at_a_symbol_each_time_round(game):
    scores = [game.run(frames=9, until="count").read("score", 2) for _ in range(3)]
    assert scores == [b"\0\0", b"\1\0", b"\2\0"]
    assert game.step().read("score", 2) == b"\3\0"


def test_an_address_is_a_symbol_a_number_or_a_segment_and_offset(game):
    place = game.run(until="count").location
    linear = 16 * game.registers.cs + game.registers.ip
    assert game.read(place, 2) == game.read(linear, 2) == game.read("count", 2) == b"\xff\x06"
    assert game.run(until=linear).run(until=place).read("score") == b"\2"
    assert game.write("score+2", [9]).read("lives") == b"\x09"


def test_a_function_is_asked_after_each_frame(game):
    game.run(frames=20, until=lambda pc: pc.read("score") == b"\5")
    assert game.read("score") == b"\5"


def test_a_goal_that_does_not_come_says_where_the_program_is(game):
    message = r"GAME.COM: bad_fade was not reached in 3 frames; the program is at \S+ in main_loop"
    with pytest.raises(ProgramError, match=message):
        game.run(frames=3, until="bad_fade")
    with pytest.raises(ProgramError, match="the condition was not true in 2 frames"):
        game.run(frames=2, until=lambda pc: False)
    assert game.run(until="count").exit_code is None


@pytest.mark.parametrize("until", [0x500, lambda pc: False])
def test_a_program_that_ends_first_says_so(until):
    with pytest.raises(ProgramError, match="before the program ended with 7 at 0192:0105"):
        PC(com("dosx 4C07h")).run(until=until)


@pytest.mark.parametrize(("vector", "function"), [("16h", 0), ("21h", 8)])
def test_a_program_that_waits_for_a_key_is_at_its_call(vector, function):
    pc = PC(
        com(f"[map all test.map] | mov ah, {function} | title: int {vector} | play: jmp $"),
        symbols="test.map",
    )
    with pytest.raises(ProgramError, match=f"is at 0192:0102 in title, inside its INT {vector}$"):
        pc.run(frames=9, until="play")
    assert pc.press("a").step().location == "0192:0104"


def test_a_symbol_takes_a_distance_as_c_or_an_assembler_writes_it(game):
    assert game.write("lives-2", b"ab").read("score", 2) == b"ab"
    assert game.read("main_loop+16", 4) == game.read("main_loop + 10h", 4)
    assert game.read("main_loop+016", 4) == game.read("main_loop+0x10", 4)


def test_a_condition_without_its_lambda_is_refused(game):
    with pytest.raises(vq.UsageError, match="False is neither an address nor a function"):
        game.run(until=game.read("lives") == b"\0")


def test_a_wrong_name_gets_the_nearest_ones(game):
    with pytest.raises(vq.UsageError, match="no symbol 'scor'; the nearest are score"):
        game.read("scor")
    with pytest.raises(vq.UsageError, match="symbols need"):
        PC("GAME.COM").run(until="count")


def test_errors_and_strict_mode_name_the_function(game):
    crashing = copy.deepcopy(game).write("count", b"\x0f\x0b")
    with pytest.raises(ProgramError, match=r"invalid instruction at 0192:\w+ in count$"):
        crashing.run(5)
    game.write("count.done", b"\x90")
    with pytest.raises(vq.DacMisuseError, match=r"\(OUT at 0192:\w+ in bad_fade\)"):
        game.run(5)


def test_a_step_is_one_instruction_or_one_round_of_a_rep():
    pc = PC(com("mov eax, 12345678h | mov cx, 3 | rep lodsb | mov ah, 30h | int 21h | nop"))
    r = pc.step().registers
    assert (r.eax, r.ax, r.ah, r.al, r.ip) == (0x12345678, 0x5678, 0x56, 0x78, 0x106)
    assert [pc.step().registers.cx for _ in range(4)] == [3, 2, 1, 0]
    assert (pc.step().step().registers.al, pc.location) == (5, "0192:010F")
    with pytest.raises(AttributeError):
        pc.registers.eax = 0


@pytest.mark.parametrize("code", ["jmp $", "cli | hlt", "again: inc ax | jmp again"])
def test_a_step_to_the_next_line_moves_the_beam_by_one(code):
    pc = PC(com(code)).run(2)
    first = pc.vga.scan_line
    lines = [pc.step("line").vga.scan_line for _ in range(80)]
    assert lines == [(first + n) % 449 for n in range(1, 81)]


def test_a_step_to_the_next_write_stops_just_after_it():
    pc = PC(com("mov cx, 50000 | loop $ | outb 80h, 0 | outb 3C6h, 15 | jmp $"))
    with pc.vga.record() as traffic:
        pc.step("write")
    assert (traffic, pc.location) == ([("out", 0x3C6, 15)], "0192:0111")


def test_stopping_and_stepping_change_nothing():
    program = com(f"[map all test.map]\n{BUSY}")
    whole, stopped = PC(program, mips=2), PC(program, mips=2, symbols="test.map")
    for _ in range(25):
        stopped.run(until="poke").step().step("line").run(until="tick").step("write")
    stopped.run(3)
    whole.run(stopped.vga.frames_drawn - whole.vga.frames_drawn)
    assert state_of(stopped) == state_of(whole)
    assert stopped.registers == whole.registers


def test_reading_video_memory_leaves_the_latches_alone():
    code = """
        video 12h | point es, 0A000h | mov byte [es:0], 0AAh | mov al, [es:0] | outw 3CEh, 0105h
        mov cx, 60000 | loop $ | mov [es:2], al | jmp $"""
    pc = PC(com(code), mips=1)
    while pc.read(0xA0000) != b"\xaa":
        pc.run()
    assert pc.read(0xA0001, 2) == b"\0\0"
    assert pc.run(9).read(0xA0002) == b"\xaa"


@pytest.mark.parametrize(
    "code", [BUSY, "again: mov ah, 0 | int 16h | mov ah, 0Eh | int 10h | jmp again"], ids=len
)
def test_a_copy_goes_its_own_way_from_the_same_state(code):
    original = PC(com(code), mips=1).run(3).step("line")
    same, other = copy.deepcopy(original), copy.deepcopy(original)
    expected = state_of(original.press("a").run(4))
    del original
    gc.collect()
    assert state_of(other.press("b").run(4)) != expected
    assert state_of(same.press("a").run(4)) == expected


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_dropped_pc_frees_its_memory_and_an_unused_megabyte_costs_nothing():
    def kilobytes(name):
        return int(re.search(rf"{name}:\s+(\d+)", Path("/proc/self/status").read_text())[1])

    program = com("jmp $")
    PC(program).run()
    resident, mapped = kilobytes("VmRSS"), kilobytes("VmSize")
    pcs = [copy.deepcopy(PC(program).run()) for _ in range(10)]
    assert kilobytes("VmRSS") - resident < 10 * 16 * 1024
    pcs.clear()
    assert kilobytes("VmSize") - mapped < 10 * 16 * 1024
