"""Counting time: the CPU runs code in straight blocks, and each is paid for as it is entered.

`enter` is the definition; `pc_enter_block` in kernels/pc.c is its twin.
"""

import mmap
from collections.abc import Callable

from vgaquant.dos.clock import Clock
from vgaquant.dos.memory import TOP


class BlockCounter:
    def __init__(self, clock: Clock, interrupts_enabled: Callable[[], bool]) -> None:
        self._clock = clock
        self._interrupts_enabled = interrupts_enabled
        # By address, a block's bytes and instructions. Blocks of one instruction are left out,
        # since the CPU makes such a one beside the whole block when code modifies itself.
        self.table = memoryview(mmap.mmap(-1, 4 * TOP)).cast("I")

    def learn(self, address: int, size: int, instructions: int) -> None:
        if instructions > 1:
            self.table[address % TOP] = size << 16 | instructions
        elif self.table[address % TOP] >> 16 == size:
            self.table[address % TOP] = 0

    def enter(self, address: int, size: int) -> bool:
        """Pay for a block, or return False if the CPU is to stop before it."""
        clock, entry = self._clock, self.table[address % TOP]
        instructions = entry & 0xFFFF if entry >> 16 == size else 1
        now = clock.now
        # The instruction after STI or a load of SS is a block of its own, and no interrupt may
        # come before it.
        if (instructions > 1 or address != clock.block_end) and (
            now >= clock.deadline
            or (
                address == clock.lap_address
                and now >= clock.lap_time
                and clock.status == clock.lap_status
            )
            or (clock.interrupt_waiting and self._interrupts_enabled())
        ):
            return False
        clock.block_end = address + size
        clock.now = now + instructions * clock.instruction_time
        return True
