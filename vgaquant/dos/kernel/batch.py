"""A batch file as it runs: its lines, its labels and its parameters."""

import re
from codecs import BOM_UTF8
from collections.abc import Mapping

from vgaquant.dos.kernel.failures import DosError, Failure
from vgaquant.dos.kernel.names import capitals

LARGEST = 0x10000

_LONGEST_LINE = 1024
_REFERENCE = re.compile(r"%(?:(\d)|([^%]*)%)?")


def words(text: str) -> list[str]:
    return re.findall(r"[^\s,;=]+", text)


class BatchFile:
    def __init__(self, contents: bytes, parameters: list[str]) -> None:
        if len(contents) > LARGEST:
            raise DosError(Failure.INVALID_FORMAT, f"a batch file holds at most {LARGEST} bytes")
        self.parameters = parameters  # from %0 on
        text = (
            contents.removeprefix(BOM_UTF8).partition(b"\x1a")[0].decode("cp437").replace("\0", " ")
        )
        self._lines = [line.lstrip(" \t") for line in re.split(r"\r\n?|\n", text)]
        self._next = 0
        self._labels: dict[str, int] = {}
        for number, line in enumerate(self._lines):
            if line.startswith(":"):
                self._labels.setdefault(_label(line), number)

    def next_line(self, variables: Mapping[str, str]) -> str | None:
        """Return the next command, with %1 and %NAME% filled in, or None at the end."""

        def value(reference: re.Match[str]) -> str:
            number, name = reference.groups()
            if number:
                return "".join(self.parameters[int(number) :][:1])
            return "%" if name == "" else variables.get(capitals(name or ""), "")

        while self._next < len(self._lines):
            line, self._next = self._lines[self._next], self._next + 1
            if line and not line.startswith(":"):
                return _REFERENCE.sub(value, line[:_LONGEST_LINE])[:_LONGEST_LINE]
        return None

    def go_to(self, label: str) -> bool:
        """Return whether there is such a label. If not, the file has ended."""
        self._next = self._labels.get(_label(label), len(self._lines))
        return _label(label) in self._labels


def _label(text: str) -> str:
    """Only eight letters count."""
    return capitals("".join(words(text.lstrip(" \t:"))[:1]))[:8]
