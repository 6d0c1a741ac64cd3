"""Knowing a video file by how it starts, and whether it is as long as it says."""

import re
from typing import BinaryIO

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


def container_of(head: bytes) -> str | None:
    found = (name for name, start in _SIGNATURES.items() if re.match(start, head, re.DOTALL))
    return next(found, None)


def is_cut_off(file: BinaryIO, container: str | None, length: int) -> bool:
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
    """Like those below, return 0 for a length that is not stated, or for what is no box."""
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
