"""Copper pictures made to catch a change that comes early or late."""

import numpy as np

import vgaquant as vq
from tests.helpers import noise


def random_copper(width, height):
    """A change on every row, and every entry at both ends of some rows."""
    changes = np.column_stack(
        [range(1, height), 1 + noise(height - 1) % 15, noise(height - 1, 3, seed=1) >> 2]
    )
    indices = noise(height, width) % 16
    indices[1:, 0] = indices[:-1, -1] = changes[:, 1]
    return vq.CopperPicture(indices, noise(16, 3, seed=2) >> 2, changes)
