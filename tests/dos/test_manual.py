"""The manual's fade fails as it says, and its fix works."""

import re
from pathlib import Path

import pytest

import vgaquant as vq
from tests.dos.programs import nasm
from tests.helpers import ROOT

PAGE = (ROOT / "docs" / "testing.md").read_text("utf-8").partition("## Test a DOS program")[2]


def block(language):
    return re.search(rf"^```{language}\n(.*?)^```", PAGE, re.DOTALL | re.MULTILINE)[1]


def run_the_manuals_test(source):
    nasm(source, Path("FADE.COM"))
    names = {}
    exec(block("python"), names)
    names["test_it_fades_to_black_in_a_second"](vq.VGA(strict=True))


def test_the_fade_fails_with_the_line_in_the_manual():
    with pytest.raises(vq.DacMisuseError) as caught:
        run_the_manuals_test(block("nasm"))
    assert f"{caught.value}\n" == block("text")


def test_the_fix_passes():
    wrong, right = (line[1:] for line in block("diff").splitlines())
    run_the_manuals_test(block("nasm").replace(wrong, right))
