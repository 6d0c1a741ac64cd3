"""What a PC complains of."""

from vgaquant.errors import VgaquantError


class ProgramError(VgaquantError):
    """A DOS program did something that ends its run. The message names the cause and CS:IP."""


class MissingCpuError(VgaquantError, ImportError):
    """The CPU, which is in C, was not built when vgaquant was installed."""


class UnsupportedServiceWarning(UserWarning):
    """A DOS program asked for a service that this PC lacks, and was told so."""
