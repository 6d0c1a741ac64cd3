"""The PC as a test sees it."""

import contextlib
import os
import signal
import threading
import warnings
import weakref
from collections.abc import Iterator, Mapping
from pathlib import Path

from vgaquant.checks import one_of, whole_number
from vgaquant.dos.chips.mouse import Button, Jump, Motion
from vgaquant.dos.cpu.processor import Model
from vgaquant.dos.errors import ProgramError, UnsupportedServiceWarning
from vgaquant.dos.kernel.launch import Launch
from vgaquant.dos.keys import break_codes, make_codes
from vgaquant.dos.machine import Machine
from vgaquant.errors import DacMisuseError, UsageError, VgaquantError
from vgaquant.vga import VGA
from vgaquant.vga.card import board_of

_LEAST_MIPS, _MOST_MIPS = 0.1, 1000
_FARTHEST_MOVE = 0x7FFF


class PC:
    """A PC in text mode, with a .COM, .EXE or .BAT program loaded and about to start.

    The program's folder is drive C. It executes `mips` million instructions in an emulated
    second. `args` is its command line, and `env` adds to its environment. `cpu` is
    "8086", "286", "386" or "486", to refuse what that chip would. With `bus="isa"`, each byte of
    video memory takes as long as one of a port.
    """

    def __init__(
        self,
        program: str | os.PathLike[str],
        *,
        vga: VGA | None = None,
        mips: float = 10,
        args: str = "",
        env: Mapping[str, str] | None = None,
        cpu: str | None = None,
        bus: str | None = None,
    ) -> None:
        if not isinstance(program, str | os.PathLike):
            raise UsageError(f"program must be a path, not {type(program).__name__}")
        if vga is not None and not isinstance(vga, VGA):
            raise UsageError(f"vga must be a VGA, not {type(vga).__name__}")
        if not isinstance(mips, int | float) or not _LEAST_MIPS <= mips <= _MOST_MIPS:
            raise UsageError(f"mips must be from {_LEAST_MIPS} to {_MOST_MIPS}, not {mips!r}")
        if bus is not None:
            one_of("bus", bus, ["isa"])
        self._vga = VGA() if vga is None else vga
        self._name = os.fspath(program)
        launch = Launch.checked(Path(program), args, env)
        self._machine = Machine(self._vga, float(mips), Model.named(cpu), bus, launch)
        self._frames_ahead = 0  # a long service can overshoot a run; the next one makes up for it
        self._failure: VgaquantError | None = None
        self._warnings_issued = 0
        weakref.finalize(self, self._machine.hardware.close).atexit = False

    def run(self, frames: int = 1) -> "PC":
        """Run until the card has drawn `frames` more frames, or the program has ended.

        Raises `ProgramError` if the program cannot go on, and a strict card's `DacMisuseError`.
        """
        __tracebackhide__ = True
        frames = whole_number("frames", frames, 0, 1 << 32)
        if self._failure is None and self.exit_code is None:
            self._run(frames)
            for line in self.unsupported[self._warnings_issued :]:
                self._warnings_issued += 1
                warnings.warn(f"{self._name}: {line}", UnsupportedServiceWarning, stacklevel=2)
        if self._failure:
            raise self._failure.with_traceback(None)
        return self

    def press(self, key: str | int, frames: int | None = None) -> "PC":
        """Press a key and let it go, in the next run: "a", "A", "space", "up", "ctrl+c"...

        It is held for a moment, or for `frames` frames. Later keys wait their turn.
        """
        frames = None if frames is None else whole_number("frames", frames, 1, 1 << 32)
        self._machine.hardware.keyboard.send(make_codes(key), break_codes(key), frames)
        return self

    def key_down(self, key: str | int) -> "PC":
        """Hold a key down, by name or scan code (0xE048 is the up arrow). Again, it repeats."""
        self._machine.hardware.keyboard.send(make_codes(key))
        return self

    def key_up(self, key: str | int) -> "PC":
        """Let a key go."""
        self._machine.hardware.keyboard.send(break_codes(key))
        return self

    def move_mouse(self, x: int, y: int) -> "PC":
        """Move the mouse to a pixel of the frame, in the next run."""
        x, y = whole_number("x", x, 0, _FARTHEST_MOVE), whole_number("y", y, 0, _FARTHEST_MOVE)
        self._machine.hardware.mouse.send(Jump(x, y))
        return self

    def nudge_mouse(self, dx: int, dy: int) -> "PC":
        """Move the mouse right and down by so many mickeys, for a game that steers by motion."""
        dx = whole_number("dx", dx, -_FARTHEST_MOVE, _FARTHEST_MOVE)
        dy = whole_number("dy", dy, -_FARTHEST_MOVE, _FARTHEST_MOVE)
        self._machine.hardware.mouse.send(Motion(dx, dy))
        return self

    def mouse_down(self, button: str = "left") -> "PC":
        """Hold a button down: "left", "right" or "middle"."""
        self._machine.hardware.mouse.send(Button.named(button, is_down=True))
        return self

    def mouse_up(self, button: str = "left") -> "PC":
        """Let a button go."""
        self._machine.hardware.mouse.send(Button.named(button, is_down=False))
        return self

    def click(self, x: int, y: int, button: str = "left") -> "PC":
        """Move the mouse to a pixel of the frame, and press a button there for two frames."""
        Button.named(button, is_down=True)  # a wrong name moves nothing
        return self.move_mouse(x, y).mouse_down(button).mouse_up(button)

    @property
    def wants_mouse(self) -> bool:
        """Whether the program uses the mouse driver."""
        return self._machine.hardware.mouse.is_on

    @property
    def shows_mouse(self) -> bool:
        """Whether the program has the driver draw its cursor."""
        return self._machine.bios.mouse.is_shown

    @property
    def vga(self) -> VGA:
        """The card."""
        return self._vga

    @property
    def busy(self) -> float:
        """The share of the last frame, from 0 to 1, that the program spent not waiting."""
        return self._machine.hardware.busy.share

    @property
    def exit_code(self) -> int | None:
        """What the program ended with, or None while it runs."""
        return self._machine.kernel.processes.exit_code

    @property
    def output(self) -> str:
        """What the program has printed through DOS or the BIOS's teletype, with \\n for CR LF."""
        return str(self._machine.transcript)

    @property
    def files(self) -> Mapping[str, bytes]:
        """The files that the program has written, by their paths in capitals: "SAVE/1.DAT"."""
        return self._machine.kernel.drive.written()

    @property
    def deleted(self) -> list[str]:
        """The paths of the host's files that the program no longer has."""
        return self._machine.kernel.drive.deleted()

    @property
    def unsupported(self) -> list[str]:
        """One line for each service, card or file that the program has asked for in vain."""
        return self._machine.hardware.unsupported.lines(has_ended=self.exit_code is not None)

    @property
    def location(self) -> str:
        """CS:IP, as in "0192:010E"."""
        return str(self._machine.hardware.cpu.location)

    def _run(self, frames: int) -> None:
        machine, vga = self._machine, self._vga
        goal = vga.frames_drawn + frames - self._frames_ahead
        machine.hardware.plug_in()
        try:
            with _ctrl_c_put_off() as pressed:
                while vga.frames_drawn < goal and self.exit_code is None and not pressed:
                    machine.run_slice()
        except ProgramError as error:
            self._failure = ProgramError(f"{self._name}: {error} at {self.location}")
        except DacMisuseError as error:
            self._failure = DacMisuseError(f"{self._name}: {error}")
        finally:
            machine.hardware.video.unplug()
            self._frames_ahead = max(0, vga.frames_drawn - goal)
        if self.exit_code is not None or self._failure:
            machine.hardware.video.hold_picture()
        if self.exit_code is not None:
            self._check_last_triplet()
        if isinstance(self._failure, DacMisuseError):
            # The triplet that it broke off would be reported as a second mistake.
            board_of(vga).dac.component = 0

    def _check_last_triplet(self) -> None:
        try:
            board_of(self._vga).dac.check_triplet()
        except DacMisuseError as error:
            where = self._machine.hardware.registers.location(back=2)
            self._failure = DacMisuseError(f"{self._name}: {error} (the program ended at {where})")


@contextlib.contextmanager
def _ctrl_c_put_off() -> Iterator[list[int]]:
    """Hold Ctrl+C back until the slice ends, so that it leaves a PC that can go on."""
    pressed: list[int] = []
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield pressed
        return
    signal.signal(signal.SIGINT, lambda number, _: pressed.append(number))
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, handler)
    if pressed:
        handler(signal.SIGINT, None)
