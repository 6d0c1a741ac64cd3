"""Extended memory above the HMA, as XMS and EMS share it out. Sizes and addresses are in bytes."""

from collections.abc import Iterator

KILOBYTE = 1024
EXTENDED_START, POOL_START = 0x100000, 0x110000


class Pool:
    def __init__(self, end: int) -> None:
        self.end = end
        self.is_claimed = False  # by a driver, so that the BIOS must not offer it as well
        self._taken: dict[int, int] = {}  # sizes, by address

    def gaps(self) -> Iterator[range]:
        start = POOL_START
        for address in [*sorted(self._taken), self.end]:
            if address > start:
                yield range(start, address)
            start = address + self._taken.get(address, 0)

    def take(self, size: int, preferably_at: int = 0) -> int | None:
        """Return the address of a block, or None if there is no room."""
        self.is_claimed = True
        if not size:
            return 0
        fitting = [gap for gap in self.gaps() if len(gap) >= size]
        if not fitting:
            return None
        is_free = any(gap.start <= preferably_at <= gap.stop - size for gap in fitting)
        address = preferably_at if is_free else fitting[0].start
        self._taken[address] = size
        return address

    def free_pages(self, size: int) -> list[int]:
        """Return the addresses of all the aligned pages of a size that are free."""
        starts = ((-(-gap.start // size) * size, gap.stop) for gap in self.gaps())
        return [page for start, stop in starts for page in range(start, stop - size + 1, size)]

    def take_pages(self, size: int, count: int) -> list[int]:
        """Take free pages from the top, out of the way of the blocks."""
        self.is_claimed = True
        pages = self.free_pages(size)[::-1][:count]
        self._taken |= dict.fromkeys(pages, size)
        return pages

    def give_back(self, address: int) -> None:
        self._taken.pop(address, None)
