"""`python -m benchmarks.dos [PROGRAM...]`: DOS programs against real time, at 10 MIPS.

With no programs it runs the bundled one and a few loops that each strain one part; they need nasm.
"""

import argparse
import shutil
import statistics
import subprocess
import tempfile
import time
import warnings
from pathlib import Path

from benchmarks.report import print_table
from vgaquant import VgaquantError, kernels
from vgaquant.demo.program import BUNDLED_PROGRAM
from vgaquant.dos import PC, UnsupportedServiceWarning

_FRAMES = 70
_START = "org 100h | mov ax, 13h | int 10h | push 0A000h | pop es"
_UNCHAIN = "mov dx, 3C4h | mov ax, 604h | out dx, ax"
_LOOPS = {
    "Waiting for a key": "again: mov ah, 1 | int 16h",
    "Arithmetic": "again: add ax, bx | imul bx, ax, 5 | xor si, bx | inc di",
    "Copying to the screen": "again: xor di, di | mov cx, 32000 | rep movsw",
    "Mode X, a plane for each pixel": f"""{_UNCHAIN} | again: mov ax, 102h | mov cx, di
        and cl, 3 | shl ah, cl | out dx, ax | mov [es:di], bl | inc di | inc bx""",
    "Loading palettes": "mov dx, 3C9h | again: mov cx, 768 | rep outsb | and si, 0FFh | inc si",
    "Pixels through the BIOS": "again: mov ah, 0Ch | int 10h | inc cx | inc ax",
    "Calling a handler of its own": """mov dx, own | mov ax, 2560h | int 21h | jmp again
        own: iret | again: int 60h | inc bx""",
    "Reading the timer's count": "again: mov al, 0 | out 43h, al | in al, 40h | in al, 40h",
    "Printing and scrolling": "mov ax, 3 | int 10h | again: mov ah, 0Eh | inc al | int 10h",
    "Writing to the CRTC": "mov dx, 3D4h | again: mov al, 0Dh | inc ah | out dx, ax",
    "Rewriting its own loop": "again: inc byte [patch + 1] | patch: mov al, 0 | stosb",
}


def host_seconds_a_second(program, frames, spaces=2):
    """Return None if the program ends early. Spaces take it past its titles, unless they end it."""
    pc = PC(program)
    for _ in range(spaces):
        pc.press("space")
    start, emulated_start = time.process_time(), pc.vga.time
    for _ in range(frames):
        if pc.run(frames=1).exit_code is not None:
            return host_seconds_a_second(program, frames, spaces - 1) if spaces else None
        pc.vga.last_frame()
    return (time.process_time() - start) / (pc.vga.time - emulated_start)


def assemble(source, folder, number):
    listing, program = Path(folder, f"{number}.asm"), Path(folder, f"{number}.com")
    listing.write_text(f"{_START} | {source} | jmp again".replace(" | ", "\n"))
    subprocess.run(["nasm", "-o", program, listing], check=True)
    return program


def report(programs, frames):
    warnings.simplefilter("ignore", UnsupportedServiceWarning)
    ratios = {}
    for name, program in programs.items():
        try:
            ratios[name] = host_seconds_a_second(program, frames)
        except VgaquantError as error:
            print(error)
    running = {name: ratio for name, ratio in ratios.items() if ratio is not None}
    rows = [[name, f"{ratio:.2f}" if ratio else "ended"] for name, ratio in ratios.items()]
    print_table(f"DOS programs ({kernels.BACKEND})", ["Program", "Seconds a second"], rows)
    if running:
        in_time = sum(ratio <= 1 for ratio in running.values())
        median = statistics.median(running.values())
        print(f"\n{in_time} of {len(running)} run in real time; the median takes {median:.2f}.")


def run(_options=None, frames=_FRAMES):
    with tempfile.TemporaryDirectory() as folder:
        loops = _LOOPS if shutil.which("nasm") else {}
        programs = {name: assemble(loops[name], folder, at) for at, name in enumerate(loops)}
        report({"The bundled program": BUNDLED_PROGRAM, **programs}, frames)


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.dos")
    parser.add_argument("programs", nargs="*", type=Path)
    parser.add_argument("--frames", type=int, default=_FRAMES)
    options = parser.parse_args()
    if options.programs:
        report({str(path): path for path in options.programs}, options.frames)
    else:
        run(frames=options.frames)


if __name__ == "__main__":
    main()
