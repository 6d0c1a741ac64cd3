"""What a PC complains of."""

from vgaquant.errors import VgaquantError


class ProgramError(VgaquantError):
    """A DOS program did something that ends its run. The message names the cause and CS:IP."""


class MissingCpuError(VgaquantError, ImportError):
    """The extra `dos` is not installed."""


class UnsupportedServiceWarning(UserWarning):
    """A DOS program asked for a service that this PC lacks, and was told so."""
