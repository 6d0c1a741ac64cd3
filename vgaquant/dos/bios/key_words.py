"""What the BIOS makes of a key: a word with a scan code above a character."""

from vgaquant.dos.keys import PLAIN, SHIFTED

RIGHT_SHIFT, LEFT_SHIFT, CTRL, ALT = 0x01, 0x02, 0x04, 0x08
SCROLL_LOCK, NUM_LOCK, CAPS_LOCK = 0x10, 0x20, 0x40

_ENHANCED = 0xF0  # in place of a null, marks a chord that the 84-key keyboard lacked
GREY = 0xE0  # marks a key that the 84-key keyboard lacked
KEYPAD = dict(enumerate("789-456+1230.", 0x47))

_CTRL_KEYPAD = dict(enumerate(bytes.fromhex("77 8D 84 8E 73 8F 74 90 75 91 76 92 93"), 0x47))
_CTRL_WORDS = {0x01: 0x011B, 0x03: 0x0300, 0x07: 0x071E, 0x0C: 0x0C1F, 0x0E: 0x0E7F}
_CTRL_WORDS |= {0x0F: 0x9400, 0x1C: 0x1C0A, 0x37: 0x9600, 0x39: 0x3920}
_TAB, _ENTER, _SLASH, _SPACE, _F1, _F11 = 0x0F, 0x1C, 0x35, 0x39, 0x3B, 0x57


def key_word(code: int, is_grey: bool, state: int) -> int:
    """Return what goes into the buffer for a make code in a shift state, or 0 for nothing."""
    level = 3 if state & ALT else 2 if state & CTRL else bool(state & (LEFT_SHIFT | RIGHT_SHIFT))
    if _F1 <= code < _F1 + 10:
        return (0x3B, 0x54, 0x5E, 0x68)[level] + code - _F1 << 8
    if _F11 <= code < _F11 + 2:
        return 0x85 + 2 * level + code - _F11 << 8
    if code in KEYPAD:
        return _keypad_word(code, is_grey, level, bool(state & NUM_LOCK))
    if code >= len(PLAIN) or PLAIN[code] == "\0":
        return 0
    plain = PLAIN[code]
    if level == 3:
        others = {_TAB: 0xA500, _SPACE: 0x3920}
        word = others.get(code, code << 8 | (0 if plain.isalpha() else _ENHANCED))
        return code + 0x76 << 8 if 0x02 <= code <= 0x0D else word
    if level == 2:
        is_control = plain.isalpha() or plain in "[\\]"
        return code << 8 | ord(plain) & 0x1F if is_control else _CTRL_WORDS.get(code, 0)
    if is_grey and code in (_ENTER, _SLASH):
        return GREY << 8 | ord(plain)
    is_shifted = level != bool(state & CAPS_LOCK and plain.isalpha())
    return code << 8 | ord(SHIFTED[code] if is_shifted else plain)


def _keypad_word(code: int, is_grey: bool, level: int, num_lock: bool) -> int:
    if level == 3:
        return code + 0x50 << 8 if is_grey else 0
    if level == 2:
        return _CTRL_KEYPAD[code] << 8 | GREY * is_grey
    if not is_grey and (KEYPAD[code] in "-+" or level != num_lock):
        return code << 8 | ord(KEYPAD[code])
    return code << 8 | GREY * is_grey


def for_new_programs(word: int) -> int:
    return word & 0xFF00 if word > 0xFF and word & 0xFF == _ENHANCED else word


def for_old_programs(word: int) -> int | None:
    """Return the word that an 84-key keyboard would give, if it has the key."""
    code, character = divmod(word, 0x100)
    if code == GREY:
        return (_SLASH if character == ord("/") else _ENTER) << 8 | character
    if code > 0x84 or (code and character == _ENHANCED):
        return None
    return code << 8 if code and character == GREY else word
