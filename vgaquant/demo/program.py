"""A DOS program as one more thing to show."""

import warnings
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from vgaquant.demo.capture import Capture, Outcome
from vgaquant.demo.harness import Input, Keystroke, MouseButton, MouseMotion
from vgaquant.demo.port_log import PortLog, Writes
from vgaquant.demo.stage import BUNDLED, Stage
from vgaquant.demo.stepping import Stepper
from vgaquant.errors import VgaquantError
from vgaquant.vga import VGA
from vgaquant.vga.card import listening
from vgaquant.vga.events import accesses_of
from vgaquant.vga.trace import Trace

DEFAULT_MIPS = 10
BUNDLED_PROGRAM = BUNDLED / "lake.com"

_REPEAT_DELAY, _REPEAT_INTERVAL = 0.5, 1 / 30  # seconds, as a keyboard repeats a held key


def is_program(name: str | Path) -> bool:
    return Path(name).suffix.lower() in (".com", ".exe", ".bat") and not Path(name).is_dir()


class TimedKey(NamedTuple):
    """A key to press when so many frames have run, and perhaps to hold until a later one."""

    frame: int
    key: str
    held_until: int | None = None


@dataclass(frozen=True)
class Program:
    path: Path = BUNDLED_PROGRAM
    args: str = ""
    mips: float = DEFAULT_MIPS
    strict: bool = False
    cpu: str | None = None
    bus: str | None = None
    trace: Trace | None = None
    symbols: Path | None = None
    env: Mapping[str, str] | None = None
    keys: Sequence[TimedKey] = ()


class ProgramHarness:
    """The PC keeps the card's clock, so nothing here touches the card while the program runs."""

    def __init__(self, program: Program, stepper: Stepper) -> None:
        from vgaquant.dos import PC, UnsupportedServiceWarning  # only a program pays for the PC

        warnings.simplefilter("ignore", UnsupportedServiceWarning)  # they become notes
        self.ended = False
        self._program, self._stepper = program, stepper
        self._pc = PC(
            program.path,
            vga=VGA(strict=program.strict),
            mips=program.mips,
            args=program.args,
            env=program.env,
            symbols=program.symbols,
            cpu=program.cpu,
            bus=program.bus,
        )
        self.log = PortLog(self._pc.vga)
        self._error: VgaquantError | None = None
        self._frames = self._keyed_frames = 0
        self._frames_by_load = np.zeros(101, int)  # by the per cent spent not waiting
        self._repeating: int | None = None
        self._next_repeat = 0.0

    def advance(self, inputs: Sequence[Input] = (), is_seen: bool = True) -> None:
        for action in inputs:
            self._pass_on(action)
        self._press_timed_keys()
        self._repeat_held_key()
        trace = self._program.trace
        try:
            with listening(self._pc.vga, trace.hear) if trace else nullcontext():
                self._run_frame()
        except VgaquantError as error:
            self._error = error
        self._frames += 1
        self._frames_by_load[round(100 * self._pc.busy)] += 1
        self.ended = self._error is not None or self._pc.exit_code is not None

    def capture(self, is_mid_frame: bool = False) -> Capture:
        pc, name = self._pc, self._program.path.name.upper()
        stage = Stage((), caption=f"{name} is running")
        if pc.exit_code is not None:
            stage.caption = f"{name} has ended, with exit code {pc.exit_code}"
        elif self._error:
            stage.caption = f"{name} was stopped"
        elif self._program.path == BUNDLED_PROGRAM:
            stage.caption = "A real DOS program. Day and night pass by DAC writes alone"
        stage.notes = pc.unsupported
        height, width = pc.vga.last_indices().shape
        stage.facts = {
            "program": name,
            "speed": f"{self._program.mips:g} MIPS",
            "busy": f"{pc.busy:.0%} of the frame",
            "screen": f"{width}x{height}",
            "refresh": f"{pc.vga.refresh_rate:.1f} Hz",
            "frame": f"{self._frames:,}",
            "CS:IP": pc.location,
        }
        return Capture(
            pc.vga,
            stage,
            Outcome(pc.output, pc.exit_code, self._error, self._load()),
            writes=self._with_functions(self.log.latest()),
            is_mid_frame=is_mid_frame,
            wants_mouse=pc.wants_mouse,
        )

    def _load(self) -> tuple[int, int]:
        totals = self._frames_by_load.cumsum()
        median, most = totals.searchsorted([totals[-1] / 2, totals[-1]]).tolist()
        return median, most

    def _run_frame(self) -> None:
        pc, stepper = self._pc, self._stepper
        start = pc.vga.frames_drawn
        while stepper.unit != "frame":
            if (frames := pc.vga.frames_drawn - start) or pc.exit_code is not None:
                self._frames += max(0, frames - 1)  # the next write may have been frames away
                return
            pc.step(unit := stepper.unit)
            if pc.exit_code is None:
                stepper.passed(unit)
        self._frames += pc.vga.frames_drawn - start
        pc.run(frames=1)

    def _with_functions(self, writes: Writes | None) -> Writes | None:
        if writes is None:
            return None
        _, firsts = np.unique(writes.events["ip"], return_index=True)
        places = filter(None, (write.location for write in accesses_of(writes.events[firsts])))
        return writes._replace(functions={place: self._pc.function_at(place) for place in places})

    def _pass_on(self, action: Input) -> None:
        pc = self._pc
        match action:
            case MouseMotion(right, down):
                pc.nudge_mouse(right, down)
            case MouseButton(name, is_down):
                (pc.mouse_down if is_down else pc.mouse_up)(name)
            case Keystroke(_, int(code), True):
                pc.key_down(code)
                self._repeating, self._next_repeat = code, pc.vga.time + _REPEAT_DELAY
            case Keystroke(_, int(code), False):
                pc.key_up(code)
                self._repeating = None if code == self._repeating else self._repeating

    def _press_timed_keys(self) -> None:
        due = range(self._keyed_frames, self._frames + 1)
        self._keyed_frames = due.stop
        for frame, key, held_until in self._program.keys:
            if frame in due:
                (self._pc.press if held_until is None else self._pc.key_down)(key)
            if held_until is not None and held_until in due:
                self._pc.key_up(key)

    def _repeat_held_key(self) -> None:
        if self._repeating is not None and self._pc.vga.time >= self._next_repeat:
            self._pc.key_down(self._repeating)
            self._next_repeat += _REPEAT_INTERVAL
