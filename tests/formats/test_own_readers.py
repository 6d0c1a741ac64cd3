import random

import numpy as np
import pytest

import vgaquant as vq
from tests.formats.samples import samples
from tests.helpers import DATA

SAMPLES = samples()
PALETTE_FILES = [path for path in sorted((DATA / "palettes").iterdir()) if path.suffix != ".json"]
SEED_FILES = [data for data, _ in SAMPLES.values()] + [path.read_bytes() for path in PALETTE_FILES]


def assert_read_or_refused(path, data):
    path.write_bytes(data)
    for read in (
        lambda: vq.load(path, (16, 10)),
        lambda: vq.load_indexed(path),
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
