/* The loop. It runs whole blocks while nothing can come between their instructions, and single
 * instructions otherwise, so where a block happens to end never changes what a program sees.
 * It calls no Python: whenever the host is needed, it returns with the reason in `stop`. */
#include "run.h"

#include "blocks.h"
#include "interrupts.h"
#include "segments.h"

/* STI, MOV SS and one more. A longer chain could keep the host waiting for ever. */
#define LONGEST_SHADOW 3

const Instruction NO_INSTRUCTION;

void abandon_instruction(Cpu *cpu) {
    exact_clock(cpu);
    cpu->registers.eip = this_eip(cpu);
    between_instructions(cpu);
    longjmp(cpu->abandon, 1);
}

void stop_after(Cpu *cpu, StopReason reason) {
    cpu->stop.reason = reason;
    cpu->stop.where = location_of(cpu, this_eip(cpu));
    cpu->leave |= NEEDS_ATTENTION;
}

void stop_before(Cpu *cpu, StopReason reason) {
    stop_after(cpu, reason);
    abandon_instruction(cpu);
}

INLINE void execute(Cpu *cpu, const Instruction *first, uint32_t leave) {
    cpu->block_eip = cpu->registers.eip;
    cpu->instructions_paid = 0;
    cpu->leave = leave;
    first->execute(cpu, first);
    if (!(cpu->leave & JUMPED)) cpu->registers.eip = next_eip(cpu);
    exact_clock(cpu);
}

static void step(Cpu *cpu) {
    Instruction instruction;
    between_instructions(cpu);
    fetch_instruction(cpu, &instruction);
    cpu->interrupt_shadow = false;
    cpu->owes_debug_trap = cpu->registers.eflags & TF; /* unless it enters another handler */
    execute(cpu, &instruction, END_OF_BLOCK);
    between_instructions(cpu);
    if (cpu->interrupt_shadow) cpu->owes_debug_trap = false;
}

static bool covers(uint32_t start, const Block *block, int64_t address) {
    return address >= start && address < (int64_t)start + block->size;
}

INLINE bool fits_before_horizon(const Cpu *cpu, const Block *block) {
    const Clock *clock = cpu->board.clock;
    return clock->now + block->count * clock->instruction_time <= cpu->horizon;
}

/* Runs at least one instruction, and on until the horizon or something else of note. */
static void run_blocks(Cpu *cpu) {
    bool ends_lap = cpu->board.clock->now >= cpu->idle.earliest;
    bool is_watchful = ends_lap || cpu->debugger.breakpoint >= 0;
    for (bool is_first = true;; is_first = false) {
        const Block *block = find_block(cpu);
        bool may_run = block && fits_before_horizon(cpu, block);
        if (RARELY(is_watchful) && may_run) {
            uint32_t start = location_of(cpu, cpu->registers.eip).linear;
            may_run = !covers(start, block, cpu->debugger.breakpoint) &&
                      !(ends_lap && covers(start, block, cpu->idle.address));
        }
        if (RARELY(!may_run)) {
            if (is_first) step(cpu);
            return;
        }
        cpu->block_address = block->address;
        cpu->block_size = block->size;
        /* If it only jumps back to its own start, it need not be found and checked again. */
        do execute(cpu, block->instructions, 0);
        while (cpu->leave == JUMPED && cpu->registers.eip == cpu->block_eip &&
               fits_before_horizon(cpu, block));
        if (RARELY(cpu->leave & NEEDS_ATTENTION)) return;
    }
}

static bool must_pause(const Cpu *cpu) {
    const Clock *clock = cpu->board.clock;
    return clock->now >= clock->deadline ||
           (clock->interrupt_waiting && cpu->registers.eflags & IF);
}

static bool must_break(Cpu *cpu) {
    Debugger *debugger = &cpu->debugger;
    if (debugger->passes_first) return false;
    return debugger->is_stepping || cpu->board.clock->now >= debugger->stop_time ||
           location_of(cpu, this_eip(cpu)).linear == debugger->breakpoint;
}

static int64_t sooner(int64_t a, int64_t b) { return a < b ? a : b; }

static void set_horizon(Cpu *cpu, bool is_stepping) {
    const Clock *clock = cpu->board.clock;
    int64_t lap = clock->now < cpu->idle.earliest ? cpu->idle.earliest : cpu->idle.latest;
    cpu->horizon =
        is_stepping ? clock->now : sooner(sooner(lap, clock->deadline), cpu->debugger.stop_time);
}

static void run(Cpu *cpu) {
    while (!cpu->stop.reason) {
        between_instructions(cpu);
        if (cpu->owes_debug_trap) {
            cpu->owes_debug_trap = false;
            single_step_trap(cpu);
            continue;
        }
        cpu->shadows = cpu->interrupt_shadow ? cpu->shadows + 1 : 0;
        bool is_shadowed = cpu->shadows && cpu->shadows <= LONGEST_SHADOW;
        if (!is_shadowed && must_pause(cpu)) {
            stop_after(cpu, PAUSED);
        } else if (!is_shadowed && is_idle(cpu)) {
            stop_after(cpu, IDLE);
        } else if (must_break(cpu)) {
            stop_after(cpu, AT_BREAKPOINT);
        } else {
            bool is_stepping = cpu->debugger.is_stepping || cpu->registers.eflags & TF;
            bool passes = cpu->debugger.passes_first;
            cpu->debugger.passes_first = false;
            set_horizon(cpu, is_stepping);
            if (is_stepping || passes || cpu->interrupt_shadow)
                step(cpu);
            else
                run_blocks(cpu);
        }
    }
}

/* The host may have changed the registers since the last run. */
static void take_from_host(Cpu *cpu) {
    cpu->registers.eflags = possible_eflags(cpu, cpu->registers.eflags);
    cpu->status = status_of(cpu->registers.eflags);
    follow_host_selectors(cpu);
    cpu->stop.reason = RUNNING;
    cpu->exception = cpu->delivering = NO_EXCEPTION;
    cpu->is_external = false;
    between_instructions(cpu);
}

static StopReason hand_to_host(Cpu *cpu) {
    cpu->registers.eflags = read_eflags(cpu);
    between_instructions(cpu);
    return cpu->stop.reason;
}

/* An instruction that waited for the host runs again at once, and has been paid for. */
static void resume(Cpu *cpu) {
    cpu->board.clock->now -= cpu->board.clock->instruction_time;
    set_horizon(cpu, cpu->debugger.is_stepping || cpu->registers.eflags & TF);
    step(cpu);
}

EXPORT StopReason cpu_run(Cpu *cpu) {
    StopReason last = cpu->stop.reason;
    take_from_host(cpu);
    if (setjmp(cpu->abandon)) {
        deliver_exception(cpu);
    } else if (last == PORT_READ || last == BEAM_DUE) {
        cpu->has_port_answer |= last == PORT_READ;
        resume(cpu);
    }
    run(cpu);
    return hand_to_host(cpu);
}

/* Enters a hardware interrupt's handler. Returns RUNNING, unless the host is needed. */
EXPORT StopReason cpu_interrupt(Cpu *cpu, uint8_t vector) {
    take_from_host(cpu);
    if (setjmp(cpu->abandon))
        deliver_exception(cpu);
    else
        external_interrupt(cpu, vector);
    return hand_to_host(cpu);
}
