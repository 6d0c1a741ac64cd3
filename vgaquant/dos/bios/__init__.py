"""The BIOS, one module a group of services. It reaches the card through ports and memory."""

from vgaquant.dos.bios.data_area import DataArea
from vgaquant.dos.bios.equipment import Equipment
from vgaquant.dos.bios.keyboard import KeyboardServices
from vgaquant.dos.bios.mouse.driver import MouseDriver
from vgaquant.dos.bios.time_of_day import TimeOfDay
from vgaquant.dos.bios.video.adapter import Adapter
from vgaquant.dos.bios.video.colors import Colors
from vgaquant.dos.bios.video.fonts import Fonts
from vgaquant.dos.bios.video.modes import Modes
from vgaquant.dos.bios.video.screen import ScreenServices
from vgaquant.dos.hardware import Hardware
from vgaquant.dos.services import Services
from vgaquant.dos.transcript import Transcript


class Bios:
    """Switches the PC on, and holds the parts that DOS builds on."""

    def __init__(self, hardware: Hardware, services: Services, transcript: Transcript) -> None:
        self.data = data = DataArea(hardware.memory)
        self.keyboard = KeyboardServices(hardware, data)
        self.screen = ScreenServices(hardware, data, transcript)
        fonts, colors = Fonts(hardware, data, self.screen), Colors(hardware, data)
        self.mouse = MouseDriver(hardware, data, self.screen)
        modes = Modes(hardware, data, fonts, colors, self.mouse)
        services.install(self.keyboard, TimeOfDay(hardware, data), Equipment(hardware, data))
        services.install(
            modes, self.screen, fonts, colors, Adapter(hardware, data, modes), self.mouse
        )
        modes.set(0x03)
