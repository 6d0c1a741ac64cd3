"""The CPU against DOSBox's two cores, on the texture-mapping loop of work.asm. It needs nasm."""

import os
import resource
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

from benchmarks.report import print_table
from vgaquant.dos import PC

_ROUNDS = 3
_MIPS = 100
# More cycles than it can do, so that it never sleeps.
_DOSBOX = "[cpu]\ncore={}\ncycles=fixed 1000000\n[autoexec]\nmount c .\nc:\n{}\nexit\n"


def our_seconds(program):
    """Return the host's seconds, and the millions of instructions that were run in them."""
    pc, start = PC(program, mips=_MIPS), time.process_time()
    before = pc.vga.time
    pc.run(frames=10_000)
    return time.process_time() - start, (pc.vga.time - before) * _MIPS


def dosbox_seconds(folder, core, command):
    (folder / "dosbox.conf").write_text(_DOSBOX.format(core, command))
    quiet = os.environ | {"SDL_VIDEODRIVER": "dummy", "SDL_AUDIODRIVER": "dummy"}
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run(["dosbox", "-conf", "dosbox.conf"], cwd=folder, env=quiet, capture_output=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def run(_options=None):
    if not (shutil.which("nasm") and shutil.which("dosbox")):
        print("\nThe CPU's benchmark needs nasm and dosbox.")
        return
    times = {"vgaquant": [], "normal": [], "dynamic": [], "start": []}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        source = Path(__file__).with_name("work.asm")
        subprocess.run(["nasm", "-o", folder / "WORK.COM", source], check=True)
        for _ in range(_ROUNDS):
            seconds, millions = our_seconds(folder / "WORK.COM")
            times["vgaquant"].append(seconds)
            times["start"].append(dosbox_seconds(folder, "normal", "rem"))
            for core in ("normal", "dynamic"):
                times[core].append(dosbox_seconds(folder, core, "WORK.COM"))
    best = {"vgaquant": min(times["vgaquant"])}
    for core in ("normal", "dynamic"):
        best[f"DOSBox, {core} core"] = min(times[core]) - min(times["start"])
    normal = best["DOSBox, normal core"]
    rows = [[who, f"{millions / took:.0f}", f"{normal / took:.1f}"] for who, took in best.items()]
    print_table("The CPU", ["Emulator", "MIPS", "Speed ratio"], rows)
