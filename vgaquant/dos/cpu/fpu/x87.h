/* What the x87's and MMX's instructions share. Where `skip` appears, it counts bytes into the
 * memory operand. */
#ifndef VGAQUANT_X87_H
#define VGAQUANT_X87_H

#include "../instruction.h"
#include "float80.h"

INLINE bool has_memory_operand(const Instruction *in) { return in->modrm < 0xC0; }

INLINE uint64_t read_quadword(Cpu *cpu, uint32_t skip) {
    uint64_t low = read_operand(cpu, cpu->instruction, skip, 4);
    return low | (uint64_t)read_operand(cpu, cpu->instruction, skip + 4, 4) << 32;
}

INLINE TenBytes read_ten_bytes(Cpu *cpu, uint32_t skip) {
    uint64_t low = read_quadword(cpu, skip);
    return (TenBytes){low, (uint16_t)read_operand(cpu, cpu->instruction, skip + 8, 2)};
}

/* These write in parts, so check_operand_writable comes first. */
INLINE void write_quadword(Cpu *cpu, uint32_t skip, uint64_t value) {
    write_operand(cpu, cpu->instruction, skip, 4, (uint32_t)value);
    write_operand(cpu, cpu->instruction, skip + 4, 4, (uint32_t)(value >> 32));
}

INLINE void write_ten_bytes(Cpu *cpu, uint32_t skip, TenBytes value) {
    write_quadword(cpu, skip, value.low);
    write_operand(cpu, cpu->instruction, skip + 8, 2, value.high);
}

/* Which register is ST(i). */
INLINE unsigned stack_slot(const Fpu *fpu, unsigned i) { return (fpu->top + i) % 8; }

INLINE bool has_pending_exception(const Fpu *fpu) {
    return fpu->status & ~fpu->control & FP_EXCEPTIONS;
}

/* environment.c */
uint16_t fpu_status_word(const Fpu *fpu);
void fpu_set_control_word(Fpu *fpu, uint32_t word);
/* FNSTENV and FLDENV, or with the registers FNSAVE and FRSTOR. */
void fpu_save(Cpu *cpu, bool with_registers);
void fpu_restore(Cpu *cpu, bool with_registers);

#endif
