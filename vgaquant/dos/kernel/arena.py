"""Memory, as a chain of blocks. Each has its header (MCB) in the paragraph before it."""

from collections.abc import Iterator
from typing import NamedTuple

from vgaquant.dos.cpu.registers import Registers
from vgaquant.dos.kernel.failures import DosError, Failure
from vgaquant.dos.kernel.state import State, fallible

# With the first environment, these put the program at segment 0192h, as in DOSBox.
FIRST_HEADER, _END = 0x0187, 0x9FFF

_FREE = 0
_BEST_FIT, _LAST_FIT = 1, 2
_INSTRUCTIONS_A_BLOCK = 20


class _Block(NamedTuple):
    segment: int
    owner: int
    size: int
    is_last: bool


class OutOfMemoryError(DosError):
    def __init__(self, most: int) -> None:
        super().__init__(Failure.OUT_OF_MEMORY)
        self.most = most  # paragraphs that could be had


class Arena:
    def __init__(self, state: State) -> None:
        self._state, self._memory = state, state.memory
        self._strategy = 0
        self._store(_Block(FIRST_HEADER + 1, _FREE, _END - FIRST_HEADER - 1, is_last=True))

    @property
    def largest(self) -> int:
        return max((block.size for block in self._free_blocks()), default=0)

    def allocate(self, size: int, owner: int) -> int:
        fitting = [block for block in self._free_blocks() if block.size >= size]
        if not fitting:
            raise OutOfMemoryError(self.largest)
        strategy = self._strategy & 3
        block = min(fitting, key=lambda b: b.size) if strategy == _BEST_FIT else fitting[0]
        if strategy >= _LAST_FIT and (block := fitting[-1]).size > size:
            block = self._split(block, block.size - size - 1)
        self._split(block._replace(owner=owner), size)
        return block.segment

    def resize(self, segment: int, size: int) -> None:
        """As in DOS, a block that cannot grow enough still grows as far as it can."""
        block = self._with_free_neighbours(self._block(segment))
        self._split(block._replace(owner=block.owner or self._state.psp), min(size, block.size))
        if size > block.size:
            raise OutOfMemoryError(block.size)

    def give(self, segment: int, owner: int, name: bytes = b"") -> None:
        self._store(self._block(segment)._replace(owner=owner))
        if name:
            self._memory.pack("8s", 16 * segment - 8, name)

    def free_all(self, owner: int) -> None:
        for block in self._blocks():
            if block.owner == owner:
                self.give(block.segment, _FREE)

    @fallible(0x48, 0x4A)
    def take_block(self, r: Registers) -> None:
        try:
            if r.ah == 0x48:
                r.ax = self.allocate(r.bx, self._state.psp)
            else:
                self.resize(r.es, r.bx)
                r.ax = r.es
        except OutOfMemoryError as error:
            r.bx = error.most
            raise

    @fallible(0x49)
    def free_block(self, r: Registers) -> None:
        self.give(r.es, _FREE)

    @fallible(0x58)
    def strategy(self, r: Registers) -> None:
        if r.al == 0:
            r.ax = self._strategy
        elif r.al == 1:
            self._strategy = r.bl
        elif r.al == 2:
            r.al = 0  # no upper memory is linked in
        else:
            raise DosError(Failure.INVALID_FUNCTION)

    def _block(self, segment: int, failure: Failure = Failure.INVALID_BLOCK) -> _Block:
        self._state.hardware.clock.spend(_INSTRUCTIONS_A_BLOCK)
        mark, owner, size = self._memory.unpack("<cHH", 16 * (segment - 1 & 0xFFFF))
        if mark not in b"MZ" or not FIRST_HEADER < segment <= 0xA000 - size:
            raise DosError(failure)
        return _Block(segment, owner, size, mark == b"Z")

    def _next(self, block: _Block) -> _Block:
        return self._block(block.segment + block.size + 1, Failure.ARENA_DAMAGED)

    def _blocks(self) -> Iterator[_Block]:
        block = self._block(FIRST_HEADER + 1, Failure.ARENA_DAMAGED)
        while True:
            if block.owner == _FREE:
                block = self._with_free_neighbours(block)
                self._store(block)
            yield block
            if block.is_last:
                return
            block = self._next(block)

    def _free_blocks(self) -> Iterator[_Block]:
        return (block for block in self._blocks() if block.owner == _FREE)

    def _with_free_neighbours(self, block: _Block) -> _Block:
        while not block.is_last and (after := self._next(block)).owner == _FREE:
            block = block._replace(size=block.size + 1 + after.size, is_last=after.is_last)
        return block

    def _split(self, block: _Block, size: int) -> _Block:
        """Keep `size` paragraphs of a block, and return the free rest of it."""
        rest = _Block(block.segment + size + 1, _FREE, block.size - size - 1, block.is_last)
        if size < block.size:
            self._store(rest)
            block = block._replace(size=size, is_last=False)
        self._store(block)
        return rest

    def _store(self, block: _Block) -> None:
        mark = b"Z" if block.is_last else b"M"
        self._memory.pack("<cHH", 16 * (block.segment - 1), mark, block.owner, block.size)
