/* A decoded instruction, its operands, and how to define what it does. */
#ifndef VGAQUANT_INSTRUCTION_H
#define VGAQUANT_INSTRUCTION_H

#include "flags.h"
#include "memory.h"

#define LONGEST_INSTRUCTION 15

/* An operand that the instruction does not have counts as an immediate. */
typedef enum { REGISTER, MEMORY, IMMEDIATE } Kind;
typedef enum { ONCE, WHILE_EQUAL, WHILE_UNEQUAL } Repeat;

/* The size of the operands in bytes, and the Kind of the first two. */
typedef struct {
    uint8_t size, target, source;
} Form;

/* AH is EAX, shifted by 8. */
typedef struct {
    uint8_t number, shift;
} Register;

typedef struct Instruction Instruction;
typedef void Handler(Cpu *cpu, const Instruction *in);

struct Instruction {
    Handler *execute;
    uint32_t immediate;
    /* The memory operand: segment:[base + (index << scale) + displacement]. */
    uint32_t displacement, address_mask;
    uint8_t segment, base, index, scale;
    Register target, source;
    Form form;
    uint8_t operand_size; /* 2 or 4, even if the operands are bytes */
    uint8_t opcode;       /* its last byte */
    uint8_t modrm, repeat;
    uint8_t start, end, ordinal; /* its bytes in the block, and its place there, from 1 */
    uint16_t second_immediate;   /* a far pointer's selector, or ENTER's level */
};

/* ---- Operands ---- */

INLINE Segment *segment_register(Cpu *cpu, unsigned number) {
    return &cpu->system.segments[number];
}

INLINE uint32_t read_part(const Cpu *cpu, Register part, unsigned size) {
    return cpu->registers.general[part.number] >> (size == 1 ? part.shift : 0) & mask_of(size);
}

/* Stores the whole register: the host would stall on reading it after storing only a part. */
INLINE void write_part(Cpu *cpu, Register part, unsigned size, uint32_t value) {
    uint32_t *whole = &cpu->registers.general[part.number];
    unsigned shift = size == 1 ? part.shift : 0;
    *whole = (*whole & ~(mask_of(size) << shift)) | (value & mask_of(size)) << shift;
}

INLINE uint32_t read_register(const Cpu *cpu, unsigned number, unsigned size) {
    return read_part(cpu, (Register){(uint8_t)number, 0}, size);
}

INLINE void write_register(Cpu *cpu, unsigned number, unsigned size, uint32_t value) {
    write_part(cpu, (Register){(uint8_t)number, 0}, size, value);
}

#define AH_REGISTER ((Register){EAX, 8})

INLINE unsigned address_size(const Instruction *in) { return in->address_mask >> 16 ? 4 : 2; }

/* CX, SI and DI, or their 32-bit forms, as the address size has it. */
INLINE uint32_t read_address_register(const Cpu *cpu, const Instruction *in, unsigned number) {
    return cpu->registers.general[number] & in->address_mask;
}

INLINE void write_address_register(Cpu *cpu, const Instruction *in, unsigned number,
                                   uint32_t value) {
    uint32_t *whole = &cpu->registers.general[number];
    *whole ^= (*whole ^ value) & in->address_mask;
}

INLINE unsigned modrm_reg(const Instruction *in) { return in->modrm >> 3 & 7; }

INLINE uint32_t effective_address(const Cpu *cpu, const Instruction *in) {
    const uint32_t *general = cpu->registers.general;
    return (general[in->base] + (general[in->index] << in->scale) + in->displacement) &
           in->address_mask;
}

/* Read and write the memory operand, from `skip` bytes into it. */
INLINE uint32_t read_operand(Cpu *cpu, const Instruction *in, uint32_t skip, unsigned size) {
    uint32_t offset = effective_address(cpu, in);
    if (skip) offset = (offset + skip) & in->address_mask;
    return read_memory(cpu, segment_register(cpu, in->segment), offset, size);
}

INLINE void write_operand(Cpu *cpu, const Instruction *in, uint32_t skip, unsigned size,
                          uint32_t value) {
    uint32_t offset = effective_address(cpu, in);
    if (skip) offset = (offset + skip) & in->address_mask;
    write_memory(cpu, segment_register(cpu, in->segment), offset, size, value);
}

INLINE void check_operand_writable(Cpu *cpu, const Instruction *in, unsigned size) {
    check_writable(cpu, segment_register(cpu, in->segment), effective_address(cpu, in), size);
}

INLINE uint32_t read_target(Cpu *cpu, const Instruction *in, Form form) {
    return form.target == REGISTER ? read_part(cpu, in->target, form.size)
                                   : read_operand(cpu, in, 0, form.size);
}

INLINE void write_target(Cpu *cpu, const Instruction *in, Form form, uint32_t value) {
    if (form.target == REGISTER)
        write_part(cpu, in->target, form.size, value);
    else
        write_operand(cpu, in, 0, form.size, value);
}

INLINE uint32_t read_source(Cpu *cpu, const Instruction *in, Form form) {
    return form.source == IMMEDIATE  ? in->immediate & mask_of(form.size)
           : form.source == REGISTER ? read_part(cpu, in->source, form.size)
                                     : read_operand(cpu, in, 0, form.size);
}

/* Store a result, and only then its flags, since the store may fault. */
INLINE void write_result(Cpu *cpu, const Instruction *in, Form form, Status status) {
    write_target(cpu, in, form, (uint32_t)status.result);
    cpu->status = status;
}

INLINE Form resized(Form form, unsigned size) {
    return (Form){(uint8_t)size, form.target, form.source};
}

/* ---- The instruction pointer, which is brought up to date only as a block is left ---- */

INLINE uint32_t this_eip(const Cpu *cpu) { return cpu->block_eip + cpu->instruction->start; }

INLINE uint32_t next_eip(const Cpu *cpu) { return cpu->block_eip + cpu->instruction->end; }

INLINE void check_jump(Cpu *cpu, const Segment *code, uint32_t eip) {
    if (RARELY(eip >= code->extent)) fault(cpu, GENERAL_PROTECTION, 0);
}

INLINE void jump(Cpu *cpu, uint32_t eip) {
    check_jump(cpu, segment_register(cpu, CS), eip);
    cpu->registers.eip = eip;
    cpu->leave |= JUMPED;
}

INLINE void require_model(Cpu *cpu, Model model) {
    if (cpu->board.model < model) fault(cpu, INVALID_OPCODE, 0);
}

/* ---- Defining an instruction ----
 *
 *     INSTRUCTION(add) { ... }
 *
 * defines `op_add` for opcodes.c. The body sees `cpu`, `in` and `form`. The commonest ones are
 * defined by SIZED, UNARY, LOAD or BINARY instead, which also compile the same body once for each
 * size and kind of operand, with `form` a constant. Each handler ends by going on to the next
 * instruction of its block, which compilers turn into a jump. */

typedef struct {
    Handler *general;
    Handler *specialised[3][3][3]; /* by size / 2, target and source */
} Operation;

#define BODY(name) INLINE void do_##name(Cpu *cpu, const Instruction *in, Form form)

#define HANDLER(handler, name, form)                                                               \
    static void handler(Cpu *cpu, const Instruction *in) {                                         \
        cpu->instruction = in;                                                                     \
        do_##name(cpu, in, form);                                                                  \
        if (!cpu->leave) in[1].execute(cpu, in + 1);                                               \
    }

#define DEFINE_FORM(name, size, target, source)                                                    \
    HANDLER(name##_##size##_##target##_##source, name, ((Form){size, target, source}))
#define LIST_FORM(name, size, target, source)                                                      \
    [size / 2][target][source] = name##_##size##_##target##_##source,

#define SIZES(EACH, name, target, source)                                                          \
    EACH(name, 1, target, source) EACH(name, 2, target, source) EACH(name, 4, target, source)
#define SIZED_FORMS(EACH, name) SIZES(EACH, name, IMMEDIATE, IMMEDIATE)
#define UNARY_FORMS(EACH, name)                                                                    \
    SIZES(EACH, name, REGISTER, IMMEDIATE) SIZES(EACH, name, MEMORY, IMMEDIATE)
#define LOAD_FORMS(EACH, name)                                                                     \
    SIZES(EACH, name, REGISTER, REGISTER) SIZES(EACH, name, REGISTER, MEMORY)
#define BINARY_FORMS(EACH, name)                                                                   \
    UNARY_FORMS(EACH, name) LOAD_FORMS(EACH, name) SIZES(EACH, name, MEMORY, REGISTER)

#define SPECIALISED(name, FORMS)                                                                   \
    BODY(name);                                                                                    \
    HANDLER(name##_general, name, in->form)                                                        \
    FORMS(DEFINE_FORM, name)                                                                       \
    const Operation op_##name = {name##_general, {FORMS(LIST_FORM, name)}};                        \
    BODY(name)

#define INSTRUCTION(name)                                                                          \
    BODY(name);                                                                                    \
    HANDLER(name##_general, name, in->form)                                                        \
    const Operation op_##name = {.general = name##_general};                                       \
    BODY(name)

#define SIZED(name) SPECIALISED(name, SIZED_FORMS)   /* with an immediate, or no operand */
#define UNARY(name) SPECIALISED(name, UNARY_FORMS)   /* on a register or memory */
#define LOAD(name) SPECIALISED(name, LOAD_FORMS)     /* to a register, from a register or memory */
#define BINARY(name) SPECIALISED(name, BINARY_FORMS) /* any two operands */

#endif
