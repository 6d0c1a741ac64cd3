/* Switching the processor on, and looking at it from outside. */
#include "run.h"
#include "segments.h"

/* The host has zeroed the record and chosen the model. */
EXPORT void cpu_reset(Cpu *cpu) {
    SystemState *system = &cpu->system;
    system->cr0 = CR0_ET;
    system->idt.limit = 0x3FF;
    system->debug[6] = 0xFFFF0FF0;
    system->debug[7] = 0x400;
    for (unsigned number = 0; number < SEGMENTS; number++) {
        system->segments[number].limit = 0xFFFF;
        load_real_segment(cpu, number, 0);
    }
    fpu_reset(&cpu->fpu);
    cpu->debugger.breakpoint = -1;
    cpu->debugger.stop_time = cpu->idle.earliest = cpu->idle.latest = NEVER;
    between_instructions(cpu);
}

EXPORT Location cpu_location(Cpu *cpu) {
    follow_host_selectors(cpu);
    return location_of(cpu, cpu->registers.eip);
}

EXPORT int cpu_is_protected(const Cpu *cpu) { return is_protected(cpu); }
