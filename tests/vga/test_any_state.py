import copy
import gc
import pickle
import random
import tracemalloc

import numpy as np
import pytest

import vgaquant as vq
from tests.helpers import noise
from vgaquant.testing import assert_frame

INDEXED_PORTS = {0x3C4: 6, 0x3CE: 10, 0x3D4: 26, 0x3B4: 26}


def do_something(vga, luck):
    value = luck.choice([0, 255, luck.randrange(256)])
    address = luck.choice([0xA0000, 0xA4000, 0xB0000, 0xB8000, 0xC0000]) + luck.randrange(-50, 50)
    match luck.randrange(14):
        case 0 | 1 | 2 | 3:
            port = luck.choice([*INDEXED_PORTS])
            vga.outw(port, value << 8 | luck.randrange(INDEXED_PORTS[port]))
        case 4 | 5:
            vga.outb(luck.randrange(0x3B0, 0x3E0), value)
        case 6:
            return vga.inb(luck.randrange(0x3B0, 0x3E0))
        case 7:
            vga.write(address, luck.randbytes(luck.randrange(100)))
        case 8:
            return vga.read(address, luck.randrange(100))
        case 9:
            vga.outsb(0x3C9, luck.randbytes(luck.randrange(100)))
        case 10:
            before = vga.time
            vga.wait_line(luck.choice([None, luck.randrange(1025)]))
            assert before < vga.time < before + 1
            if luck.random() < 0.05:
                return vga.view().frame_so_far(border=True).tobytes()
        case 11:
            vga.inb(0x3DA)
            vga.outsb(0x3C0, [luck.randrange(0x15) | luck.choice([0x20, 0x20, 0]), value])
        case 12:
            vga.write(address, [value])
            return vga.read(address + 1)
        case 13 if luck.random() < 0.2:
            before = vga.time
            vga.wait_retrace()
            assert before < vga.time < before + 1
            frames = vga.frame(), vga.last_frame(), vga.last_frame(scan_lines=True)
            assert all(0 < frame.size <= 2304 * 1024 * 3 for frame in frames)
            assert np.array_equal(vga.picture().to_rgb(), frames[0])
            assert vga.last_indices().shape == frames[1].shape[:2]
            return [frame.tobytes() for frame in (*frames, look_inside(vga, luck))]
    return None


def look_inside(vga, luck):
    view = vga.view()
    frame, bordered = view.last_frame(), view.last_frame(border=True)
    left, top, right, bottom = view.border()
    assert np.array_equal(bordered[top:-bottom, left:-right], frame)
    assert view.summary
    assert all(register.meaning for register in view.registers)
    x, y = luck.randrange(frame.shape[1]), luck.randrange(frame.shape[0])
    pixel = view.pixel(x, y)
    assert pixel.entry == view.last_indices()[y, x]
    assert frame[y, x].tolist() in (vq.to_rgb8(pixel.color).tolist(), [0, 0, 0])
    assert view.memory.shown.shape == view.memory.addresses.shape
    return bordered


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("mode", ["13h", "12h", "03h", "04h", "07h"])
def test_no_sequence_breaks_the_card_and_a_mode_set_recovers_it(vga, mode, seed):
    luck = random.Random(f"{mode} {seed}")
    vq.driver.set_mode(vga, mode)
    vga.outw(0x3D4, 0x0011)
    for _ in range(600):
        do_something(vga, luck)
    name, mode = luck.choice([*vq.driver.PICTURE_MODES.items()])
    vq.driver.set_mode(vga, name)
    indices = noise(*mode.size[::-1], highest=mode.colors - 1)
    picture = vq.IndexedPicture(indices, noise(256, 3, highest=63))
    vq.display(vga, picture)
    vga.wait_retrace()
    vga.wait_retrace()
    assert_frame(vga.last_frame(), picture.to_rgb())


@pytest.mark.parametrize("seed", range(4))
def test_restored_copied_and_pickled_cards_behave_like_the_original(vga, seed):
    def future(card):
        luck = random.Random(seed + 100)
        return [do_something(card, luck) for _ in range(300)], card.time

    luck = random.Random(seed)
    vq.driver.set_mode(vga, ["13h", "x", "12h", "03h"][seed])
    for _ in range(100):
        do_something(vga, luck)
    snapshot, copies = vga.snapshot(), [copy.deepcopy(vga), pickle.loads(pickle.dumps(vga))]
    expected = future(vga)
    for card in (vga, vga, vq.VGA()):
        card.restore(snapshot)
        assert future(card) == expected
    assert all(future(card) == expected for card in copies)


@pytest.mark.parametrize("write_mode", range(4))
@pytest.mark.parametrize("read_mode", range(2))
@pytest.mark.parametrize("memory_mode", [0x0E, 0x06, 0x02], ids=["chain-4", "planar", "odd/even"])
def test_a_block_equals_its_bytes_one_at_a_time(vga, write_mode, read_mode, memory_mode):
    luck = random.Random(f"{write_mode} {read_mode} {memory_mode}")
    vga.outw(0x3C4, 0x0604)
    for plane in range(4):
        vga.outw(0x3C4, 0x100 << plane | 2)
        vga.write(0xA0000, luck.randbytes(0x10000))
    vga.outw(0x3C4, memory_mode << 8 | 4)
    single = copy.deepcopy(vga)

    for edge in (0xA0000, 0xA4000, 0xA8123, 0xAC000, 0xB0000) * 3:
        words = [(0x3CE, luck.randrange(256) << 8 | index) for index in (0, 1, 2, 3, 4, 7, 8)]
        words += [(0x3CE, (luck.choice([0x40, 0x10]) | read_mode << 3 | write_mode) << 8 | 5)]
        words += [(0x3CE, luck.choice([1, 3, 5, 7]) << 8 | 6)]
        for port, word in [*words, (0x3C4, luck.randrange(16) << 8 | 2)]:
            vga.outw(port, word)
            single.outw(port, word)
        start, data = edge - luck.randrange(20), luck.randbytes(luck.randrange(1, 40))
        addresses = range(start, start + len(data))
        assert vga.read(start, len(data)) == b"".join(single.read(at, 1) for at in addresses)
        vga.write(start, data)
        for at, value in zip(addresses, data, strict=True):
            single.write(at, [value])

    assert every_plane(vga) == every_plane(single)


def every_plane(vga):
    vga.outw(0x3C4, 0x0604)
    vga.outw(0x3CE, 0x4005)
    vga.outw(0x3CE, 0x0506)
    planes = []
    for plane in range(4):
        vga.outw(0x3CE, plane << 8 | 4)
        planes.append(vga.read(0xA0000, 0x10000))
    return planes


def test_a_card_half_in_text_mode_is_black_and_says_so(vga):
    vga.write(0xA0000, b"\x0f" * 64000)
    assert vga.drawable
    vga.outw(0x3CE, 0x0E06)
    assert not vga.drawable
    assert_frame(vga, (0, 0, 0))


@pytest.mark.parametrize(("memory_map", "answers"), [(0, "AB8"), (1, "A"), (2, "B"), (3, "8")])
def test_memory_answers_only_in_its_window(vga, memory_map, answers):
    vga.outw(0x3CE, (memory_map << 2 | 1) << 8 | 6)
    places = {"A": 0xA0000, "B": 0xB0000, "8": 0xB8000, "C": 0xC0000}
    assert "".join(name for name, at in places.items() if vga.read(at) == b"\0") == answers


@pytest.mark.parametrize(
    ("address", "data"),
    [(-1, b"a"), (1.0, b"a"), (0xA0000, [256]), (0xA0000, [-1]), (0xA0000, [1.0])],
)
def test_one_byte_is_checked_like_a_block(vga, address, data):
    with pytest.raises(vq.UsageError):
        vga.write(address, data)


def test_monochrome_addressing_moves_the_crtc(vga):
    vga.outb(0x3C2, 0x62)
    vga.outb(0x3B4, 0x13)
    assert [vga.inb(port) for port in (0x3B5, 0x3D5, 0x3BA, 0x3DA)] == [0x28, 0xFF, 0x09, 0xFF]


def test_a_discarded_copy_is_freed_at_once(vga):
    gc.disable()
    tracemalloc.start()
    try:
        for _ in range(50):
            copy.deepcopy(vga).wait_retrace()
        held, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
        gc.enable()
    assert held < 256 * 1024
