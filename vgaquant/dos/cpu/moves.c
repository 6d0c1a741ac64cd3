/* Moving data: between registers and memory, into segment registers, and on the stack. */
#include "stack.h"

BINARY(mov) { write_target(cpu, in, form, read_source(cpu, in, form)); }

LOAD(cmov) {
    uint32_t value = read_source(cpu, in, form);
    if (condition_holds(cpu->status, in->opcode)) write_target(cpu, in, form, value);
}

BINARY(xchg) {
    uint32_t value = read_target(cpu, in, form);
    write_target(cpu, in, form, read_source(cpu, in, form));
    write_part(cpu, in->source, form.size, value);
}

LOAD(lea) { write_target(cpu, in, form, effective_address(cpu, in)); }

LOAD(movzx_byte) { write_target(cpu, in, form, read_source(cpu, in, resized(form, 1))); }

LOAD(movzx_word) { write_target(cpu, in, form, read_source(cpu, in, resized(form, 2))); }

LOAD(movsx_byte) {
    write_target(cpu, in, form, (uint32_t)sign_extend(read_source(cpu, in, resized(form, 1)), 1));
}

LOAD(movsx_word) {
    write_target(cpu, in, form, (uint32_t)sign_extend(read_source(cpu, in, resized(form, 2)), 2));
}

SIZED(cbw) {
    uint32_t half = cpu->registers.general[EAX];
    write_register(cpu, EAX, form.size, (uint32_t)sign_extend(half, form.size / 2));
}

SIZED(cwd) {
    write_register(cpu, EDX, form.size, sign_of(cpu->registers.general[EAX], form.size) ? ~0u : 0);
}

INSTRUCTION(xlat) {
    uint32_t offset = (cpu->registers.general[EBX] + read_register(cpu, EAX, 1)) & in->address_mask;
    write_register(cpu, EAX, 1, read_memory(cpu, segment_register(cpu, in->segment), offset, 1));
}

/* A word is swapped as a doubleword whose upper half is 0, as on real chips. */
INSTRUCTION(bswap) {
    uint32_t value = read_target(cpu, in, form);
    value = (value & 0x00FF00FF) << 8 | (value >> 8 & 0x00FF00FF);
    write_target(cpu, in, form, value << 16 | value >> 16);
}

INSTRUCTION(nop) {}

/* ---- Segment registers ---- */

static unsigned named_segment(Cpu *cpu, const Instruction *in) {
    unsigned number = modrm_reg(in);
    if (number > (cpu->board.model < I386 ? DS : GS)) fault(cpu, INVALID_OPCODE, 0);
    return number;
}

/* No interrupt may come between a load of SS and the load of SP that follows it. */
static void load_and_shield(Cpu *cpu, unsigned number, uint32_t selector) {
    load_segment(cpu, number, (uint16_t)selector);
    if (number != SS) return;
    cpu->interrupt_shadow = true;
    cpu->leave |= NEEDS_ATTENTION;
}

INSTRUCTION(mov_from_segment) {
    write_selector(cpu, in, form, cpu->registers.selectors[named_segment(cpu, in)]);
}

INSTRUCTION(mov_to_segment) {
    unsigned number = named_segment(cpu, in);
    if (number == CS) fault(cpu, INVALID_OPCODE, 0);
    load_and_shield(cpu, number, read_target(cpu, in, form));
}

/* LES is C4, LDS is C5, and LSS, LFS and LGS end in their register's number. */
INSTRUCTION(load_far_pointer) {
    unsigned number = in->opcode == 0xC4 ? ES : in->opcode == 0xC5 ? DS : in->opcode & 7;
    uint32_t offset = read_operand(cpu, in, 0, form.size);
    load_segment(cpu, number, (uint16_t)read_operand(cpu, in, form.size, 2));
    write_part(cpu, in->target, form.size, offset);
}

SIZED(push_segment) { push_one(cpu, form.size, cpu->registers.selectors[in->opcode >> 3 & 7]); }

INSTRUCTION(pop_segment) {
    Stack stack = current_stack(cpu);
    uint32_t selector = read_memory(cpu, stack.segment, top_of(stack), 2);
    release(&stack, form.size);
    load_and_shield(cpu, in->opcode >> 3 & 7, selector);
    commit_stack(cpu, stack);
}

/* ---- The stack ---- */

UNARY(push) {
    uint32_t value = read_target(cpu, in, form);
    if (form.size == 2 && form.target == REGISTER && in->target.number == ESP &&
        cpu->board.model == I8086)
        value -= 2; /* which is how programs tell an 8086 */
    push_one(cpu, form.size, value);
}

SIZED(push_immediate) { push_one(cpu, form.size, in->immediate); }

UNARY(pop) {
    Stack stack = current_stack(cpu);
    uint32_t value = pop(cpu, &stack, form.size);
    if (form.target == MEMORY) {
        /* An address that uses ESP sees it after the pop. */
        uint32_t moved = in->base == ESP ? stack.esp - cpu->registers.general[ESP] : 0;
        write_operand(cpu, in, moved, form.size, value);
    }
    commit_stack(cpu, stack);
    if (form.target == REGISTER) write_target(cpu, in, form, value);
}

INSTRUCTION(pusha) {
    Stack stack = current_stack(cpu);
    for (unsigned number = EAX; number <= EDI; number++)
        push(cpu, &stack, form.size, cpu->registers.general[number]);
    commit_stack(cpu, stack);
}

INSTRUCTION(popa) {
    Stack stack = current_stack(cpu);
    uint32_t values[EDI + 1];
    for (unsigned number = EDI + 1; number--;) values[number] = pop(cpu, &stack, form.size);
    for (unsigned number = EAX; number <= EDI; number++)
        write_register(cpu, number, form.size, values[number]);
    commit_stack(cpu, stack);
}

INSTRUCTION(enter) {
    Stack stack = current_stack(cpu);
    Stack outer = stack_at(stack.segment, cpu->registers.general[EBP]);
    unsigned level = in->second_immediate % 32;
    push(cpu, &stack, form.size, outer.esp);
    uint32_t frame = stack.esp;
    for (unsigned copied = 1; copied < level; copied++) {
        set_top(&outer, outer.esp - form.size);
        push(cpu, &stack, form.size, read_memory(cpu, outer.segment, top_of(outer), form.size));
    }
    if (level) push(cpu, &stack, form.size, frame);
    set_top(&stack, stack.esp - in->immediate);
    if (is_protected(cpu)) check_writable(cpu, stack.segment, top_of(stack), form.size);
    write_register(cpu, EBP, form.size, frame);
    commit_stack(cpu, stack);
}

SIZED(leave) {
    Stack stack = current_stack(cpu);
    set_top(&stack, cpu->registers.general[EBP]);
    write_register(cpu, EBP, form.size, pop(cpu, &stack, form.size));
    commit_stack(cpu, stack);
}
