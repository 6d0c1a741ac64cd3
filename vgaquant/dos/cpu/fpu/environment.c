/* The x87's state as programs see it: its three words, and the environment in memory.
 *
 * An environment is seven fields, each of the instruction's operand size. Protected mode saves the
 * two pointers as offset and selector. Real mode saves linear addresses, split after 16 bits. */
#include "x87.h"

enum { CONTROL, STATUS, TAGS, CODE_LOW, CODE_HIGH, DATA_LOW, DATA_HIGH, FIELDS };
enum { TAG_VALID, TAG_ZERO, TAG_SPECIAL, TAG_EMPTY };
enum { TOP_SHIFT = 11, OPCODE_BITS = 0x7FF, REGISTER_BYTES = 10 };

/* What the chip puts in the unused half of a field of 32 bits. */
#define RESERVED 0xFFFF0000u

void fpu_reset(Fpu *fpu) {
    Fpu fresh = {.control = 0x037F};
    memcpy(fresh.registers, fpu->registers, sizeof fresh.registers);
    *fpu = fresh;
}

void fpu_set_control_word(Fpu *fpu, uint32_t word) { fpu->control = (word & 0x1F3F) | 0x0040; }

uint16_t fpu_status_word(const Fpu *fpu) {
    return fpu->status | fpu->top << TOP_SHIFT | (has_pending_exception(fpu) ? FP_PENDING : 0);
}

static void set_status_word(Fpu *fpu, uint32_t word) {
    fpu->status = word & (FP_EXCEPTIONS | FP_STACK_FAULT | FP_CONDITIONS);
    fpu->top = word >> TOP_SHIFT & 7;
}

static uint32_t tag_word(const Fpu *fpu) {
    uint32_t word = 0;
    for (int slot = 0; slot < 8; slot++) {
        Float80 x = fpu->registers[slot];
        uint32_t tag = f80_is_normal(x) ? TAG_VALID : f80_is_zero(x) ? TAG_ZERO : TAG_SPECIAL;
        word |= (fpu->full >> slot & 1 ? tag : TAG_EMPTY) << 2 * slot;
    }
    return word;
}

static void set_tag_word(Fpu *fpu, uint32_t word) {
    fpu->full = 0;
    for (int slot = 0; slot < 8; slot++) fpu->full |= ((word >> 2 * slot & 3) != TAG_EMPTY) << slot;
}

static void put_linear(uint32_t *pair, uint32_t segment, uint32_t offset) {
    uint32_t address = 16 * segment + offset;
    pair[0] = RESERVED | address;
    pair[1] = address >> 16 << 12;
}

static uint32_t get_linear(const uint32_t *pair) { return pair[1] >> 12 << 16 | (uint16_t)pair[0]; }

static void get_environment(const Cpu *cpu, uint32_t *fields) {
    const Fpu *fpu = &cpu->fpu;
    fields[CONTROL] = RESERVED | fpu->control;
    fields[STATUS] = RESERVED | fpu_status_word(fpu);
    fields[TAGS] = RESERVED | tag_word(fpu);
    if (is_protected(cpu)) {
        fields[CODE_LOW] = fpu->code_offset;
        fields[CODE_HIGH] = (uint32_t)fpu->opcode << 16 | fpu->code_selector;
        fields[DATA_LOW] = fpu->data_offset;
        fields[DATA_HIGH] = RESERVED | fpu->data_selector;
    } else {
        put_linear(&fields[CODE_LOW], fpu->code_selector, fpu->code_offset);
        fields[CODE_HIGH] |= fpu->opcode;
        put_linear(&fields[DATA_LOW], fpu->data_selector, fpu->data_offset);
    }
}

static void set_environment(Cpu *cpu, const uint32_t *fields) {
    Fpu *fpu = &cpu->fpu;
    fpu_set_control_word(fpu, fields[CONTROL]);
    set_status_word(fpu, fields[STATUS]);
    set_tag_word(fpu, fields[TAGS]);
    if (is_protected(cpu)) {
        fpu->code_offset = fields[CODE_LOW];
        fpu->code_selector = (uint16_t)fields[CODE_HIGH];
        fpu->opcode = fields[CODE_HIGH] >> 16 & OPCODE_BITS;
        fpu->data_offset = fields[DATA_LOW];
        fpu->data_selector = (uint16_t)fields[DATA_HIGH];
    } else {
        fpu->code_offset = get_linear(&fields[CODE_LOW]);
        fpu->opcode = fields[CODE_HIGH] & OPCODE_BITS;
        fpu->data_offset = get_linear(&fields[DATA_LOW]);
        fpu->code_selector = fpu->data_selector = 0;
    }
}

void fpu_save(Cpu *cpu, bool with_registers) {
    const Instruction *in = cpu->instruction;
    Fpu *fpu = &cpu->fpu;
    unsigned size = in->operand_size, count = with_registers ? 8 : 0;
    check_operand_writable(cpu, in, FIELDS * size + count * REGISTER_BYTES);

    uint32_t fields[FIELDS];
    get_environment(cpu, fields);
    for (unsigned i = 0; i < FIELDS; i++) write_operand(cpu, in, i * size, size, fields[i]);
    for (unsigned i = 0; i < count; i++)
        write_ten_bytes(cpu, FIELDS * size + i * REGISTER_BYTES,
                        f80_to_bytes(fpu->registers[stack_slot(fpu, i)]));

    /* Either way, the handler that saved the state may now compute without being called again. */
    if (with_registers)
        fpu_reset(fpu);
    else
        fpu->control |= FP_EXCEPTIONS;
}

void fpu_restore(Cpu *cpu, bool with_registers) {
    const Instruction *in = cpu->instruction;
    unsigned size = in->operand_size, count = with_registers ? 8 : 0;
    uint32_t fields[FIELDS];
    TenBytes stack[8];
    for (unsigned i = 0; i < FIELDS; i++) fields[i] = read_operand(cpu, in, i * size, size);
    for (unsigned i = 0; i < count; i++)
        stack[i] = read_ten_bytes(cpu, FIELDS * size + i * REGISTER_BYTES);

    set_environment(cpu, fields);
    for (unsigned i = 0; i < count; i++)
        cpu->fpu.registers[stack_slot(&cpu->fpu, i)] = f80_from_bytes(stack[i]);
}
