"""Draw the 320x200 test card, which shows the 64 steps of the VGA's 6-bit DAC."""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

Picture = NDArray[np.uint8]
Colour = tuple[int, int, int]

WIDTH, HEIGHT = 320, 200
LEFT, RIGHT = 32, 288  # The panel is 256 pixels wide: one pixel for each 8-bit value.
PIXEL_ASPECT = 6 / 5  # Height over width on a 4:3 screen.
SHOWN = [step << 2 | step >> 4 for step in range(64)]  # The 8-bit value of each DAC step.

# Flat colours are ones that the DAC shows exactly.
BLACK, DARK, GREY, LIGHT, WHITE = ((v, v, v) for v in (0, 40, 85, 170, 255))
YELLOW, CYAN, MAGENTA = (255, 255, 0), (0, 255, 255), (255, 0, 255)
RED, GREEN, BLUE = (255, 0, 0), (0, 255, 0), (0, 0, 255)
BARS = (WHITE, YELLOW, CYAN, GREEN, MAGENTA, RED, BLUE, BLACK)

# Each glyph is five rows of three pixels, one octal digit a row.
FONT = {
    "0": "75557", "1": "26227", "2": "71747", "3": "71317", "4": "55711",
    "5": "74717", "6": "74757", "7": "71122", "8": "75757", "9": "75717",
    "A": "25755", "B": "65656", "C": "34443", "D": "65556", "G": "34553",
    "I": "72227", "T": "72222", "V": "55552", "X": "05250", "-": "00700", " ": "00000",
}  # fmt: skip


def write(card: Picture, text: str, centre: int, top: int, colour: Colour, scale: int = 1) -> None:
    """Letter `text` on the card, centred on column `centre`."""
    rows = np.array([[int(digit) for digit in FONT[char]] for char in text]).T
    mask = (rows[..., None] & [4, 2, 1, 0]).reshape(5, -1)[:, :-1] > 0
    mask = mask.repeat(scale, axis=0).repeat(scale, axis=1)
    height, width = mask.shape
    left = centre - width // 2
    card[top : top + height, left : left + width][mask] = colour


def circle(card: Picture, x: float, y: float, radius: float, colour: Colour) -> None:
    """Fill a circle that is round on a 4:3 screen; `radius` is in pixel widths."""
    rows, columns = np.ogrid[:HEIGHT, :WIDTH]
    card[np.hypot(columns + 0.5 - x, (rows + 0.5 - y) * PIXEL_ASPECT) <= radius] = colour


def draw_backdrop(card: Picture) -> None:
    """Draw the grid, the large circle and the four corner targets."""
    card[:] = DARK
    card[20::20] = card[:, 16::24] = GREY
    circle(card, 160, 100, 117, WHITE)
    circle(card, 160, 100, 115, (0, 0, 85))
    for x in (16, 304):
        for y in (20, 180):
            for radius, colour in ((13, WHITE), (11.5, BLACK), (7, WHITE), (5.5, BLACK), (2, RED)):
                circle(card, x, y, radius, colour)


def draw_panel(card: Picture) -> None:
    """Draw the colour bars, the four full ramps and the stretched dark ramp."""
    card[40:160, LEFT - 4 : RIGHT + 4] = LIGHT
    card[41:159, LEFT - 3 : RIGHT + 3] = BLACK
    panel = card[:, LEFT:RIGHT]
    panel[44:62] = np.repeat(BARS, 32, axis=0)

    values = np.arange(256)[:, None]
    for row, colour in enumerate((WHITE, RED, GREEN, BLUE)):
        top = 65 + 12 * row
        panel[top : top + 11] = values * colour // 255
    panel[113:115, SHOWN] = LIGHT
    for step in (*range(0, 64, 8), 63):
        panel[113:117, SHOWN[step]] = WHITE
        write(card, str(step), LEFT + min(SHOWN[step], 252), 119, LIGHT)

    # Four pixels a value, shifted so that each 16-pixel cell rounds to one of the first 16 steps.
    panel[127:147] = np.maximum(values // 4 - 1, 0)
    panel[148:151, ::16] = WHITE
    for step in range(16):
        write(card, str(step), LEFT + 16 * step + 8, 151, LIGHT)


def draw() -> Picture:
    """Return the test card as rows of RGB pixels."""
    card = np.empty((HEIGHT, WIDTH, 3), np.uint8)
    draw_backdrop(card)
    draw_panel(card)
    write(card, "VGA", 160, 15, WHITE, scale=4)
    write(card, "6-BIT DAC", 160, 166, YELLOW, scale=2)
    write(card, "320 X 200", 160, 182, WHITE)
    return card


if __name__ == "__main__":
    target = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).with_suffix(".png")
    Image.fromarray(draw()).save(target, optimize=True)
