/* The PC's commonest events, as callbacks for its CPU: entering a block of code, touching video
 * memory, polling the card's status, and setting the registers that steer drawing.
 * Each is a twin of Python code, in dos/cpu/blocks.py or vga/, and gives the same results. */
#include <Python.h>
#include <stdint.h>

#define MEGABYTE 0x100000
#define VIDEO 0xA0000
#define INTERRUPTS 0x200
#define BLANK 1

enum { SEQUENCER_PORT = 0x3C4, GRAPHICS_PORT = 0x3CE };
enum { MAP_MASK = 2, MEMORY_MODE = 4 };
enum { SET_RESET, ENABLE_SET_RESET, COMPARE, ROTATE, READ_MAP, MODE, MISC, DONT_CARE, BIT_MASK };

/* dos/clock.py and dos/cpu/shortcuts.py describe these two. */
typedef struct {
    int64_t now, deadline, instruction_time, block_end, interrupt_waiting;
    int64_t lap_address, lap_time, lap_status, status, acted;
} Clock;

typedef struct {
    Clock *clock;
    const uint32_t *blocks;
    int (*stop)(void *cpu);
    int (*read_register)(void *cpu, int id, void *value);
    uint32_t (*slow_port_in)(void *cpu, uint32_t port, int size, void *data);
    void (*slow_port_out)(void *cpu, uint32_t port, int size, uint32_t value, void *data);
    int64_t flags_register, stopped, read_end;
    uint32_t *planes;
    uint8_t *sequencer, *graphics;
    int64_t sequencer_index, graphics_index, latches, status_was_read, takes_ports, port_time;
    int64_t status_port, line_status, line_start, line_time, visible_time;
} Shortcuts;

static int interrupts_enabled(void *cpu, const Shortcuts *pc) {
    uint64_t flags = 0;
    pc->read_register(cpu, (int)pc->flags_register, &flags);
    return (flags & INTERRUPTS) != 0;
}

static void enter_block(void *cpu, uint64_t address, uint32_t size, Shortcuts *pc) {
    Clock *clock = pc->clock;
    uint32_t entry = pc->blocks[address % MEGABYTE];
    int64_t instructions = entry >> 16 == size ? entry & 0xFFFF : 1, start = (int64_t)address;
    if ((instructions > 1 || start != clock->block_end) &&
        (clock->now >= clock->deadline ||
         (start == clock->lap_address && clock->now >= clock->lap_time &&
          clock->status == clock->lap_status) ||
         (clock->interrupt_waiting && interrupts_enabled(cpu, pc)))) {
        pc->stopped = 1;
        pc->stop(cpu);
        return;
    }
    clock->block_end = start + size;
    clock->now += instructions * clock->instruction_time;
}

/* A word holds one byte of each plane. This has FFh in the planes of `mask`. */
static uint32_t in_planes(unsigned mask) { return ((mask & 15) * 0x204081u & 0x01010101u) * 0xFF; }

static uint32_t in_every_plane(unsigned byte) { return (byte & 0xFF) * 0x01010101u; }

/* Returns the word that a CPU address leads to, or NULL outside the card's window. */
static uint32_t *word_at(const Shortcuts *pc, uint32_t address) {
    static const uint32_t starts[] = {0xA0000, 0xA0000, 0xB0000, 0xB8000};
    static const uint32_t sizes[] = {0x20000, 0x10000, 0x8000, 0x8000};
    unsigned window = pc->graphics[MISC] >> 2 & 3;
    uint32_t offset = address - starts[window];
    if (offset >= sizes[window]) return NULL;
    if (pc->sequencer[MEMORY_MODE] & 8) return &pc->planes[(offset & 0xFFFC) | (offset >> 14 & 3)];
    return &pc->planes[offset & (pc->graphics[MISC] & 2 ? 0xFFFE : 0xFFFF)];
}

static uint32_t through_write_logic(const Shortcuts *pc, unsigned byte) {
    const uint8_t *graphics = pc->graphics;
    uint32_t latches = (uint32_t)pc->latches, mask = in_every_plane(graphics[BIT_MASK]);
    uint32_t value = in_every_plane((byte << 8 | byte) >> (graphics[ROTATE] & 7));
    uint32_t set_reset = in_planes(graphics[SET_RESET]);
    unsigned mode = graphics[MODE] & 3, logic = graphics[ROTATE] >> 3 & 3;
    if (mode == 1) return latches;
    if (mode == 0) value ^= (value ^ set_reset) & in_planes(graphics[ENABLE_SET_RESET]);
    if (mode == 2) value = in_planes(byte);
    if (mode == 3) mask &= value, value = set_reset;
    if (logic == 1) value &= latches;
    if (logic == 2) value |= latches;
    if (logic == 3) value ^= latches;
    return (value & mask) | (latches & ~mask);
}

static void write_video(void *cpu, uint64_t offset, unsigned size, uint64_t value, Shortcuts *pc) {
    unsigned memory_mode = pc->sequencer[MEMORY_MODE];
    pc->clock->acted = 1;
    for (uint32_t address = VIDEO + (uint32_t)offset; size--; address++, value >>= 8) {
        uint32_t *word = word_at(pc, address);
        unsigned reached = memory_mode & 8   ? 1u << (address & 3)
                           : memory_mode & 4 ? 15
                                             : 5u << (address & 1);
        uint32_t mask = in_planes(pc->sequencer[MAP_MASK] & reached);
        if (word) *word ^= (*word ^ through_write_logic(pc, value & 0xFF)) & mask;
    }
}

static uint8_t read_byte(Shortcuts *pc, uint32_t address) {
    const uint8_t *graphics = pc->graphics;
    const uint32_t *word = word_at(pc, address);
    if (!word) return 0xFF;
    pc->latches = *word;
    if (graphics[MODE] & 8) {
        uint32_t differ = (*word ^ in_planes(graphics[COMPARE])) & in_planes(graphics[DONT_CARE]);
        differ |= differ >> 16;
        return (uint8_t) ~(differ | differ >> 8);
    }
    unsigned plane = pc->sequencer[MEMORY_MODE] & 8 ? address & 3
                     : graphics[MODE] & 0x10        ? (graphics[READ_MAP] & 2) | (address & 1)
                                                    : graphics[READ_MAP] & 3u;
    return (uint8_t)(*word >> 8 * plane);
}

static _Bool begin_read(void *cpu, int kind, uint64_t address, int size, int64_t value,
                        Shortcuts *pc) {
    pc->read_end = (int64_t)address + size;
    return 1;
}

static uint64_t read_video(void *cpu, uint64_t offset, unsigned size, Shortcuts *pc) {
    uint32_t address = VIDEO + (uint32_t)offset;
    uint64_t value = 0;
    for (unsigned i = 0; i < size && address + i < pc->read_end; i++)
        value |= (uint64_t)read_byte(pc, address + i) << 8 * i;
    return value;
}

/* Inside a slice of time the beam meets nothing that it must be woken for. */
static int may_take_port(const Shortcuts *pc, int size) {
    return pc->takes_ports && pc->clock->now + size * pc->port_time < pc->clock->deadline;
}

static uint32_t port_in(void *cpu, uint32_t port, int size, Shortcuts *pc) {
    Clock *clock = pc->clock;
    if (port != pc->status_port || size != 1 || !may_take_port(pc, size))
        return pc->slow_port_in(cpu, port, size, pc);
    int is_blank = (clock->now - pc->line_start) % pc->line_time >= pc->visible_time;
    clock->status = pc->line_status | BLANK * is_blank;
    clock->now += pc->port_time;
    pc->status_was_read = 1;
    return (uint32_t)clock->status;
}

/* Returns the register, if writing `value` to it changes only how the CPU reaches memory. */
static uint8_t *drawing_register(Shortcuts *pc, uint32_t port, int64_t index, uint8_t value) {
    if (port == SEQUENCER_PORT) return index == MAP_MASK ? &pc->sequencer[index] : NULL;
    if (index > BIT_MASK || index == MISC) return NULL;
    return index == MODE && (value ^ pc->graphics[MODE]) & 0x70 ? NULL : &pc->graphics[index];
}

static int write_port(Shortcuts *pc, uint32_t port, int size, uint32_t value) {
    uint32_t pair = port & ~1u;
    if ((pair != SEQUENCER_PORT && pair != GRAPHICS_PORT) || port + size > pair + 2) return 0;
    int64_t *selected = pair == SEQUENCER_PORT ? &pc->sequencer_index : &pc->graphics_index;
    int64_t index = port == pair ? value & 0xFF : *selected;
    if (port + size == pair + 2) {
        uint8_t data = (uint8_t)(value >> 8 * (size - 1));
        uint8_t *target = drawing_register(pc, pair, index, data);
        if (!target) return 0;
        *target = data;
    }
    *selected = index;
    return 1;
}

static void port_out(void *cpu, uint32_t port, int size, uint32_t value, Shortcuts *pc) {
    if (may_take_port(pc, size) && write_port(pc, port, size, value)) {
        pc->clock->now += size * pc->port_time;
        pc->clock->acted = 1;
    } else {
        pc->slow_port_out(cpu, port, size, value, pc);
    }
}

#define NAMED(function) #function, (unsigned long long)(uintptr_t)function

static PyObject *pc_callbacks(PyObject *module, PyObject *nothing) {
    return Py_BuildValue("{sKsKsKsKsKsK}", NAMED(enter_block), NAMED(write_video),
                         NAMED(begin_read), NAMED(read_video), NAMED(port_in), NAMED(port_out));
}

int add_pc_callbacks(PyObject *module) {
    static PyMethodDef functions[] = {{"pc_callbacks", pc_callbacks, METH_NOARGS, NULL},
                                      {NULL, NULL, 0, NULL}};
    return PyModule_AddFunctions(module, functions);
}
