/* The card's ports, as far as they leave the shape of the picture alone. */
#include <string.h>

#include "beam.h"

enum {
    ATTRIBUTE_PORT = 0x3C0,
    SEQUENCER_PORT = 0x3C4,
    PEL_MASK_PORT = 0x3C6,
    DAC_READ_PORT,
    DAC_WRITE_PORT,
    DAC_DATA_PORT,
    GRAPHICS_PORT = 0x3CE,
    CRTC_TO_STATUS = 6
};
enum { START_ADDRESS_HIGH = 0x0C, CURSOR_LOCATION_LOW = 0x0F, RETRACE_END = 0x11 };
enum { CRTC_REGISTERS = 0x19, PEL_PANNING = 0x13, ATTRIBUTE_REGISTERS = 0x15 };
enum { BLANK = 0x01, PALETTE_ADDRESS_SOURCE = 0x20, SHIFT_MODE = 0x60, OPEN_BUS = 0xFF };

/* ---- The DAC ---- */

enum { WRITING = 0, READING = 3, DAC_MAX = 63 };
enum { PEL_MASK_ENTRY = 256, ENTRY_SHIFT = 24, DOT_SHIFT = 33, LINE_SHIFT = 46 };

static void note_dac_change(Slot *slot, const Clock *clock, int64_t entry, int64_t levels) {
    Place place = place_at(slot, clock->now);
    slot->dac_changes[slot->dac_change_count++] = (int64_t)place.line << LINE_SHIFT |
                                                  (int64_t)place.dot << DOT_SHIFT |
                                                  entry << ENTRY_SHIFT | levels;
}

static void fetch_triplet(Slot *slot) {
    memcpy(slot->dac_triplet, slot->dac_entries + 3 * slot->dac->address++, 3);
}

static uint8_t read_dac(Slot *slot) {
    Dac *dac = slot->dac;
    uint8_t value = slot->dac_triplet[dac->component];
    dac->component = (dac->component + 1) % 3;
    if (!dac->component) fetch_triplet(slot);
    return value;
}

/* Whatever a strict card might complain of is left to Python. */
static bool write_dac(Slot *slot, const Clock *clock, uint8_t value) {
    Dac *dac = slot->dac;
    uint8_t *triplet = slot->dac_triplet, *entry = slot->dac_entries + 3 * dac->address;
    if ((dac->strict && value > DAC_MAX) || slot->dac_change_count == MOST_DAC_CHANGES)
        return false;
    triplet[dac->component] = value & DAC_MAX;
    if (++dac->component < 3) return true;
    if (memcmp(entry, triplet, 3)) {
        memcpy(entry, triplet, 3);
        note_dac_change(slot, clock, dac->address, triplet[0] | triplet[1] << 8 | triplet[2] << 16);
    }
    dac->component = 0;
    dac->address++;
    return true;
}

static bool set_dac_address(Slot *slot, uint8_t address, uint8_t state) {
    Dac *dac = slot->dac;
    if (dac->strict && dac->component && dac->state == WRITING) return false;
    dac->address = address;
    dac->component = 0;
    dac->state = state;
    if (state == READING) fetch_triplet(slot);
    return true;
}

static bool write_pel_mask(Slot *slot, const Clock *clock, uint8_t value) {
    if (slot->dac_change_count == MOST_DAC_CHANGES) return false;
    if (value != slot->dac->pel_mask) note_dac_change(slot, clock, PEL_MASK_ENTRY, value);
    slot->dac->pel_mask = value;
    return true;
}

/* ---- The indexed registers ---- */

/* A write is simple if it changes nothing, or a register that is `harmless` to change. */
static bool write_simply(uint8_t *registers, unsigned count, unsigned index, uint8_t value,
                         bool harmless) {
    if (index >= count) return true;
    if (harmless) registers[index] = value;
    return registers[index] == value;
}

static bool write_sequencer(Slot *slot, uint8_t value) {
    unsigned index = slot->sequencer->index;
    return write_simply(slot->sequencer_registers, SEQUENCER_REGISTERS, index, value,
                        index == MAP_MASK || index == MEMORY_MODE);
}

static bool write_graphics(Slot *slot, uint8_t value) {
    uint8_t *registers = slot->graphics_registers;
    unsigned index = slot->graphics->index;
    bool reshapes = index == MISCELLANEOUS ||
                    (index == GRAPHICS_MODE && (value ^ registers[GRAPHICS_MODE]) & SHIFT_MODE);
    return write_simply(registers, GRAPHICS_REGISTERS, index, value, !reshapes);
}

/* The beam reads the start address and the cursor's only at its landmarks. */
static bool write_crtc(Slot *slot, uint8_t value) {
    unsigned index = slot->crtc->index;
    bool is_latched = index >= START_ADDRESS_HIGH && index <= CURSOR_LOCATION_LOW;
    return index != RETRACE_END && /* which clears the retrace interrupt */
           write_simply(slot->crtc_registers, CRTC_REGISTERS, index, value, is_latched);
}

static bool write_attribute(Slot *slot, uint8_t value) {
    AttributeController *unit = slot->attribute;
    if (unit->expects_data) {
        if (!write_simply(slot->attribute_registers, ATTRIBUTE_REGISTERS, unit->index, value,
                          unit->index == PEL_PANNING))
            return false;
    } else {
        if (unit->picture_on != (bool)(value & PALETTE_ADDRESS_SOURCE)) return false;
        unit->index = value & 0x1F;
    }
    unit->expects_data = !unit->expects_data;
    return true;
}

static uint8_t read_register(const uint8_t *registers, unsigned count, unsigned index) {
    return index < count ? registers[index] : OPEN_BUS;
}

/* ---- The status ---- */

#define LONGEST_POLLING_LOOP 12 /* instructions */

static uint8_t read_status(Slot *slot, Clock *clock) {
    bool is_blank = (clock->now - slot->line_start) % slot->line_time >= slot->visible_time;
    int64_t end = clock->now + PORT_ACCESS_TIME;
    if (clock->now - slot->last_poll <= LONGEST_POLLING_LOOP * clock->instruction_time)
        slot->waited += end - slot->last_poll;
    slot->last_poll = end;
    slot->attribute->expects_data = false;
    clock->status = slot->line_status | BLANK * is_blank;
    return (uint8_t)clock->status;
}

/* ---- The decoder ---- */

/* Returns -1 for a port that is left to Python. */
static int read_port(Slot *slot, Clock *clock, uint16_t port) {
    if (port == slot->crtc_port + CRTC_TO_STATUS) return read_status(slot, clock);
    clock->acted = true;
    if (port == slot->crtc_port) return slot->crtc->index;
    if (port == slot->crtc_port + 1)
        return read_register(slot->crtc_registers, CRTC_REGISTERS, slot->crtc->index);
    switch (port) {
    case DAC_DATA_PORT: return read_dac(slot);
    case SEQUENCER_PORT: return slot->sequencer->index;
    case SEQUENCER_PORT + 1:
        return read_register(slot->sequencer_registers, SEQUENCER_REGISTERS,
                             slot->sequencer->index);
    case GRAPHICS_PORT: return slot->graphics->index;
    case GRAPHICS_PORT + 1:
        return read_register(slot->graphics_registers, GRAPHICS_REGISTERS, slot->graphics->index);
    default: return -1;
    }
}

static bool write_port(Slot *slot, const Clock *clock, uint16_t port, uint8_t value) {
    switch (port) {
    case DAC_DATA_PORT: return write_dac(slot, clock, value);
    case DAC_WRITE_PORT: return set_dac_address(slot, value, WRITING);
    case DAC_READ_PORT: return set_dac_address(slot, value, READING);
    case PEL_MASK_PORT: return write_pel_mask(slot, clock, value);
    case ATTRIBUTE_PORT: return write_attribute(slot, value);
    case SEQUENCER_PORT: slot->sequencer->index = value; return true;
    case SEQUENCER_PORT + 1: return write_sequencer(slot, value);
    case GRAPHICS_PORT: slot->graphics->index = value; return true;
    case GRAPHICS_PORT + 1: return write_graphics(slot, value);
    default:
        if (port != slot->crtc_port) return port == slot->crtc_port + 1 && write_crtc(slot, value);
        slot->crtc->index = value;
        return true;
    }
}

/* Fills in the next event with what the port leads to now. It counts only if the access is taken.
 */
static Event *begin_event(Slot *slot, const Clock *clock, EventKind kind, uint16_t port,
                          Location where) {
    Event *event = &slot->events[slot->event_buffer->count];
    *event = event_at(slot, clock->now, kind, where);
    event->port = port;
    if (port == DAC_DATA_PORT) {
        event->index = (uint8_t)(slot->dac->address - (slot->dac->state == READING));
        event->phase = slot->dac->component;
    } else if (port == ATTRIBUTE_PORT) {
        event->index = slot->attribute->index;
        event->phase = slot->attribute->expects_data;
    } else if (port == SEQUENCER_PORT + 1) {
        event->index = slot->sequencer->index;
    } else if (port == GRAPHICS_PORT + 1) {
        event->index = slot->graphics->index;
    } else if (port == slot->crtc_port + 1) {
        event->index = slot->crtc->index;
    }
    return event;
}

static bool end_access(Slot *slot, Clock *clock, Event *event, uint8_t value) {
    if (event) {
        event->value = value;
        slot->event_buffer->count++;
    }
    clock->now += PORT_ACCESS_TIME;
    return true;
}

bool card_in(Slot *slot, Clock *clock, uint16_t port, uint8_t *value, Location where) {
    if (clock->now >= slot->landmark || !has_room_for_event(slot)) return false;
    Event *event = slot->event_buffer ? begin_event(slot, clock, PORT_IN, port, where) : NULL;
    int answer = read_port(slot, clock, port);
    *value = (uint8_t)answer;
    return answer >= 0 && end_access(slot, clock, event, *value);
}

bool card_out(Slot *slot, Clock *clock, uint16_t port, uint8_t value, Location where) {
    clock->acted = true;
    slot->last_poll = LONG_AGO;
    if (clock->now >= slot->landmark || !has_room_for_event(slot)) return false;
    Event *event = slot->event_buffer ? begin_event(slot, clock, PORT_OUT, port, where) : NULL;
    return write_port(slot, clock, port, value) && end_access(slot, clock, event, value);
}
