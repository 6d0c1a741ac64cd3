/* What far transfers, interrupts and task switches share. */
#ifndef VGAQUANT_GATES_H
#define VGAQUANT_GATES_H

#include "stack.h"

/* A gate pushes up to 31 parameters, with SS and ESP before them and CS and EIP after. */
#define LONGEST_FRAME 35

/* Values to push, in order. */
typedef struct {
    uint32_t values[LONGEST_FRAME];
    unsigned count;
} Frame;

INLINE void add_to_frame(Frame *frame, uint32_t value) { frame->values[frame->count++] = value; }

INLINE uint16_t gate_selector(Descriptor gate) { return (uint16_t)(gate.low >> 16); }

INLINE unsigned gate_size(Descriptor gate) { return type_of(gate) & WIDE ? 4 : 2; }

/* far_transfers.c */
void jump_real(Cpu *cpu, uint16_t selector, uint32_t eip);
/* Goes through a call, interrupt or trap gate, perhaps to an inner ring, and pushes `frame`. */
void enter_gate(Cpu *cpu, Descriptor gate, const Frame *frame);

/* interrupts.c: call once CS:EIP has been loaded. */
void note_return(Cpu *cpu);

/* tasks.c */
typedef enum { BY_JUMP, BY_CALL, BY_RETURN } Linkage;
void switch_task(Cpu *cpu, uint16_t selector, Linkage linkage);
/* Returns the stack that the TSS gives for a ring. */
Segment inner_stack(Cpu *cpu, unsigned privilege, uint32_t *esp);
bool task_may_use_ports(Cpu *cpu, uint16_t port, unsigned size);

#endif
