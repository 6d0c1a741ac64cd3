"""A contact sheet: pictures at 4:3, each with a label and its palette."""

import textwrap
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from vgaquant.formats.images import encoded
from vgaquant.picture import IndexedPicture
from vgaquant.pixels import Rgb8

_WIDTH, _HEIGHT, _GAP = 640, 480, 24
_LABEL_HEIGHT, _SWATCH = 44, 10
_PALETTE_COLUMNS = _WIDTH // _SWATCH
_TILE_HEIGHT = _LABEL_HEIGHT + _HEIGHT + 8 + 256 // _PALETTE_COLUMNS * _SWATCH
_COLUMNS = 4
_PAPER, _WELL, _INK, _FAINT_INK = "#14161c", "#20232c", "#f2f2f2", "#a4aab8"


class Tile(NamedTuple):
    title: str
    remark: str
    picture: IndexedPicture | None
    """Without one, the remark takes its place."""


def contact_sheet(original: Rgb8, heading: Sequence[str], tiles: Sequence[Tile]) -> bytes:
    """Return a PNG: the original and the lines of the heading, and below them the tiles."""
    columns = min(_COLUMNS, max(2, len(tiles)))
    rows = -(-len(tiles) // columns)
    first_top = 2 * _GAP + _LABEL_HEIGHT + _HEIGHT
    size = (_GAP + columns * (_WIDTH + _GAP), first_top + rows * (_TILE_HEIGHT + _GAP))
    sheet = Image.new("RGB", size, _PAPER)
    draw = ImageDraw.Draw(sheet)

    _label(draw, _GAP, _GAP, "original", "true colour")
    sheet.paste(_at_4_by_3(original), (_GAP, _GAP + _LABEL_HEIGHT))
    for number, line in enumerate(heading):
        place = (2 * _GAP + _WIDTH + 16, _GAP + _LABEL_HEIGHT + 40 + 56 * number)
        draw.text(place, line, _FAINT_INK if number else _INK, _font(30 if number else 48), "ls")

    for number, tile in enumerate(tiles):
        row, column = divmod(number, columns)
        left, top = _GAP + column * (_WIDTH + _GAP), first_top + row * (_TILE_HEIGHT + _GAP)
        _label(draw, left, top, tile.title, tile.remark if tile.picture else "")
        top += _LABEL_HEIGHT
        if tile.picture:
            sheet.paste(_at_4_by_3(tile.picture.to_rgb()), (left, top))
            _palette(draw, left, top + _HEIGHT + 8, tile.picture.palette_rgb8)
        else:
            draw.rectangle((left, top, left + _WIDTH - 1, top + _HEIGHT - 1), _WELL)
            middle = (left + _WIDTH // 2, top + _HEIGHT // 2)
            draw.text(middle, textwrap.fill(tile.remark, 44), _FAINT_INK, _font(26), "mm")
    return encoded(sheet, "PNG")


def _font(size: int) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    return ImageFont.load_default(size)


def _label(draw: ImageDraw.ImageDraw, left: int, top: int, title: str, remark: str) -> None:
    baseline = top + _LABEL_HEIGHT - 12
    draw.text((left, baseline), title, _INK, _font(30), "ls")
    draw.text((left + _WIDTH, baseline), remark, _FAINT_INK, _font(24), "rs")


def _palette(draw: ImageDraw.ImageDraw, left: int, top: int, colors: Rgb8) -> None:
    for index, color in enumerate(colors.tolist()):
        row, column = divmod(index, _PALETTE_COLUMNS)
        x, y = left + column * _SWATCH, top + row * _SWATCH
        draw.rectangle((x, y, x + _SWATCH - 1, y + _SWATCH - 1), tuple(color))


def _at_4_by_3(rgb8: Rgb8) -> Image.Image:
    """Enlarge to blocks and average down, so that all of mode 13h's rows come out equally high."""
    blocks = np.repeat(np.repeat(rgb8, 12, axis=0), 2, axis=1)
    return Image.fromarray(blocks).resize((_WIDTH, _HEIGHT), Image.Resampling.BOX)
