"""Video, decoded by PyAV, which the extra `video` installs."""

import re
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, groupby, islice
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np

from vgaquant.formats.artwork import Artwork, Frame, Size
from vgaquant.formats.clips import hdr
from vgaquant.formats.clips.reading import DAMAGED, animation, check_frame_size, upright
from vgaquant.formats.disk import MalformedError
from vgaquant.formats.pixel_aspect import MODE_13H, declared
from vgaquant.formats.readers.input_file import InputFile
from vgaquant.formats.readers.raster import CUT_OFF
from vgaquant.notes import Note
from vgaquant.palette import Palette

if TYPE_CHECKING:
    from fractions import Fraction

    from av import VideoFrame, VideoStream
    from av.container import InputContainer
    from av.filter import Graph
    from av.video.reformatter import VideoReformatter

# By the names of FFmpeg's readers. Naming one keeps FFmpeg from following a playlist elsewhere.
_SIGNATURES = {
    "mov": rb"....(ftyp(?!avi[fs]|hei[cx]|mif1|crx )|moov|mdat|wide|free)",
    "matroska": rb"\x1a\x45\xdf\xa3",
    "avi": rb"RIFF....AVI ",
    "mpeg": rb"\0\0\x01\xba",
    "mpegvideo": rb"\0\0\x01\xb3",
    "mpegts": rb"(....)?G\x40[\0\x11][\x10-\x1f]\0[\0\x42]",
    "ogg": rb"OggS.{24}(\x80theora|fishead)",
    "flv": rb"FLV\x01",
    "asf": rb"\x30\x26\xb2\x75\x8e\x66",
    "yuv4mpegpipe": rb"YUV4MPEG2 ",
    "nut": rb"nut/multimedia",
    "ivf": rb"DKIF\0\0",
    "smk": rb"SMK[24]",
    "bink": rb"BIK[bdfghi]",
}
_TRANSPORT_PACKET_SIZES = (188, 192, 204)
_LONGEST_HEADER = 27 + 255  # an Ogg page's
_NO_PYAV = "video needs PyAV, the extra `video`: pip install av"
_USUAL_SECONDS, _LONGEST_SECONDS = 1 / 25, 3600
_BT_709, _UNSPECIFIED, _BT_2020 = 1, 2, 9  # as H.273 numbers matrices and primaries
_ALPHA_DECODERS = {"vp8": "libvpx", "vp9": "libvpx-vp9"}
_MOST_REORDERED = 4  # the frame that is stored last is among so many that are shown last
# The signs of a display matrix's first two rows, as EXIF orientations.
_ORIENTATIONS = {
    (-1, 0, 0, 1): 2,
    (-1, 0, 0, -1): 3,
    (1, 0, 0, -1): 4,
    (0, 1, 1, 0): 5,
    (0, 1, -1, 0): 6,
    (0, -1, -1, 0): 7,
    (0, -1, 1, 0): 8,
}


class _QuietFile:
    """A file whose failed seek gives FFmpeg's -1, as PyAV prints what a seek raises."""

    def __init__(self, file: BinaryIO) -> None:
        self.read, self.tell, self._seek = file.read, file.tell, file.seek

    def seek(self, offset: int, whence: int) -> int:
        try:
            return self._seek(offset, whence)
        except (OSError, ValueError, OverflowError):
            return -1


def recognises(head: bytes) -> bool:
    return _container_of(head) is not None


def read(source: InputFile) -> Artwork:
    with _opened(source) as (container, stream):
        import av

        notes = []
        if container.streams.audio:
            notes.append(Note("sound-dropped", "the sound is left out"))
        if stream.codec_context.color_trc in (hdr.PQ, hdr.HLG):
            notes.append(Note("hdr-tone-mapped", "HDR video is tone-mapped to sRGB"))
        if _alpha_decoder(stream) not in (None, *av.codecs_available):
            notes.append(Note("alpha-dropped", "its alpha is dropped, as this PyAV has no libvpx"))
        # Video of other sizes is resampled to square pixels.
        is_vga = (stream.width, stream.height) == MODE_13H
        aspect = declared(float(stream.sample_aspect_ratio or 1), 1) if is_vga else None
        count, is_whole, name = 0, True, _container_of(source.head)
        for packet in filter(lambda packet: packet.size, container.demux(stream)):
            count, is_whole = count + (not packet.is_discard), not packet.is_corrupt
            if name == "yuv4mpegpipe":  # FFmpeg drops its last, partial frame without a word
                is_whole = (packet.pos or 0) + packet.size >= source.length
    with source.open() as file:
        is_whole = is_whole and not _is_cut_off(file, name, source.length)
    if not is_whole:
        notes.append(DAMAGED)
    # What is left of a cut-off clip is no still, even if it is one frame.
    count = max(count, 1 if is_whole else 2)
    return animation(lambda: _frames(source, is_whole), count, tuple(notes), pixel_aspect=aspect)


@contextmanager
def _opened(source: InputFile) -> Iterator[tuple["InputContainer", "VideoStream"]]:
    try:
        import av
    except ImportError:
        raise MalformedError(_NO_PYAV) from None
    name = _container_of(source.head)
    try:
        with (
            source.open() as file,
            av.open(_QuietFile(file), "r", name, metadata_errors="replace") as container,
        ):
            stream = container.streams.best("video")
            if not isinstance(stream, av.VideoStream):
                raise MalformedError("the file holds no video")
            if stream.codec_context is None:
                raise MalformedError("PyAV has no decoder for this video")
            check_frame_size(stream.width or 1, stream.height or 1)
            yield container, stream
    except av.FFmpegError as error:
        cause = str(error.strerror).lower()
        raise MalformedError(f"the video is damaged or cut off: {cause}") from None


def _frames(source: InputFile, is_whole: bool) -> Iterator[Frame]:
    """Yield the frames, each once the next one's time stamp tells how long it lasts."""
    with _opened(source) as (container, stream):
        from av.video.reformatter import VideoReformatter

        rate = stream.guessed_rate
        seconds = _believable(float(1 / rate) if rate else 0) or _USUAL_SECONDS
        reformatter, held, held_time = VideoReformatter(), None, None
        were_patched = deque[bool](maxlen=_MOST_REORDERED)
        for decoded, progressive in _deinterlaced(_decoded(container, stream)):
            were_patched.append(decoded.is_corrupt)
            if held is None:
                size = _size_to_decode(decoded, stream.sample_aspect_ratio, source.least_side)
                orientation = _orientation(decoded)
            else:
                if held_time is not None and decoded.time is not None:
                    seconds = _believable(decoded.time - held_time) or seconds
                yield replace(held, seconds=seconds)
            held = upright(_converted(progressive, size, reformatter), orientation)
            held_time = decoded.time
            own_seconds = _believable(float((decoded.duration or 0) * (decoded.time_base or 0)))
        if held is None:
            raise MalformedError("the video has no frame that can be decoded")
        if any(were_patched):  # where no length is stated, only the decoder notices a cut
            raise MalformedError(CUT_OFF)
        yield replace(held, seconds=own_seconds or seconds)
    if not is_whole:
        raise MalformedError(CUT_OFF)


def _converted(frame: "VideoFrame", size: Size, reformatter: "VideoReformatter") -> Frame:
    if frame.format.name == "pal8" and size == (frame.width, frame.height):
        indices, argb = frame.to_ndarray()
        return Frame(np.array(indices), Palette(argb[:, 1:], 8))
    is_hdr = frame.color_trc in (hdr.PQ, hdr.HLG)
    if frame.colorspace == _UNSPECIFIED and not frame.format.is_rgb:  # guess as players do
        is_hd = frame.width >= 1280 or frame.height > 576
        frame.colorspace = _BT_2020 if is_hdr else _BT_709 if is_hd else _UNSPECIFIED
    layout = "rgb48le" if is_hdr else "rgba" if _has_alpha(frame) else "rgb24"
    pixels = reformatter.reformat(frame, *size, layout, interpolation="LANCZOS").to_ndarray()
    if is_hdr:
        is_bt_2020 = frame.color_primaries != _BT_709
        return Frame(hdr.tone_mapped(pixels.view("<u2"), frame.color_trc, is_bt_2020=is_bt_2020))
    return Frame(pixels.astype(np.uint8, "C"))


def _has_alpha(frame: "VideoFrame") -> bool:
    return any(component.is_alpha for component in frame.format.components)


def _believable(seconds: float) -> float:
    """Return the duration, or 0 if it is a jump in time stamps from a splice or damage."""
    return seconds if 0 < seconds <= _LONGEST_SECONDS else 0


def _alpha_decoder(stream: "VideoStream") -> str | None:
    """Name the decoder that a WebM with alpha needs, since FFmpeg's own skip it."""
    has_alpha = any(
        key.lower() == "alpha_mode" and mode == "1" for key, mode in stream.metadata.items()
    )
    return _ALPHA_DECODERS.get(stream.codec_context.name) if has_alpha else None


def _decoded(container: "InputContainer", stream: "VideoStream") -> Iterator["VideoFrame"]:
    import av

    decoder: Any = stream
    if (name := _alpha_decoder(stream)) in av.codecs_available:
        decoder = av.CodecContext.create(name, "r")
        decoder.color_range = stream.codec_context.color_range
    # Theora repeats a frame with an empty packet, which the decoder refuses.
    for packet in chain((packet for packet in container.demux(stream) if packet.size), [None]):
        for frame in decoder.decode(packet):
            frame.time_base = stream.time_base
            yield frame


def _deinterlaced(frames: Iterator["VideoFrame"]) -> Iterator[tuple["VideoFrame", "VideoFrame"]]:
    """Yield each frame, and the same without combing. FFmpeg's filter looks one frame ahead."""
    for _, alike in groupby(frames, lambda frame: (frame.width, frame.height, frame.format.name)):
        graph, waiting, first_two = None, deque["VideoFrame"](), list(islice(alike, 2))
        # bwdif weaves what does not move, and in a lone frame it sees nothing move.
        filter = ("bwdif", "mode=send_frame") if first_two[1:] else ("estdif", "mode=frame")
        for frame in chain(first_two, alike):
            if graph is None and frame.interlaced_frame and min(frame.width, frame.height) >= 8:
                graph = _deinterlacer(frame, *filter)
            if graph is None:
                yield frame, frame
                continue
            waiting.append(frame)
            graph.push(frame)
            if len(waiting) > 1:
                yield waiting.popleft(), graph.vpull()
        if graph is not None:
            graph.push(None)
            yield waiting.popleft(), graph.vpull()


def _deinterlacer(like: "VideoFrame", filter: str, mode: str) -> "Graph":
    from av.filter import Graph

    graph = Graph()
    source = f"video_size={like.width}x{like.height}:pix_fmt={like.format.name}:time_base=1/1000"
    source += f":colorspace={like.colorspace}:range={like.color_range}"
    steps = ("buffer", source), (filter, f"{mode}:deint=interlaced"), ("buffersink", None)
    graph.link_nodes(*(graph.add(*step) for step in steps)).configure()
    return graph


def _size_to_decode(frame: "VideoFrame", pixel_shape: "Fraction | None", least: int | None) -> Size:
    """Make the pixels square, and shrink camera footage while it is cheap to."""
    width, height = frame.width, frame.height
    if pixel_shape and (width, height) != MODE_13H:
        width = max(1, round(width * pixel_shape))
    check_frame_size(width, height)
    is_footage = frame.format.chroma_width(16) < 16 and not _has_alpha(frame)
    # FFmpeg's filter is good, so it needs none of the room that `least` leaves for a JPEG's.
    shrink = 1.5 * min(width, height) / least if least and is_footage else 1
    return (round(width / shrink), round(height / shrink)) if shrink > 1.25 else (width, height)


def _orientation(frame: "VideoFrame") -> int:
    if (matrix := frame.side_data.get("DISPLAYMATRIX")) is None:
        return 1
    terms = np.frombuffer(bytes(matrix), np.int32)[[0, 1, 3, 4]]
    a, b, c, d = np.sign(terms) * (np.abs(terms) > np.abs(terms).max() / 2)
    return _ORIENTATIONS.get((a, b, c, d), 1)


def _container_of(head: bytes) -> str | None:
    found = (name for name, start in _SIGNATURES.items() if re.match(start, head, re.DOTALL))
    return next(found, None)


def _is_cut_off(file: BinaryIO, container: str | None, length: int) -> bool:
    """Whether an outermost box runs past the end. FFmpeg plays such a file without complaint."""
    if container == "mpegts":
        return all(length % size for size in _TRANSPORT_PACKET_SIZES)
    boxes = {"mov": _mov_box, "matroska": _matroska_element, "avi": _riff_chunk, "ogg": _ogg_page}
    box_length, position = boxes.get(container or ""), 0
    while box_length and position < length:
        file.seek(position)
        if not (step := box_length(file.read(_LONGEST_HEADER).ljust(_LONGEST_HEADER, b"\0"))):
            return False
        position += step
    return position > length


def _mov_box(header: bytes) -> int:
    """Return its length. Like the next three, return 0 if none is stated or it is no box."""
    if header[4:8] not in b"ftyp moov mdat wide free skip uuid moof sidx".split():
        return 0
    short = int.from_bytes(header[:4])
    return int.from_bytes(header[8:16]) if short == 1 else short


def _matroska_element(header: bytes) -> int:
    if header[:4] not in (b"\x1a\x45\xdf\xa3", b"\x18\x53\x80\x67"):
        return 0
    width = 9 - header[4].bit_length()
    unknown = (1 << 7 * width) - 1
    length = int.from_bytes(header[4 : 4 + width]) & unknown
    return 0 if length == unknown else 4 + width + length


def _riff_chunk(header: bytes) -> int:
    length = int.from_bytes(header[4:8], "little")
    return 8 + length if header.startswith(b"RIFF") and length != 0xFFFFFFFF else 0


def _ogg_page(header: bytes) -> int:
    segments = header[27 : 27 + header[26]]
    return 27 + len(segments) + sum(segments) if header.startswith(b"OggS") else 0
