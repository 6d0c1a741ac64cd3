/* The CPU's reads and writes of video memory. */
#include <stddef.h>

#include "slot.h"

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

static inline Window window_of(const Slot *slot) {
    static const uint32_t starts[] = {0xA0000, 0xA0000, 0xB0000, 0xB8000};
    static const uint32_t sizes[] = {0x20000, 0x10000, 0x8000, 0x8000};
    const uint8_t *graphics = slot->graphics;
    unsigned map = graphics[MISC] >> 2 & 3, mode = slot->sequencer[MEMORY_MODE];
    unsigned lanes = mode & 8 ? 0x8421 : mode & 4 ? 0xFFFF : 0xA5A5;
    unsigned logic = (graphics[MODE] & 3) | graphics[ENABLE_SET_RESET] | graphics[ROTATE];
    return (Window){.planes = slot->planes,
                    .start = starts[map],
                    .size = sizes[map],
                    .row_bits = mode & 8 ? 0xFFFC : 0xFFFF ^ (graphics[MISC] >> 1 & 1),
                    .bank_bits = mode & 8 ? 3 : 0,
                    .lane_planes = lanes & (slot->sequencer[MAP_MASK] & 15) * 0x1111,
                    .is_plain = !logic && graphics[BIT_MASK] == 0xFF};
}

/* Returns NULL outside the window. */
static inline uint32_t *word_at(const Window *window, uint32_t address) {
    uint32_t offset = address - window->start;
    if (offset >= window->size) return NULL;
    return &window->planes[(offset & window->row_bits) | (offset >> 14 & window->bank_bits)];
}

static uint32_t through_write_logic(const Slot *slot, unsigned byte) {
    const uint8_t *graphics = slot->graphics;
    uint32_t latches = (uint32_t)slot->latches, mask = in_every_plane(graphics[BIT_MASK]);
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

void card_write(Slot *slot, Clock *clock, uint32_t address, const uint8_t *bytes, unsigned size,
                Location where) {
    Window window = window_of(slot);
    clock->acted = 1;
    for (; size--; address++, bytes++) {
        uint32_t *word = word_at(&window, address);
        uint32_t stored =
            window.is_plain ? in_every_plane(*bytes) : through_write_logic(slot, *bytes);
        if (word) *word ^= (*word ^ stored) & in_planes(window.lane_planes >> 4 * (address & 3));
    }
}

static uint8_t read_byte(Slot *slot, uint32_t address) {
    const uint8_t *graphics = slot->graphics;
    Window window = window_of(slot);
    const uint32_t *word = word_at(&window, address);
    if (!word) return 0xFF;
    slot->latches = *word;
    if (graphics[MODE] & 8) {
        uint32_t differ = (*word ^ in_planes(graphics[COMPARE])) & in_planes(graphics[DONT_CARE]);
        differ |= differ >> 16;
        return (uint8_t) ~(differ | differ >> 8);
    }
    unsigned plane = slot->sequencer[MEMORY_MODE] & 8 ? address & 3
                     : graphics[MODE] & 0x10          ? (graphics[READ_MAP] & 2) | (address & 1)
                                                      : graphics[READ_MAP] & 3u;
    return (uint8_t)(*word >> 8 * plane);
}

uint32_t card_read(Slot *slot, Clock *clock, uint32_t address, unsigned size) {
    uint32_t value = 0;
    for (unsigned i = 0; i < size; i++) value |= (uint32_t)read_byte(slot, address + i) << 8 * i;
    return value;
}
