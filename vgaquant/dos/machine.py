"""The running PC: hardware, BIOS and DOS, and the loop that deals out time.

Time is cut into slices that depend only on the machine's state. A run ends between two of them,
or at a breakpoint, after which the same slice goes on. So the result is the same however a run is
cut into calls.
"""

from vgaquant.dos.bios import Bios
from vgaquant.dos.clock import MILLISECOND, NEVER
from vgaquant.dos.cpu.processor import CARD_WRITTEN, Location, Model, Reason
from vgaquant.dos.cpu.registers import INTERRUPTS
from vgaquant.dos.errors import ProgramError
from vgaquant.dos.hardware import Hardware
from vgaquant.dos.kernel import Kernel
from vgaquant.dos.kernel.launch import Launch
from vgaquant.dos.services import Services
from vgaquant.dos.transcript import Transcript
from vgaquant.vga import VGA

_SLICE = 2 * MILLISECOND
_LONGEST_CRASH = 2000 * MILLISECOND  # from a fault to the end of the extender's report
_VIDEO_SERVICES = 0x10
_EXCEPTIONS = {
    0: "divide error",
    5: "index out of bounds",
    6: "invalid instruction",
    7: "FPU instruction with the FPU switched off",
    8: "double fault",
    10: "invalid task state segment",
    11: "segment not present",
    12: "stack fault",
    13: "general protection fault",
    14: "page fault",
    16: "FPU error",
}
_REAL_MODE_EXCEPTIONS = _EXCEPTIONS | dict.fromkeys((12, 13), "access past the end of a segment")


class Machine:
    def __init__(
        self, vga: VGA, mips: float, model: Model, bus: str | None, launch: Launch
    ) -> None:
        self.hardware = hardware = Hardware(vga, mips, model, bus)
        self.transcript = Transcript()
        self.services = Services(hardware)
        self._clock, self._cpu, self._stop = hardware.clock, hardware.cpu, hardware.cpu.stop
        self._is_halted = self._is_idle = False
        # Of the slice that is under way: when its wait would end, and when the CPU stopped.
        self._next_event: int | None = None
        self._waits_since: int | None = None
        try:
            self.bios = Bios(hardware, self.services, self.transcript)
            self.kernel = Kernel(hardware, self.services, self.bios, launch)
        except BaseException:
            hardware.close()
            raise
        hardware.video.unplug()

    def run_slice(self) -> bool:
        """Run to the end of a slice. Return False if a breakpoint came first."""
        if self._next_event is None:
            self._next_event = self._begin_slice()
        clock, stop_time = self._clock, self._cpu.debugger.stop_time
        if self._waits_since is None:
            reason = Reason.HALTED if self._is_halted else self._execute()
            if reason == Reason.AT_BREAKPOINT:
                return False
            self._is_halted, self._is_idle = reason == Reason.HALTED, reason == Reason.IDLE
            self._waits_since = clock.now
        if self._is_halted or self._is_idle:
            clock.now = max(clock.now, min(self._next_event, stop_time))
            if clock.now < self._next_event:
                return False
        self.hardware.video.pass_landmarks()
        self.hardware.busy.end_slice(self._waits_since, is_idle=self._is_idle)
        self._next_event = self._waits_since = None
        return True

    @property
    def culprit(self) -> tuple[str, Location]:
        """The instruction that Python was serving when the card complained, and its place."""
        if self._stop.reason == Reason.PORT_WRITE:
            return "OUT", self._stop.where
        return "INT 10h", self._cpu.location.back(2)

    @property
    def crash(self) -> tuple[str, Location] | None:
        """The fault for which an extender has just ended the program, and its place."""
        crash = self._cpu.crash
        is_recent = crash.time and self._clock.now - crash.time < _LONGEST_CRASH
        if is_recent and self.kernel.processes.exit_code:
            return _EXCEPTIONS[crash.exception], crash.where
        return None

    def _begin_slice(self) -> int:
        """Return when the next thing happens that could end a wait."""
        hardware, clock = self.hardware, self._clock
        hardware.update()
        if clock.now >= hardware.alarm:
            self._is_halted, hardware.alarm = False, NEVER
        if hardware.registers.flags & INTERRUPTS and hardware.interrupts.waiting:
            self._is_halted = False
            if reason := self._cpu.interrupt(hardware.interrupts.acknowledge()):
                _HANDLERS[reason](self)
        clock.interrupt_waiting = bool(hardware.interrupts.waiting)
        event = min(hardware.video.pass_landmarks(), hardware.due)
        clock.deadline = min(event, clock.now + _SLICE)
        self._cpu.begin_slice()
        return event

    def _execute(self) -> int:
        """Run the CPU and serve it, until it stops for something that ends or breaks the slice."""
        run = self._cpu.run
        while handler := _HANDLERS.get(reason := run()):
            handler(self)
        return reason

    def _read_port(self) -> None:
        stop = self._stop
        stop.value = self.hardware.ports.read(stop.port, stop.size)

    def _write_port(self) -> None:
        stop = self._stop
        self.hardware.ports.write(stop.port, stop.size, stop.value)

    def _wake_beam(self) -> None:
        self.hardware.video.wake_beam()

    def _serve(self) -> None:
        stop, services = self._stop, self.services
        serve = services.execute_int if stop.reason == Reason.FIRMWARE_CALL else services.interrupt
        serve(stop.value)
        if stop.value == _VIDEO_SERVICES:
            self._cpu.debugger.tell(CARD_WRITTEN)

    def _report_exception(self) -> None:
        raise ProgramError(_REAL_MODE_EXCEPTIONS[self._stop.value])

    def _report_shutdown(self) -> None:
        cause = _EXCEPTIONS[self._stop.value]
        raise ProgramError(f"unhandled {cause}, which shut the CPU down,")

    def _refuse_virtual_8086(self) -> None:
        raise ProgramError("virtual-8086 mode is not supported")


_HANDLERS = {
    Reason.PORT_READ.value: Machine._read_port,
    Reason.PORT_WRITE.value: Machine._write_port,
    Reason.BEAM_DUE.value: Machine._wake_beam,
    Reason.FIRMWARE_CALL.value: Machine._serve,
    Reason.UNHOOKED.value: Machine._serve,
    Reason.UNHANDLED.value: Machine._report_exception,
    Reason.SHUTDOWN.value: Machine._report_shutdown,
    Reason.VIRTUAL_8086.value: Machine._refuse_virtual_8086,
}
