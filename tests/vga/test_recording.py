import copy
import io
import json
import pickle

import pytest

import vgaquant as vq
from vgaquant.vga import PortAccess


def test_recording_holds_the_traffic_of_its_block_only(vga):
    vga.outb(0x3C6, 0x0F)
    with vga.record() as traffic:
        vga.outw(0x3C4, 0x0F02)
        vga.outsb(0x3C9, b"\x01")
        vga.inb(0x3C6)
    vga.inb(0x3C6)
    assert traffic == [("out", 0x3C4, 2), ("out", 0x3C5, 15), ("out", 0x3C9, 1), ("in", 0x3C6, 15)]


def test_an_entry_says_when_and_where_the_beam_was(vga):
    vga.wait_line(100)
    start = vga.time
    with vga.record() as traffic:
        vga.insb(0x3DA, 8)
    assert [(entry.scan_line, entry.dot) for entry in traffic[::7]] == [(99, 640), (100, 16)]
    assert traffic[1].time == pytest.approx(start + 1e-6)
    assert traffic[0].location is None


def test_an_entry_names_its_register(vga):
    with vga.record() as traffic:
        vga.outw(0x3C4, 0x0F02)
        vga.outw(0x3D4, 0x0099)
        vga.inb(0x3DA)
        vga.outsb(0x3C0, [0x31, 0])
        vga.outb(0x3C7, 7)
        vga.insb(0x3C9, 4)
        vga.outb(0x80, 0)
    assert [entry.register for entry in traffic] == [
        *("sequencer index", "sequencer 02h, map mask", "CRTC index", "CRTC 99h, no register"),
        *("input status 1", "attribute index", "attribute 11h, overscan colour", "DAC read index"),
        *("DAC entry 7, red", "DAC entry 7, green", "DAC entry 7, blue", "DAC entry 8, red"),
        "no register",
    ]
    assert [entry.unit for entry in traffic.writes()[::2]] == [
        *("sequencer", "CRTC", "attribute", "DAC")
    ]


@pytest.mark.parametrize(
    "use",
    [
        list,
        lambda traffic: traffic[:],
        lambda traffic: [] + traffic,  # noqa: RUF005
        lambda traffic: [traffic.pop()],
        lambda traffic: sorted(traffic),
        lambda traffic: [tuple(entry) for entry in json.loads(json.dumps(traffic))],
        lambda traffic: pickle.loads(pickle.dumps(traffic)),
        copy.deepcopy,
    ],
)
def test_a_recording_is_a_list_even_inside_its_block(vga, use):
    with vga.record() as traffic:
        assert not traffic
        vga.inb(0x3DA)
        traffic.clear()
        vga.outb(0x3C8, 7)
        assert isinstance(traffic, list)
        assert len(traffic) == 1
        assert use(traffic) == [PortAccess("out", 0x3C8, 7)]


def test_recordings_nest_outlast_the_buffer_and_leave_copies_out(vga):
    with vga.record() as outer:
        vga.insb(0x3DA, 20_000)
        with vga.record() as inner:
            copy.deepcopy(vga).inb(0x3CC)
            pickle.loads(pickle.dumps(vga)).inb(0x3CC)
            vga.outb(0x3C8, 1)
        vga.restore(vq.VGA().snapshot())
        vga.outb(0x3C8, 2)
    assert inner == [("out", 0x3C8, 1)]
    assert [value for _, _, value in outer.writes()] == [1, 2]
    assert len(outer) == len(list(outer)) == 20_002


def test_a_recording_keeps_its_order_when_a_snapshot_sets_the_clock_back(vga):
    start = vga.snapshot()
    with vga.record() as traffic:
        vga.wait_line(100)
        vga.outb(0x3C6, 1)
        vga.restore(start)
        vga.outb(0x3C6, 2)
    assert [(access.value, access.scan_line) for access in traffic] == [(1, 99), (2, 412)]


def test_a_trace_folds_runs_of_status_polls(vga):
    with vga.trace(stream := io.StringIO()):
        vga.inb(0x3DA)
        vga.outw(0x3C4, 0x0F02)
        vga.insb(0x3DA, 20_000)
        vga.outb(0x3C8, 1)
        vga.insb(0x3DA, 2)
    assert [" ".join(line.split()) for line in stream.getvalue().splitlines()] == [
        "# seconds line dot location access register",
        "0.000000 412 0 - in 3DAh, 09h input status 1",
        "0.000001 412 25 - out 3C4h, 02h sequencer index",
        "0.000002 412 50 - out 3C5h, 0Fh sequencer 02h, map mask",
        "0.000003 412 75 - in 3DAh, 09h input status 1, 20000 times, until 00h on line 143",
        "0.020003 143 376 - out 3C8h, 01h DAC write index",
        "0.020004 143 401 - in 3DAh, 00h input status 1, 2 times, until 00h on line 143",
    ]


def test_a_bad_port_is_refused_and_not_recorded(vga):
    with vga.record() as traffic, pytest.raises(vq.UsageError):
        vga.outb(0x10000, 0)
    assert traffic == []
