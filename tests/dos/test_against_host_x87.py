"""The FPU against the one in this machine: every bit of the registers, the status and memory."""

import platform
from pathlib import Path

import pytest

from tests.helpers import ROOT, needs, output_of

DOS = ROOT / "vgaquant" / "dos"
CPUINFO = Path("/proc/cpuinfo")
IS_AMD = (
    platform.machine() == "x86_64" and CPUINFO.exists() and "AuthenticAMD" in CPUINFO.read_text()
)


@needs("gcc")
@pytest.mark.skipif(not IS_AMD, reason="where the manuals leave a result open, ours is AMD's")
@pytest.mark.parametrize("flags", [[], ["-DVGAQUANT_PORTABLE"]], ids=["usual", "portable"])
def test_random_instructions_agree(flags):
    sources = [Path(__file__).with_name("against_host_x87.c"), *DOS.glob("cpu/fpu/*.c")]
    output_of("gcc", "-std=c99", "-O1", *flags, "-I", DOS, *sources, "-lm", "-o", "compare")
    assert output_of("./compare", "1", "300000", text=True) == "300000 agree\n"
