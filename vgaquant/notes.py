"""What a conversion dropped or guessed."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any


@dataclass(frozen=True, init=False)
class Note:
    """Something that was dropped or guessed. `str(note)` is a sentence.

    Attributes:
        kind: a fixed name such as "first-page-only", for programs to go by.
        text: the part of the sentence that many files can share.
        detail: the part that differs from file to file, such as "4 pages".
        facts: the values that the sentence states, such as {"pages": 4}.
        path: the file that it is about, where that is not the picture being converted.
    """

    kind: str
    text: str
    detail: str
    facts: Mapping[str, Any] = field(compare=False)
    path: Path | None = None

    def __init__(self, kind: str, text: str, detail: str = "", /, **facts: Any) -> None:
        """`text` and `detail` are templates for `str.format`, which the `facts` fill in."""
        object.__setattr__(self, "kind", kind)
        object.__setattr__(self, "text", text.format(**facts))
        object.__setattr__(self, "detail", detail.format(**facts))
        object.__setattr__(self, "facts", facts)

    def about(self, path: Path) -> "Note":
        note = copy(self)
        object.__setattr__(note, "path", path)
        return note

    def __str__(self) -> str:
        sentence = f"{self.text} ({self.detail})" if self.detail else self.text
        return sentence if self.path is None else f"{self.path}: {sentence}"
