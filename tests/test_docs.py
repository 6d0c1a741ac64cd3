"""The manual's examples run, and its links lead somewhere.

A block whose first line names a file is saved, and any other `python` block is run. Each line of a
`console` block is run. All happen in order, in a folder with the files that the examples name.
"""

import re
import shlex
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.animation.clips import sliding_patch, write_video
from tests.helpers import ROOT, asset, environment, needs, noise, output_of, write_picture

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"^```(python|nasm|console)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def make_the_files_that_pages_name():
    Path("art").mkdir()
    for name in ("photo.jpg", "in.tga", "art/a.png", "art/b.png"):
        write_picture(name, asset("lamp", (160, 120)))
    write_picture("sprite.png", np.dstack([asset("rings", (40, 40)), noise(40, 40)]))

    film = sliding_patch(8)
    write_video("clip.mp4", film, "mpeg4", "yuv420p")
    Path("frames").mkdir()
    for number, frame in enumerate(film):
        write_picture(f"frames/f{number}.png", frame)


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, marks=[needs("nasm")] * ("\nnasm " in text))
        for page in PAGES
        if EXAMPLE.search(text := page.read_text("utf-8"))
    ],
    ids=lambda page: page.name,
)
def test_examples_run(page, command):
    if page.name == "README.md":  # it uses only what a clone has
        for folder in ("assets", "docs/game/art"):
            shutil.copytree(ROOT / folder, folder)
    else:
        make_the_files_that_pages_name()

    names = {}
    for language, text in EXAMPLE.findall(page.read_text("utf-8")):
        if file := re.match(r"[#;] (\w+\.(py|asm))\n", text):
            Path(file[1]).write_text(text)
        elif language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif language == "console":
            for program, *arguments in map(shlex.split, text.splitlines()):
                if program == "pytest":
                    output_of(
                        sys.executable,
                        "-m",
                        "pytest",
                        "-p",
                        "vgaquant.testing",
                        *arguments,
                        env=environment(),
                    )
                elif program == "nasm":
                    output_of(program, *arguments)
                else:
                    status, _, complaints = command(*arguments)
                    assert (program, status, complaints) == ("vgaquant", 0, "")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for file, anchor in re.findall(r"\]\(([^)#]+)(?:#([^)]+))?\)", page.read_text("utf-8")):
        assert (page.parent / file).is_file(), file
        if anchor:
            headings = re.findall(
                r"^#+ (.*)", (page.parent / file).read_text("utf-8"), re.MULTILINE
            )
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]
