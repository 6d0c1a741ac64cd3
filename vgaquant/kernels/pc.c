/* Running the CPU: counting its time, and the interrupts that need no Python. */
#include <Python.h>
#include <string.h>

#include "pc.h"

enum { KEYS_HEAD = 0x41A, KEYS_TAIL = 0x41C, VIDEO_MODE = 0x449 };
enum { FRAME = 6, FIRST_SERVICE = 0x10 };

static void pc_enter_block(void *cpu, uint64_t address, uint32_t size, Shortcuts *pc) {
    Clock *clock = pc->clock;
    uint32_t entry = pc->blocks[address % MEGABYTE];
    int64_t instructions = entry >> 16 == size ? entry & 0xFFFF : 1, start = (int64_t)address;
    int may_stop = instructions > 1 || start != clock->block_end;
    if (pc->wrote_video) {
        pc->wrote_video = 0;
        if (instructions == 1 && start + size == clock->block_end && size && start < VIDEO &&
            start != clock->lap_address && !clock->interrupt_waiting)
            pc_repeat_string(cpu, pc, pc->ram + address, size);
    }
    if (may_stop && (clock->now >= clock->deadline ||
                     (start == clock->lap_address && clock->now >= clock->lap_time &&
                      clock->status == clock->lap_status) ||
                     (clock->interrupt_waiting && get(cpu, pc, FLAGS) & INTERRUPTS))) {
        pc->stopped = 1;
        pc->stop(cpu);
        return;
    }
    clock->block_end = start + size;
    clock->now += instructions * clock->instruction_time;
}

/* The INTs of innermost loops: two BIOS calls, and any that leads to a program's own handler, as
 * Borland's floating point does. */

static uint32_t word_in_ram(const Shortcuts *pc, uint32_t address) {
    return pc->ram[address] | pc->ram[address + 1] << 8;
}

static uint32_t handler_of(const Shortcuts *pc, uint32_t vector) {
    return 16 * word_in_ram(pc, 4 * vector + 2) + word_in_ram(pc, 4 * vector);
}

/* Returns whether the CPU has just passed an INT in RAM, and not met a fault. */
static int is_after_int(void *cpu, const Shortcuts *pc) {
    int64_t end = pc->clock->block_end;
    return 16 * get(cpu, pc, CS) + get(cpu, pc, IP) == end && end < VIDEO;
}

/* Returns whether it goes straight to the BIOS, with nothing else due. */
static int reaches_bios(void *cpu, const Shortcuts *pc, uint32_t vector) {
    const Clock *clock = pc->clock;
    return handler_of(pc, vector) == pc->stubs + 4 * vector && is_after_int(cpu, pc) &&
           !clock->interrupt_waiting && clock->now + pc->service_time < clock->deadline;
}

/* Returns whether it goes to a handler in RAM, and its frame where no code can be overwritten. */
static int reaches_program(void *cpu, const Shortcuts *pc, uint32_t vector) {
    uint32_t handler = handler_of(pc, vector);
    if (!handler || handler >= VIDEO || pc->clock->now >= pc->clock->deadline) return 0;
    uint32_t sp = get(cpu, pc, SP), top = 16 * get(cpu, pc, SS) + sp;
    return sp >= FRAME && top <= VIDEO && !pc->code_pages[(top - FRAME) / PAGE] &&
           !pc->code_pages[(top - 1) / PAGE] && is_after_int(cpu, pc);
}

static void call_handler(void *cpu, Shortcuts *pc, uint32_t vector) {
    uint32_t offset = word_in_ram(pc, 4 * vector), segment = word_in_ram(pc, 4 * vector + 2);
    uint32_t sp = get(cpu, pc, SP) - FRAME, flags = get(cpu, pc, FLAGS);
    uint16_t frame[] = {(uint16_t)get(cpu, pc, IP), (uint16_t)get(cpu, pc, CS), (uint16_t)flags};
    memcpy(pc->ram + 16 * get(cpu, pc, SS) + sp, frame, FRAME);
    set(cpu, pc, SP, sp);
    set(cpu, pc, CS, segment);
    set(cpu, pc, IP, offset);
    set(cpu, pc, FLAGS, flags & ~(uint32_t)(INTERRUPTS | TRAP));
}

static void pc_interrupt(void *cpu, uint32_t vector, Shortcuts *pc) {
    uint32_t ax = get(cpu, pc, AX), function = ax >> 8 & 0xFF;
    if (vector == 0x16 && (function & ~0x10u) == 0x01 &&
        word_in_ram(pc, KEYS_HEAD) == word_in_ram(pc, KEYS_TAIL) && reaches_bios(cpu, pc, vector)) {
        pc->clock->now += pc->service_time;
        set(cpu, pc, FLAGS, get(cpu, pc, FLAGS) | ZERO | INTERRUPTS);
        pc->starts_again = 1; /* the CPU takes in new flags only as it starts */
        pc->stop(cpu);
    } else if (vector == 0x10 && function == 0x0C && pc->ram[VIDEO_MODE] == 0x13 &&
               reaches_bios(cpu, pc, vector)) {
        pc->clock->now += pc->service_time;
        pc_write_video(cpu, (320 * get(cpu, pc, DX) + get(cpu, pc, CX)) & 0xFFFF, 1, ax, pc);
    } else if (vector >= FIRST_SERVICE && reaches_program(cpu, pc, vector)) {
        pc->starts_again = 1;
        pc->calls_vector = vector; /* once it has stopped: setting IP would cancel the stop */
        pc->stop(cpu);
    } else {
        pc->slow_interrupt(cpu, vector, pc);
        return;
    }
    pc->clock->block_end = -1;
}

static int pc_run(void *cpu, uint64_t address, Shortcuts *pc) {
    for (;; address = 16 * get(cpu, pc, CS) + get(cpu, pc, IP)) {
        pc->starts_again = pc->calls_vector = 0;
        int error = pc->start(cpu, address, 0, 0, 0);
        if (error || !pc->starts_again) return error;
        if (pc->calls_vector) call_handler(cpu, pc, (uint32_t)pc->calls_vector);
    }
}

#define NAMED(function) #function, (unsigned long long)(uintptr_t)pc_##function

static PyObject *pc_callbacks(PyObject *module, PyObject *nothing) {
    return Py_BuildValue("{sKsKsKsKsKsKsKsK}", NAMED(run), NAMED(enter_block), NAMED(interrupt),
                         NAMED(write_video), NAMED(begin_read), NAMED(read_video), NAMED(port_in),
                         NAMED(port_out));
}

int add_pc_callbacks(PyObject *module) {
    static PyMethodDef functions[] = {{"pc_callbacks", pc_callbacks, METH_NOARGS, NULL},
                                      {NULL, NULL, 0, NULL}};
    return PyModule_AddFunctions(module, functions);
}
