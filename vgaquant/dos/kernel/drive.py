"""Drive C: a folder of the host that is only ever read, under changes that stay in memory.

A path is never handed to the host. It is looked up, name by name, in listings that hold only the
plain files and folders that really lie inside the drive's own folder.
"""

import os
import re
from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from types import MappingProxyType

from vgaquant.dos.chips.cmos import SWITCHED_ON
from vgaquant.dos.kernel import names
from vgaquant.dos.kernel.failures import DosError, Failure

CAPACITY = 16 << 20  # bytes in the files that a program has written to
MOST_NEW_ENTRIES = 4096
READ_ONLY, HIDDEN, SYSTEM, LABEL, DIRECTORY, ARCHIVE = (1 << bit for bit in range(6))

_LONGEST_DIRECTORY = 63
_BUFFERS, _BUFFER_SIZE = 8, 0x4000  # for programs that read a byte at a time
_LARGEST_FILE = 2**31 - 1
_DATE = SWITCHED_ON.year - 1980 << 9 | SWITCHED_ON.month << 5 | SWITCHED_ON.day
_TIME = SWITCHED_ON.hour << 11 | SWITCHED_ON.minute << 5


@dataclass(eq=False)
class Entry:
    """A file or a directory."""

    name: str
    parent: "Entry | None"
    attributes: int
    host: Path | None = None
    host_name: str = ""  # in capitals, however long
    size: int = 0
    time: int = _TIME
    date: int = _DATE
    contents: bytearray | None = None  # once it has been written to
    children: "list[Entry | None] | None" = field(default=None, repr=False)  # None is a free slot
    by_name: "dict[str, Entry]" = field(default_factory=dict, repr=False)  # the host's names too

    @property
    def is_directory(self) -> bool:
        return bool(self.attributes & DIRECTORY)

    @property
    def path(self) -> str:
        """The names from the root down, without the drive."""
        return f"{self.parent.path}\\{self.name}".lstrip("\\") if self.parent else ""


class Drive:
    def __init__(self, folder: Path) -> None:
        self.folder = Path(os.path.realpath(folder))
        self.root = self.current = Entry("", None, DIRECTORY, self.folder)
        self.bytes_free = CAPACITY
        self.missed: deque[str] = deque(maxlen=16)  # the last names that were sought in vain
        self._entries_free = MOST_NEW_ENTRIES
        self._buffers: dict[Entry, tuple[int, bytes]] = {}  # with where each starts
        self._unlisted: dict[str, Entry] = {}
        self._host_files: dict[Entry, str] = {}  # with the paths that they first had

    def add_unlisted(self, name: str, contents: bytes) -> None:
        """Put a file of DOS's own in the root, to be found by its name and never changed."""
        file = Entry(name, self.root, READ_ONLY, size=len(contents), contents=bytearray(contents))
        self._unlisted[name] = file

    def written(self) -> Mapping[str, bytes]:
        return MappingProxyType(
            {
                file.path.replace("\\", "/"): self.read(file, 0, min(file.size, CAPACITY))
                for file in self._files_in(self.root)
                if file.contents is not None or file.path != self._host_files[file]
            }
        )

    def deleted(self) -> list[str]:
        present = {file.path for file in self._files_in(self.root)}
        return sorted(path.replace("\\", "/") for path in set(self._host_files.values()) - present)

    def listing(self, directory: Entry) -> list[Entry | None]:
        if directory.children is None:
            entries = [*self._list_host(directory)]
            directory.children = [*entries]
            directory.by_name = {entry.host_name: entry for entry in entries}
            directory.by_name |= {entry.name: entry for entry in entries}
        return directory.children

    def matches(
        self, directory: Entry, pattern: bytes, attributes: int, first: int = 0
    ) -> Iterator[tuple[int, Entry]]:
        """Yield the entries that a search finds from slot `first` on, each after its slot."""
        dots = [Entry(name, None, DIRECTORY) for name in (".", "..") if directory.parent]
        unwanted = (HIDDEN | SYSTEM | DIRECTORY) & ~attributes
        slots = [] if attributes == LABEL else [*dots, *self.listing(directory)]
        if directory is self.root and b"?" not in pattern:
            slots += [
                file for name, file in self._unlisted.items() if name not in self.root.by_name
            ]
        for slot, entry in enumerate(slots[first:], first):
            if entry and not entry.attributes & unwanted and names.matches(pattern, entry.name):
                yield slot, entry

    def child(self, directory: Entry, name: str) -> Entry | None:
        if name in (".", ".."):
            return directory if name == "." else directory.parent
        self.listing(directory)
        found = directory.by_name.get(names.capitals(name))
        found = found or directory.by_name.get(names.cut_short(name))
        return found or (
            self._unlisted.get(names.cut_short(name)) if directory is self.root else None
        )

    def split(self, path: str) -> tuple[Entry, str]:
        """Return the directory that a path leads through, and its last name."""
        path = path.strip(" ")
        if path[1:2] == ":":
            if path[0] not in "Cc":
                raise DosError(Failure.PATH_NOT_FOUND)
            path = path[2:]
        *steps, name = re.split(r"[\\/]", path)
        directory = self.root if steps[:1] == [""] else self.current
        for step in filter(None, steps):
            found = self.child(directory, step)
            if not found or not found.is_directory or len(found.path) > _LONGEST_DIRECTORY:
                raise DosError(Failure.PATH_NOT_FOUND)
            directory = found
        return directory, name

    def find(self, path: str) -> Entry:
        directory, name = self.split(path)
        if not (entry := self.child(directory, name)):
            self.missed.append(names.capitals(name))
            raise DosError(Failure.FILE_NOT_FOUND)
        while entry.name in self.missed:
            self.missed.remove(entry.name)
        return entry

    def find_directory(self, path: str) -> Entry:
        if not path:
            raise DosError(Failure.PATH_NOT_FOUND)
        return self.split(path if path.endswith(":") else f"{path}\\")[0]

    def find_file(self, path: str, *, to_change: bool = False) -> Entry:
        file = self.find(path)
        if file.is_directory or (to_change and self._is_protected(file)):
            raise DosError(Failure.ACCESS_DENIED)
        return file

    def create(self, path: str, attributes: int) -> Entry:
        """Make a directory or an empty file. A file that is there already is emptied."""
        if self.child(*self.split(path)) and not attributes & DIRECTORY:
            entry = self.find_file(path, to_change=True)
            self.resize(entry, 0)
            entry.attributes = attributes
            return entry
        if not self._entries_free:
            raise DosError(Failure.ACCESS_DENIED)
        entry = Entry("", None, attributes, contents=bytearray(), children=[])
        self._link(entry, *self._free_name(path))
        self._entries_free -= 1
        return entry

    def copy(self, source: Entry, target: Entry) -> None:
        if self.write(target, 0, self.read(source, 0, min(source.size, CAPACITY))) < source.size:
            raise DosError(Failure.ACCESS_DENIED, "insufficient disk space")

    def remove(self, entry: Entry) -> None:
        self._unlink(entry)
        self.resize(entry, 0)
        self._entries_free += entry.host is None

    def rename(self, entry: Entry, path: str) -> None:
        directory, name = self._free_name(path)
        if entry.is_directory and directory is not entry.parent:
            raise DosError(Failure.ACCESS_DENIED)
        self._unlink(entry)
        self._link(entry, directory, name)

    def read(self, file: Entry, position: int, count: int) -> bytes:
        if file.contents is not None:
            return bytes(file.contents[position : position + count])
        count = max(0, min(count, file.size - position))
        start, data = self._buffers.get(file, (0, b""))
        if not start <= position <= start + len(data) - count or file not in self._buffers:
            start, data = position, self._read_host(file, position, max(count, _BUFFER_SIZE))
            if len(self._buffers) == _BUFFERS:
                self._buffers.clear()
            if count < _BUFFER_SIZE:
                self._buffers[file] = start, data
        return data[position - start : position - start + count]

    def write(self, file: Entry, position: int, data: bytes) -> int:
        """Return how many bytes there was room for."""
        room = self.bytes_free + len(file.contents or b"")
        data = data[: max(0, room - position)]
        if not data or not self.resize(file, max(file.size, position + len(data))):
            return 0
        assert file.contents is not None
        file.contents[position : position + len(data)] = data
        return len(data)

    def resize(self, file: Entry, size: int) -> bool:
        """Bring a file into memory at a new size. Return whether there was room."""
        growth = size - len(file.contents or b"")
        if growth > self.bytes_free:
            return False
        if file.contents is None:
            file.contents = bytearray(self.read(file, 0, size) if size else b"")
        file.contents[size:] = b""
        file.contents += bytes(size - len(file.contents))
        file.size, self.bytes_free = size, self.bytes_free - growth
        return True

    def _read_host(self, file: Entry, position: int, count: int) -> bytes:
        if not file.host or not self._is_inside(file.host) or not file.host.is_file():
            raise DosError(Failure.ACCESS_DENIED)
        try:
            with file.host.open("rb") as stream:
                stream.seek(position)
                return stream.read(count)
        except OSError:
            raise DosError(Failure.ACCESS_DENIED) from None

    def _is_protected(self, file: Entry) -> bool:
        return bool(file.attributes & READ_ONLY) or file in self._unlisted.values()

    def _free_name(self, path: str) -> tuple[Entry, str]:
        directory, name = self.split(path)
        if self.child(directory, name):
            raise DosError(Failure.ACCESS_DENIED)
        if not names.is_valid(name := names.cut_short(name)):
            raise DosError(Failure.PATH_NOT_FOUND)
        return directory, name

    def _link(self, entry: Entry, directory: Entry, name: str) -> None:
        entry.parent, entry.name, entry.host_name = directory, name, ""
        slots = self.listing(directory)
        directory.by_name[name] = entry
        if None in slots:
            slots[slots.index(None)] = entry
        else:
            slots.append(entry)

    def _unlink(self, entry: Entry) -> None:
        """Leave a gap, as FAT does, so that a search in progress keeps its place."""
        if entry.parent is None or entry in self._unlisted.values():
            raise DosError(Failure.ACCESS_DENIED)
        slots = self.listing(entry.parent)
        slots[slots.index(entry)] = None
        for name in (entry.name, entry.host_name):
            if entry.parent.by_name.get(name) is entry:
                del entry.parent.by_name[name]

    def _files_in(self, directory: Entry) -> Iterator[Entry]:
        for entry in filter(None, directory.children or ()):
            yield from self._files_in(entry) if entry.is_directory else [entry]

    def _is_inside(self, host: Path) -> bool:
        return Path(os.path.realpath(host)).is_relative_to(self.folder)

    def _list_host(self, directory: Entry) -> Iterator[Entry]:
        try:
            is_inside = directory.host and self._is_inside(directory.host)
            found = [*os.scandir(directory.host)] if is_inside else []
        except OSError:
            found = []
        # Names that DOS can use as they are come first, so that no alias takes their place.
        found.sort(key=lambda item: (not names.is_valid(names.capitals(item.name)), item.name))
        taken: set[str] = set()
        for item in found:
            try:
                if item.name[0] == "." or (item.is_symlink() and not self._is_inside(Path(item))):
                    continue
                if not (is_directory := item.is_dir()) and not item.is_file():
                    continue
                size = 0 if is_directory else min(item.stat().st_size, _LARGEST_FILE)
            except OSError:
                continue
            long = names.capitals(item.name)
            name = long if names.is_valid(long) and long not in taken else names.alias(long, taken)
            taken.add(name)
            attributes = DIRECTORY if is_directory else ARCHIVE
            entry = Entry(name, directory, attributes, Path(item), long, size)
            if not is_directory:
                self._host_files[entry] = entry.path
            yield entry
