/* Jumps, calls and returns between code segments and between rings. */
#include "gates.h"
#include "run.h"

static void enter_code(Cpu *cpu, Segment code, unsigned privilege, uint32_t eip) {
    code.selector = (uint16_t)((code.selector & ~(unsigned)RPL) | privilege);
    set_segment(cpu, CS, code);
    set_privilege(cpu, privilege);
    cpu->registers.eip = eip;
    cpu->leave |= JUMPED | END_OF_BLOCK;
    note_return(cpu);
}

void jump_real(Cpu *cpu, uint16_t selector, uint32_t eip) {
    if (eip > 0xFFFF) check_jump(cpu, segment_register(cpu, CS), eip);
    load_real_segment(cpu, CS, selector);
    cpu->registers.eip = eip;
    cpu->leave |= JUMPED | END_OF_BLOCK;
}

static Segment code_holding(Cpu *cpu, uint16_t selector, Descriptor descriptor, unsigned privilege,
                            uint32_t eip) {
    Segment code = code_segment(cpu, selector, descriptor, privilege, GENERAL_PROTECTION);
    check_jump(cpu, &code, eip);
    return code;
}

/* ---- Gates ---- */

static uint32_t gate_offset(Descriptor gate) {
    return ((gate.high & 0xFFFF0000) | (gate.low & 0xFFFF)) & mask_of(gate_size(gate));
}

static void push_frame(Cpu *cpu, unsigned size, const Frame *frame) {
    Stack stack = current_stack(cpu);
    for (unsigned i = 0; i < frame->count; i++) push(cpu, &stack, size, frame->values[i]);
    commit_stack(cpu, stack);
}

static void push_frame_in_ring(Cpu *cpu, unsigned privilege, Descriptor gate, const Frame *frame) {
    unsigned size = gate_size(gate);
    unsigned parameters = (type_of(gate) & ~(unsigned)WIDE) == CALL_GATE ? gate.high % 32 : 0;
    uint32_t esp;
    Segment segment = inner_stack(cpu, privilege, &esp);

    Frame whole = {{cpu->registers.selectors[SS], cpu->registers.general[ESP]}, 2 + parameters};
    Stack outer = current_stack(cpu), inner = stack_at(&segment, esp);
    while (parameters--) whole.values[2 + parameters] = pop(cpu, &outer, size);
    for (unsigned i = 0; i < frame->count; i++) add_to_frame(&whole, frame->values[i]);

    for (unsigned i = 0; i < whole.count; i++) {
        set_top(&inner, inner.esp - size);
        if (!is_within(&segment, segment.writable, top_of(inner), size))
            selector_fault(cpu, STACK_FAULT, segment.selector);
        write_system(cpu, segment.base + top_of(inner), size, whole.values[i]);
    }
    set_segment(cpu, SS, segment);
    commit_stack(cpu, inner);
}

void enter_gate(Cpu *cpu, Descriptor gate, const Frame *frame) {
    uint16_t selector = gate_selector(gate);
    Descriptor descriptor = read_descriptor(cpu, selector, GENERAL_PROTECTION);
    unsigned privilege = cpu->system.privilege;
    bool goes_in = !is_conforming(type_of(descriptor)) && privilege_of(descriptor) < privilege;
    if (goes_in) privilege = privilege_of(descriptor);
    Segment code = code_holding(cpu, selector, descriptor, privilege, gate_offset(gate));
    if (goes_in)
        push_frame_in_ring(cpu, privilege, gate, frame);
    else
        push_frame(cpu, gate_size(gate), frame);
    enter_code(cpu, code, privilege, gate_offset(gate));
}

/* ---- JMP and CALL. A jump is a call whose frame is empty, and which stays in its ring. ---- */

static void transfer_within_ring(Cpu *cpu, uint16_t selector, Descriptor descriptor, uint32_t eip,
                                 const Frame *frame) {
    Segment code = code_holding(cpu, selector, descriptor, cpu->system.privilege, eip);
    push_frame(cpu, cpu->instruction->operand_size, frame);
    enter_code(cpu, code, cpu->system.privilege, eip);
}

static void transfer_protected(Cpu *cpu, uint16_t selector, uint32_t eip, const Frame *frame) {
    Descriptor descriptor = read_descriptor(cpu, selector, GENERAL_PROTECTION);
    unsigned type = type_of(descriptor), narrow = type & ~(unsigned)WIDE;
    if (type & CODE_OR_DATA) {
        if (!is_conforming(type) && (selector & RPL) > cpu->system.privilege)
            selector_fault(cpu, GENERAL_PROTECTION, selector);
        transfer_within_ring(cpu, selector, descriptor, eip, frame);
        return;
    }
    unsigned privilege = privilege_of(descriptor);
    if ((narrow != CALL_GATE && narrow != TSS && type != TASK_GATE) ||
        privilege < cpu->system.privilege || privilege < (selector & RPL))
        selector_fault(cpu, GENERAL_PROTECTION, selector);
    require_present(cpu, selector, descriptor);

    uint16_t inner = gate_selector(descriptor);
    if (narrow != CALL_GATE)
        switch_task(cpu, narrow == TSS ? selector : inner, frame->count ? BY_CALL : BY_JUMP);
    else if (frame->count)
        enter_gate(cpu, descriptor, frame);
    else
        transfer_within_ring(cpu, inner, read_descriptor(cpu, inner, GENERAL_PROTECTION),
                             gate_offset(descriptor), frame);
}

INLINE void transfer(Cpu *cpu, const Instruction *in, Form form, bool is_call) {
    uint32_t eip = form.target == MEMORY ? read_operand(cpu, in, 0, form.size) : in->immediate;
    uint16_t selector = form.target == MEMORY ? (uint16_t)read_operand(cpu, in, form.size, 2)
                                              : in->second_immediate;
    Frame frame;
    frame.count = 0;
    if (is_call) {
        add_to_frame(&frame, cpu->registers.selectors[CS]);
        add_to_frame(&frame, next_eip(cpu));
    }
    if (is_protected(cpu)) {
        transfer_protected(cpu, selector, eip, &frame);
        return;
    }
    if (eip > 0xFFFF) check_jump(cpu, segment_register(cpu, CS), eip);
    push_frame(cpu, form.size, &frame);
    jump_real(cpu, selector, eip);
}

INSTRUCTION(jmp_far) { transfer(cpu, in, form, false); }

INSTRUCTION(call_far) { transfer(cpu, in, form, true); }

/* ---- RETF and IRET ---- */

/* An outer ring may not keep the segments of an inner one. */
static void drop_inner_segments(Cpu *cpu) {
    for (unsigned number = 0; number < SEGMENTS; number++) {
        unsigned attributes = segment_register(cpu, number)->attributes;
        bool is_inner = (attributes >> 5 & 3) < cpu->system.privilege && !is_conforming(attributes);
        if (number != CS && number != SS && attributes & PRESENT && is_inner)
            load_segment(cpu, number, 0);
    }
}

/* `eflags` is NULL for RETF. `stack` has had the return address and the parameters taken off. */
static void return_protected(Cpu *cpu, const Instruction *in, Stack stack, uint16_t selector,
                             uint32_t eip, const uint32_t *eflags) {
    unsigned privilege = selector & RPL, size = in->operand_size;
    Descriptor descriptor = read_descriptor(cpu, selector, GENERAL_PROTECTION);
    if (privilege < cpu->system.privilege) selector_fault(cpu, GENERAL_PROTECTION, selector);
    Segment code = code_holding(cpu, selector, descriptor, privilege, eip);

    bool goes_out = privilege > cpu->system.privilege;
    if (goes_out) {
        uint32_t esp = pop(cpu, &stack, size);
        uint16_t ss = (uint16_t)pop(cpu, &stack, size);
        set_segment(cpu, SS, stack_segment(cpu, ss, privilege, GENERAL_PROTECTION));
        stack = current_stack(cpu); /* a 16-bit stack keeps the upper half of ESP */
        set_top(&stack, esp + in->immediate);
    }
    commit_stack(cpu, stack);
    if (eflags) write_eflags(cpu, *eflags, size); /* with the rights of the ring that is left */
    enter_code(cpu, code, privilege, eip);
    if (goes_out) drop_inner_segments(cpu);
}

SIZED(retf) {
    Stack stack = current_stack(cpu);
    uint32_t eip = pop(cpu, &stack, form.size);
    uint16_t selector = (uint16_t)pop(cpu, &stack, form.size);
    release(&stack, in->immediate);
    if (is_protected(cpu)) {
        return_protected(cpu, in, stack, selector, eip, NULL);
        return;
    }
    jump_real(cpu, selector, eip);
    commit_stack(cpu, stack);
}

INSTRUCTION(iret) {
    if (is_protected(cpu) && cpu->registers.eflags & NT) {
        switch_task(cpu, (uint16_t)read_system(cpu, cpu->system.task.base, 2), BY_RETURN);
        return;
    }
    Stack stack = current_stack(cpu);
    uint32_t eip = pop(cpu, &stack, form.size);
    uint16_t selector = (uint16_t)pop(cpu, &stack, form.size);
    uint32_t eflags = pop(cpu, &stack, form.size);
    if (is_protected(cpu)) {
        if (eflags & VM && !cpu->system.privilege) stop_before(cpu, VIRTUAL_8086);
        return_protected(cpu, in, stack, selector, eip, &eflags);
        return;
    }
    jump_real(cpu, selector, eip);
    commit_stack(cpu, stack);
    write_eflags(cpu, eflags, form.size);
}
