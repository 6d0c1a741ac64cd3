"""A DOS program that shows the picture on a real VGA: viewer.asm, the palette, the pixels."""

from vgaquant.formats.disk import MalformedError
from vgaquant.formats.writers.options import WriteOptions
from vgaquant.formats.writers.raw import dac_table, planar
from vgaquant.picture import IndexedPicture, centred, over_black

_VIEWER = bytes.fromhex(
    "8cc80500108b1e020081eb000139c37207fa8ed0bc0010fbb81300cd10fcbe4901bac80330c0ee42"
    "b90003aceee2fcb800a08ec031ffb9007df3a530e4cd16b80300cd10b8004ccd21"
)
_PLANAR_VIEWER = bytes.fromhex(
    "8cc80500108b1e020081eb000139c37207fa8ed0bc0010fbb80d00cd1031dbb80010cd1081c30101"
    "80fb1072f2fcbe6701bac80330c0ee42b93000aceee2fcb800a08ec0bac403b80201ef31ffb9a00f"
    "f3a5d0e480fc1072f130e4cd16b80300cd10b8004ccd21"
)


def program(picture: IndexedPicture, options: WriteOptions) -> bytes:
    height, width = picture.indices.shape
    if width > 320 or height > 200:
        raise MalformedError(f"a .com shows at most 320x200 pixels, not {width}x{height}")
    picture = over_black(picture)
    screen = IndexedPicture(centred(picture, 320, 200), picture.palette_dac6)
    if options.bits == 4:
        return _PLANAR_VIEWER + dac_table(screen)[:48] + planar(screen, options)
    return _VIEWER + dac_table(screen) + screen.indices.tobytes()
