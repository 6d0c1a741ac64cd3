/* The slot that holds the card: all that the CPU calls.
 *
 * The card is the one in vga/, and this code works on its state in place. It does what is frequent
 * and leaves the shape of the picture alone, and hands the rest to slot.py. Each function is a twin
 * of code in vga/, and gives the same results. */
#ifndef VGAQUANT_SLOT_H
#define VGAQUANT_SLOT_H

#include <stdbool.h>
#include <stdint.h>

#include "../clock.h"
#include "state.h"

#define MOST_DAC_CHANGES 1024
#define LONGEST_WRITE 0x1000
#define LONG_AGO (-(INT64_C(1) << 62))

/* record.py describes the same record. */
typedef struct Slot {
    /* The card's own state. */
    uint32_t *planes; /* a word holds one byte of each */
    uint8_t *sequencer_registers, *crtc_registers, *graphics_registers, *attribute_registers;
    RegisterFile *sequencer, *crtc;
    GraphicsController *graphics;
    AttributeController *attribute;
    Dac *dac;
    uint8_t *dac_entries, *dac_triplet;
    EventBuffer *event_buffer; /* NULL unless someone listens */
    Event *events;

    /* The beam, which does nothing but sweep from `line_start` on, until `landmark`. */
    int64_t landmark, line_start, line_time, visible_time, line, dots_per_line;
    int64_t line_status; /* what the status port gives in a line's visible part */
    int64_t crtc_port;
    int64_t lead; /* how far the card's clock is ahead of the PC's */

    /* The scan lines whose words are saved before memory changes. */
    Prefetch *prefetch;
    const uint16_t *prefetch_addresses;
    uint32_t *prefetch_words;
    int64_t prefetch_columns, prefetch_lines;
    int64_t next_line; /* when the beam has drawn the first that is not yet saved */
    /* From these times on, Python must have the beam fetch before memory, or a font, changes. */
    int64_t next_fetch, next_font_fetch;

    int64_t byte_time;         /* what the bus takes for each byte of video memory */
    int64_t waited, last_poll; /* the time spent polling the status, and when that last ended */
    int64_t dac_change_count;
    int64_t dac_changes[MOST_DAC_CHANGES]; /* not yet in the card's log, but in its form */
} Slot;

/* These return whether they took the access, and paid its time. If not, Python must. */
bool card_in(Slot *slot, Clock *clock, uint16_t port, uint8_t *value, Location where);
bool card_out(Slot *slot, Clock *clock, uint16_t port, uint8_t value, Location where);

/* Reads up to four bytes. */
uint32_t card_read(Slot *slot, Clock *clock, uint32_t address, unsigned size);

/* Writes up to LONGEST_WRITE bytes, as `rounds` instructions of `size` each, the first of them now.
 * It pays the bus's time, but not the instructions'. */
void card_write(Slot *slot, Clock *clock, uint32_t address, const uint8_t *bytes, uint32_t rounds,
                uint32_t size, Location where);

static inline int64_t card_byte_time(const Slot *slot) { return slot->byte_time; }

/* From this time on, Python must wake the beam before video memory is written. */
static inline int64_t card_takes_writes_until(const Slot *slot) {
    const EventBuffer *buffer = slot->event_buffer;
    if (buffer && buffer->wants_memory && buffer->count + LONGEST_WRITE > buffer->capacity)
        return 0;
    bool shows_text = !(slot->graphics_registers[MISCELLANEOUS] & 1);
    bool writes_fonts = shows_text && slot->sequencer_registers[MAP_MASK] & 1 << FONT_PLANE;
    return writes_fonts && slot->next_font_fetch < slot->next_fetch ? slot->next_font_fetch
                                                                    : slot->next_fetch;
}

#endif
