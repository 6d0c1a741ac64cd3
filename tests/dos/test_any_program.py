"""Whatever a program holds, the host goes on: the run ends, or raises one of our errors."""

import contextlib
import random
import sys
from pathlib import Path

import pytest

import vgaquant as vq
from tests.dos.programs import com, exe
from tests.helpers import environment, output_of
from vgaquant.dos import PC

pytestmark = pytest.mark.filterwarnings("ignore::vgaquant.dos.UnsupportedServiceWarning")

# Sends faults to a handler that skips a byte, so that noise runs on instead of ending at once.
PERSEVERE = bytes.fromhex(
    "EB08 55 89E5 FF4602 5D CF BA0201 B80025CD21 B80525CD21 B80625CD21 B80725CD21"
)
PORTS = (
    0x20,
    0x21,
    0x40,
    0x42,
    0x43,
    0x60,
    0x61,
    0x64,
    0x70,
    0x71,
    0xA0,
    0xA1,
    *range(0x3C0, 0x3DB),
)
SERVICES = [(0x10, range(0x1D)), (0x21, range(0x6D)), (0x21, range(0x6D)), (0x16, range(0x13))]
DRIVERS = [
    *[(0x33, [0])] * 3, (0x10, [0x00, 0x0E]), (0x1A, range(8)), (0x15, [0x24, 0x83, 0x87, 0xE8]),
    (0x67, range(0x40, 0x5E)), (0x67, [0x43, 0x44]),
    ("XMS", [*range(0x13), 0x88, 0x89, 0x8E, 0x8F]),
]  # fmt: skip
FIND_XMS, CALL_XMS = bytes.fromhex("B81043 CD2F 891E6000 8C066200 0E07"), bytes.fromhex("FF1E6000")
WORDS = """
    call cd cls copy del echo for goto if lh md path set shift type command test @rem :a > < a=b
    not exist errorlevel 1 a==a %%a in (*.*) do /c a %1 %a% % . .. \\ * d: nul con >>
    test.bat é \0
""".split()  # noqa: SIM905


def noise(chance):
    return chance.randbytes(chance.randint(1, 2000))


def persevering_noise(chance):
    return PERSEVERE + noise(chance)


def noisy_header(chance):
    program = bytearray(exe(noise(chance)))
    for _ in range(3):
        program[chance.randrange(2, 0x1C)] = chance.choice([0, 1, 0xFF, chance.randrange(256)])
    return bytes(program)


def noisy_calls(chance, services=SERVICES):
    """Services and ports, with values that mean something more often than by luck."""
    code = b"\xeb\x0aTEST.COM\0\0" + FIND_XMS
    for _ in range(60):
        for register in (1, 2, 3, 5, 6, 7):
            value = chance.choice([0, 1, 2, 5, 0x102, 0xFFFF, chance.randrange(0x10000)])
            code += bytes([0xB8 + register]) + value.to_bytes(2, "little")
        vector, functions = chance.choice(services)
        function = chance.choice(functions)
        code += bytes([0xB8, chance.randrange(chance.choice([4, 0x34, 0x100])), function])
        if chance.random() < 0.2:
            code += b"\xba" + chance.choice(PORTS).to_bytes(2, "little") + b"\xef"
        elif chance.random() < 0.1:  # MOV [FS:variable], AL: the BIOS's variables
            code += b"\x64\xa2" + chance.randrange(0x410, 0x4A1).to_bytes(2, "little")
        elif (vector, function) not in ((0x21, 0x00), (0x21, 0x31), (0x21, 0x4C)):
            code += CALL_XMS if vector == "XMS" else bytes([0xCD, vector])
    return code


def noisy_drivers(chance):
    return noisy_calls(chance, DRIVERS)


def noisy_batch_file(chance):
    lines = (" ".join(chance.choices(WORDS, k=chance.randint(1, 6))) for _ in range(40))
    return "\r\n".join(f"{chance.choice(WORDS[:22])} {line}" for line in lines).encode("cp437")


def run_any(kind, seed):
    path = Path("TEST.BAT" if kind is noisy_batch_file else "TEST.COM")
    path.write_bytes(program := kind(random.Random(seed)))
    with contextlib.suppress(vq.VgaquantError):
        pc = PC(path, mips=0.1 if path.suffix == ".COM" else 1)
        start = pc.vga.frames_drawn
        for key in ("a", "enter") * 3:
            pc.press(key).click(seed, 300).nudge_mouse(-seed, 9)
        assert pc.run(frames=12).exit_code is not None or pc.vga.frames_drawn >= start + 12
        assert pc.vga.last_frame().size
        assert isinstance(pc.output, str)
        assert set(pc.deleted).isdisjoint(pc.files)
    assert [path.read_bytes() for path in Path().iterdir()] == [program]


@pytest.mark.parametrize(
    "kind", [noise, persevering_noise, noisy_header, noisy_calls, noisy_drivers, noisy_batch_file]
)
def test_random_bytes_never_crash_or_hang_the_host(kind):
    for seed in range(25):
        run_any(kind, seed)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_memory_stays_level():
    com("""
        video 13h | point es, 0A000h
        again: retrace | inc byte [patch + 1] | patch: mov al, 0 | stosb
        mov ah, 1 | int 16h | jmp again""")
    program = """
from vgaquant.dos import PC
def pages(): return int(open("/proc/self/statm").read().split()[1])
pc = PC("TEST.COM", mips=1).run(100)
before = pages()
pc.run(500)
print(pages() - before)
"""
    assert int(output_of(sys.executable, "-c", program, env=environment())) * 4096 < 4 << 20
