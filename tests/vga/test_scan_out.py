"""The card against a slow model that counts as the hardware does, a dot at a time."""

import random

import numpy as np
import pytest

import vgaquant as vq
from vgaquant.driver.registers import write_attribute


def bit(value, place):
    return value >> place & 1


def blanks(total, start, end, modulus):
    """Run a counter round twice, with the flip-flop that its two comparators drive."""
    is_blank, states = False, []
    for count in [*range(total)] * 2:
        states.append(is_blank)
        is_blank = count == start or (is_blank and count % modulus != end)
    return states[total:]


class Model:
    def __init__(self, luck):
        self.planes = [luck.randbytes(0x10000) for _ in range(4)]
        self.is_text, self.shift = luck.random() < 0.5, luck.randrange(4)
        self.fonts, self.width = luck.randrange(64), luck.choice([8, 9])
        self.attribute = [luck.randrange(64) for _ in range(16)]
        self.attribute += [luck.randrange(256) & 0xEC | (not self.is_text), 0]
        self.attribute += [luck.choice([15, luck.randrange(16)]), *luck.choices(range(16), k=2)]
        start, height = (
            luck.choice([0x1FF0, 0x7FF0, 0xFFF0, luck.randrange(0x10000)]),
            luck.randrange(9),
        )
        cursor = start + luck.randrange(12) & 0xFFFF
        self.crtc = {
            0x11: 0x0E,
            0x01: luck.randrange(12),
            0x02: luck.choice([80, luck.randrange(12), luck.randrange(110)]),
            0x03: luck.choice([2, luck.randrange(32)]),
            0x05: luck.choice([0x80, 0x80, 0]),
            0x07: luck.choice([0x09, 0x01]),
            0x08: luck.randrange(4) << 5 | luck.randrange(height + 2),
            0x09: luck.choice([0, 0x80]) | height,
            0x0A: luck.choice([0, 0, 0, 0x20]) | luck.randrange(4),
            0x0B: luck.randrange(4) << 5 | luck.randrange(9),
            0x0C: start >> 8,
            0x0D: start & 0xFF,
            0x0E: cursor >> 8,
            0x0F: cursor & 0xFF,
            0x12: luck.randrange(40, 80),
            0x13: luck.randrange(20),
            0x14: luck.choice([0, 0, 0, 0x20, 0x40]) | luck.randrange(6),
            0x15: luck.choice([luck.randrange(14), luck.randrange(256)]),
            0x16: luck.randrange(256),
            0x17: 0x80 | luck.choice([0, 3, luck.randrange(4)]) | luck.randrange(128) & 0x68,
            0x18: luck.randrange(120),
        }

    def card(self):
        vga = vq.VGA()
        vq.driver.set_mode(vga, "12h")
        for plane, data in enumerate(self.planes):
            vga.outw(0x3C4, 0x100 << plane | 2)
            vga.write(0xA0000, data)
        vga.outw(0x3C4, (self.width == 8) << 8 | 1)
        vga.outw(0x3C4, self.fonts << 8 | 3)
        vga.outw(0x3CE, self.shift << 13 | 5)
        vga.outw(0x3CE, (not self.is_text) << 8 | 6)
        for index, value in self.crtc.items():
            vga.outw(0x3D4, value << 8 | index)
        for index, value in enumerate(self.attribute):
            write_attribute(vga, index, value)
        return vga

    def scan_lines(self):
        crtc, panning = self.crtc, self.attribute[0x13]
        start, row_scan, repeat = (crtc[0x0C] << 8 | crtc[0x0D]) + (crtc[8] >> 5), crtc[8] & 31, 0
        blank_columns = blanks(100, crtc[2], crtc[3] | bit(crtc[5], 7) << 5, 64)
        blank_lines = blanks(269, crtc[0x15] | bit(crtc[7], 3) << 8, crtc[0x16], 256)
        for line in range(crtc[0x12] + 1):
            pixels = self.scan_line(start, row_scan, panning)
            across = len(pixels) // (crtc[1] + 1)
            yield [
                0 if blank_lines[line] or blank_columns[x // across] else pixel
                for x, pixel in enumerate(pixels)
            ]
            repeat = bit(crtc[9], 7) and not repeat
            if line == crtc[0x18]:
                start, row_scan, repeat = crtc[8] >> 5, 0, 0
                if bit(self.attribute[0x10], 5):
                    start, panning = 0, 8
            elif not repeat and row_scan == crtc[9] & 31:
                start, row_scan = start + 2 * crtc[0x13], 0
            elif not repeat:
                row_scan = (row_scan + 1) % 32

    def scan_line(self, start, row_scan, panning):
        crtc, dots, cursor = self.crtc, [], [False] * (self.crtc[0x0B] >> 5)
        every = 4 if bit(crtc[0x14], 5) else 2 if bit(crtc[0x17], 3) else 1
        for column in range(crtc[1] + 2):
            counter = start + column // every & 0xFFFF
            fetched = [plane[self.address(counter, row_scan)] for plane in self.planes]
            cursor.append(counter == crtc[0x0E] << 8 | crtc[0x0F])
            dots += (
                self.character(*fetched[:2], row_scan, cursor[column])
                if self.is_text
                else self.shifted(fetched)
            )
        if not self.is_text and bit(self.attribute[0x10], 6):
            halves = [self.dac_index(dot) & 15 for dot in dots]
            pixels = [high << 4 | low for high, low in zip(halves[::2], halves[1::2], strict=True)]
            return pixels[panning % 8 // 2 :][: 4 * crtc[1] + 4]
        width = self.width if self.is_text else 8
        panned = panning % 8 if width == 8 else panning + 1 if panning < 8 else 0
        return [self.dac_index(dot) for dot in dots[panned:][: width * (crtc[1] + 1)]]

    def address(self, counter, row_scan):
        mode = self.crtc[0x17]
        if bit(self.crtc[0x14], 6):
            counter = counter << 2 | counter >> 12 & 3
        elif not bit(mode, 6):
            counter = counter << 1 | bit(counter, 15 if bit(mode, 5) else 13)
        for place in (0, 1):
            if not bit(mode, place):
                counter = counter & ~(0x2000 << place) | bit(row_scan, place) << 13 + place
        return counter & 0xFFFF

    def shifted(self, fetched):
        if self.shift > 1:
            return [byte >> half & 15 for byte in fetched for half in (4, 0)]
        if self.shift == 1:
            pairs = [
                (low, high, at)
                for low, high in (fetched[::2], fetched[1::2])
                for at in (6, 4, 2, 0)
            ]
            return [low >> at & 3 | (high >> at & 3) << 2 for low, high, at in pairs]
        return [sum(bit(fetched[plane], 7 - x) << plane for plane in range(4)) for x in range(8)]

    def character(self, code, color, row_scan, at_cursor):
        mode, crtc = self.attribute[0x10], self.crtc
        low, high = (
            (self.fonts >> 2, self.fonts >> 5) if bit(color, 3) else (self.fonts, self.fonts >> 4)
        )
        glyph = self.planes[2][0x4000 * (low & 3) + 0x2000 * (high & 1) + 32 * code + row_scan]
        dots = [bit(glyph, 7 - x) for x in range(8)]
        dots.append(dots[7] and 0xC0 <= code <= 0xDF and bit(mode, 2))
        is_underline = color & 0x77 == 1 and row_scan == crtc[0x14] & 31
        is_cursor = (
            at_cursor and not bit(crtc[0x0A], 5) and crtc[0x0A] <= row_scan <= crtc[0x0B] & 31
        )
        background = color >> 4 & (7 if bit(mode, 3) else 15)
        return [color & 15 if dot or is_underline or is_cursor else background for dot in dots][
            : self.width
        ]

    def dac_index(self, color):
        index, select = self.attribute[color & self.attribute[0x12]], self.attribute[0x14]
        if bit(self.attribute[0x10], 7):
            index = index & 15 | (select & 3) << 4
        return index | select >> 2 << 6


@pytest.mark.parametrize("seed", range(150))
def test_any_registers_draw_as_the_counters_run_whole_or_in_pieces(seed):
    luck = random.Random(seed)
    model = Model(luck)
    vga, expected = model.card(), list(model.scan_lines())
    vga.wait_retrace()
    vga.wait_retrace()
    assert vga.last_indices(scan_lines=True).tolist() == expected
    assert np.array_equal(vga.frame(), vga.last_frame())

    for line in sorted(luck.sample(range(len(expected)), 15)):
        vga.wait_line(line)
        vga.write(0, b"")  # the beam fetches what it has drawn so far
    vga.wait_retrace()
    assert vga.last_indices(scan_lines=True).tolist() == expected


@pytest.mark.parametrize("seed", range(30))
def test_offsets_that_change_down_the_screen_draw_alike_whole_or_in_pieces(seed):
    def drawn(in_pieces):
        luck = random.Random(seed)
        vga = Model(luck).card()
        vga.wait_retrace()
        for line in sorted(luck.sample(range(40), 20)):
            vga.wait_line(line)
            if in_pieces:
                vga.write(0, b"")
            for _ in range(2):
                vga.outw(0x3D4, luck.randrange(30) << 8 | 0x13)
        vga.wait_retrace()
        return vga.last_indices(scan_lines=True)

    assert np.array_equal(drawn(in_pieces=False), drawn(in_pieces=True))
