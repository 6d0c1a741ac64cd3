/* The CPU's reads and writes of video memory. */
#include <string.h>

#include "beam.h"

/* A word holds one byte of each plane. This has FFh in the planes of `mask`. */
static uint32_t in_planes(unsigned mask) {
    static const uint32_t words[] = {0x00000000, 0x000000FF, 0x0000FF00, 0x0000FFFF,
                                     0x00FF0000, 0x00FF00FF, 0x00FFFF00, 0x00FFFFFF,
                                     0xFF000000, 0xFF0000FF, 0xFF00FF00, 0xFF00FFFF,
                                     0xFFFF0000, 0xFFFF00FF, 0xFFFFFF00, 0xFFFFFFFF};
    return words[mask & 15];
}

static uint32_t in_every_plane(unsigned byte) { return (byte & 0xFF) * 0x01010101u; }

/* ---- Addressing ---- */

/* Where CPU addresses lead. The low two bits of one are its lane, which may choose the planes. */
typedef struct {
    uint32_t start, size, row_bits, bank_bits;
    unsigned lane_planes; /* four bits for each lane */
} Window;

enum { CHAIN_4 = 0x08, NOT_ODD_EVEN = 0x04, EACH_LANE_A_PLANE = 0x8421 };

static inline Window window_of(const Slot *slot) {
    static const uint32_t starts[] = {0xA0000, 0xA0000, 0xB0000, 0xB8000};
    static const uint32_t sizes[] = {0x20000, 0x10000, 0x8000, 0x8000};
    unsigned misc = slot->graphics_registers[MISCELLANEOUS], map = misc >> 2 & 3;
    unsigned mode = slot->sequencer_registers[MEMORY_MODE];
    unsigned lanes = mode & CHAIN_4 ? EACH_LANE_A_PLANE : mode & NOT_ODD_EVEN ? 0xFFFF : 0xA5A5;
    return (Window){.start = starts[map],
                    .size = sizes[map],
                    .row_bits = mode & CHAIN_4 ? 0xFFFC : 0xFFFF ^ (misc >> 1 & 1),
                    .bank_bits = mode & CHAIN_4 ? 3 : 0,
                    .lane_planes = lanes & (slot->sequencer_registers[MAP_MASK] & 15) * 0x1111};
}

/* Returns the address in the planes. */
static inline uint32_t row_at(const Window *window, uint32_t offset) {
    return (offset & window->row_bits) | (offset >> 14 & window->bank_bits);
}

/* ---- Reading ---- */

static uint8_t read_byte(Slot *slot, const Window *window, uint32_t offset) {
    const uint8_t *graphics = slot->graphics_registers;
    if (offset >= window->size) return 0xFF;
    uint32_t word = slot->graphics->latches = slot->planes[row_at(window, offset)];
    if (graphics[GRAPHICS_MODE] & 0x08) {
        uint32_t differences =
            (word ^ in_planes(graphics[COLOR_COMPARE])) & in_planes(graphics[COLOR_DONT_CARE]);
        differences |= differences >> 16;
        return (uint8_t) ~(differences | differences >> 8);
    }
    unsigned plane = graphics[READ_MAP_SELECT] & 3;
    if (graphics[GRAPHICS_MODE] & 0x10) plane = (plane & 2) | (offset & 1);
    if (slot->sequencer_registers[MEMORY_MODE] & CHAIN_4) plane = offset & 3;
    return (uint8_t)(word >> 8 * plane);
}

uint32_t card_read(Slot *slot, Clock *clock, uint32_t address, unsigned size) {
    Window window = window_of(slot);
    uint32_t value = 0;
    for (unsigned i = 0; i < size; i++)
        value |= (uint32_t)read_byte(slot, &window, address + i - window.start) << 8 * i;
    clock->now += size * slot->byte_time;
    return value;
}

/* ---- Writing ---- */

/* Whether every plane gets a byte as it is. */
static inline bool is_plain(const uint8_t *graphics) {
    unsigned logic =
        (graphics[GRAPHICS_MODE] & 3) | graphics[ENABLE_SET_RESET] | graphics[DATA_ROTATE];
    return !logic && graphics[BIT_MASK] == 0xFF;
}

static uint32_t through_write_logic(const uint8_t *graphics, uint32_t latches, unsigned byte) {
    uint32_t mask = in_every_plane(graphics[BIT_MASK]), set_reset = in_planes(graphics[SET_RESET]);
    uint32_t value = in_every_plane((byte << 8 | byte) >> (graphics[DATA_ROTATE] & 7));
    unsigned mode = graphics[GRAPHICS_MODE] & 3, logic = graphics[DATA_ROTATE] >> 3 & 3;
    if (mode == 1) return latches;
    if (mode == 0) value ^= (value ^ set_reset) & in_planes(graphics[ENABLE_SET_RESET]);
    if (mode == 2) value = in_planes(byte);
    if (mode == 3) mask &= value, value = set_reset;
    if (logic == 1) value &= latches;
    if (logic == 2) value |= latches;
    if (logic == 3) value ^= latches;
    return (value & mask) | (latches & ~mask);
}

/* Bytes of one word that change together make one event. */
static void note_change(Slot *slot, const Event *stamp, uint32_t row, uint32_t flipped) {
    EventBuffer *buffer = slot->event_buffer;
    Event *event = &slot->events[buffer->count];
    if (buffer->count && event[-1].kind == MEMORY_CHANGE && event[-1].port == row &&
        event[-1].time == stamp->time) {
        event[-1].value ^= flipped;
    } else if (has_room_for_event(slot)) {
        *event = *stamp;
        event->port = (uint16_t)row;
        event->value = flipped;
        buffer->count++;
    }
}

/* `stamp` is NULL unless the changes are to be noted. */
static inline void write_bytes(Slot *slot, uint32_t address, const uint8_t *bytes, uint32_t count,
                               const Event *stamp) {
    const Window window = window_of(slot);
    const uint8_t *graphics = slot->graphics_registers;
    uint32_t *planes = slot->planes, latches = slot->graphics->latches;
    bool plain = is_plain(graphics);
    bool is_linear =
        plain && !stamp && window.lane_planes == EACH_LANE_A_PLANE; /* as in mode 13h */
    for (uint32_t i = 0; i < count; i++) {
        uint32_t offset = address + i - window.start, row = row_at(&window, offset);
        if (offset >= window.size) continue;
        if (is_linear && count - i >= 4 && offset % 4 == 0) {
            memcpy(&planes[row], bytes + i, 4);
            i += 3;
            continue;
        }
        uint32_t word =
            plain ? in_every_plane(bytes[i]) : through_write_logic(graphics, latches, bytes[i]);
        uint32_t flipped = (planes[row] ^ word) & in_planes(window.lane_planes >> 4 * (offset & 3));
        planes[row] ^= flipped;
        if (stamp && flipped) note_change(slot, stamp, row, flipped);
    }
}

/* Keeps the words of the scan lines that the beam has drawn by `time`, for it to decode later. */
static void save_lines(Slot *slot, int64_t time) {
    while (time >= slot->next_line) {
        int64_t columns = slot->prefetch_columns, first = slot->prefetch->lines * columns;
        const uint16_t *addresses = slot->prefetch_addresses + first;
        uint32_t *words = slot->prefetch_words + first;
        for (int64_t column = 0; column < columns; column++)
            words[column] = slot->planes[addresses[column]];
        bool is_last = ++slot->prefetch->lines == slot->prefetch_lines;
        slot->next_line = is_last ? NEVER : slot->next_line + slot->line_time;
    }
}

void card_write(Slot *slot, Clock *clock, uint32_t address, const uint8_t *bytes, uint32_t rounds,
                uint32_t size, Location where) {
    int64_t time = clock->now, round_time = clock->instruction_time + size * slot->byte_time;
    clock->now += (int64_t)rounds * size * slot->byte_time;
    clock->acted = true;
    slot->last_poll = LONG_AGO;
    while (rounds) {
        save_lines(slot, time);
        uint32_t now_rounds = rounds; /* those before the beam ends another line */
        if (time + (rounds - 1) * round_time >= slot->next_line)
            now_rounds = (uint32_t)((slot->next_line - time - 1) / round_time + 1);
        if (slot->event_buffer && slot->event_buffer->wants_memory) {
            Event stamp = event_at(slot, time, MEMORY_CHANGE, where);
            write_bytes(slot, address, bytes, now_rounds * size, &stamp);
        } else {
            write_bytes(slot, address, bytes, now_rounds * size, NULL);
        }
        address += now_rounds * size;
        bytes += now_rounds * size;
        time += now_rounds * round_time;
        rounds -= now_rounds;
    }
}
