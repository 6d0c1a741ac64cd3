"""SSIMULACRA2, the perceptual score of Jon Sneyers (Cloudinary), with its published weights.

PyPI's `ssimulacra2` 0.3.0 cannot stand in: below 225 rows it drops the sixth scale, which moves
every later weight to the wrong channel.
"""

import numpy as np
from scipy.ndimage import gaussian_filter

_SCALES = 6
_SHORTEST_SIDE = 128  # below it, Cloudinary's program uses fewer scales
_SRGB = np.arange(256) / 255
_LINEAR = np.where(_SRGB <= 0.04045, _SRGB / 12.92, ((_SRGB + 0.055) / 1.055) ** 2.4)
_CONES = np.array(
    [[0.30, 0.622, 0.078], [0.23, 0.692, 0.078], [0.24342269, 0.20476744, 0.55180987]]
)
_OPPONENTS = np.array([[7, -7, 0], [0.5, 0.5, 0], [-0.5, -0.5, 1]])
_BIAS = 0.0037930732

# A row for each scale of X, then of Y and of B. In it, the 1-norms and then the 4-norms of
# unlike structure, added edges and lost edges.
_WEIGHTS = np.array(
    [
        [0, 0.00073766067, 0, 0, 0.00077934817, 0],
        [0, 0.00043711557, 0, 1.1041726, 0.00066284834, 0.00015231633],
        [0, 0.0016406437, 0, 1.8422456, 11.441173, 0],
        [0.00079891094, 0.00017681644, 0, 1.8787595, 10.94907, 0],
        [0.0007289347, 0.96779371, 0, 0.00014003424, 0.9981767, 0.00031949756],
        [0.00045509921, 0, 0, 0.0013648766, 0, 0],
        [0, 0, 0, 7.4668903, 0, 17.445834],
        [0.00062356016, 0, 0, 6.6836781, 0.00037724408, 1.0278899],
        [225.20515, 0, 0, 19.213238, 0.0011401525, 0.0012377556],
        [176.39318, 0, 0, 24.43301, 0.28520803, 0.00044854369],
        [0, 0, 0, 34.779063, 44.835625, 0],
        [0, 0, 0, 0, 0, 0],
        [0, 0.00086805566, 0, 0, 0, 0],
        [0, 0.00053131919, 0, 0.00016533814, 0, 0],
        [0, 0, 0, 0.00041791718, 0.0017290828, 0],
        [0.0020827006, 0, 0, 8.8269828, 23.192433, 0],
        [95.10805, 0.9863978, 0.98343828, 0.0012286405, 171.26673, 0.98078589],
        [0, 0, 0, 0.00051300646, 0, 0.00010854058],
    ]
)


def ssimulacra2(original, shown):
    """Score two (h, w, 3) uint8 pictures; 100 is identical."""
    if min(original.shape[:2]) < _SHORTEST_SIDE:
        raise ValueError(f"SSIMULACRA2 needs at least {_SHORTEST_SIDE} pixels each way")
    features = []
    for a, b in zip(_scales(original), _scales(shown), strict=True):
        mean_a, mean_b = _blur(a), _blur(b)
        spread = _blur(a * a + b * b) - mean_a**2 - mean_b**2
        together = 2 * (_blur(a * b) - mean_a * mean_b)
        unlike = 1 - (1 - (mean_a - mean_b) ** 2) * (together + 9e-4) / (spread + 9e-4)
        edges = (1 + abs(b - mean_b)) / (1 + abs(a - mean_a)) - 1
        maps = np.maximum(np.stack([unlike, edges, -edges], axis=1), 0)
        norms = maps.mean((2, 3)), np.square(maps * maps).mean((2, 3)) ** 0.25
        features.append(np.stack(norms, axis=1))
    cost = 0.9562382616834844 * float(np.stack(features, axis=1).ravel() @ _WEIGHTS.ravel())
    cost = np.polyval([6.248496625763138e-05, -0.020884521182843837, 2.326765642916932, 0], cost)
    return float(100 - 10 * cost**0.6276336467831387)


def _scales(rgb8):
    """Yield (3, h, w) planes of X, Y and B, each half the size of the last."""
    light = _LINEAR[rgb8]
    for _ in range(_SCALES):
        cones = np.cbrt(light @ _CONES.T + _BIAS) - np.cbrt(_BIAS)
        yield np.ascontiguousarray((cones @ _OPPONENTS.T + [0.42, 0.01, 0.55]).transpose(2, 0, 1))
        light = np.pad(light, ((0, light.shape[0] % 2), (0, light.shape[1] % 2), (0, 0)), "edge")
        light = (light[::2, ::2] + light[1::2, ::2] + light[::2, 1::2] + light[1::2, 1::2]) / 4


def _blur(planes):
    return gaussian_filter(planes, (0, 1.5, 1.5), truncate=3.33, mode="constant")
