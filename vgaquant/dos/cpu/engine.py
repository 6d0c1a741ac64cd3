"""Unicorn, and the ways round its faults. No other module knows it.

Its C interface is used directly: the Python one takes no C callbacks, and is slower.
"""

import ctypes
import functools
from collections.abc import Callable
from ctypes import CFUNCTYPE, POINTER, byref, c_bool, c_int, c_uint32, c_uint64, c_void_p
from typing import Any

from unicorn import unicorn_const as uc
from unicorn import x86_const as x86
from unicorn.unicorn_py3.unicorn import uclib

from vgaquant.dos.chips.ports import Ports
from vgaquant.dos.chips.video_slot import VideoSlot
from vgaquant.dos.clock import NEVER, Clock
from vgaquant.dos.cpu.blocks import BlockCounter
from vgaquant.dos.cpu.hazards import hazards_near
from vgaquant.dos.cpu.registers import INTERRUPTS, NAMES, Registers
from vgaquant.dos.cpu.shortcuts import REGISTERS, Shortcuts, address_of, native_callbacks
from vgaquant.dos.cpu.stops import HALTED, INVALID_OPCODE, PAUSED, Stop
from vgaquant.dos.errors import ProgramError
from vgaquant.dos.memory import HIGH_SIZE, ROM, TOP, VIDEO, Memory, linear

_PAGE = 0x1000
_UNKNOWN = 0  # where a read of video memory ends
_CODE_BUFFER = 8 << 20  # for translated code. Left alone, it would grow to a gigabyte.
_CR0, _PROTECTED = 0x10, 0x01
_FPU = ("FPCW", "FPSW", "FPTAG", *(f"FP{number}" for number in range(8)))
_STRAY = (uc.UC_ERR_READ_UNMAPPED, uc.UC_ERR_WRITE_UNMAPPED, uc.UC_ERR_FETCH_UNMAPPED)


_Value = ctypes.c_char * 16  # room for any register


class _Block(ctypes.Structure):
    _fields_ = (("address", c_uint64), ("instructions", ctypes.c_uint16), ("size", ctypes.c_uint16))


class _Page(ctypes.Structure):
    _fields_ = (("address", c_uint64), ("rights", c_int))


@functools.cache
def _id(name: str) -> int:
    return getattr(x86, f"UC_X86_REG_{name.upper()}")


class Engine:
    """A real-mode CPU. `registers` holds its state whenever it is not running."""

    def __init__(
        self, memory: Memory, clock: Clock, ports: Ports, video: VideoSlot, shortcuts: Shortcuts
    ) -> None:
        self.registers = Registers()
        self._memory, self._clock, self._shortcuts = memory, clock, shortcuts
        self._blocks = BlockCounter(clock, lambda: bool(self._get("eflags") & INTERRUPTS))
        self._code_pages = bytearray(TOP // _PAGE)
        self._hazards: set[int] = set()
        self._callbacks: list[object] = []
        self._vector: int | None = None
        self._failure: tuple[BaseException, int, int] | None = None

        self._uc, self._fresh, self._present = c_void_p(), c_void_p(), c_void_p()
        _check(uclib.uc_open(uc.UC_ARCH_X86, uc.UC_MODE_16, byref(self._uc)))
        self._control(uc.UC_CTL_CPU_MODEL, c_int(x86.UC_CPU_X86_PENTIUM2))
        self._control(uc.UC_CTL_TCG_BUFFER_SIZE, c_uint32(_CODE_BUFFER))
        self._control(uc.UC_CTL_TLB_TYPE, c_int(uc.UC_TLB_VIRTUAL))
        self._control(uc.UC_CTL_UC_USE_EXITS, c_int(1))
        self._map_memory(video)
        self._add_hooks(ports)
        for name, value in (("cr0", _CR0), ("fpcw", 0x037F), ("fptag", 0xFFFF)):
            self._set(name, value)
        for context in (self._fresh, self._present):
            _check(uclib.uc_context_alloc(self._uc, byref(context)))
        uclib.uc_context_save(self._uc, self._fresh)

        first = ctypes.addressof(self.registers)
        ids = (c_int * len(NAMES))(*map(_id, NAMES))
        places = (c_void_p * len(NAMES))(*range(first, first + 4 * len(NAMES), 4))
        self._batch = (self._uc, ids, places, len(NAMES))
        self._start = self._starter()
        memory.on_write = self._forget_code

    def close(self) -> None:
        uclib.uc_context_free(self._fresh)
        uclib.uc_context_free(self._present)
        uclib.uc_close(self._uc)

    def run(self) -> Stop:
        """Run until the clock says to stop, or an interrupt or HLT does."""
        r = self.registers
        self._vector, self._shortcuts.stopped = None, False
        uclib.uc_reg_write_batch(*self._batch)
        error = self._start(16 * r.cs + r.ip)
        uclib.uc_reg_read_batch(*self._batch)
        if self._failure:
            failure, r.cs, r.eip = self._failure
            self._failure = None
            raise failure
        if error == uc.UC_ERR_INSN_INVALID:
            return Stop(INVALID_OPCODE, is_fault=True)
        if error in _STRAY:
            raise ProgramError("an address beyond the first megabyte")
        if error:
            raise ProgramError("code outside RAM and ROM")
        if self._shortcuts.read_end == _UNKNOWN:
            return self._watch_wide_reads()
        if self._vector is not None:
            return self._interrupted(self._vector)
        if self._shortcuts.stopped:
            return PAUSED
        return self._at_hazard() if 16 * r.cs + r.eip in self._hazards else HALTED

    def state(self) -> bytes:
        """Return all that the CPU holds, the FPU included, to compare with another time's."""
        uclib.uc_context_save(self._uc, self._present)
        return ctypes.string_at(self._present, uclib.uc_context_size(self._uc))

    def _starter(self) -> Callable[[int], int]:
        cpu, shortcuts = self._uc, byref(self._shortcuts)
        if native := native_callbacks().get("run"):
            run = CFUNCTYPE(c_int, c_void_p, c_uint64, c_void_p)(native)
            return lambda address: run(cpu, address, shortcuts)
        return lambda address: uclib.uc_emu_start(cpu, address, 0, 0, 0)

    def _interrupted(self, vector: int) -> Stop:
        r = self.registers
        # INT ends its block, while a fault points back into it. Vectors 1, 3 and 4 are traps.
        block_end, self._clock.block_end = self._clock.block_end, -1
        if 16 * r.cs + r.eip == block_end or vector in (1, 3, 4):
            return Stop(vector, is_fault=False)
        # Unicorn never learns that a fault was handled, and would take the next for a double one.
        saved = [(name, self._get(name)) for name in _FPU]
        uclib.uc_context_restore(self._uc, self._fresh)
        for name, value in saved:
            self._set(name, value)
        return Stop(vector, is_fault=True)

    def _at_hazard(self) -> Stop:
        address = 16 * self.registers.cs + self.registers.eip
        if address in hazards_near(self._memory.bytes, address, address + 1):
            return Stop(INVALID_OPCODE, is_fault=True)
        self._stop_at(self._hazards - {address})  # the program has since written other code there
        self._forget_code(address - 1, address + 1)
        return PAUSED

    def _map_memory(self, video: VideoSlot) -> None:
        base = address_of(self._memory.bytes)
        _check(uclib.uc_mem_map_ptr(self._uc, 0, VIDEO, uc.UC_PROT_ALL, base))
        _check(uclib.uc_mem_map_ptr(self._uc, ROM, TOP - ROM, uc.UC_PROT_ALL, base + ROM))
        _check(uclib.uc_mem_protect(self._uc, ROM, TOP - ROM, uc.UC_PROT_READ | uc.UC_PROT_EXEC))

        def read_video(_: int, offset: int, size: int, __: int) -> int:
            if size > 1 and video.is_planar and self._shortcuts.read_end == NEVER:
                self._shortcuts.read_end = _UNKNOWN
                uclib.uc_emu_stop(self._uc)
            size = min(size, self._shortcuts.read_end - VIDEO - offset)
            return int.from_bytes(video.read(VIDEO + offset, size), "little") if size > 0 else 0

        def write_video(_: int, offset: int, size: int, value: int, __: int) -> None:
            video.write(VIDEO + offset, value.to_bytes(8, "little")[:size])

        def wake_beam(_: int, fetches: int, __: int) -> None:
            video.wake_beam(bool(fetches))

        def read_high(_: int, offset: int, size: int, __: int) -> int:
            return int.from_bytes(self._memory.read_high(offset, size), "little")

        def write_high(_: int, offset: int, size: int, value: int, __: int) -> None:
            self._clock.acted = True  # the search for idle loops does not look up here
            self._memory.write_high(offset, value.to_bytes(8, "little")[:size])

        for start, size, read, write in (
            (VIDEO, ROM - VIDEO, read_video, write_video),
            (TOP, HIGH_SIZE, read_high, write_high),
        ):
            reader = self._callback(read, c_uint64, c_uint64, c_uint32)
            writer = self._callback(write, None, c_uint64, c_uint32, c_uint64)
            _check(uclib.uc_mmio_map(self._uc, start, size, *reader, *writer))
        self._callback(wake_beam, None, c_int)

    def _watch_wide_reads(self) -> Stop:
        """Forbid reading video memory, so that a hook first learns where each read really ends.

        An unaligned read comes as two aligned ones, and would fill the latches from too far on.
        The hook is slow, so it waits for the first word read from planes, which is done again.
        """
        self._shortcuts.read_end = ROM
        _check(uclib.uc_mem_protect(self._uc, VIDEO, ROM - VIDEO, uc.UC_PROT_WRITE))
        return PAUSED

    def _add_hooks(self, ports: Ports) -> None:
        shortcuts, enter = self._shortcuts, self._blocks.enter
        shortcuts.blocks = address_of(self._blocks.table)
        shortcuts.code_pages = address_of(self._code_pages)
        shortcuts.start = ctypes.cast(uclib.uc_emu_start, c_void_p)
        shortcuts.stop = ctypes.cast(uclib.uc_emu_stop, c_void_p)
        shortcuts.read_register = ctypes.cast(uclib.uc_reg_read, c_void_p)
        shortcuts.write_register = ctypes.cast(uclib.uc_reg_write, c_void_p)
        shortcuts.register_ids[:] = [_id(name) for name in REGISTERS]
        shortcuts.ram, shortcuts.read_end = address_of(self._memory.bytes), NEVER

        def enter_block(_: int, address: int, size: int, __: int) -> None:
            if not enter(address, size):
                shortcuts.stopped = True
                uclib.uc_emu_stop(self._uc)

        def interrupt(_: int, vector: int, __: int) -> None:
            self._vector = vector
            uclib.uc_emu_stop(self._uc)

        def port_in(_: int, port: int, size: int, __: int) -> int:
            return ports.read(port, size)

        def port_out(_: int, port: int, size: int, value: int, __: int) -> None:
            ports.write(port, size, value)

        def begin_read(_: int, kind: int, address: int, size: int, value: int, __: int) -> bool:
            shortcuts.read_end = address + size
            return True

        def ignore_write(*_: int) -> bool:
            return True

        def time_stamp(*_: int) -> bool:
            count = self._clock.now // self._clock.instruction_time
            self._set("eax", count & 0xFFFF_FFFF)
            self._set("edx", count >> 32)
            return True

        access = (c_bool, c_int, c_uint64, c_int, c_uint64)
        for kind, instruction, function, types in (
            (uc.UC_HOOK_BLOCK, 0, enter_block, (None, c_uint64, c_uint32)),
            (uc.UC_HOOK_INTR, 0, interrupt, (None, c_uint32)),
            (uc.UC_HOOK_INSN, x86.UC_X86_INS_IN, port_in, (c_uint32, c_uint32, c_int)),
            (uc.UC_HOOK_INSN, x86.UC_X86_INS_OUT, port_out, (None, c_uint32, c_int, c_uint32)),
            (uc.UC_HOOK_INSN, x86.UC_X86_INS_RDTSC, time_stamp, (c_int,)),
            (uc.UC_HOOK_MEM_READ_PROT, 0, begin_read, access),
            (uc.UC_HOOK_MEM_WRITE_PROT, 0, ignore_write, access),
            (uc.UC_HOOK_EDGE_GENERATED, 0, self._translated, (None, POINTER(_Block), c_void_p)),
            (uc.UC_HOOK_TLB_FILL, 0, self._open_page, (c_bool, c_uint64, c_int, POINTER(_Page))),
        ):
            callback = self._callback(function, *types)
            handle = byref(ctypes.c_size_t())
            _check(uclib.uc_hook_add(self._uc, handle, kind, *callback, 1, 0, c_int(instruction)))

    def _callback(self, function: Callable[..., Any], result: Any, *types: Any) -> tuple[Any, Any]:
        """Return a callback and its argument: the C twin of `function`, if it has one."""

        def guarded(*arguments: Any) -> Any:
            try:
                return function(*arguments)
            except BaseException as failure:
                self._failure = self._failure or (failure, self._get("cs"), self._get("eip"))
                uclib.uc_emu_stop(self._uc)
                return 0

        callback = CFUNCTYPE(result, c_void_p, *types, c_void_p)(guarded)
        self._callbacks.append(callback)
        address = ctypes.cast(callback, c_void_p)
        if hasattr(Shortcuts, fallback := f"slow_{function.__name__}"):
            setattr(self._shortcuts, fallback, address)
        return native_callbacks().get(function.__name__, address), byref(self._shortcuts)

    def _translated(self, _: int, block: Any, __: int, ___: int) -> None:
        self._blocks.learn(block[0].address, block[0].size, block[0].instructions)
        if self._get("cr0") & _PROTECTED:
            if self._memory.bytes[self._clock.block_end - 3] == 0x0F:  # MOV CR0 or LMSW
                self._failure = (_protected_mode(), self._get("cs"), self._get("eip") - 3)
            raise _protected_mode()

    def _open_page(self, _: int, address: int, access: int, page: Any, __: int) -> bool:
        """Let a page be executed only once it is: stores to other pages are 30 times as fast."""
        page[0].address, page[0].rights = address, uc.UC_PROT_ALL
        if address >= TOP:
            return True
        if access == uc.UC_MEM_FETCH and not self._code_pages[address // _PAGE]:
            self._code_pages[address // _PAGE] = True
            self._watch_for_hazards(address, address + _PAGE)
        if address < VIDEO and not self._code_pages[address // _PAGE]:
            page[0].rights = uc.UC_PROT_READ | uc.UC_PROT_WRITE
        if access == uc.UC_MEM_READ and self._splits_far_return(address):
            self._set("eip", self._get("eip"))  # starts the instruction again
        return True

    def _splits_far_return(self, page: int) -> bool:
        """Whether RETF has popped IP, which this hook resets, and now looks for CS in `page`."""
        if not 0 < (page - linear(self._get("ss"), self._get("sp"))) <= 3:
            return False
        return self._memory.bytes[linear(self._get("cs"), self._get("ip"))] in b"\xca\xcb"

    def _forget_code(self, start: int, stop: int) -> None:
        """Drop the translations of code that the host has overwritten."""
        for page in range(start // _PAGE, (stop - 1) // _PAGE + 1):
            if self._code_pages[page]:
                first, end = max(start, page * _PAGE), min(stop, (page + 1) * _PAGE)
                self._control(uc.UC_CTL_TB_REMOVE_CACHE, c_uint64(first), c_uint64(end))
                self._watch_for_hazards(first, end)

    def _watch_for_hazards(self, start: int, stop: int) -> None:
        if found := set(hazards_near(self._memory.bytes, start, stop)) - self._hazards:
            self._stop_at(self._hazards | found)

    def _stop_at(self, addresses: set[int]) -> None:
        self._hazards = addresses
        array = (c_uint64 * len(addresses))(*addresses)
        self._control(uc.UC_CTL_UC_EXITS, array, ctypes.c_size_t(len(array)))

    def _control(self, setting: int, *values: object) -> None:
        request = setting | len(values) << 26 | uc.UC_CTL_IO_WRITE << 30
        _check(uclib.uc_ctl(self._uc, request, *values))

    def _get(self, name: str) -> int:
        value = _Value()
        uclib.uc_reg_read(self._uc, _id(name), value)
        return int.from_bytes(value, "little")

    def _set(self, name: str, value: int) -> None:
        uclib.uc_reg_write(self._uc, _id(name), value.to_bytes(16, "little"))


def _protected_mode() -> ProgramError:
    return ProgramError("protected mode is not supported")


def _check(error: int) -> None:
    if error:
        raise RuntimeError(f"Unicorn: {uclib.uc_strerror(error).decode()}")
