"""Naming a file by how it starts, so that it is never taken for raw bytes."""

import re
from typing import NamedTuple


class Kind(NamedTuple):
    signature: bytes
    """A regular expression. It is long enough that raw bytes do not match by chance."""
    name: str
    advice: str = ""

    @property
    def described(self) -> str:
        return f"it seems to be {self.name}" + (f" ({self.advice})" if self.advice else "")


_EXPORT = "export it as PNG"
_UNPACK = "unpack it first"
_KINDS = (
    Kind(
        rb"....\xe0\xa5..(.[\0-\x3f]){2}[\x08\x10\x20]\0",
        "an Aseprite file",
        f"{_EXPORT}, or its palette as GPL",
    ),
    Kind(rb"gimp xcf ", "a GIMP XCF file", _EXPORT),
    Kind(rb"PDN3", "a Paint.NET file", _EXPORT),
    Kind(rb"Paint Shop Pro Image", "a Paint Shop Pro file", _EXPORT),
    Kind(rb"8BPS\0[\x01\x02]", "a Photoshop file", _EXPORT),
    Kind(rb"8BCB", "an Adobe colour book", "export it as ASE or ACO"),
    Kind(rb"LPF ", "a Deluxe Paint animation", "export it as FLC or GIF"),
    Kind(rb"%PDF-", "a PDF document", _EXPORT),
    Kind(rb"%!PS|\xc5\xd0\xd3\xc6", "PostScript", _EXPORT),
    Kind(rb"(\xef\xbb\xbf)?\s*<(\?xml|svg|!DOCTYPE|html)", "SVG, XML or HTML"),
    Kind(rb'(\xef\xbb\xbf)?[\s\[]*\{\s*"\w+"\s*:', "JSON"),
    Kind(rb"\xff\x0a[^\0-\x3f]{4}|\0\0\0\x0cJXL ", "a JPEG XL picture", _EXPORT),
    Kind(rb"....ftyp(hei[cx]|mif1)", "a HEIF picture", _EXPORT),
    Kind(rb"....ftyp|\x1a\x45\xdf\xa3|RIFF....AVI ", "a video"),
    Kind(rb"RIFF....WAVE|OggS|fLaC|MThd|Creative Voice", "a sound file"),
    Kind(
        rb"PK\x03\x04", "a ZIP archive, or a Krita or OpenRaster file", f"{_UNPACK}, or {_EXPORT}"
    ),
    Kind(rb"\x1f\x8b\x08[\0\x08]....[\0\x02\x04][\0\x03\x0b\xff]", "a gzip archive", _UNPACK),
    Kind(rb"7z\xbc\xaf|Rar!\x1a|\xfd7zXZ|BZh\d1AY|..-lh\d-", "an archive", _UNPACK),
    Kind(rb"PP20|XPKF", "a crunched Amiga file", _UNPACK),
    Kind(rb"[IP]WAD", "a WAD archive", "extract the lump first"),
    Kind(rb"MZ.[\0\x01]|\x7fELF", "a program"),
    Kind(rb"version https://git-lfs", "a Git LFS pointer", "run git lfs pull"),
    Kind(rb"JASC-PAL|GIMP Palette|ASEF|RIFF....PAL |..\0\0\x23\xb1\0\0", "a palette file"),
    Kind(rb"\x89PNG", "a PNG"),
    Kind(rb"GIF8[79]a", "a GIF"),
    Kind(rb"\xff\xd8\xff[\xdb\xe0-\xef\xfe]", "a JPEG"),
    Kind(rb"BM..{6}..\0\0[\x0c\x10\x28\x34\x38\x40\x6c\x7c]\0\0\0", "a BMP"),
    Kind(rb"II\*\0|MM\0\*", "a TIFF"),
    Kind(rb"RIFF....[A-Z]{3}", "a RIFF file"),
    Kind(rb"FORM\0...[A-Z0-9 ]{4}", "an IFF file"),
    Kind(rb"RIX[37]", "a ColoRIX picture"),
    Kind(rb"\x19\x91.{8}\x08\0", "an Animator CEL"),
    Kind(rb"....[\x11\x12]\xaf.{6}[\0\x08]\0", "an FLI or FLC animation"),
)


def seems_to_be(head: bytes) -> Kind | None:
    return next((kind for kind in _KINDS if re.match(kind.signature, head, re.DOTALL)), None)
