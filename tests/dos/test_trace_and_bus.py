import io
from pathlib import Path

from tests.dos.programs import com
from vgaquant.dos import PC

GAME = """video 13h | point es, 0A000h
again: retrace | outw 3C4h, 0F02h | xor di, di | mov cx, 5000 | rep stosb | jmp again"""


def test_the_trace_file_is_what_python_gets(command):
    pc = PC(com(GAME))
    with pc.vga.trace(stream := io.StringIO()):
        pc.run(5)
    assert command("run", "TEST.COM", "--headless", "--frames", "5", "--trace", "t.txt")[0] == 0
    assert Path("t.txt").read_text() == stream.getvalue()
    polls, _, mask = stream.getvalue().splitlines()[-4:-1]
    assert polls.endswith("times, until 09h on line 412")
    assert mask.endswith("0192:011C      out 3C5h, 0Fh  sequencer 02h, map mask")


def test_a_trace_ends_at_the_write_that_stopped_the_program(command):
    com("outb 3C9h, 200")
    assert command("run", "TEST.COM", "--headless", "--strict", "--trace", "t.txt")[0] == 1
    assert "out 3C9h, C8h" in Path("t.txt").read_text().splitlines()[-1]


def test_a_trace_overwrites_neither_the_program_nor_a_good_trace_for_nothing(command):
    program = com(GAME).read_bytes()
    Path("t.txt").write_text("kept")
    assert command("run", "TEST.COM", "--headless", "--trace", "TEST.COM")[0]
    assert command("run", "NONE.COM", "--headless", "--trace", "t.txt")[0]
    assert (Path("TEST.COM").read_bytes(), Path("t.txt").read_text()) == (program, "kept")


def test_the_isa_bus_says_how_busy_the_frames_were(command):
    com(GAME)
    status, _, notes = command("run", "TEST.COM", "--headless", "--frames", "30", "--bus", "isa")
    assert status == 0
    assert "TEST.COM: busy for 39% of the median frame, and 100% at most" in notes
