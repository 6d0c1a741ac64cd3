/* Jumps, loops, calls and returns within the code segment. */
#include "stack.h"

INLINE uint32_t relative_target(const Cpu *cpu, const Instruction *in) {
    uint32_t target = next_eip(cpu) + in->immediate;
    return in->operand_size == 2 ? target & 0xFFFF : target;
}

INLINE void jump_if(Cpu *cpu, const Instruction *in, bool condition) {
    if (condition) jump(cpu, relative_target(cpu, in));
}

/* Each condition has its own handler, so that only its own flags are worked out. */
#define CONDITIONAL_JUMP(name, condition)                                                          \
    INSTRUCTION(name) { jump_if(cpu, in, condition_holds(cpu->status, condition)); }

CONDITIONAL_JUMP(jo, 0x0)
CONDITIONAL_JUMP(jno, 0x1)
CONDITIONAL_JUMP(jb, 0x2)
CONDITIONAL_JUMP(jae, 0x3)
CONDITIONAL_JUMP(je, 0x4)
CONDITIONAL_JUMP(jne, 0x5)
CONDITIONAL_JUMP(jbe, 0x6)
CONDITIONAL_JUMP(ja, 0x7)
CONDITIONAL_JUMP(js, 0x8)
CONDITIONAL_JUMP(jns, 0x9)
CONDITIONAL_JUMP(jp, 0xA)
CONDITIONAL_JUMP(jnp, 0xB)
CONDITIONAL_JUMP(jl, 0xC)
CONDITIONAL_JUMP(jge, 0xD)
CONDITIONAL_JUMP(jle, 0xE)
CONDITIONAL_JUMP(jg, 0xF)

/* The address size chooses between CX and ECX. */
INLINE void loop_while(Cpu *cpu, const Instruction *in, bool condition) {
    uint32_t count = (cpu->registers.general[ECX] - 1) & in->address_mask;
    jump_if(cpu, in, count && condition);
    write_address_register(cpu, in, ECX, count);
}

INSTRUCTION(loop) { loop_while(cpu, in, true); }

INSTRUCTION(loope) { loop_while(cpu, in, zero_flag(cpu->status)); }

INSTRUCTION(loopne) { loop_while(cpu, in, !zero_flag(cpu->status)); }

INSTRUCTION(jcxz) { jump_if(cpu, in, !read_address_register(cpu, in, ECX)); }

INSTRUCTION(jmp) { jump(cpu, relative_target(cpu, in)); }

UNARY(jmp_indirect) { jump(cpu, read_target(cpu, in, form)); }

INLINE void call(Cpu *cpu, unsigned size, uint32_t target) {
    Stack stack = current_stack(cpu);
    push(cpu, &stack, size, next_eip(cpu));
    jump(cpu, target);
    commit_stack(cpu, stack);
}

SIZED(call) { call(cpu, form.size, relative_target(cpu, in)); }

UNARY(call_indirect) { call(cpu, form.size, read_target(cpu, in, form)); }

SIZED(ret) {
    Stack stack = current_stack(cpu);
    jump(cpu, pop(cpu, &stack, form.size));
    release(&stack, in->immediate);
    commit_stack(cpu, stack);
}
