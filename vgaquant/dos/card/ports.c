/* The card's busiest ports: the status, the DAC, and the registers that steer drawing. */
#include <string.h>

#include "slot.h"

#define BLANK 1

enum { SEQUENCER_PORT = 0x3C4, GRAPHICS_PORT = 0x3CE };
enum { DAC_READ_PORT = 0x3C7, DAC_WRITE_PORT, DAC_DATA_PORT };
enum { WRITING = 0, READING = 3 };

/* Inside a slice of time the beam meets nothing that it must be woken for. */
static int may_take_port(const Slot *slot, Clock *clock) {
    return slot->takes_ports && clock->now + slot->port_time < clock->deadline;
}

static void fetch_triplet(Slot *slot) {
    memcpy(slot->dac_triplet, slot->dac_entries + 3 * slot->dac_address, 3);
    slot->dac_address = (slot->dac_address + 1) & 0xFF;
}

static uint8_t read_dac(Slot *slot, Clock *clock) {
    uint8_t value = slot->dac_triplet[slot->dac_component];
    slot->dac_component = (slot->dac_component + 1) % 3;
    if (!slot->dac_component) fetch_triplet(slot);
    clock->acted = 1;
    return value;
}

static uint8_t read_status(Slot *slot, Clock *clock) {
    int is_blank = (clock->now - slot->line_start) % slot->line_time >= slot->visible_time;
    clock->status = slot->line_status | BLANK * is_blank;
    slot->status_was_read = 1;
    return (uint8_t)clock->status;
}

bool card_in(Slot *slot, Clock *clock, uint16_t port, uint8_t *value, Location where) {
    if ((port != slot->status_port && port != DAC_DATA_PORT) || !may_take_port(slot, clock))
        return false;
    *value = port == DAC_DATA_PORT ? read_dac(slot, clock) : read_status(slot, clock);
    clock->now += slot->port_time;
    return true;
}

/* Leaves to Python whatever a strict card might complain of. */
static int write_dac(Slot *slot, Clock *clock, uint32_t port, uint8_t value) {
    if (slot->is_strict && (port == DAC_DATA_PORT ? value > 63 : slot->dac_component)) return 0;
    if (port != DAC_DATA_PORT) {
        slot->dac_address = value;
        slot->dac_component = 0;
        slot->dac_state = port == DAC_READ_PORT ? READING : WRITING;
        if (port == DAC_READ_PORT) fetch_triplet(slot);
        return 1;
    }
    if (slot->dac_component == 2 && clock->now >= slot->next_line_drawn) return 0;
    slot->dac_triplet[slot->dac_component] = value & 63;
    slot->dac_component = (slot->dac_component + 1) % 3;
    if (!slot->dac_component) {
        uint8_t *entry = slot->dac_entries + 3 * slot->dac_address;
        memcpy(entry, slot->dac_triplet, 3);
        slot->dac_address = (slot->dac_address + 1) & 0xFF;
    }
    return 1;
}

/* Returns the register, if writing `value` to it changes only how the CPU reaches memory. */
static uint8_t *drawing_register(Slot *slot, uint32_t port, int64_t index, uint8_t value) {
    if (port == SEQUENCER_PORT) return index == MAP_MASK ? &slot->sequencer[index] : NULL;
    if (index > BIT_MASK || index == MISC) return NULL;
    return index == MODE && (value ^ slot->graphics[MODE]) & 0x70 ? NULL : &slot->graphics[index];
}

static bool write_port(Slot *slot, Clock *clock, uint16_t port, uint8_t value) {
    if (port >= DAC_READ_PORT && port <= DAC_DATA_PORT) return write_dac(slot, clock, port, value);
    uint32_t pair = port & ~1u;
    if (pair != SEQUENCER_PORT && pair != GRAPHICS_PORT) return false;
    int64_t *index = pair == SEQUENCER_PORT ? &slot->sequencer_index : &slot->graphics_index;
    if (port == pair) return *index = value, true;
    uint8_t *target = drawing_register(slot, pair, *index, value);
    if (target) *target = value;
    return target;
}

bool card_out(Slot *slot, Clock *clock, uint16_t port, uint8_t value, Location where) {
    if (!may_take_port(slot, clock) || !write_port(slot, clock, port, value)) return false;
    clock->now += slot->port_time;
    return true;
}
