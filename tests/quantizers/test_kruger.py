from collections import Counter

import numpy as np
import pytest

import vgaquant as vq
from tests.helpers import asset, filled, noise


def as_described(rgb, count):
    """The article's algorithm, as plainly as Python can say it."""
    pixels = [tuple(pixel) for pixel in (rgb & 0xF8).reshape(-1, 3).tolist()]
    counts = Counter(pixels)
    cubes = [(0, sorted(counts, key=lambda color: color[::-1]))]
    while len(cubes) < count:
        splittable = [(level, at) for at, (level, held) in enumerate(cubes) if len(held) > 1]
        if not splittable:
            break
        level, at = min(splittable)
        held = cubes[at][1]
        _, axis = max(
            (max(side) - min(side), axis) for axis, side in enumerate(zip(*held, strict=True))
        )
        held = sorted(held, key=lambda color: color[axis])
        half, passed, median = sum(counts[color] for color in held) // 2, 0, 0
        while median < len(held) - 1 and passed < half:
            passed += counts[held[median]]
            median += 1
        cubes[at] = (level + 1, held[:median])
        cubes.append((level + 1, held[median:]))

    index_of = {color: at for at, (_, held) in enumerate(cubes) for color in held}
    weights = [[counts[color] for color in held] for _, held in cubes]
    colors = [np.dot(w, held) // sum(w) for w, (_, held) in zip(weights, cubes, strict=True)]
    return [index_of[pixel] for pixel in pixels], np.array(colors).tolist()


def kruger(rgb, colors):
    return vq.quantize(rgb, colors, "kruger", "none", remap="fast", dac_bits=8)


@pytest.mark.parametrize("colors", [2, 5, 16, 200, 256])
@pytest.mark.parametrize(
    "rgb",
    [asset("lamp"), noise(60, 60, 3), noise(20, 20, 3, highest=31)],
    ids=["lamp", "noise", "ties"],
)
def test_gives_the_listings_indices_and_colour_map(rgb, colors):
    picture = kruger(rgb, colors)
    assert (picture.indices.ravel().tolist(), picture.palette.tolist()) == as_described(rgb, colors)


def test_reproduces_the_articles_worked_example():
    table_1 = {(20, 40): 3, (40, 20): 2, (5, 60): 4, (50, 80): 2, (60, 30): 1, (80, 50): 2}
    table_2 = [([0], (20, 40)), ([2], (5, 60)), ([1, 4], (46.7, 23.3)), ([3, 5], (65, 65))]
    scale = 8 / 5  # the example's steps of 5 become the histogram's steps of 8
    colors = np.array([(scale * red, scale * green, 0) for red, green in table_1], np.uint8)
    counts = list(table_1.values())
    picture = kruger(colors.repeat(counts, axis=0)[None], 4)
    cube_of_color = picture.indices[0, np.cumsum(counts) - 1]
    for members, centroid in table_2:
        cube = cube_of_color[members[0]]
        assert np.flatnonzero(cube_of_color == cube).tolist() == members
        assert picture.palette[cube, :2].tolist() == [int(scale * value) for value in centroid]


def test_counts_pass_16_bits():
    rgb = filled((200, 200, 200), 256, 257)
    rgb[:, 0] = 0
    assert kruger(rgb, 1).palette.tolist() == [[199, 199, 199]]
