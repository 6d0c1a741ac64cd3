"""Letting the stages of one long job overlap, on more than one core."""

from collections.abc import Iterator
from typing import TypeVar

_Item = TypeVar("_Item")


def one_ahead(items: Iterator[_Item]) -> Iterator[_Item]:
    """Yield the items, none of which is None, while a thread makes the next."""
    from concurrent.futures import ThreadPoolExecutor  # a still has no need of it

    def make() -> _Item | None:
        return next(items, None)

    with ThreadPoolExecutor(1) as thread:
        coming = thread.submit(make)
        while (item := coming.result()) is not None:
            coming = thread.submit(make)
            yield item
