"""Running the machine for so many frames, or to a place or an event, and saying why it failed."""

import contextlib
import signal
import threading
from collections.abc import Iterator
from dataclasses import dataclass

from vgaquant.dos.clock import NEVER
from vgaquant.dos.cpu.processor import CARD_WRITTEN, ENTERED_32_BIT_CODE, PROGRAM_LOADED
from vgaquant.dos.debug.probe import Address, Probe
from vgaquant.dos.errors import ProgramError
from vgaquant.dos.machine import Machine
from vgaquant.errors import DacMisuseError, VgaquantError
from vgaquant.vga import VGA
from vgaquant.vga.card import board_of


@dataclass(frozen=True)
class Goal:
    """What ends a run before its frames do."""

    address: Address | None = None
    time: int = NEVER
    is_one_instruction: bool = False
    is_card_write: bool = False


class Runner:
    def __init__(self, name: str, machine: Machine, vga: VGA, probe: Probe) -> None:
        self.failure: VgaquantError | None = None
        self._name, self._machine, self._vga, self._probe = name, machine, vga, probe
        self._debugger = machine.hardware.cpu.debugger
        self._frames_ahead = 0  # a long service can overshoot a run; the next one makes up for it
        self._is_at_goal = False
        self._follow_symbols()

    @property
    def has_ended(self) -> bool:
        return self._machine.kernel.processes.exit_code is not None

    def run(self, frames: int, goal: Goal | None = None) -> bool:
        """Return whether the goal was reached. A program that cannot go on leaves a `failure`."""
        if self.failure or self.has_ended:
            return False
        hardware, vga = self._machine.hardware, self._vga
        last_frame, is_reached = vga.frames_drawn + frames - self._frames_ahead, False
        hardware.video.plug_in()
        try:
            with _ctrl_c_put_off() as pressed:
                while vga.frames_drawn < last_frame and not (
                    is_reached or self.has_ended or pressed
                ):
                    is_reached = self._run_slice(goal)
        except ProgramError as error:
            self.failure = ProgramError(f"{self._name}: {error} at {self._probe.place}")
        except DacMisuseError as error:
            self.failure = DacMisuseError(f"{self._name}: {error} ({self._culprit()})")
        finally:
            hardware.video.unplug()
            self._frames_ahead = max(0, vga.frames_drawn - last_frame)
        self._follow_symbols()
        if self.has_ended or self.failure:
            self._finish()
        return is_reached

    def _run_slice(self, goal: Goal | None) -> bool:
        """Return whether it stopped at the goal."""
        if goal is None and self._probe.symbols is None:
            self._is_at_goal = False
            self._machine.run_slice()
            return False
        goal = goal or Goal()
        self._arm(goal)
        try:
            has_stopped = not self._machine.run_slice()
            if goal.is_one_instruction and not self._debugger.passes_first:
                has_stopped = True  # the slice may have ended with that instruction
            self._follow_symbols()
            self._is_at_goal = has_stopped and self._is_at(goal)
        finally:
            self._debugger.disarm()
        return self._is_at_goal

    def _arm(self, goal: Goal) -> None:
        debugger, symbols = self._debugger, self._probe.symbols
        address = None if goal.address is None else self._probe.locate(goal.address)
        debugger.breakpoint = -1 if address is None else address
        debugger.stop_time, debugger.is_stepping = goal.time, goal.is_one_instruction
        debugger.passes_first = goal.is_one_instruction or self._is_at_goal
        if goal.is_card_write:
            debugger.stops_after |= CARD_WRITTEN
        if symbols:
            debugger.stops_after |= PROGRAM_LOADED
        if (symbols and symbols.awaits_32_bit_code) or (address is None and goal.address):
            debugger.stops_after |= ENTERED_32_BIT_CODE

    def _is_at(self, goal: Goal) -> bool:
        hardware = self._machine.hardware
        if goal.address is not None:
            return hardware.cpu.location.linear == self._probe.locate(goal.address)
        if goal.is_card_write:
            return bool(self._debugger.events & CARD_WRITTEN)
        if goal.is_one_instruction:
            return not self._probe.is_in_firmware
        return hardware.clock.now >= goal.time

    def _follow_symbols(self) -> None:
        if symbols := self._probe.symbols:
            symbols.follow(self._machine.hardware, self._machine.kernel.processes.origins)

    def _culprit(self) -> str:
        instruction, location = self._machine.culprit
        return f"{instruction} at {self._probe.describe(location)}"

    def _finish(self) -> None:
        hardware, dac = self._machine.hardware, board_of(self._vga).dac
        hardware.video.hold_picture()
        if crash := self._machine.crash:
            cause, location = crash
            self.failure = ProgramError(
                f"{self._name}: {cause} at {self._probe.describe(location)}"
            )
        elif self.has_ended:
            try:
                dac.check_triplet()
            except DacMisuseError as error:
                where = self._probe.describe(hardware.cpu.location.back(2))
                self.failure = DacMisuseError(
                    f"{self._name}: {error} (the program ended at {where})"
                )
        if isinstance(self.failure, DacMisuseError):
            dac.component = 0  # the triplet that it broke off would be a second mistake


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
