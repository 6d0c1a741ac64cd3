/* The six status flags. Nearly every instruction sets them and few read them, so they are kept
 * as two words that fall out of the arithmetic, an idea of Darek Mihocka and Stanislav Shwartsman:
 *
 *   result    sign-extended. ZF: its low half is 0. SF: its top bit. PF: bits 0-7 and 32-39.
 *   carries   the carry out of each bit. CF: bit 31. OF: bits 31 and 30 differ. AF: bit 3.
 *
 * Sizes are in bytes. */
#ifndef VGAQUANT_FLAGS_H
#define VGAQUANT_FLAGS_H

#include "cpu.h"

enum { STATUS_FLAGS = CF | PF | AF | ZF | SF | OF, HALF_CARRY = 8 };

INLINE uint32_t mask_of(unsigned size) { return 0xFFFFFFFFu >> (32 - 8 * size); }

INLINE bool sign_of(uint32_t value, unsigned size) { return value >> (8 * size - 1) & 1; }

INLINE int32_t sign_extend(uint32_t value, unsigned size) {
    return size == 1 ? (int8_t)value : size == 2 ? (int16_t)value : (int32_t)value;
}

INLINE bool carry_flag(Status status) { return status.carries >> 31; }
INLINE bool overflow_flag(Status status) { return (status.carries ^ status.carries << 1) >> 31; }
INLINE bool auxiliary_flag(Status status) { return status.carries & HALF_CARRY; }
INLINE bool zero_flag(Status status) { return !(uint32_t)status.result; }
INLINE bool sign_flag(Status status) { return status.result < 0; }

INLINE bool parity_flag(Status status) {
    unsigned bits = (uint8_t)(status.result ^ (uint64_t)status.result >> 32);
    return 0x9669 >> ((bits ^ bits >> 4) & 15) & 1;
}

INLINE Status with_carries(uint32_t result, uint32_t carries, unsigned size) {
    return (Status){sign_extend(result, size), carries << (32 - 8 * size) | (carries & HALF_CARRY)};
}

INLINE Status logical(uint32_t result, unsigned size) { return with_carries(result, 0, size); }

INLINE Status sum(uint32_t a, uint32_t b, bool carry, unsigned size) {
    uint32_t result = a + b + carry;
    return with_carries(result, (a & b) | ((a | b) & ~result), size);
}

INLINE Status difference(uint32_t a, uint32_t b, bool borrow, unsigned size) {
    uint32_t result = a - b - borrow;
    return with_carries(result, (~a & b) | (~(a ^ b) & result), size);
}

INLINE Status with_carry_and_overflow(Status status, bool carry, bool overflow) {
    uint32_t top = (uint32_t)carry << 31 | (uint32_t)(carry ^ overflow) << 30;
    return (Status){status.result, top | (status.carries & HALF_CARRY)};
}

INLINE Status with_carry(Status status, bool carry) {
    return with_carry_and_overflow(status, carry, overflow_flag(status));
}

INLINE uint32_t status_bits(Status status) {
    return CF * carry_flag(status) | PF * parity_flag(status) | AF * auxiliary_flag(status) |
           ZF * zero_flag(status) | SF * sign_flag(status) | OF * overflow_flag(status);
}

INLINE Status status_of(uint32_t bits) {
    int64_t result = (bits & SF ? INT64_MIN : 0) | (int64_t) !(bits & PF) << 32 | !(bits & ZF) << 8;
    Status status = {result, bits & AF ? HALF_CARRY : 0};
    return with_carry_and_overflow(status, bits & CF, bits & OF);
}

INLINE Status with_flag(Status status, uint32_t flag, bool is_set) {
    return status_of((status_bits(status) & ~flag) | (is_set ? flag : 0));
}

INLINE uint32_t read_eflags(const Cpu *cpu) {
    return (cpu->registers.eflags & ~(uint32_t)STATUS_FLAGS) | status_bits(cpu->status);
}

INLINE unsigned io_privilege(const Cpu *cpu) { return (cpu->registers.eflags & IOPL) >> 12; }

/* The conditions of Jcc, SETcc and CMOVcc, as the opcode's low four bits number them. */
INLINE bool condition_holds(Status status, unsigned condition) {
    bool holds;
    switch (condition >> 1 & 7) {
    case 0: holds = overflow_flag(status); break;
    case 1: holds = carry_flag(status); break;
    case 2: holds = zero_flag(status); break;
    case 3: holds = carry_flag(status) | zero_flag(status); break;
    case 4: holds = sign_flag(status); break;
    case 5: holds = parity_flag(status); break;
    case 6: holds = sign_flag(status) != overflow_flag(status); break;
    default: holds = (sign_flag(status) != overflow_flag(status)) | zero_flag(status);
    }
    return holds != (condition & 1);
}

/* system.c: set the flags in the low `size` bytes, as far as the model and the privilege allow. */
void write_eflags(Cpu *cpu, uint32_t value, unsigned size);
/* Returns `value` with the bits that this model fixes put right. */
uint32_t possible_eflags(const Cpu *cpu, uint32_t value);

#endif
