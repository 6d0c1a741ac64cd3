"""A DOS program that shows the picture on a real VGA: viewer.asm, the palette, the pixels."""

from vgaquant.formats.disk import MalformedError
from vgaquant.formats.writers.raw import dac_table
from vgaquant.picture import IndexedPicture, centred

_VIEWER = bytes.fromhex(
    "8cc80500108b1e020081eb000139c37207fa8ed0bc0010fbb81300cd10fcbe4901bac80330c0ee42"
    "b90003aceee2fcb800a08ec031ffb9007df3a530e4cd16b80300cd10b8004ccd21"
)


def program(picture: IndexedPicture, name: str) -> bytes:
    height, width = picture.indices.shape
    if width > 320 or height > 200:
        raise MalformedError(f"a .com shows at most 320x200 pixels, not {width}x{height}")
    return _VIEWER + dac_table(picture) + centred(picture, 320, 200).tobytes()
