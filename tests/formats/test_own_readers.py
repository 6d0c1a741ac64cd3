import random
import struct
import tracemalloc
from itertools import islice

import numpy as np
import pytest

import vgaquant as vq
from tests.formats.samples import HEIGHT, PALETTE, WIDTH, clips, iff, pcx, samples, tga
from tests.helpers import DATA, noise

SAMPLES = samples()
PALETTE_FILES = [path for path in sorted((DATA / "palettes").iterdir()) if path.suffix != ".json"]
FAULT_FILES = [path for path in sorted((DATA / "faults").iterdir()) if path.stem != "doubled"]
SEED_FILES = (
    [data for data, _ in SAMPLES.values()]
    + list(clips())
    + [path.read_bytes() for path in PALETTE_FILES + FAULT_FILES]
)


def assert_read_or_refused(path, data):
    path.write_bytes(data)
    for read in (
        lambda: vq.load(path, (16, 10)),
        lambda: vq.load(path, (40, 40), alpha=True, key="ff00ff"),
        lambda: vq.load_indexed(path),
        lambda: list(islice(vq.load_frames(path, (16, 10)), 5)),
        lambda: vq.load_palette(path),
    ):
        try:
            read()
        except vq.FileError as error:
            refusal = str(error)
            assert refusal.startswith(f"{path}: ")


@pytest.mark.parametrize("name", SAMPLES)
def test_reads_the_pixels(tmp_path, name):
    data, pixels = SAMPLES[name]
    (tmp_path / "picture").write_bytes(data)
    np.testing.assert_array_equal(vq.load(tmp_path / "picture"), pixels)


@pytest.mark.parametrize("name", SAMPLES)
def test_a_file_cut_short_is_refused(tmp_path, name):
    data, _ = SAMPLES[name]
    for length in range(0, len(data) - 4, 7):
        (tmp_path / "picture").write_bytes(data[:length])
        with pytest.raises(vq.FileError):
            vq.load(tmp_path / "picture")


@pytest.mark.parametrize("seed", range(len(SEED_FILES)))
def test_damage_gives_a_picture_or_a_clear_refusal(tmp_path, seed):
    luck = random.Random(seed)
    for _ in range(40):
        data = bytearray(SEED_FILES[seed])
        for _ in range(luck.randint(1, 4)):
            place = luck.randrange(luck.choice([min(80, len(data)), len(data)]))
            data[place : place + luck.choice([1, 1, 1, 0, 5])] = [
                luck.choice([0, 1, 255, luck.randrange(256)])
            ]
        assert_read_or_refused(tmp_path / "damaged", bytes(data))


@pytest.fixture
def file(tmp_path):
    def write(data, name="picture"):
        (tmp_path / name).write_bytes(data)
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    ("name", "place", "layout"),
    [
        ("pbm", 20, ">HH"),
        ("ilbm atari", 20, ">HH"),
        ("pcx 256", 8, "<HH"),
        ("bmp runs of 4 bits", 18, "<II"),
        ("tga run across rows", 12, "<HH"),
        ("cel", 2, "<HH"),
        ("colorix compressed", 4, "<HH"),
    ],
)
def test_a_size_that_the_data_cannot_fill_takes_no_memory(file, name, place, layout):
    data = bytearray(SAMPLES[name][0].removesuffix(b"\0\1"))
    struct.pack_into(layout, data, place, 15000, 15000)
    tracemalloc.start()
    with pytest.raises(vq.FileError):
        vq.load(file(data))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6


@pytest.mark.parametrize(("attributes", "is_alpha"), [(0, False), (2, False), (3, True)])
def test_a_tgas_extension_area_says_what_its_spare_byte_is(file, attributes, is_alpha):
    data = tga(2, 32, bytes([90, 90, 90, 85]) * WIDTH * HEIGHT, 0x28, attributes=attributes)
    assert vq.load(file(data))[0, 0].tolist() == [30 if is_alpha else 90] * 3


def test_premultiplied_alpha_is_not_applied_twice(file):
    data = tga(2, 32, bytes([30, 30, 30, 85]) * WIDTH * HEIGHT, 0x28, attributes=4)
    assert vq.load(file(data), alpha=True)[0, 0].tolist() == [90, 90, 90, 85]


@pytest.mark.parametrize(("mark", "padding"), [(b"\x0c", b"\x1a" * 90), (b"", b"")])
def test_a_pcx_palette_is_found_when_padded_or_unmarked(file, mark, padding):
    data = pcx(8, noise(HEIGHT, 1, 14), mark + PALETTE.tobytes() + padding)
    assert np.array_equal(vq.load_palette(file(data)).colors, PALETTE)


def crng(rate, flags):
    return struct.pack(">2xHHBB", rate, flags, 2, 4)


def drng(*indices):
    cells = bytes(value for pair in enumerate(indices) for value in pair)
    return struct.pack(">BBHHBB", 0, len(indices) - 1, 8192, 1, 0, len(indices)) + cells


@pytest.mark.parametrize(
    ("kind", "chunks", "speeds"),
    [
        (b"ILBM", {"CRNG": crng(16384, 1)}, [60]),
        (b"ILBM", {"CRNG": crng(8192, 3)}, [-30]),
        (b"ILBM", {"CRNG": crng(8192, 0)}, []),
        (b"ILBM", {"CRNG": crng(36, 1)}, []),
        (b"PBM ", {"CRNG": crng(8192, 2)}, [-30]),
        (b"ILBM", {"DRNG": drng(4, 3, 2)}, [-30]),
        (b"ILBM", {"DRNG": drng(2, 9, 4)}, []),
        (b"ILBM", {"CRNG": crng(8192, 1), "DRNG": drng(2, 3, 4)}, [30]),
        (b"ILBM", {"CCRT": struct.pack(">hBBII2x", 1, 2, 4, 0, 250_000)}, [4]),
    ],
)
def test_cycling_ranges_are_read_in_all_three_forms(file, kind, chunks, speeds):
    cycles = vq.load_indexed(file(iff(kind, 8, bytes(80), **chunks))).cycles
    assert [cycle[:3] for cycle in cycles if cycle.moves] == [(2, 4, speed) for speed in speeds]


@pytest.mark.parametrize("size", [(320, 200), (320, 240), (360, 480), (640, 480)])
@pytest.mark.parametrize(
    "start", [b"", b"\0\0\2\0\0\0\0\0\0\0\0\0\5\0\5\0\x18"], ids=["", "like a TGA"]
)
def test_our_bare_screens_come_back(tmp_path, size, start):
    indices = noise(*size[::-1])
    indices[0, : len(start)] = list(start)
    vq.save(vq.IndexedPicture(indices, PALETTE >> 2), tmp_path / "A.RAW")
    art = vq.load_indexed(tmp_path / "A.RAW")
    assert np.array_equal(art.indices, indices)
    assert np.array_equal(art.palette, PALETTE >> 2)


def test_other_bare_pixels_need_their_size(tmp_path):
    vq.save(vq.IndexedPicture(noise(5, 7), PALETTE >> 2), tmp_path / "a.raw")
    assert np.array_equal(vq.load_indexed(tmp_path / "a.raw", raw_size=(7, 5)).indices, noise(5, 7))
    with pytest.raises(vq.FileError, match="size must be given"):
        vq.load(tmp_path / "a.raw")
    with pytest.raises(vq.FileError, match="35 bytes of bare pixels are not 7x6"):
        vq.load(tmp_path / "a.raw", raw_size=(7, 6))


@pytest.mark.parametrize(
    ("start", "kind"),
    [(b"gimp xcf v011", "XCF"), (b"PK\3\4", "ZIP"), (b"%PDF-1.4", "PDF"), (b"MZ\x90\0", "program")],
)
def test_a_known_signature_is_never_taken_for_raw_bytes(file, start, kind):
    with pytest.raises(vq.FileError, match=f"seems to be .*{kind}.*; we read "):
        vq.load_palette(file(start.ljust(768, b"\1")))
    with pytest.raises(vq.FileError, match=f"seems to be .*{kind}.*; we read "):
        vq.load(file(start.ljust(64000, b"\1"), "a.raw"), raw_size=(320, 200))
