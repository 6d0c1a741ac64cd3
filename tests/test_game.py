"""The manual's game builds from its Makefile, passes its own tests, and is quoted as it is."""

import re
import shlex
import shutil
import subprocess
import sys

from tests.helpers import ROOT, VGAQUANT, environment, skip_unless

GAME = ROOT / "docs" / "game"


def builds_16_bit_programs():
    probe = "make --version && cc -m16 -S -x c -o - - </dev/null && ld -V | grep elf_i386"
    return subprocess.run(probe, shell=True, capture_output=True).returncode == 0


@skip_unless(builds_16_bit_programs(), "needs make, and a C compiler and GNU ld for x86")
def test_the_game_builds_and_passes_its_tests(tmp_path):
    folder = shutil.copytree(GAME, tmp_path / "game")
    tools = {
        "VGAQUANT": shlex.join(VGAQUANT),
        "PYTEST": shlex.join([sys.executable, "-m", "pytest", "-p", "vgaquant.testing"]),
    }
    done = subprocess.run(
        ["make", "--always-make", "test"],
        cwd=folder,
        env=environment(**tools),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_manual_quotes_the_game_as_it_is():
    files = {"make": "Makefile", "c": "game.c", "py": "test_lake.py"}
    page = GAME.with_suffix(".md").read_text("utf-8")
    quotes = re.findall(r"^```(make|c|py)\n(.*?)^```", page, re.DOTALL | re.MULTILINE)
    assert quotes
    for language, quote in quotes:
        assert quote in (GAME / files[language]).read_text("utf-8")
