/* The stack. An instruction works on a copy of ESP and commits it when nothing more can fault. */
#ifndef VGAQUANT_STACK_H
#define VGAQUANT_STACK_H

#include "segments.h"

typedef struct {
    const Segment *segment;
    uint32_t esp, mask;
} Stack;

INLINE Stack stack_at(const Segment *segment, uint32_t esp) {
    return (Stack){segment, esp, is_big(segment) ? 0xFFFFFFFF : 0xFFFF};
}

INLINE Stack current_stack(Cpu *cpu) {
    return stack_at(segment_register(cpu, SS), cpu->registers.general[ESP]);
}

INLINE void commit_stack(Cpu *cpu, Stack stack) { cpu->registers.general[ESP] = stack.esp; }

INLINE uint32_t top_of(Stack stack) { return stack.esp & stack.mask; }

INLINE void set_top(Stack *stack, uint32_t top) { stack->esp ^= (stack->esp ^ top) & stack->mask; }

INLINE void release(Stack *stack, uint32_t bytes) { set_top(stack, stack->esp + bytes); }

INLINE void push(Cpu *cpu, Stack *stack, unsigned size, uint32_t value) {
    set_top(stack, stack->esp - size);
    write_memory(cpu, stack->segment, top_of(*stack), size, value);
}

INLINE uint32_t pop(Cpu *cpu, Stack *stack, unsigned size) {
    uint32_t value = read_memory(cpu, stack->segment, top_of(*stack), size);
    release(stack, size);
    return value;
}

INLINE void push_one(Cpu *cpu, unsigned size, uint32_t value) {
    Stack stack = current_stack(cpu);
    push(cpu, &stack, size, value);
    commit_stack(cpu, stack);
}

#endif
