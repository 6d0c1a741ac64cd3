import copy
import gc
import pickle
import random
import tracemalloc

import pytest

import vgaquant as vq
from tests.helpers import noise
from vgaquant.testing import assert_frame

INDEXED_PORTS = {0x3C4: 6, 0x3CE: 10, 0x3D4: 26, 0x3B4: 26}


def do_something(vga, luck):
    value = luck.choice([0, 255, luck.randrange(256)])
    address = luck.choice([0xA0000, 0xA4000, 0xB0000, 0xB8000, 0xC0000]) + luck.randrange(-50, 50)
    match luck.randrange(12):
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
        case 11 if luck.random() < 0.2:
            before = vga.time
            vga.wait_retrace()
            assert before < vga.time < before + 1
            frames = vga.frame(), vga.last_frame(), vga.last_frame(scan_lines=True)
            assert all(0 < frame.size <= 2304 * 1024 * 3 for frame in frames)
            return [frame.tobytes() for frame in frames]
    return None


@pytest.mark.parametrize("seed", range(25))
def test_no_sequence_breaks_the_card_and_a_mode_set_recovers_it(vga, seed):
    luck = random.Random(seed)
    vga.outw(0x3D4, 0x0011)
    for _ in range(600):
        do_something(vga, luck)
    vq.driver.set_mode(vga, "13h")
    picture = vq.IndexedPicture(noise(200, 320), noise(256, 3, highest=63))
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
@pytest.mark.parametrize("chained", [True, False])
def test_a_block_equals_its_bytes_one_at_a_time(vga, write_mode, read_mode, chained):
    luck = random.Random(f"{write_mode} {read_mode} {chained}")
    vga.outw(0x3C4, 0x0604)
    for plane in range(4):
        vga.outw(0x3C4, 0x100 << plane | 2)
        vga.write(0xA0000, luck.randbytes(0x10000))
    vga.outw(0x3C4, 0x0E04 if chained else 0x0604)
    single = copy.deepcopy(vga)

    for edge in (0xA0000, 0xA4000, 0xA8123, 0xAC000, 0xB0000) * 3:
        words = [(0x3CE, luck.randrange(256) << 8 | index) for index in (0, 1, 2, 3, 4, 7, 8)]
        words += [(0x3CE, (0x40 | read_mode << 3 | write_mode) << 8 | 5)]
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
    planes = []
    for plane in range(4):
        vga.outw(0x3CE, plane << 8 | 4)
        planes.append(vga.read(0xA0000, 0x10000))
    return planes


def test_text_mode_is_black_and_says_so(vga):
    vga.write(0xA0000, b"\x0f" * 64000)
    assert vga.drawable
    vga.outw(0x3CE, 0x0E06)
    assert not vga.drawable
    assert_frame(vga, (0, 0, 0))
    vga.write(0xB8000, b"A")
    assert (vga.read(0xB8000), vga.read(0xA0000)) == (b"A", b"\xff")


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
