"""COMMAND.COM, for batch files and /C. It has no prompt to type at, and no pipes.

The file holds only a loop. That calls `Shell.step` for each command, and then makes the DOS call,
if any, that the step has left in the registers: to start a program, wait for a key, or end.
"""

import re
import struct
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field

from vgaquant.dos.cpu.registers import CARRY, Registers
from vgaquant.dos.kernel import batch, environment, names
from vgaquant.dos.kernel.arena import Arena
from vgaquant.dos.kernel.batch import BatchFile
from vgaquant.dos.kernel.drive import ARCHIVE, DIRECTORY, Entry
from vgaquant.dos.kernel.executables import paragraphs
from vgaquant.dos.kernel.failures import DosError, Failure
from vgaquant.dos.kernel.handles import INPUT, OUTPUT, Handles
from vgaquant.dos.kernel.launch import LONGEST_TAIL
from vgaquant.dos.kernel.processes import ENVIRONMENT, TAIL, Processes
from vgaquant.dos.kernel.state import State
from vgaquant.dos.memory import linear
from vgaquant.dos.services import SHELL_ENTRY, Interrupt, Step, entry_point, service

NAME = "COMMAND.COM"

# Places in the shell's segment.
_PATH, _PARAMETERS, _CHILD_TAIL, _CHILD_FCBS, _STACK_TOP = 0x120, 0x1A0, 0x1B0, 0x230, 0x500
IMAGE = b"".join(
    [
        struct.pack("<BH", 0xBC, _STACK_TOP),  # MOV SP
        b"\x31\xed",  # XOR BP, BP, which marks the first step
        struct.pack("<BHH", 0x9A, *reversed(entry_point(SHELL_ENTRY))),  # again: CALL FAR
        b"\x73\xf9\xcd\x21\xeb\xf5",  # JNC again; INT 21h; JMP again
    ]
)

_ROOM_FOR_VARIABLES = 1024
_DEEPEST_CALL = 64
_INSTRUCTIONS_A_LINE = 2000
_EXTENSIONS = (".COM", ".EXE", ".BAT")
_ABSENT = ("CTTY", "DATE", "DIR", "RD", "REN", "RENAME", "RMDIR", "TIME", "VER", "VOL")
_REDIRECTION = re.compile(r"(>>|[<>])\s*([^\s<>|]+)")
_CONDITION = re.compile(
    r"\s*(not\s+)?(?:errorlevel[\s=]+(\d{1,9})|exist\s+(\S+)|([^\s=]+)\s*==\s*(\S+))\s+(\S.*)", re.I
)
_LOOP = re.compile(r"\s*(%\S)\s+in\s*\((.*?)\)\s*do\s+(.*)", re.I)


@dataclass
class _Session:
    """One running COMMAND.COM."""

    commands: deque[str] = field(default_factory=deque)  # to come before any batch file's next
    batches: list[BatchFile] = field(default_factory=list)  # the last one is running
    room: int = 0  # bytes for the environment
    echoes: bool = True
    error_level: int = 0
    awaits_child: bool = False
    redirected: list[tuple[int, int]] = field(default_factory=list)  # handles and their copies
    closing_text: str = ""  # printed when the DOS call has returned


class Shell:
    def __init__(self, state: State, arena: Arena, handles: Handles, processes: Processes) -> None:
        self._state, self._memory, self._drive = state, state.memory, state.drive
        self._arena, self._handles, self._processes = arena, handles, processes
        self._sessions: dict[int, _Session] = {}  # by PSP
        self._first_batch: BatchFile | None = None
        self._drive.add_unlisted(NAME, IMAGE)

    def run_first(self, contents: bytes, name: str, tail: bytes) -> None:
        """Have the next shell that starts run a batch file."""
        self._first_batch = BatchFile(contents, [name, *batch.words(tail.decode("cp437"))])

    @service(SHELL_ENTRY)
    def step(self, r: Registers) -> Step:
        self._state.hardware.clock.spend(_INSTRUCTIONS_A_LINE)
        if not r.bp or self._state.psp not in self._sessions:
            self._sessions[self._state.psp], r.bp = _Session(), 1
            self._guarded(self._begin, r, "")
        self._finish_command(r)
        r.flags &= ~CARRY
        line = self._next_line()
        return self._guarded(self._exit if line is None else self._run_line, r, line or "")

    @property
    def _session(self) -> _Session:
        return self._sessions[self._state.psp]

    def _guarded(self, command: Callable[[Registers, str], Step], r: Registers, text: str) -> Step:
        try:
            return command(r, text)
        except DosError as error:
            self._say(str(error).capitalize())
            return None

    def _begin(self, r: Registers, _: str) -> None:
        session, psp, strings = self._session, self._state.psp, environment.packed(self._variables)
        tail = self._memory.string(linear(psp, TAIL + 1), b"\r", LONGEST_TAIL).decode("cp437")
        if self._first_batch:
            session.batches, self._first_batch = [self._first_batch], None
        elif switch := re.search(r"/[ck]", tail, re.IGNORECASE):
            session.commands.append(tail[switch.end() :].replace("\0", " "))
        else:
            self._report("COMMAND.COM without /C")

        self._arena.resize(psp, paragraphs(_STACK_TOP))
        room = min(len(strings) + _ROOM_FOR_VARIABLES, environment.LARGEST)
        segment = self._arena.allocate(paragraphs(room), psp)
        self._arena.give(self._memory.word(linear(psp, ENVIRONMENT)), 0)
        self._memory.pack("<H", linear(psp, ENVIRONMENT), segment)
        self._memory.write(linear(segment), strings)
        session.room = room

    def _finish_command(self, r: Registers) -> None:
        session = self._session
        if session.awaits_child and r.flags & CARRY:
            is_too_big = r.ax == Failure.OUT_OF_MEMORY
            self._say("Program too big to fit in memory" if is_too_big else "Cannot execute")
        elif session.awaits_child:
            session.error_level = self._processes.take_child_status() & 0xFF
        self._say(session.closing_text, end="")
        session.awaits_child, session.closing_text = False, ""
        while session.redirected:
            self._handles.restore(*session.redirected.pop())

    def _next_line(self) -> str | None:
        session = self._session
        if session.commands:
            return session.commands.popleft()
        while session.batches:
            if (line := session.batches[-1].next_line(self._variables)) is None:
                session.batches.pop()
                continue
            if session.echoes and not line.startswith("@"):
                self._say(f"\r\nC:\\{self._drive.current.path}>{line}")
            return line.removeprefix("@")
        return None

    def _run_line(self, r: Registers, line: str) -> Step:
        if re.match(r"\s*rem\b", line, re.IGNORECASE):
            return None
        if "|" in line:
            self._report("A pipe")
            return None
        for sign, path in _REDIRECTION.findall(line):
            handle = INPUT if sign == "<" else OUTPUT
            saved = self._handles.redirect(handle, path, appends=sign == ">>")
            self._session.redirected.append((handle, saved))
        return self._run(r, _REDIRECTION.sub("", line))

    def _run(self, r: Registers, line: str, *, is_call: bool = False) -> Step:
        line = line.lstrip(" \t,;")
        word = re.split(r"[\s/,;=]", line, maxsplit=1)[0]
        keyword = names.capitals(re.split(r"[.\\+:]", word, maxsplit=1)[0])
        if not word or names.capitals(word) == "C:":
            return None
        if re.fullmatch(r"[A-Za-z]:", word):
            raise DosError(Failure.INVALID_DRIVE, "invalid drive specification")
        is_file = names.capitals(word).endswith(_EXTENSIONS) and self._search(word)
        if (command := _COMMANDS.get(_SYNONYMS.get(keyword, keyword))) and not is_file:
            return command(self, r, line[len(keyword) :])
        if file := self._search(word):
            self._start(r, file, word, line[len(word) :], is_call)
        elif keyword in _ABSENT:
            self._report(f"The command {keyword}")
        else:
            self._say("Bad command or file name")
        return None

    def _search(self, name: str) -> Entry | None:
        has_folder = re.search(r"[\\:]", name)
        folders = [] if has_folder else self._variables.get("PATH", "").split(";")
        has_extension = names.capitals(name).endswith(_EXTENSIONS)
        for folder in ["", *(folder.rstrip("\\") + "\\" for folder in folders if folder)]:
            for extension in [""] if has_extension else _EXTENSIONS:
                try:
                    return self._drive.find_file(folder + name + extension)
                except DosError:
                    continue
        return None

    def _start(self, r: Registers, file: Entry, name: str, tail: str, is_call: bool) -> None:
        session, memory, psp = self._session, self._memory, self._state.psp
        if file.name.endswith(".BAT"):
            if not is_call:  # it takes the place of the one that is running
                del session.batches[-1:]
            if len(session.batches) >= _DEEPEST_CALL:
                raise DosError(Failure.OUT_OF_MEMORY, "batch files are nested too deeply")
            contents = self._drive.read(file, 0, batch.LARGEST + 1)
            session.batches.append(BatchFile(contents, [name, *batch.words(tail)]))
            return
        memory.write(linear(psp, _PATH), f"C:\\{file.path}\0".encode("cp437"))
        places = (_CHILD_TAIL, _CHILD_FCBS, _CHILD_FCBS + 16)
        self._processes.write_tail(psp, places, tail.encode("cp437")[:LONGEST_TAIL])
        pointers = (word for place in places for word in (place, psp))
        memory.pack("<7H", linear(psp, _PARAMETERS), 0, *pointers)
        r.ds, r.dx, r.es, r.bx = psp, _PATH, psp, _PARAMETERS
        session.awaits_child = True
        _ask_dos(r, 0x4B00)

    @property
    def _variables(self) -> dict[str, str]:
        segment = self._memory.word(linear(self._state.psp, ENVIRONMENT))
        return environment.unpacked(environment.block_at(self._memory, segment))

    def _say(self, text: str, end: str = "\r\n") -> None:
        self._handles.put(OUTPUT, (text + end).encode("cp437"))

    def _report(self, what: str) -> None:
        self._state.hardware.unsupported.report(what, f"{what} is not supported")

    def _files(self, pattern: str) -> list[Entry]:
        directory, name = self._drive.split(pattern)
        return [entry for _, entry in self._drive.matches(directory, names.padded(name), 0)]

    def _some_files(self, pattern: str) -> list[Entry]:
        if files := self._files(pattern.strip()):
            return files
        raise DosError(Failure.FILE_NOT_FOUND)

    def _call(self, r: Registers, text: str) -> Step:
        return self._run(r, text, is_call=True)

    def _change_directory(self, r: Registers, text: str) -> None:
        if text.strip():
            self._drive.current = self._drive.find_directory(text.strip())
        else:
            self._say(f"C:\\{self._drive.current.path}")

    def _clear_screen(self, r: Registers, text: str) -> Step:
        r.ax = 0x0003
        return Interrupt(0x10, then=_go_on)

    def _copy(self, r: Registers, text: str) -> None:
        drive = self._drive
        source, target, *_ = [*(word for word in text.split() if word[0] != "/"), ".", "."]
        files = self._some_files(source)
        for file in files:
            try:
                path = f"\\{drive.find_directory(target).path}\\{file.name}"
            except DosError:
                path = target
            if drive.child(*drive.split(path)) is file:
                raise DosError(Failure.ACCESS_DENIED, "a file cannot be copied onto itself")
            drive.copy(file, drive.create(path, ARCHIVE))
        self._say(f"{len(files):9} file(s) copied")

    def _delete(self, r: Registers, text: str) -> None:
        for file in self._some_files(text):
            self._drive.remove(self._drive.find_file(f"\\{file.path}", to_change=True))

    def _echo(self, r: Registers, text: str) -> None:
        session, word = self._session, names.capitals(text.strip())
        if word in ("ON", "OFF"):
            session.echoes = word == "ON"
        else:
            self._say(text[1:] if word else f"ECHO is {'on' if session.echoes else 'off'}")

    def _exit(self, r: Registers, text: str) -> None:
        """DOS's shell always ends with 0. The first process passes a failure on to its user."""
        _ask_dos(r, 0x4C00 | (self._session.error_level if self._processes.is_in_first else 0))

    def _for(self, r: Registers, text: str) -> None:
        if not (loop := _LOOP.match(text)) or re.search(r"\bfor\s+%", loop[3], re.IGNORECASE):
            raise DosError(Failure.INVALID_FORMAT, "syntax error")
        items = []
        for word in batch.words(loop[2]):
            folder = re.sub(r"[^\\:]*$", "", word)
            is_pattern = re.search(r"[*?]", word)
            items += [folder + file.name for file in self._files(word)] if is_pattern else [word]
        self._session.commands.extend(loop[3].replace(loop[1], item) for item in items)

    def _go_to(self, r: Registers, text: str) -> None:
        session = self._session
        session.commands.clear()
        if session.batches and not session.batches[-1].go_to(text):
            self._say("Label not found")

    def _if(self, r: Registers, text: str) -> Step:
        if not (condition := _CONDITION.match(text)):
            raise DosError(Failure.INVALID_FORMAT, "syntax error")
        negated, level, path, left, right, command = condition.groups()
        if level:
            holds = self._session.error_level >= int(level)
        else:
            holds = self._exists(path) if path else left == right
        return self._run(r, command) if holds != bool(negated) else None

    def _exists(self, path: str) -> bool:
        try:  # DIR\NUL is how a batch file asks for a directory
            return names.capitals(self._drive.split(path)[1]) == "NUL" or bool(self._files(path))
        except DosError:
            return False

    def _ignore(self, r: Registers, text: str) -> None:
        """For settings that make no difference here."""

    def _make_directory(self, r: Registers, text: str) -> None:
        self._drive.create(text.strip(), DIRECTORY)

    def _path(self, r: Registers, text: str) -> None:
        if folders := text.strip(" \t="):
            self._set(r, f"PATH={names.capitals(folders).removeprefix(';')}")
        else:
            self._say(f"PATH={self._variables.get('PATH', '')}")

    def _pause(self, r: Registers, text: str) -> None:
        self._say("Press any key to continue . . .", end="")
        self._session.closing_text = "\r\n"
        _ask_dos(r, 0x0C08)

    def _set(self, r: Registers, text: str) -> None:
        variables, (name, equals, value) = self._variables, text.lstrip().partition("=")
        if not name and not equals:
            self._say("\r\n".join(f"{name}={value}" for name, value in variables.items()))
            return
        if not name or not equals:
            raise DosError(Failure.INVALID_FORMAT, "syntax error")
        variables.pop(names.capitals(name), None)
        strings = environment.packed(variables | ({names.capitals(name): value} if value else {}))
        if len(strings) > self._session.room:
            raise DosError(Failure.OUT_OF_MEMORY, "out of environment space")
        self._memory.write(linear(self._memory.word(linear(self._state.psp, ENVIRONMENT))), strings)

    def _shift(self, r: Registers, text: str) -> None:
        if self._session.batches:
            del self._session.batches[-1].parameters[:1]

    def _type(self, r: Registers, text: str) -> None:
        contents = self._drive.read(self._drive.find_file(text.strip()), 0, batch.LARGEST)
        self._handles.put(OUTPUT, contents.partition(b"\x1a")[0])


def _ask_dos(r: Registers, function: int) -> None:
    r.ax = function
    r.flags |= CARRY


def _go_on(r: Registers) -> Step:
    return None


_SYNONYMS = {"CHDIR": "CD", "ERASE": "DEL", "MKDIR": "MD", "LOADFIX": "LH", "LOADHIGH": "LH"}
_COMMANDS: dict[str, Callable[[Shell, Registers, str], Step]] = {
    "CALL": Shell._call,
    "CD": Shell._change_directory,
    "CLS": Shell._clear_screen,
    "COPY": Shell._copy,
    "DEL": Shell._delete,
    "ECHO": Shell._echo,
    "EXIT": Shell._exit,
    "FOR": Shell._for,
    "GOTO": Shell._go_to,
    "IF": Shell._if,
    "LH": Shell._run,
    "MD": Shell._make_directory,
    "PATH": Shell._path,
    "PAUSE": Shell._pause,
    "SET": Shell._set,
    "SHIFT": Shell._shift,
    "TYPE": Shell._type,
    **dict.fromkeys(("BREAK", "PROMPT", "REM", "VERIFY"), Shell._ignore),
}
