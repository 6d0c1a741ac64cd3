"""Collecting what was dropped or guessed, to be said once for all the files that it concerns."""

import sys
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from vgaquant.cli.advice import advised
from vgaquant.cli.console import one_line
from vgaquant.formats.disk import STANDARD_STREAM
from vgaquant.notes import Note

_MOST_NAMES = 8


class Notes:
    def __init__(self) -> None:
        self._names: dict[str, dict[str, None]] = defaultdict(dict)

    def add(self, path: Path, notes: Iterable[Note]) -> None:
        for note in notes:
            name = f"{path} ({note.detail})" if note.detail else str(path)
            self._names[advised(note.text, note.kind)][name] = None

    def lines(self) -> list[str]:
        return [f"{_listed(list(names))}: {text}" for text, names in self._names.items()]

    def say(self, output: Path, *summary: str) -> None:
        """Print the notes and then the summary, out of the way of an `output` that is piped."""
        for line in (*self.lines(), *summary):
            print(one_line(line), file=sys.stderr if output == STANDARD_STREAM else sys.stdout)


def _listed(names: list[str]) -> str:
    more = len(names) - _MOST_NAMES
    return ", ".join(names[:_MOST_NAMES]) + (f" and {more} more" if more > 0 else "")
