/* The PC's commonest events, as callbacks for its CPU. Each is a twin of Python code, in
 * dos/ or vga/, which it calls for all but the usual case, and gives the same results. */
#include <Python.h>
#include <stdint.h>
#include <string.h>

#define MEGABYTE 0x100000
#define VIDEO 0xA0000
#define ROM 0xC0000
#define BLANK 1

enum { ZERO = 0x40, TRAP = 0x100, INTERRUPTS = 0x200, DOWNWARDS = 0x400 };
enum { AX, CX, DX, SI, DI, IP, FLAGS, ES, CS, SS, DS, FS, GS, REGISTERS };
enum { SEQUENCER_PORT = 0x3C4, GRAPHICS_PORT = 0x3CE };
enum { DAC_READ_PORT = 0x3C7, DAC_WRITE_PORT, DAC_DATA_PORT };
enum { KEYS_HEAD = 0x41A, KEYS_TAIL = 0x41C, VIDEO_MODE = 0x449 };
enum { WRITING = 0, READING = 3 };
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
    const uint8_t *ram;
    int (*start)(void *cpu, uint64_t address, uint64_t end, uint64_t timeout, size_t count);
    int (*stop)(void *cpu);
    int (*read_register)(void *cpu, int id, void *value);
    int (*write_register)(void *cpu, int id, const void *value);
    uint32_t (*slow_port_in)(void *cpu, uint32_t port, int size, void *data);
    void (*slow_port_out)(void *cpu, uint32_t port, int size, uint32_t value, void *data);
    uint64_t (*slow_read_video)(void *cpu, uint64_t offset, unsigned size, void *data);
    void (*slow_wake_beam)(void *cpu, int fetches, void *data);
    void (*slow_interrupt)(void *cpu, uint32_t vector, void *data);
    int64_t register_ids[REGISTERS], stopped, starts_again, read_end, wrote_video;
    int64_t video_stub, keyboard_stub, service_time;
    uint32_t *planes;
    uint8_t *sequencer, *graphics, *dac_entries, *dac_triplet;
    int64_t sequencer_index, graphics_index, latches, dac_address, dac_component, dac_state;
    int64_t status_was_read, takes_ports, port_time, is_strict, next_fetch, next_line_drawn;
    int64_t status_port, line_status, line_start, line_time, visible_time;
} Shortcuts;

static uint32_t get(void *cpu, const Shortcuts *pc, int name) {
    uint64_t value = 0;
    pc->read_register(cpu, (int)pc->register_ids[name], &value);
    return (uint32_t)value;
}

static void set(void *cpu, const Shortcuts *pc, int name, uint32_t value) {
    pc->write_register(cpu, (int)pc->register_ids[name], &value);
}

/* Video memory. */

/* A word holds one byte of each plane. This has FFh in the planes of `mask`. */
static uint32_t in_planes(unsigned mask) {
    static const uint32_t words[] = {0x00000000, 0x000000FF, 0x0000FF00, 0x0000FFFF,
                                     0x00FF0000, 0x00FF00FF, 0x00FFFF00, 0x00FFFFFF,
                                     0xFF000000, 0xFF0000FF, 0xFF00FF00, 0xFF00FFFF,
                                     0xFFFF0000, 0xFFFF00FF, 0xFFFFFF00, 0xFFFFFFFF};
    return words[mask & 15];
}

static uint32_t in_every_plane(unsigned byte) { return (byte & 0xFF) * 0x01010101u; }

/* Where CPU addresses lead. The low two bits of one are its lane, which may choose the planes. */
typedef struct {
    uint32_t *planes, start, size, row_bits, bank_bits;
    unsigned lane_planes; /* four bits for each lane */
    int is_plain;         /* every plane gets the byte as it is */
} Window;

static inline Window window_of(const Shortcuts *pc) {
    static const uint32_t starts[] = {0xA0000, 0xA0000, 0xB0000, 0xB8000};
    static const uint32_t sizes[] = {0x20000, 0x10000, 0x8000, 0x8000};
    const uint8_t *graphics = pc->graphics;
    unsigned map = graphics[MISC] >> 2 & 3, mode = pc->sequencer[MEMORY_MODE];
    unsigned lanes = mode & 8 ? 0x8421 : mode & 4 ? 0xFFFF : 0xA5A5;
    unsigned logic = (graphics[MODE] & 3) | graphics[ENABLE_SET_RESET] | graphics[ROTATE];
    return (Window){.planes = pc->planes,
                    .start = starts[map],
                    .size = sizes[map],
                    .row_bits = mode & 8 ? 0xFFFC : 0xFFFF ^ (graphics[MISC] >> 1 & 1),
                    .bank_bits = mode & 8 ? 3 : 0,
                    .lane_planes = lanes & (pc->sequencer[MAP_MASK] & 15) * 0x1111,
                    .is_plain = !logic && graphics[BIT_MASK] == 0xFF};
}

/* Returns NULL outside the window. */
static inline uint32_t *word_at(const Window *window, uint32_t address) {
    uint32_t offset = address - window->start;
    if (offset >= window->size) return NULL;
    return &window->planes[(offset & window->row_bits) | (offset >> 14 & window->bank_bits)];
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

static inline void write_bytes(const Shortcuts *pc, const Window *window, uint32_t address,
                               unsigned size, uint64_t value) {
    for (; size--; address++, value >>= 8) {
        uint32_t *word = word_at(window, address), byte = value & 0xFF;
        uint32_t stored = window->is_plain ? in_every_plane(byte) : through_write_logic(pc, byte);
        if (word) *word ^= (*word ^ stored) & in_planes(window->lane_planes >> 4 * (address & 3));
    }
}

static void write_video(void *cpu, uint64_t offset, unsigned size, uint64_t value, Shortcuts *pc) {
    if (pc->clock->now >= pc->next_fetch) pc->slow_wake_beam(cpu, 1, pc);
    pc->clock->acted = pc->wrote_video = 1;
    Window window = window_of(pc);
    write_bytes(pc, &window, VIDEO + (uint32_t)offset, size, value);
}

static uint8_t read_byte(Shortcuts *pc, uint32_t address) {
    const uint8_t *graphics = pc->graphics;
    Window window = window_of(pc);
    const uint32_t *word = word_at(&window, address);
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
    int is_planar = (pc->sequencer[MEMORY_MODE] & 0x0C) == 0x04;
    if (size > 1 && is_planar && pc->read_end == INT64_MAX)
        return pc->slow_read_video(cpu, offset, size, pc);
    for (unsigned i = 0; i < size && address + i < pc->read_end; i++)
        value |= (uint64_t)read_byte(pc, address + i) << 8 * i;
    return value;
}

/* Blocks of code. */

/* If the block is REP STOS or REP MOVS into video memory, does at once those of its rounds that
 * nothing would come between. The CPU is ten times slower at it. */
static void repeat_string(void *cpu, Shortcuts *pc, const uint8_t *code, uint32_t size) {
    static const char overrides[] = "\x26\x2E\x36\x3E\x64\x65";
    int opcode = code[size - 1], moves = (opcode & 0xFE) == 0xA4, segment = DS, repeats = 0;
    unsigned width = opcode & 1 ? 2 : 1;
    if (!moves && (opcode & 0xFE) != 0xAA) return;
    for (; --size; code++) {
        const char *override = memchr(overrides, *code, 6);
        if (override) segment = ES + (int)(override - overrides);
        if (*code == 0x66 && width > 1) width = 4;
        if (*code == 0xF3) repeats = 1;
        if (!override && *code != 0x66 && *code != 0xF3) return;
    }
    uint32_t flags = get(cpu, pc, FLAGS), value = get(cpu, pc, AX);
    if (!repeats || flags & TRAP) return;

    Clock *clock = pc->clock;
    Window window = window_of(pc);
    int64_t limit = clock->deadline < pc->next_fetch ? clock->deadline : pc->next_fetch;
    uint32_t from_base = 16 * get(cpu, pc, segment), to_base = 16 * get(cpu, pc, ES);
    uint16_t cx = (uint16_t)get(cpu, pc, CX), si = (uint16_t)get(cpu, pc, SI);
    uint16_t di = (uint16_t)get(cpu, pc, DI), step = (uint16_t)(flags & DOWNWARDS ? -width : width);
    for (; cx && clock->now + clock->instruction_time < limit; cx--, di += step) {
        uint32_t from = from_base + si, to = to_base + di;
        if (to < VIDEO || to + width > ROM) break;
        if (moves) {
            if (from + width <= VIDEO)
                memcpy(&value, pc->ram + from, sizeof value);
            else if (width == 1 && from < ROM)
                value = read_byte(pc, from);
            else
                break;
            si += step;
        }
        write_bytes(pc, &window, to, width, value);
        clock->now += clock->instruction_time;
    }
    set(cpu, pc, CX, cx);
    set(cpu, pc, SI, si);
    set(cpu, pc, DI, di);
}

static void enter_block(void *cpu, uint64_t address, uint32_t size, Shortcuts *pc) {
    Clock *clock = pc->clock;
    uint32_t entry = pc->blocks[address % MEGABYTE];
    int64_t instructions = entry >> 16 == size ? entry & 0xFFFF : 1, start = (int64_t)address;
    int may_stop = instructions > 1 || start != clock->block_end;
    if (pc->wrote_video) {
        pc->wrote_video = 0;
        if (instructions == 1 && start + size == clock->block_end && size && start < VIDEO &&
            start != clock->lap_address && !clock->interrupt_waiting)
            repeat_string(cpu, pc, pc->ram + address, size);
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

/* The two BIOS calls that programs make in their innermost loops. */

static uint32_t word_in_ram(const Shortcuts *pc, uint32_t address) {
    return pc->ram[address] | pc->ram[address + 1] << 8;
}

/* Returns whether the INT just passed goes straight to the BIOS, with nothing else due. */
static int reaches_bios(void *cpu, const Shortcuts *pc, uint32_t vector, int64_t stub) {
    const Clock *clock = pc->clock;
    return 16 * word_in_ram(pc, 4 * vector + 2) + word_in_ram(pc, 4 * vector) == stub &&
           16 * get(cpu, pc, CS) + get(cpu, pc, IP) == clock->block_end &&
           clock->block_end < VIDEO && !clock->interrupt_waiting &&
           clock->now + pc->service_time < clock->deadline;
}

static void interrupt(void *cpu, uint32_t vector, Shortcuts *pc) {
    uint32_t ax = get(cpu, pc, AX), function = ax >> 8 & 0xFF;
    if (vector == 0x16 && (function & ~0x10u) == 0x01 &&
        word_in_ram(pc, KEYS_HEAD) == word_in_ram(pc, KEYS_TAIL) &&
        reaches_bios(cpu, pc, vector, pc->keyboard_stub)) {
        pc->clock->now += pc->service_time;
        set(cpu, pc, FLAGS, get(cpu, pc, FLAGS) | ZERO | INTERRUPTS);
        pc->starts_again = 1; /* the CPU takes in new flags only as it starts */
        pc->stop(cpu);
    } else if (vector == 0x10 && function == 0x0C && pc->ram[VIDEO_MODE] == 0x13 &&
               reaches_bios(cpu, pc, vector, pc->video_stub)) {
        pc->clock->now += pc->service_time;
        write_video(cpu, (320 * get(cpu, pc, DX) + get(cpu, pc, CX)) & 0xFFFF, 1, ax, pc);
    } else {
        pc->slow_interrupt(cpu, vector, pc);
        return;
    }
    pc->clock->block_end = -1;
}

static int run(void *cpu, uint64_t address, Shortcuts *pc) {
    for (;; address = 16 * get(cpu, pc, CS) + get(cpu, pc, IP)) {
        pc->starts_again = 0;
        int error = pc->start(cpu, address, 0, 0, 0);
        if (error || !pc->starts_again) return error;
    }
}

/* Ports. */

/* Inside a slice of time the beam meets nothing that it must be woken for. */
static int may_take_port(const Shortcuts *pc, int size) {
    return pc->takes_ports && pc->clock->now + size * pc->port_time < pc->clock->deadline;
}

static void fetch_triplet(Shortcuts *pc) {
    memcpy(pc->dac_triplet, pc->dac_entries + 3 * pc->dac_address, 3);
    pc->dac_address = (pc->dac_address + 1) & 0xFF;
}

static uint8_t read_dac(Shortcuts *pc) {
    uint8_t value = pc->dac_triplet[pc->dac_component];
    pc->dac_component = (pc->dac_component + 1) % 3;
    if (!pc->dac_component) fetch_triplet(pc);
    pc->clock->acted = 1;
    return value;
}

static uint8_t read_status(Shortcuts *pc) {
    int is_blank = (pc->clock->now - pc->line_start) % pc->line_time >= pc->visible_time;
    pc->clock->status = pc->line_status | BLANK * is_blank;
    pc->status_was_read = 1;
    return (uint8_t)pc->clock->status;
}

static uint32_t port_in(void *cpu, uint32_t port, int size, Shortcuts *pc) {
    if ((port != pc->status_port && port != DAC_DATA_PORT) || size != 1 || !may_take_port(pc, size))
        return pc->slow_port_in(cpu, port, size, pc);
    uint8_t value = port == DAC_DATA_PORT ? read_dac(pc) : read_status(pc);
    pc->clock->now += pc->port_time;
    return value;
}

/* Leaves to Python whatever a strict card might complain of. */
static int write_dac(void *cpu, Shortcuts *pc, uint32_t port, uint8_t value) {
    if (pc->is_strict && (port == DAC_DATA_PORT ? value > 63 : pc->dac_component)) return 0;
    if (port != DAC_DATA_PORT) {
        pc->dac_address = value;
        pc->dac_component = 0;
        pc->dac_state = port == DAC_READ_PORT ? READING : WRITING;
        if (port == DAC_READ_PORT) fetch_triplet(pc);
        return 1;
    }
    pc->dac_triplet[pc->dac_component] = value & 63;
    pc->dac_component = (pc->dac_component + 1) % 3;
    if (!pc->dac_component) {
        uint8_t *entry = pc->dac_entries + 3 * pc->dac_address;
        if (pc->clock->now >= pc->next_line_drawn && memcmp(entry, pc->dac_triplet, 3))
            pc->slow_wake_beam(cpu, 0, pc);
        memcpy(entry, pc->dac_triplet, 3);
        pc->dac_address = (pc->dac_address + 1) & 0xFF;
    }
    return 1;
}

/* Returns the register, if writing `value` to it changes only how the CPU reaches memory. */
static uint8_t *drawing_register(Shortcuts *pc, uint32_t port, int64_t index, uint8_t value) {
    if (port == SEQUENCER_PORT) return index == MAP_MASK ? &pc->sequencer[index] : NULL;
    if (index > BIT_MASK || index == MISC) return NULL;
    return index == MODE && (value ^ pc->graphics[MODE]) & 0x70 ? NULL : &pc->graphics[index];
}

/* Returns whether it could. */
static int write_port(void *cpu, Shortcuts *pc, uint32_t port, int size, uint32_t value) {
    if (port >= DAC_READ_PORT && port <= DAC_DATA_PORT)
        return size == 1 && write_dac(cpu, pc, port, (uint8_t)value);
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
    if (may_take_port(pc, size) && write_port(cpu, pc, port, size, value)) {
        pc->clock->now += size * pc->port_time;
        pc->clock->acted = 1;
    } else {
        pc->slow_port_out(cpu, port, size, value, pc);
    }
}

#define NAMED(function) #function, (unsigned long long)(uintptr_t)function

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
