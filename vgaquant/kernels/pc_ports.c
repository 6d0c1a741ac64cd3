/* The card's busiest ports: the status, the DAC, and the registers that steer drawing. */
#include <string.h>

#include "pc.h"

#define BLANK 1

enum { SEQUENCER_PORT = 0x3C4, GRAPHICS_PORT = 0x3CE };
enum { DAC_READ_PORT = 0x3C7, DAC_WRITE_PORT, DAC_DATA_PORT };
enum { WRITING = 0, READING = 3 };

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

uint32_t pc_port_in(void *cpu, uint32_t port, int size, Shortcuts *pc) {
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

void pc_port_out(void *cpu, uint32_t port, int size, uint32_t value, Shortcuts *pc) {
    if (may_take_port(pc, size) && write_port(cpu, pc, port, size, value)) {
        pc->clock->now += size * pc->port_time;
        pc->clock->acted = 1;
    } else {
        pc->slow_port_out(cpu, port, size, value, pc);
    }
}
