/* Where C has put the fields of the records that Python shares. native.py checks them. */
#include <string.h>

#include "card/slot.h"
#include "chips/timer.h"
#include "cpu/blocks.h"

#define SIZE(record)                                                                               \
    { #record, sizeof(record) }
#define FIELD(record, field)                                                                       \
    { #record "." #field, offsetof(record, field) }

static const struct {
    const char *name;
    size_t value;
} LAYOUT[] = {
    /* clang-format off */
    SIZE(Clock), FIELD(Clock, now), FIELD(Clock, deadline), FIELD(Clock, instruction_time),
    FIELD(Clock, interrupt_waiting), FIELD(Clock, status), FIELD(Clock, acted),
    FIELD(Clock, steady_port), FIELD(Clock, steady_value),

    SIZE(Location), FIELD(Location, linear), FIELD(Location, offset), FIELD(Location, selector),
    FIELD(Location, is_32_bit),

    SIZE(Cpu), FIELD(Cpu, registers), FIELD(Cpu, stop), FIELD(Cpu, debugger), FIELD(Cpu, board),
    SIZE(Registers), SIZE(BlockCache),

    SIZE(Stop), FIELD(Stop, reason), FIELD(Stop, port), FIELD(Stop, size), FIELD(Stop, value),
    FIELD(Stop, where),

    FIELD(Cpu, crash), SIZE(Crash), FIELD(Crash, time), FIELD(Crash, exception),
    FIELD(Crash, where),

    SIZE(Debugger), FIELD(Debugger, stop_time), FIELD(Debugger, breakpoint),
    FIELD(Debugger, stops_after), FIELD(Debugger, events),
    FIELD(Debugger, is_stepping), FIELD(Debugger, passes_first),

    SIZE(Motherboard), FIELD(Motherboard, memory), FIELD(Motherboard, clock), FIELD(Motherboard, slot),
    FIELD(Motherboard, timer), SIZE(Timer),
    FIELD(Motherboard, blocks), FIELD(Motherboard, model), FIELD(Motherboard, a20_is_open),
    FIELD(Motherboard, upper_pages), FIELD(Motherboard, stubs), FIELD(Motherboard, service_instructions),

    SIZE(Slot), FIELD(Slot, planes), FIELD(Slot, sequencer_registers), FIELD(Slot, crtc_registers),
    FIELD(Slot, graphics_registers), FIELD(Slot, attribute_registers), FIELD(Slot, sequencer),
    FIELD(Slot, crtc), FIELD(Slot, graphics), FIELD(Slot, attribute), FIELD(Slot, dac),
    FIELD(Slot, dac_entries), FIELD(Slot, dac_triplet), FIELD(Slot, event_buffer),
    FIELD(Slot, events), FIELD(Slot, landmark), FIELD(Slot, line_start), FIELD(Slot, line_time),
    FIELD(Slot, visible_time), FIELD(Slot, line), FIELD(Slot, dots_per_line),
    FIELD(Slot, line_status), FIELD(Slot, crtc_port), FIELD(Slot, lead), FIELD(Slot, prefetch),
    FIELD(Slot, prefetch_addresses), FIELD(Slot, prefetch_words), FIELD(Slot, prefetch_columns),
    FIELD(Slot, prefetch_lines), FIELD(Slot, next_line), FIELD(Slot, next_fetch),
    FIELD(Slot, next_font_fetch), FIELD(Slot, byte_time), FIELD(Slot, waited),
    FIELD(Slot, last_poll), FIELD(Slot, dac_change_count), FIELD(Slot, dac_changes),

    SIZE(RegisterFile), FIELD(RegisterFile, index),

    SIZE(GraphicsController), FIELD(GraphicsController, latches),

    SIZE(AttributeController), FIELD(AttributeController, picture_on),
    FIELD(AttributeController, expects_data),

    SIZE(Dac), FIELD(Dac, address), FIELD(Dac, component), FIELD(Dac, state), FIELD(Dac, pel_mask),
    FIELD(Dac, strict),

    SIZE(Prefetch), FIELD(Prefetch, lines),

    SIZE(EventBuffer), FIELD(EventBuffer, count), FIELD(EventBuffer, capacity),
    FIELD(EventBuffer, wants_memory),

    SIZE(Event), FIELD(Event, time), FIELD(Event, value), FIELD(Event, port),
    FIELD(Event, scan_line), FIELD(Event, dot), FIELD(Event, kind), FIELD(Event, index),
    FIELD(Event, phase), FIELD(Event, ip_digits), FIELD(Event, cs), FIELD(Event, ip),
    /* clang-format on */
};

EXPORT int layout_of(const char *name) {
    for (size_t i = 0; i < sizeof LAYOUT / sizeof *LAYOUT; i++)
        if (!strcmp(LAYOUT[i].name, name)) return (int)LAYOUT[i].value;
    return -1;
}
