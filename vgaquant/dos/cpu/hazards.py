"""Instructions that the CPU library must never see, because they can abort the host process.

They are LOCK before an instruction that cannot take it, which is invalid on a real CPU too, and
the loading of a hardware breakpoint.
"""

import re
from collections.abc import Iterator
from mmap import mmap

LONGEST_INSTRUCTION = 15

_PREFIXES = b"\x26\x2e\x36\x3e\x64\x65\x66\x67\xf0\xf2\xf3"
_ANY_PREFIXES = b"[%s]{0,14}" % re.escape(_PREFIXES)
_BAD_LOCK = rb"\xf0%s\x0f[\xa3\xab\xb3\xba\xbb][\xc0-\xff]" % _ANY_PREFIXES
_BREAKPOINT = rb"\x0f\x23[\x28-\x2f\x38-\x3f\x68-\x6f\x78-\x7f\xa8-\xaf\xb8-\xbf\xe8-\xef\xf8-\xff]"
_PATTERNS = (re.compile(_BAD_LOCK), re.compile(_BREAKPOINT))


def hazards_near(memory: mmap, start: int, stop: int) -> Iterator[int]:
    """Yield where such an instruction could begin, if it has a byte in this range."""
    for pattern in _PATTERNS:
        first = max(0, start - LONGEST_INSTRUCTION)
        while match := pattern.search(memory, first, stop + LONGEST_INSTRUCTION):
            address = match.start()
            first = address + 1
            yield address
            while first - address < LONGEST_INSTRUCTION and memory[address - 1] in _PREFIXES:
                address -= 1
                yield address
