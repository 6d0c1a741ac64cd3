/* Entering the handler of an interrupt or an exception. */
#include "interrupts.h"

#include "../bios/shortcuts.h"
#include "gates.h"
#include "run.h"

#define FIRMWARE_START 0xF0000u
#define LONGEST_CRASH (2000000 * MICROSECOND)
#define SINGLE_STEPPED 0x4000u /* in DR6 */

enum { EXTERNAL = 1, IN_IDT = 2 }; /* the low bits of an error code */

static bool has_error_code(Exception exception) {
    return exception == DOUBLE_FAULT || (exception >= INVALID_TSS && exception <= PAGE_FAULT);
}

/* ---- Real mode ---- */

static bool has_firmware(const Cpu *cpu) { return cpu->board.stubs && !is_protected(cpu); }

static uint32_t handler_of(const Cpu *cpu, uint8_t vector) {
    const uint8_t *pointer = cpu->board.memory + 4 * vector;
    return 16 * load(pointer + 2, 2) + load(pointer, 2);
}

static bool is_unhooked(const Cpu *cpu, uint8_t vector) {
    if (!has_firmware(cpu) || cpu->system.idt.base || 4u * vector + 3 > cpu->system.idt.limit)
        return false;
    uint32_t handler = handler_of(cpu, vector);
    return !handler || handler == cpu->board.stubs + 4u * vector;
}

static void leave_to_host(Cpu *cpu, StopReason reason, uint8_t vector) {
    cpu->stop.value = vector;
    stop_after(cpu, reason);
}

static void enter_real_handler(Cpu *cpu, uint8_t vector) {
    if (4u * vector + 3 > cpu->system.idt.limit) fault(cpu, GENERAL_PROTECTION, 0);
    uint32_t pointer = read_system(cpu, cpu->system.idt.base + 4u * vector, 4);
    Stack stack = current_stack(cpu);
    push(cpu, &stack, 2, read_eflags(cpu));
    push(cpu, &stack, 2, cpu->registers.selectors[CS]);
    push(cpu, &stack, 2, next_eip(cpu));
    jump_real(cpu, (uint16_t)(pointer >> 16), pointer & 0xFFFF);
    commit_stack(cpu, stack);
    cpu->registers.eflags &= ~(uint32_t)(IF | TF | AC);
}

/* ---- Protected mode ---- */

static Descriptor read_gate(Cpu *cpu, uint8_t vector) {
    uint32_t offset = 8u * vector;
    if (offset + 7 > cpu->system.idt.limit) fault(cpu, GENERAL_PROTECTION, offset | IN_IDT);
    Descriptor gate;
    gate.low = read_system(cpu, cpu->system.idt.base + offset, 4);
    gate.high = read_system(cpu, cpu->system.idt.base + offset + 4, 4);
    unsigned narrow = type_of(gate) & ~(unsigned)WIDE;
    if ((type_of(gate) != TASK_GATE && narrow != INTERRUPT_GATE && narrow != TRAP_GATE) ||
        (!cpu->is_external && privilege_of(gate) < cpu->system.privilege))
        fault(cpu, GENERAL_PROTECTION, offset | IN_IDT);
    if (!(attributes_of(gate) & PRESENT)) fault(cpu, NOT_PRESENT, offset | IN_IDT);
    return gate;
}

static void enter_protected_handler(Cpu *cpu, uint8_t vector) {
    Descriptor gate = read_gate(cpu, vector);
    bool pushes_error = has_error_code(cpu->delivering);
    if (type_of(gate) == TASK_GATE) {
        switch_task(cpu, gate_selector(gate), BY_CALL);
        if (pushes_error)
            push_one(cpu, cpu->system.task.attributes & WIDE ? 4 : 2, cpu->error_code);
        return;
    }
    Frame frame = {{read_eflags(cpu), cpu->registers.selectors[CS], next_eip(cpu)}, 3};
    if (pushes_error) add_to_frame(&frame, cpu->error_code);
    enter_gate(cpu, gate, &frame);
    bool masks = (type_of(gate) & ~(unsigned)WIDE) == INTERRUPT_GATE;
    cpu->registers.eflags &= ~(uint32_t)(TF | NT | (masks ? IF : 0));
}

/* ---- Either mode ---- */

/* The handler returns to the end of the current instruction. */
static void interrupt(Cpu *cpu, uint8_t vector) {
    cpu->owes_debug_trap = false;
    if (is_protected(cpu))
        enter_protected_handler(cpu, vector);
    else if (is_unhooked(cpu, vector))
        leave_to_host(cpu, cpu->delivering == NO_EXCEPTION ? UNHOOKED : UNHANDLED, vector);
    else
        enter_real_handler(cpu, vector);
}

void external_interrupt(Cpu *cpu, uint8_t vector) {
    cpu->is_external = true;
    interrupt(cpu, vector);
    cpu->is_external = false;
}

void single_step_trap(Cpu *cpu) {
    cpu->system.debug[6] |= SINGLE_STEPPED;
    external_interrupt(cpu, DEBUG_TRAP);
}

static bool is_contributory(Exception exception) {
    return exception == DIVIDE_ERROR ||
           (exception >= INVALID_TSS && exception <= GENERAL_PROTECTION);
}

static bool makes_double_fault(Exception first, Exception second) {
    if (first == PAGE_FAULT) return second == PAGE_FAULT || is_contributory(second);
    return is_contributory(first) && is_contributory(second);
}

void fault(Cpu *cpu, Exception exception, uint32_t error_code) {
    cpu->owes_debug_trap = cpu->has_port_answer = false;
    if (cpu->delivering == NO_EXCEPTION) cpu->first_exception = exception;
    if (cpu->delivering == DOUBLE_FAULT) {
        cpu->stop.value = (uint32_t)cpu->first_exception;
        stop_before(cpu, SHUTDOWN);
    }
    if (cpu->is_external && exception != PAGE_FAULT) error_code |= EXTERNAL;
    bool is_double = makes_double_fault(cpu->delivering, exception);
    cpu->exception = is_double ? DOUBLE_FAULT : exception;
    cpu->error_code = is_double ? 0 : error_code;
    abandon_instruction(cpu);
}

static void note_crash(Cpu *cpu) {
    Location where = location_of(cpu, cpu->registers.eip);
    int64_t now = cpu->board.clock->now;
    /* DJGPP raises Ctrl+C and its timer's signal by shrinking the data segment to one page. */
    bool is_signal = segment_register(cpu, DS)->limit == PAGE_SIZE - 1;
    bool is_during_another = cpu->crash.time && now - cpu->crash.time < LONGEST_CRASH;
    if (where.is_32_bit && !is_signal && !is_during_another)
        cpu->crash = (Crash){now, (uint32_t)cpu->exception, where};
}

void note_return(Cpu *cpu) {
    uint32_t distance = location_of(cpu, cpu->registers.eip).linear - cpu->crash.where.linear;
    if (distance <= LONGEST_INSTRUCTION) cpu->crash.time = 0; /* it was mended, or emulated */
}

void deliver_exception(Cpu *cpu) {
    if (cpu->exception == NO_EXCEPTION) return;
    /* This takes time, or a handler that cannot even be fetched would stop the clock. */
    cpu->board.clock->now += cpu->board.clock->instruction_time;
    note_crash(cpu);
    cpu->delivering = cpu->exception;
    cpu->exception = NO_EXCEPTION;
    external_interrupt(cpu, (uint8_t)cpu->delivering);
    cpu->delivering = NO_EXCEPTION;
}

/* ---- Instructions ---- */

INSTRUCTION(int) {
    uint8_t vector = (uint8_t)in->immediate;
    uint32_t place = location_of(cpu, this_eip(cpu)).linear;
    cpu->owes_debug_trap = false;
    if (has_firmware(cpu) && place >= FIRMWARE_START && place < MEGABYTE)
        leave_to_host(cpu, FIRMWARE_CALL, vector);
    else if (!is_unhooked(cpu, vector) || !bios_takes_shortcut(cpu, vector))
        interrupt(cpu, vector);
}

INSTRUCTION(int1) { external_interrupt(cpu, DEBUG_TRAP); }

INSTRUCTION(int3) { interrupt(cpu, BREAKPOINT_TRAP); }

INSTRUCTION(into) {
    if (overflow_flag(cpu->status)) interrupt(cpu, OVERFLOW_TRAP);
}

INSTRUCTION(bound) {
    int32_t index = sign_extend(read_target(cpu, in, form), form.size);
    int32_t lowest = sign_extend(read_operand(cpu, in, 0, form.size), form.size);
    int32_t highest = sign_extend(read_operand(cpu, in, form.size, form.size), form.size);
    if (index < lowest || index > highest) fault(cpu, BOUND_EXCEEDED, 0);
}

INSTRUCTION(invalid) { fault(cpu, INVALID_OPCODE, 0); }
