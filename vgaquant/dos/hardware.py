"""The motherboard: every chip, and the ports at which it answers."""

from vgaquant.dos.card.busy import BusyMeter
from vgaquant.dos.card.slot import VideoSlot
from vgaquant.dos.chips import sound_ports, timer
from vgaquant.dos.chips.a20 import A20Gate
from vgaquant.dos.chips.cmos import Cmos
from vgaquant.dos.chips.interrupt_controller import InterruptControllers
from vgaquant.dos.chips.keyboard import Keyboard
from vgaquant.dos.chips.mouse import Mouse
from vgaquant.dos.chips.ports import Ports
from vgaquant.dos.clock import MICROSECOND, NEVER, Clock
from vgaquant.dos.cpu.processor import Cpu, Model
from vgaquant.dos.memory import TOP, Memory
from vgaquant.dos.unsupported import Unsupported
from vgaquant.vga import VGA


class Hardware:
    def __init__(self, vga: VGA, mips: float, model: Model, bus: str | None) -> None:
        self.clock = clock = Clock(instruction_time=round(MICROSECOND / mips))
        self.cpu = Cpu(model)
        self.registers = self.cpu.registers
        self.video = VideoSlot(vga, clock, self.cpu.stop, bus)
        self.busy = BusyMeter(vga, clock, self.video.record)
        self._vga = vga
        self.a20 = a20 = A20Gate(self.cpu)
        self.memory = Memory(self.video, self.cpu)
        self.interrupts = InterruptControllers(clock)
        self.timer = timer.Timer(clock, self.interrupts)
        self.keyboard = Keyboard(clock, self.interrupts, a20)
        self.mouse = Mouse(clock, self.interrupts)
        self.cmos = Cmos(clock, self.interrupts, (self.memory.size - TOP) // 1024)
        self.unsupported = Unsupported(clock)
        sound = sound_ports.SoundPorts(clock, self.unsupported)

        self.ports = ports = Ports(clock)
        ports.connect((0x20, 0x21, 0xA0, 0xA1), self.interrupts.read, self.interrupts.write)
        ports.connect(timer.PORTS, self.timer.read, self.timer.write)
        ports.connect((0x60, 0x64), self.keyboard.read, self.keyboard.write, is_steady=True)
        ports.connect((0x70, 0x71), self.cmos.read, self.cmos.write)
        ports.connect((0x92,), a20.read, a20.write)
        ports.connect(sound_ports.PORTS, sound.read, sound.write, is_steady=True)
        ports.connect_card(range(0x3B0, 0x3E0), self.video.read_port, self.video.write_port)

        self.alarm = NEVER

    def connect(self) -> None:
        """Tell the C where everything is. A copy of the PC has it elsewhere."""
        self.cpu.connect(self.memory.bytes, self.clock, self.video.record, self.timer.state)

    def close(self) -> None:
        """Free the large things now: the parts refer to each other, so they die late."""
        self.cpu.close()
        self.memory.bytes.close()

    def update(self) -> None:
        """Have the chips do what has fallen due."""
        self.clock.steady_port = 0
        self.timer.update()
        self.keyboard.update(self._vga.frames_drawn)
        self.mouse.update()
        self.cmos.update()

    @property
    def due(self) -> int:
        """When a chip next does something by itself."""
        return min(self.timer.due, self.keyboard.due, self.mouse.due, self.cmos.due, self.alarm)

    def wake_at(self, time: int) -> None:
        """End a HLT at this time, as the CMOS clock's interrupt does for the BIOS."""
        self.alarm = min(self.alarm, time)
