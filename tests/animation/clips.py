"""Clips of our own, and FFmpeg (through PyAV) as a second opinion on files."""

from fractions import Fraction

import av
import numpy as np

import vgaquant as vq
from tests.helpers import asset, noise

SIZE = (96, 64)


def sliding_patch(count=6, size=SIZE):
    """A piece of one picture that moves over another, 3 pixels a frame."""
    frames = np.repeat(asset("lamp", size)[None], count, axis=0)
    for number, frame in enumerate(frames):
        frame[20:36, 3 * number : 3 * number + 16] = asset("rings", size)[20:36, 40:56]
    return frames


def scribbles(count=5, size=(40, 12), seed=0):
    """Indexed frames with runs, specks, still rows, equal entries and changes of palette."""
    luck, (width, height) = np.random.default_rng(seed), size
    indices, palette = noise(height, width, seed=seed), noise(256, 3, seed=seed, highest=63)
    frames = []
    for _ in range(count):
        palette[9] = palette[4]
        frames.append(vq.IndexedPicture(indices, palette))
        indices, palette = indices.copy(), palette.copy()
        for _ in range(luck.integers(4)):
            (top, bottom), (left, right) = (
                np.sort(luck.integers(n + 1, size=2)) for n in size[::-1]
            )
            indices[top:bottom, left:right] = luck.choice([4, 9, 200])
        specks = luck.random(indices.shape) < luck.choice([0, 0.002, 0.3])
        indices[specks] = luck.integers(256, size=specks.sum())
        first = luck.integers(256)
        palette[first : first + luck.choice([0, 1, 40])] = luck.integers(64, size=3)
    return frames


def timed(frames, seconds=0.04):
    return [(frame, seconds) for frame in frames]


def steadily(frames, **options):
    return [picture for picture, _ in vq.quantize_frames(timed(frames), **options)]


def rgb(frames):
    return np.array([f.to_rgb() if isinstance(f, vq.IndexedPicture) else f for f in frames])


def loaded(path, **options):
    return [picture for picture, _ in vq.load_frames(path, **options)]


def durations(path, **options):
    return [seconds for _, seconds in vq.load_frames(path, **options)]


def played(path, layout="rgb24"):
    """Every frame as FFmpeg shows it, which for a FLIC includes the ring frame."""
    with av.open(str(path)) as container:
        return np.array([frame.to_ndarray(format=layout) for frame in container.decode(video=0)])


def write_video(path, frames, codec="ffv1", layout="bgr0", times=None, options=None, prepare=None):
    """`times` are in hundredths of a second."""
    with av.open(str(path), "w", options=options) as container:
        stream = container.add_stream(codec, 25)
        stream.height, stream.width, stream.pix_fmt = *frames[0].shape[:2], layout
        if times:
            stream.codec_context.time_base = Fraction(1, 100)
        if prepare:
            prepare(stream)
        for number, pixels in enumerate(frames):
            frame = av.VideoFrame.from_ndarray(np.ascontiguousarray(pixels), "rgb24")
            frame.pts = times[number] if times else number
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
    return path
