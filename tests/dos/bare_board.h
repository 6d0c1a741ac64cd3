/* The CPU with nothing round it but memory and a clock, for programs that test it from C.
 * Compile it with `-include empty_slot.h`. */
#include <stdio.h>
#include <stdlib.h>

#include "bios/shortcuts.h"
#include "cpu/blocks.h"

void cpu_reset(Cpu *cpu);
void cpu_begin_slice(Cpu *cpu);
StopReason cpu_run(Cpu *cpu);
StopReason cpu_interrupt(Cpu *cpu, uint8_t vector);

typedef struct {
    Cpu cpu;
    Clock clock;
} Machine;

static void *zeros(size_t size) {
    void *bytes = calloc(size, 1);
    if (!bytes) abort();
    return bytes;
}

/* Its clock counts instructions. */
static Machine *new_machine(Model model) {
    Machine *machine = zeros(sizeof *machine);
    uint8_t *memory = zeros(MEMORY_SIZE + PAGE_SIZE);
    machine->clock.instruction_time = 1;
    machine->cpu.board = (Motherboard){.memory = memory,
                                       .clock = &machine->clock,
                                       .blocks = zeros(sizeof(BlockCache)),
                                       .model = model,
                                       .a20_is_open = true};
    cpu_reset(&machine->cpu);
    return machine;
}

static void free_machine(Machine *machine) {
    free(machine->cpu.board.memory), free(machine->cpu.board.blocks), free(machine);
}

/* Runs until the deadline, or until something other than a port stops the CPU. */
static StopReason run_until(Machine *machine, int64_t deadline) {
    machine->clock.deadline = deadline;
    for (;;) {
        StopReason reason = cpu_run(&machine->cpu);
        if (reason == PORT_READ) machine->cpu.stop.value = UINT32_MAX;
        if (reason != PORT_READ && reason != PORT_WRITE) return reason;
    }
}

bool bios_takes_shortcut(Cpu *cpu, uint8_t vector) { return false; }
