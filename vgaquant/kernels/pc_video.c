/* The CPU's reads and writes of video memory. */
#include <string.h>

#include "pc.h"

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

void pc_write_video(void *cpu, uint64_t offset, unsigned size, uint64_t value, Shortcuts *pc) {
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

_Bool pc_begin_read(void *cpu, int kind, uint64_t address, int size, int64_t value, Shortcuts *pc) {
    pc->read_end = (int64_t)address + size;
    return 1;
}

uint64_t pc_read_video(void *cpu, uint64_t offset, unsigned size, Shortcuts *pc) {
    uint32_t address = VIDEO + (uint32_t)offset;
    uint64_t value = 0;
    int is_planar = (pc->sequencer[MEMORY_MODE] & 0x0C) == 0x04;
    if (size > 1 && is_planar && pc->read_end == INT64_MAX)
        return pc->slow_read_video(cpu, offset, size, pc);
    for (unsigned i = 0; i < size && address + i < pc->read_end; i++)
        value |= (uint64_t)read_byte(pc, address + i) << 8 * i;
    return value;
}

/* If the block is REP STOS or REP MOVS into video memory, does at once those of its rounds that
 * nothing would come between. The CPU is ten times slower at it. */
void pc_repeat_string(void *cpu, Shortcuts *pc, const uint8_t *code, uint32_t size) {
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
