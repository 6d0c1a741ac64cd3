"""The PC as a test sees it."""

import copy
import os
import warnings
import weakref
from collections.abc import Callable, Mapping
from pathlib import Path

from vgaquant.checks import one_of, whole_number
from vgaquant.dos.chips.mouse import Button, Jump, Motion
from vgaquant.dos.cpu.processor import Model
from vgaquant.dos.debug.probe import Address, Probe, RegisterValues
from vgaquant.dos.debug.symbols import Symbols
from vgaquant.dos.errors import ProgramError, UnsupportedServiceWarning
from vgaquant.dos.kernel.launch import Launch
from vgaquant.dos.keys import break_codes, make_codes
from vgaquant.dos.machine import Machine
from vgaquant.dos.memory import Memory
from vgaquant.dos.runner import Goal, Runner
from vgaquant.errors import UsageError
from vgaquant.vga import VGA
from vgaquant.vga.bus import Bytes, as_bytes

_LEAST_MIPS, _MOST_MIPS = 0.1, 1000
_FARTHEST_MOVE = 0x7FFF
_PATIENCE, _LONGEST_STEP = 700, 70  # frames


class PC:
    """A PC in text mode, with a .COM, .EXE or .BAT program loaded and about to start.

    The program's folder is drive C. It executes `mips` million instructions in an emulated
    second. `args` is its command line, and `env` adds to its environment. `cpu` is
    "8086", "286", "386" or "486", to refuse what that chip would. With `bus="isa"`, each byte of
    video memory takes as long as one of a port. `symbols` is the linker's map of the program.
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
        symbols: str | os.PathLike[str] | None = None,
    ) -> None:
        if not isinstance(program, str | os.PathLike):
            raise UsageError(f"program must be a path, not {type(program).__name__}")
        if vga is not None and not isinstance(vga, VGA):
            raise UsageError(f"vga must be a VGA, not {type(vga).__name__}")
        if not isinstance(mips, int | float) or not _LEAST_MIPS <= mips <= _MOST_MIPS:
            raise UsageError(f"mips must be from {_LEAST_MIPS} to {_MOST_MIPS}, not {mips!r}")
        if bus is not None:
            one_of("bus", bus, ["isa"])
        if symbols is not None and not isinstance(symbols, str | os.PathLike):
            raise UsageError(f"symbols must be a path, not {type(symbols).__name__}")
        self._vga = VGA() if vga is None else vga
        self._name = os.fspath(program)
        launch = Launch.checked(Path(program), args, env)
        self._machine = Machine(self._vga, float(mips), Model.named(cpu), bus, launch)
        names = None if symbols is None else Symbols(Path(symbols), Path(program))
        self._probe = Probe(self._machine.hardware, names)
        self._runner = Runner(self._name, self._machine, self._vga, self._probe)
        self._warnings_issued = 0
        self._switch_on()

    def run(
        self, frames: int | None = None, until: Address | Callable[["PC"], object] | None = None
    ) -> "PC":
        """Run until the card has drawn `frames` more frames, or the program has ended.

        `until` stops it sooner: before the instruction at a symbol or an address, or after the
        first frame at which a function of the PC is true. `frames` is 1, or 700 with `until`.

        Raises `ProgramError` if the program cannot go on or `until` does not come, and a strict
        card's `DacMisuseError`.
        """
        __tracebackhide__ = True
        if frames is None:
            frames = 1 if until is None else _PATIENCE
        frames = whole_number("frames", frames, 0, 1 << 32)
        if until is None:
            self._run(frames)
            return self
        if callable(until):
            for _ in range(frames):
                self._run(1)
                if until(self):
                    return self
                if self.exit_code is not None:
                    break
        else:
            self._probe.locate(until)  # a wrong name is refused even if there is nothing to run
            if self._run(frames, Goal(address=until)):
                return self
        raise self._not_reached(until, frames)

    def step(self, to: str = "instruction") -> "PC":
        """Run one instruction, or on to the next scan `"line"` or `"write"` to the card's ports.

        A call of the BIOS or DOS is one instruction, and so is each round of a REP. If the step
        does not come within 70 frames, the PC stops there.
        """
        __tracebackhide__ = True
        one_of("to", to, ["instruction", "line", "write"])
        if to != "line":
            self._run(
                _LONGEST_STEP, Goal(is_one_instruction=to != "write", is_card_write=to == "write")
            )
            return self
        line, video = self._vga.scan_line, self._machine.hardware.video
        while self._run(_LONGEST_STEP, Goal(time=video.next_line_start)):
            if self._vga.scan_line != line:
                break
        return self

    def read(self, address: Address, count: int = 1) -> bytes:
        """Read memory at a symbol, a linear address, or one such as "0192:0103"."""
        return self._probe.read(address, whole_number("count", count, 0, Memory.size))

    def write(self, address: Address, data: Bytes) -> "PC":
        """Write bytes to memory, at an address such as `read` takes."""
        self._probe.write(address, as_bytes(data))
        return self

    def function_at(self, address: Address) -> str | None:
        """Return the name of the function that an address lies in, if the symbols know it."""
        return self._probe.function_at(address)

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

    @property
    def registers(self) -> RegisterValues:
        """The registers as they are now: `eax`, `ax`, `al`, `cs`, `eip`, `flags` and the rest."""
        return RegisterValues.of(self._machine.hardware.registers)

    def __deepcopy__(self, memo: dict[int, object]) -> "PC":
        """A second PC in the same state, with a card of its own."""
        twin = memo[id(self)] = PC.__new__(PC)
        vars(twin).update(copy.deepcopy(vars(self), memo))
        twin._switch_on()
        return twin

    def _switch_on(self) -> None:
        hardware = self._machine.hardware
        hardware.connect()
        weakref.finalize(self._runner, hardware.close).atexit = False

    def _run(self, frames: int, goal: Goal | None = None) -> bool:
        __tracebackhide__ = True
        is_reached = self._runner.run(frames, goal)
        for line in self.unsupported[self._warnings_issued :]:
            self._warnings_issued += 1
            warnings.warn(f"{self._name}: {line}", UnsupportedServiceWarning, stacklevel=3)
        if self._runner.failure:
            raise self._runner.failure.with_traceback(None)
        return is_reached

    def _not_reached(self, until: object, frames: int) -> ProgramError:
        if callable(until):
            name = getattr(until, "__name__", "<lambda>")
            what = f"{'the condition' if name == '<lambda>' else name} was not true"
        else:
            what = f"{until:X}h" if isinstance(until, int) else str(until)
            what += " was not reached"
        if self.exit_code is None:
            when = f"in {frames} frame{'s' * (frames != 1)}; the program is"
        else:
            when = f"before the program ended with {self.exit_code}"
        return ProgramError(f"{self._name}: {what} {when} at {self._probe.place}")
