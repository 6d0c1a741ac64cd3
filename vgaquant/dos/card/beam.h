/* Where the beam is between two of its landmarks, and the events that are stamped with that. */
#ifndef VGAQUANT_CARD_BEAM_H
#define VGAQUANT_CARD_BEAM_H

#include "slot.h"

typedef struct {
    uint16_t line, dot;
} Place;

static inline Place place_at(const Slot *slot, int64_t time) {
    int64_t since = time - slot->line_start, in_line = since % slot->line_time;
    return (Place){(uint16_t)(slot->line + since / slot->line_time),
                   (uint16_t)(in_line * slot->dots_per_line / slot->line_time)};
}

static inline bool has_room_for_event(const Slot *slot) {
    return !slot->event_buffer || slot->event_buffer->count < slot->event_buffer->capacity;
}

static inline Event event_at(const Slot *slot, int64_t time, EventKind kind, Location where) {
    Place place = place_at(slot, time);
    return (Event){.time = time + slot->lead,
                   .scan_line = place.line,
                   .dot = place.dot,
                   .kind = (uint8_t)kind,
                   .ip_digits = !where.linear     ? 0
                                : where.is_32_bit ? 8
                                                  : 4, /* 0 before the first */
                   .cs = where.selector,
                   .ip = where.offset};
}

#endif
