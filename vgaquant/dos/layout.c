/* Where C has put the fields of the records that Python shares. native.py checks them. */
#include <string.h>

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

    SIZE(Location), FIELD(Location, linear), FIELD(Location, offset), FIELD(Location, selector),
    FIELD(Location, is_32_bit),

    SIZE(Cpu), FIELD(Cpu, registers), FIELD(Cpu, stop), FIELD(Cpu, debugger), FIELD(Cpu, board),
    SIZE(Registers), SIZE(BlockCache),

    SIZE(Stop), FIELD(Stop, reason), FIELD(Stop, port), FIELD(Stop, size), FIELD(Stop, value),
    FIELD(Stop, where),

    SIZE(Debugger), FIELD(Debugger, is_stepping), FIELD(Debugger, stops_at_writes),
    FIELD(Debugger, passes_first), FIELD(Debugger, breakpoint_count), FIELD(Debugger, breakpoints),

    SIZE(Board), FIELD(Board, memory), FIELD(Board, clock), FIELD(Board, slot),
    FIELD(Board, blocks), FIELD(Board, model), FIELD(Board, a20_is_open),
    FIELD(Board, upper_pages), FIELD(Board, stubs), FIELD(Board, service_instructions),
    /* clang-format on */
};

EXPORT int layout_of(const char *name) {
    for (size_t i = 0; i < sizeof LAYOUT / sizeof *LAYOUT; i++)
        if (!strcmp(LAYOUT[i].name, name)) return (int)LAYOUT[i].value;
    return -1;
}
