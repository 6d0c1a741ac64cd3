"""DOS itself, as of version 5.0: INT 20h to 29h, one module a group of services."""

from pathlib import Path

from vgaquant.dos import extended
from vgaquant.dos.bios import Bios
from vgaquant.dos.hardware import Hardware
from vgaquant.dos.kernel.arena import Arena
from vgaquant.dos.kernel.characters import Characters
from vgaquant.dos.kernel.console import Console
from vgaquant.dos.kernel.control_blocks import ControlBlocks
from vgaquant.dos.kernel.directories import Directories
from vgaquant.dos.kernel.drive import Drive
from vgaquant.dos.kernel.executables import MOST_READ
from vgaquant.dos.kernel.failures import DosError
from vgaquant.dos.kernel.handles import Handles
from vgaquant.dos.kernel.launch import Launch
from vgaquant.dos.kernel.names import alias
from vgaquant.dos.kernel.processes import Processes
from vgaquant.dos.kernel.shell import IMAGE as SHELL_IMAGE
from vgaquant.dos.kernel.shell import NAME as SHELL_NAME
from vgaquant.dos.kernel.shell import Shell
from vgaquant.dos.kernel.state import State
from vgaquant.dos.kernel.system import System
from vgaquant.dos.services import Services
from vgaquant.errors import FileError


class Kernel:
    """Starts DOS, and loads the program."""

    def __init__(self, hardware: Hardware, services: Services, bios: Bios, launch: Launch) -> None:
        extended.install(hardware, services)
        self.drive = Drive(launch.program.parent)
        state = State(hardware, self.drive)
        arena, console = Arena(state), Console(bios)
        handles, directories = Handles(state, console), Directories(state)
        self.processes = Processes(state, arena, handles)
        services.install(arena, console, handles, directories, self.processes)
        services.install(
            Characters(state, console, handles), ControlBlocks(state), System(state, bios)
        )
        shell = Shell(state, arena, handles, self.processes)
        services.install(shell)
        try:
            data, path = self._read_first(launch.program)
            if launch.program.suffix.lower() == ".bat":
                shell.run_first(data, path, launch.tail)
                data, path = SHELL_IMAGE, SHELL_NAME
            self.processes.start_first(data, path, launch.tail, launch.variables)
        except DosError as error:
            raise FileError(launch.program, str(error)) from None

    def _read_first(self, program: Path) -> tuple[bytes, str]:
        """Return the start of the file, and its path on drive C."""
        try:
            entry = self.drive.child(self.drive.root, program.name)
            if entry and not entry.host:  # DOS's own
                return self.drive.read(entry, 0, MOST_READ), entry.path
            host = entry.host if entry and entry.host and not program.exists() else program
            if host.exists() and not host.is_file():
                raise FileError(program, "it is not a file")
            with host.open("rb") as stream:
                return stream.read(MOST_READ), entry.path if entry else alias(program.name, ())
        except (OSError, ValueError) as error:
            raise FileError(program, getattr(error, "strerror", None) or str(error)) from None
