import numpy as np
import pytest

import vgaquant as vq
from vgaquant.testing import assert_dac, assert_frame

LEVELS = np.arange(64)


@pytest.mark.parametrize("channel", range(3))
def test_every_byte_keeps_its_low_six_bits(vga, channel):
    written = np.zeros((256, 3), np.uint8)
    written[:, channel] = range(256)
    vga.outb(0x3C8, 0)
    vga.outsb(0x3C9, written)
    assert_dac(vga, written & 63)


def test_every_level_survives_the_way_there_and_back():
    assert vq.to_rgb8(LEVELS).tolist() == [v << 2 | v >> 4 for v in range(64)]
    assert vq.to_dac6(vq.to_rgb8(LEVELS)).tolist() == list(range(64))


def test_every_8_bit_value_goes_to_the_nearest_level_at_most_2_away():
    values = np.arange(256)
    error = np.abs(vq.to_rgb8(vq.to_dac6(values)) - values)
    assert error.max() == 2
    assert (error == np.abs(values[:, None] - vq.to_rgb8(LEVELS)).min(axis=1)).all()


@pytest.mark.parametrize(
    "widened",
    [LEVELS * 4, LEVELS << 2 | LEVELS >> 4, (LEVELS * 255 + 31) // 63, LEVELS * 255 // 63],
)
def test_a_stored_palette_comes_back_however_it_was_widened(widened):
    palette = vq.Palette(np.repeat(widened[:, None], 3, axis=1), bits=8)
    assert palette.dac6[:, 0].tolist() == list(range(64))


def test_all_262144_colours_pass_through_ports_and_scan_out(vga):
    vga.write(0xA0000, range(256))
    for palette in np.indices((64, 64, 64), np.uint8).reshape(3, -1).T.reshape(-1, 256, 3):
        vga.outb(0x3C8, 0)
        vga.outsb(0x3C9, palette)
        assert (vga.frame()[0, :256] == palette << 2 | palette >> 4).all()


def test_third_data_write_stores_the_entry_and_advances_the_index(vga):
    vga.outb(0x3C8, 255)
    vga.outsb(0x3C9, [1, 2])
    assert_dac(vga, (0, 0, 0), 255)
    vga.outb(0x3C9, 3)
    assert_dac(vga, (1, 2, 3), 255)
    assert vga.inb(0x3C8) == 0


def test_unknown_ports_and_addresses_read_ff_and_ignore_writes(vga):
    vga.outb(0x80, 1)
    vga.write(0x9FFFF, b"\x01")
    vga.write(0xB0000, b"\x01")
    assert (vga.inb(0x80), vga.read(0x9FFFF, 2), vga.read(0xAFFFF, 2)) == (
        255,
        b"\xff\0",
        b"\0\xff",
    )
    assert_frame(vga, (0, 0, 0))


@pytest.mark.parametrize(
    ("call", "arguments"),
    [
        ("outb", (0x3C9, 256)),
        ("outb", (0x3C9, -1)),
        ("outb", (0x3C9, 1.0)),
        ("outb", (0x10000, 0)),
        ("outw", (0x3C4, 0x10000)),
        ("outsb", (0x3C9, [1, 300])),
        ("outsb", (0x3C9, "red")),
        ("inb", (-1,)),
        ("write", (0xA0000, 5)),
        ("write", (0xA0000, np.array([0.5]))),
        ("read", (0xA0000, -1)),
        ("restore", (None,)),
    ],
)
def test_a_value_that_the_bus_cannot_carry_is_the_callers_error(vga, call, arguments):
    with pytest.raises(vq.UsageError):
        getattr(vga, call)(*arguments)


def test_numpy_integers_are_bytes_too(vga):
    vga.outb(np.uint16(0x3C8), np.uint8(255))
    vga.outsb(0x3C9, np.array([63, 0, 7]))
    assert_dac(vga, (63, 0, 7), 255)


@pytest.mark.parametrize("port", [0x3C9, 0x3DA])
def test_string_access_equals_its_bytes_one_at_a_time(port):
    def story(write, read):
        vga, data = vq.VGA(), bytes(range(200)) * 90
        write(vga, data)
        return read(vga, 16_000), vga.time, vga.scan_line, vga.last_frame().tobytes()

    in_blocks = story(lambda vga, data: vga.outsb(port, data), lambda vga, n: vga.insb(port, n))
    singly = story(
        lambda vga, data: [vga.outb(port, value) for value in data],
        lambda vga, n: bytes(vga.inb(port) for _ in range(n)),
    )
    assert in_blocks == singly


@pytest.mark.parametrize("count", [0, 1, 3, 766, 767, 768, 769, 1535, 2000])
@pytest.mark.parametrize("begun", range(3))
def test_a_long_read_ends_where_single_reads_would(begun, count):
    one, other = cards = vq.VGA(), vq.VGA()
    for vga in cards:
        vga.outb(0x3C7, 200)
        for _ in range(begun):
            vga.inb(0x3C9)
    assert list(one.insb(0x3C9, count)) == [other.inb(0x3C9) for _ in range(count)]
    ports = [0x3C8, *[0x3C9] * 5, 0x3C8]
    assert [*map(one.inb, ports)] == [*map(other.inb, ports)]


@pytest.mark.parametrize("line", [0, 100, 405, 440])
@pytest.mark.parametrize(("first", "count"), [(0, 768), (250, 60), (3, 100)])
def test_a_string_of_levels_equals_its_bytes_one_at_a_time(line, first, count):
    def afterwards(write):
        vga = vq.VGA()
        vga.write(0xA0000, bytes(range(256)) * 250)
        vga.wait_line(line)
        vga.outb(0x3C8, first)
        write(vga, bytes(7 * at % 64 for at in range(count)))
        vga.wait_retrace()
        view = vga.view()
        frame = view.last_frame(border=True, scan_lines=True)
        return frame.tobytes(), view.dac_at(410, 300).tolist(), view.registers, view.time

    one_by_one = afterwards(lambda vga, levels: [vga.outb(0x3C9, level) for level in levels])
    assert afterwards(lambda vga, levels: vga.outsb(0x3C9, levels)) == one_by_one
