"""The running PC: hardware, BIOS and DOS, and the loop that deals out time.

Time is cut into slices that depend only on the machine's state, and a run ends between two of
them. So the result is the same however a run is cut into calls.
"""

from vgaquant.dos.bios import Bios
from vgaquant.dos.clock import MICROSECOND, MILLISECOND, NEVER
from vgaquant.dos.cpu import stops
from vgaquant.dos.cpu.registers import INTERRUPTS
from vgaquant.dos.errors import ProgramError
from vgaquant.dos.hardware import Hardware
from vgaquant.dos.kernel import Kernel
from vgaquant.dos.kernel.launch import Launch
from vgaquant.dos.memory import VIDEO, linear
from vgaquant.dos.services import Services
from vgaquant.dos.transcript import Transcript
from vgaquant.errors import DacMisuseError
from vgaquant.vga import VGA

_SLICE = 2 * MILLISECOND
_SHORTEST_LAP = 70 * MICROSECOND  # two scan lines, so that a loop sees all that the status does
_LONGEST_LAP = 200 * MICROSECOND
_FAULTS = {
    stops.DIVIDE_ERROR: "divide error",
    stops.BOUND_EXCEEDED: "index out of bounds",
    stops.INVALID_OPCODE: "invalid instruction",
    stops.NO_FPU: "FPU instruction with the FPU switched off",
}


class Machine:
    def __init__(self, vga: VGA, mips: float, launch: Launch) -> None:
        self.hardware = hardware = Hardware(vga, mips)
        self.transcript = Transcript()
        self.services = Services(hardware)
        self._vga, self._clock, self._r = vga, hardware.clock, hardware.registers
        self._is_halted = False
        self._ram, self._ram_before = memoryview(hardware.memory.bytes)[:VIDEO], bytearray(VIDEO)
        try:
            self.bios = Bios(hardware, self.services, self.transcript)
            self.kernel = Kernel(hardware, self.services, self.bios, launch)
        except BaseException:
            self.close()
            raise
        hardware.video.unplug()

    def close(self) -> None:
        """Free the large things now: the parts refer to each other, so they die late."""
        self.hardware.cpu.close()
        self._ram_before.clear()

    def run_slice(self) -> None:
        hardware, clock = self.hardware, self._clock
        hardware.update()
        if clock.now >= hardware.alarm:
            self._is_halted, hardware.alarm = False, NEVER
        if self._r.flags & INTERRUPTS and hardware.interrupts.waiting:
            self._is_halted = False
            self.services.interrupt(hardware.interrupts.acknowledge())
            hardware.video.take_back()
            hardware.video.move_beam()
        clock.interrupt_waiting = bool(hardware.interrupts.waiting)

        event = min(hardware.video.begin_slice(), hardware.due)
        clock.deadline = min(event, clock.now + _SLICE)
        if self._is_halted or self._is_idle():
            clock.now = max(clock.now, event)
        else:
            self._execute()
        hardware.video.move_beam()

    def _execute(self) -> bool:
        """Run until the clock says to stop. Return whether that was between two blocks."""
        clock, cpu = self._clock, self.hardware.cpu
        while clock.now < clock.deadline:
            try:
                stop = cpu.run()
            except DacMisuseError as error:
                raise DacMisuseError(f"{error} (OUT at {self._r.location()})") from None
            if stop is stops.PAUSED:
                return True
            if stop is stops.HALTED:
                self._is_halted = True
                clock.end_slice()
            elif stop.is_fault:
                self._take_fault(stop.vector)
            else:
                self._execute_int(stop.vector)
        return False

    def _execute_int(self, vector: int) -> None:
        try:
            self.services.execute_int(vector)
        except DacMisuseError as error:
            raise DacMisuseError(f"{error} (INT 10h at {self._r.location(back=2)})") from None
        self.hardware.video.take_back()

    def _take_fault(self, vector: int) -> None:
        # The other faults share their vectors with hardware interrupts, whose handlers would
        # only return to the same instruction.
        if vector not in _FAULTS or not self.services.is_hooked(vector):
            raise ProgramError(_FAULTS.get(vector, _FAULTS[stops.INVALID_OPCODE]))
        self._clock.spend(100)
        self.services.interrupt(vector)

    def _is_idle(self) -> bool:
        """Run a little, and return whether the program is in a loop that only an event can end.

        It is if a lap leaves the CPU and all memory as they were, and acts on nothing else.
        """
        clock, cpu = self._clock, self.hardware.cpu
        if clock.deadline - clock.now < 2 * _LONGEST_LAP or not self._run_lap():
            return False
        state = cpu.state()
        if not self._run_lap() or cpu.state() != state:
            return False
        memoryview(self._ram_before)[:] = self._ram
        return self._run_lap() and cpu.state() == state and self._ram_before == self._ram

    def _run_lap(self) -> bool:
        """Return whether the CPU soon comes back to where it is now, without having acted."""
        clock, r = self._clock, self._r
        deadline, start = clock.deadline, linear(r.cs, r.ip)
        clock.lap_address, clock.lap_status = start, clock.status
        clock.lap_time, clock.acted = clock.now + _SHORTEST_LAP, False
        clock.deadline = limit = min(deadline, clock.now + _LONGEST_LAP)
        paused = self._execute()
        clock.lap_address = -1
        if clock.deadline != limit:  # something has ended the slice
            return False
        clock.deadline = deadline
        is_back = paused and linear(r.cs, r.ip) == start and clock.lap_time <= clock.now < limit
        return is_back and not clock.acted
