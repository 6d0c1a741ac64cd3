"""For tests of your own VGA code: pytest fixtures, and assertions that say what differs.

With vgaquant installed, every pytest run loads this module to find the fixtures. So it imports
nothing heavy until a test asks for a card or an assertion.
"""

from collections.abc import Iterator
from importlib import import_module
from typing import TYPE_CHECKING

import pytest

import vgaquant as vq

__all__ = ["assert_dac", "assert_frame", "assert_no_tearing", "strict_vga", "vga"]

if TYPE_CHECKING:
    from vgaquant.testing.assertions import assert_dac, assert_frame, assert_no_tearing
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.assertions"), name)


_runs: list[pytest.Config] = []  # a test may run pytest itself


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("vgaquant").addoption(
        "--update-frames",
        action="store_true",
        help="write the files that assert_frame finds missing or different",
    )


def pytest_configure(config: pytest.Config) -> None:
    _runs.append(config)
    config.add_cleanup(_runs.pop)  # type: ignore[arg-type]


def updates_frames() -> bool:
    return bool(_runs) and _runs[-1].getoption("--update-frames")


@pytest.fixture
def vga() -> "vq.VGA":
    """A new card in mode 13h."""
    return vq.VGA()


@pytest.fixture
def strict_vga() -> Iterator["vq.VGA"]:
    """A new card that raises on a value above 63 or an abandoned triplet, even the last."""
    from vgaquant.vga.ports import DAC_WRITE_INDEX

    card = vq.VGA(strict=True)
    yield card
    card.outb(DAC_WRITE_INDEX, 0)
