"""Port traffic as lines of text, with each run of status polls folded into one."""

from typing import TextIO

import numpy as np

from vgaquant.vga.events import MEMORY, Batch, PortAccess, accesses_of, are_status_reads

_HEADING = "#   seconds line  dot  location       access         register\n"


class Trace:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._polls: tuple[PortAccess, PortAccess, int] | None = None  # first, last and how many
        stream.write(_HEADING)

    def hear(self, batch: Batch) -> None:
        events = batch.events[batch.events["kind"] != MEMORY]
        is_poll = are_status_reads(events)
        is_edge = np.ones(len(events), bool)
        is_edge[1:-1] = ~(is_poll[:-2] & is_poll[1:-1] & is_poll[2:])
        kept = np.flatnonzero(is_edge)
        counts = np.diff(kept, prepend=-1).tolist()  # each stands for those dropped before it too
        for access, polls, count in zip(
            accesses_of(events[kept]), is_poll[kept].tolist(), counts, strict=True
        ):
            if polls:
                first, _, so_far = self._polls or (access, access, 0)
                self._polls = first, access, so_far + count
            else:
                self.end_polls()
                self._stream.write(f"{_line(access)}\n")

    def end_polls(self) -> None:
        if not self._polls:
            return
        (first, last, count), self._polls = self._polls, None
        end = f", {count} times, until {last.value:02X}h on line {last.scan_line}"
        self._stream.write(f"{_line(first)}{end if count > 1 else ''}\n")


def _line(access: PortAccess) -> str:
    beam = f"{access.time:11.6f} {access.scan_line:4} {access.dot:4}"
    return f"{beam}  {access.location or '-':<13}  {access}  {access.register}"
