/* The card as the CPU reaches it. shortcuts.py describes the same record. */
#ifndef VGAQUANT_SLOT_H
#define VGAQUANT_SLOT_H

#include <stdbool.h>

#include "../clock.h"

enum { MAP_MASK = 2, MEMORY_MODE = 4 };
enum { SET_RESET, ENABLE_SET_RESET, COMPARE, ROTATE, READ_MAP, MODE, MISC, DONT_CARE, BIT_MASK };

typedef struct Slot {
    uint32_t *planes;
    uint8_t *sequencer, *graphics, *dac_entries, *dac_triplet;
    int64_t sequencer_index, graphics_index, latches, dac_address, dac_component, dac_state;
    int64_t status_was_read, takes_ports, port_time, is_strict, next_fetch, next_line_drawn;
    int64_t status_port, line_status, line_start, line_time, visible_time;
} Slot;

/* These return whether they took the access and paid its time. If not, the host does. */
bool card_in(Slot *slot, Clock *clock, uint16_t port, uint8_t *value, Location where);
bool card_out(Slot *slot, Clock *clock, uint16_t port, uint8_t value, Location where);

/* From this time on, the beam must catch up before video memory changes. */
static inline int64_t card_takes_writes_until(const Slot *slot) { return slot->next_fetch; }

/* The most that `card_write` adds to the clock for a byte. */
static inline int64_t card_byte_time(const Slot *slot) { return 0; }

/* A read has up to four bytes, and a write up to a page. */
uint32_t card_read(Slot *slot, Clock *clock, uint32_t address, unsigned size);
void card_write(Slot *slot, Clock *clock, uint32_t address, const uint8_t *bytes, unsigned size,
                Location where);

#endif
