/* What instructions need of the loop that runs them: the time, and ways back to the host. */
#ifndef VGAQUANT_RUN_H
#define VGAQUANT_RUN_H

#include "instruction.h"

#define LONGEST_BLOCK 24 /* instructions */

/* Stands in for the current instruction when there is none. It has no bytes and takes no time. */
extern const Instruction NO_INSTRUCTION;

INLINE void between_instructions(Cpu *cpu) {
    cpu->instruction = &NO_INSTRUCTION;
    cpu->block_eip = cpu->registers.eip;
    cpu->instructions_paid = 0;
}

/* A block is paid for as it is left. This pays now, up to the end of the current instruction. */
INLINE Clock *exact_clock(Cpu *cpu) {
    Clock *clock = cpu->board.clock;
    clock->now += (cpu->instruction->ordinal - cpu->instructions_paid) * clock->instruction_time;
    cpu->instructions_paid = cpu->instruction->ordinal;
    return clock;
}

/* Call after taking extra time: the rest of the block may no longer fit before the horizon. */
INLINE void mind_the_horizon(Cpu *cpu) {
    const Clock *clock = cpu->board.clock;
    if (clock->deadline < cpu->horizon) cpu->horizon = clock->deadline;
    if (clock->now + LONGEST_BLOCK * clock->instruction_time > cpu->horizon)
        cpu->leave |= END_OF_BLOCK;
}

INLINE void tell_debugger(Cpu *cpu, uint32_t event) {
    if (!(cpu->debugger.stops_after & event)) return;
    cpu->debugger.events |= event;
    cpu->debugger.is_stepping = true;
    cpu->leave |= NEEDS_ATTENTION;
}

INLINE Location location_of(const Cpu *cpu, uint32_t eip) {
    const Segment *code = &cpu->system.segments[CS];
    return (Location){code->base + eip, eip, code->selector, code->attributes >> 14 & 1};
}

/* Leave the current instruction undone, with CS:EIP at its first byte. */
NORETURN void abandon_instruction(Cpu *cpu);
/* Return to the host, without the current instruction or after it. */
NORETURN void stop_before(Cpu *cpu, StopReason reason);
void stop_after(Cpu *cpu, StopReason reason);

/* idle.c */
bool is_idle(Cpu *cpu);
void watch_page(Cpu *cpu, uint32_t physical);

#endif
