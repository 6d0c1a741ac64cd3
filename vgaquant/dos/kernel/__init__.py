"""DOS itself, as of version 5.0: INT 20h to 29h, one module a group of services."""

from vgaquant.dos.bios import Bios
from vgaquant.dos.hardware import Hardware
from vgaquant.dos.kernel.arena import Arena
from vgaquant.dos.kernel.characters import Characters
from vgaquant.dos.kernel.console import Console
from vgaquant.dos.kernel.control_blocks import ControlBlocks
from vgaquant.dos.kernel.directories import Directories
from vgaquant.dos.kernel.drive import Drive
from vgaquant.dos.kernel.handles import Handles
from vgaquant.dos.kernel.launch import Launch
from vgaquant.dos.kernel.processes import Processes
from vgaquant.dos.kernel.state import State
from vgaquant.dos.kernel.system import System
from vgaquant.dos.services import Services


class Kernel:
    """Starts DOS, and loads the program."""

    def __init__(self, hardware: Hardware, services: Services, bios: Bios, launch: Launch) -> None:
        self.drive = Drive(launch.program.parent)
        state = State(hardware, self.drive)
        arena, console = Arena(state), Console(bios)
        handles, directories = Handles(state, console), Directories(state)
        self.processes = Processes(state, arena, handles)
        services.install(arena, console, handles, directories, self.processes)
        services.install(
            Characters(state, console, handles), ControlBlocks(state), System(state, bios)
        )
        self.processes.start_first(launch)
