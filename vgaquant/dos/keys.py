"""The keys of a US keyboard: their names, scan codes and characters."""

from vgaquant.dos.chips.keyboard import BREAK, EXTENDED
from vgaquant.errors import UsageError

# By scan code, up to the space bar. A key that types nothing has a null.
PLAIN = "\0\x1b1234567890-=\b\tqwertyuiop[]\r\0asdfghjkl;'`\0\\zxcvbnm,./\0*\0 "
SHIFTED = '\0\x1b!@#$%^&*()_+\b\0QWERTYUIOP{}\r\0ASDFGHJKL:"~\0|ZXCVBNM<>?\0*\0 '

_NAMED = {
    "escape": 0x01, "esc": 0x01, "backspace": 0x0E, "tab": 0x0F, "enter": 0x1C, "return": 0x1C,
    "\n": 0x1C, "ctrl": 0x1D, "shift": 0x2A, "rightshift": 0x36, "alt": 0x38, "space": 0x39,
    "capslock": 0x3A, "numlock": 0x45, "scrolllock": 0x46, "f11": 0x57, "f12": 0x58,
    "rightctrl": 0xE01D, "rightalt": 0xE038, "home": 0xE047, "up": 0xE048, "pageup": 0xE049,
    "left": 0xE04B, "right": 0xE04D, "end": 0xE04F, "down": 0xE050, "pagedown": 0xE051,
    "insert": 0xE052, "delete": 0xE053, "break": 0xE046,
    **{f"f{number}": 0x3A + number for number in range(1, 11)},
}  # fmt: skip


def make_codes(key: str | int) -> bytes:
    """Return what the keyboard sends as a key, or a chord such as "ctrl+c", goes down."""
    return b"".join(_as_bytes(code) for code in _scan_codes(key))


def break_codes(key: str | int) -> bytes:
    return b"".join(_as_bytes(code | BREAK) for code in reversed(_scan_codes(key)))


def _as_bytes(code: int) -> bytes:
    return code.to_bytes(2 if code > 0xFF else 1, "big")


def _scan_codes(key: str | int) -> list[int]:
    if type(key) is int and key >> 8 in (0, EXTENDED) and 0 < key & 0xFF < BREAK:
        return [key]
    if isinstance(key, str):
        if (name := key.lower().replace(" ", "").replace("_", "")) in _NAMED:
            return [_NAMED[name]]
        if len(key) == 1 and key != "\0" and key in PLAIN + SHIFTED:
            shifted = key not in PLAIN
            return [_NAMED["shift"], SHIFTED.index(key)] if shifted else [PLAIN.index(key)]
        modifier, _, rest = key.partition("+")
        if modifier and rest:
            return _scan_codes(modifier) + _scan_codes(rest)
    names = ", ".join(name for name in _NAMED if name.isalpha())
    raise UsageError(f"{key!r} is no key: give a character, a scan code, f1 to f12, or {names}")
