/* Shifts, rotations and single bits.
 *
 * The manuals define OF only for a count of 1. Here it is what the last single step would give,
 * as on the 286 and 386. */
#include "instruction.h"

INLINE unsigned count_of(Cpu *cpu, const Instruction *in, Form form) {
    unsigned count = read_source(cpu, in, resized(form, 1));
    bool is_unmasked = form.source == REGISTER && form.size < 4 && cpu->board.model == I8086;
    return is_unmasked ? count : count % 32;
}

INLINE Status moved_left(Status status, uint32_t result, bool carry, unsigned size) {
    return with_carry_and_overflow(status, carry, sign_of(result, size) != carry);
}

INLINE Status moved_right(Status status, uint32_t result, bool carry, unsigned size) {
    return with_carry_and_overflow(status, carry, sign_of(result ^ result << 1, size));
}

INLINE void shift_left(Cpu *cpu, const Instruction *in, Form form, uint32_t result, bool carry) {
    write_result(cpu, in, form, moved_left(logical(result, form.size), result, carry, form.size));
}

INLINE void shift_right(Cpu *cpu, const Instruction *in, Form form, uint32_t result, bool carry) {
    write_result(cpu, in, form, moved_right(logical(result, form.size), result, carry, form.size));
}

/* An 8086 shifts by up to 255, but after 32 nothing more changes. */
INLINE unsigned shift_count(Cpu *cpu, const Instruction *in, Form form) {
    unsigned count = count_of(cpu, in, form);
    return count > 32 ? 32 : count;
}

BINARY(shl) {
    unsigned count = shift_count(cpu, in, form);
    uint64_t wide = (uint64_t)read_target(cpu, in, form) << count;
    if (count) shift_left(cpu, in, form, (uint32_t)wide, wide >> 8 * form.size & 1);
}

BINARY(shr) {
    unsigned count = shift_count(cpu, in, form);
    uint64_t with_carry = (uint64_t)read_target(cpu, in, form) << 1 >> count;
    if (count) shift_right(cpu, in, form, (uint32_t)(with_carry >> 1), with_carry & 1);
}

BINARY(sar) {
    unsigned count = shift_count(cpu, in, form);
    uint64_t extended = (uint64_t)(int64_t)sign_extend(read_target(cpu, in, form), form.size);
    if (count)
        shift_right(cpu, in, form, (uint32_t)(extended >> count), extended >> (count - 1) & 1);
}

INLINE uint64_t rotate_left(uint64_t value, unsigned count, unsigned bits) {
    return value << count | value >> (bits - count);
}

BINARY(rol) {
    unsigned count = count_of(cpu, in, form), bits = 8 * form.size;
    uint32_t result = (uint32_t)rotate_left(read_target(cpu, in, form), count % bits, bits);
    if (!count) return;
    write_target(cpu, in, form, result);
    cpu->status = moved_left(cpu->status, result, result & 1, form.size);
}

BINARY(ror) {
    unsigned count = count_of(cpu, in, form), bits = 8 * form.size;
    uint32_t result = (uint32_t)rotate_left(read_target(cpu, in, form), bits - count % bits, bits);
    if (!count) return;
    write_target(cpu, in, form, result);
    cpu->status = moved_right(cpu->status, result, sign_of(result, form.size), form.size);
}

/* RCL and RCR turn a ring of one more bit, with the carry on top. */
INLINE uint64_t ring_with_carry(Cpu *cpu, const Instruction *in, Form form) {
    return (uint64_t)carry_flag(cpu->status) << 8 * form.size | read_target(cpu, in, form);
}

UNARY(rcl) {
    unsigned count = count_of(cpu, in, form), bits = 8 * form.size + 1;
    uint64_t ring = rotate_left(ring_with_carry(cpu, in, form), count % bits, bits);
    if (!count) return;
    write_target(cpu, in, form, (uint32_t)ring);
    cpu->status = moved_left(cpu->status, (uint32_t)ring, ring >> (bits - 1) & 1, form.size);
}

UNARY(rcr) {
    unsigned count = count_of(cpu, in, form), bits = 8 * form.size + 1;
    uint64_t ring = rotate_left(ring_with_carry(cpu, in, form), bits - count % bits, bits);
    if (!count) return;
    write_target(cpu, in, form, (uint32_t)ring);
    cpu->status = moved_right(cpu->status, (uint32_t)ring, ring >> (bits - 1) & 1, form.size);
}

/* ---- Double shifts. Words are shifted as target:source:target, as on the Pentium Pro. ---- */

INLINE unsigned double_count(const Cpu *cpu, const Instruction *in) {
    return (in->opcode & 1 ? cpu->registers.general[ECX] : in->immediate) % 32;
}

BINARY(shld) {
    unsigned count = double_count(cpu, in);
    uint64_t target = read_target(cpu, in, form), source = read_source(cpu, in, form);
    uint64_t wide = target << 32 | (form.size == 4 ? source : source << 16 | target);
    if (!count) return;
    shift_left(cpu, in, form, (uint32_t)(wide >> (32 - count)),
               wide >> (32 + 8 * form.size - count) & 1);
}

BINARY(shrd) {
    unsigned count = double_count(cpu, in);
    uint64_t target = read_target(cpu, in, form), source = read_source(cpu, in, form);
    uint64_t wide = (form.size == 4 ? source << 32 : target << 32 | source << 16) | target;
    if (count) shift_right(cpu, in, form, (uint32_t)(wide >> count), wide >> (count - 1) & 1);
}

/* ---- Single bits ---- */

typedef enum { KEEP, SET, RESET, COMPLEMENT } Change;

static void test_bit(Cpu *cpu, const Instruction *in, Form form, Change change) {
    uint32_t number = read_source(cpu, in, form), bits = 8u * form.size, bit = 1u << number % bits;
    /* A number in a register reaches as far from the operand as it likes, either way. */
    int32_t bits_away =
        form.source == REGISTER ? sign_extend(number - number % bits, form.size) : 0;
    uint32_t skip = (uint32_t)(bits_away / 8);
    uint32_t old =
        form.target == MEMORY ? read_operand(cpu, in, skip, form.size) : read_target(cpu, in, form);
    uint32_t changed = change == SET ? old | bit : change == RESET ? old & ~bit : old ^ bit;
    if (change != KEEP && form.target == MEMORY) write_operand(cpu, in, skip, form.size, changed);
    if (change != KEEP && form.target == REGISTER) write_target(cpu, in, form, changed);
    cpu->status = with_carry(cpu->status, old & bit);
}

INSTRUCTION(bt) { test_bit(cpu, in, form, KEEP); }

INSTRUCTION(bts) { test_bit(cpu, in, form, SET); }

INSTRUCTION(btr) { test_bit(cpu, in, form, RESET); }

INSTRUCTION(btc) { test_bit(cpu, in, form, COMPLEMENT); }

static void scan_bits(Cpu *cpu, const Instruction *in, Form form, int first, int step) {
    uint32_t value = read_source(cpu, in, form);
    cpu->status = logical(value, form.size);
    if (!value) return;
    while (!(value >> first & 1)) first += step;
    write_target(cpu, in, form, (uint32_t)first);
}

INSTRUCTION(bsf) { scan_bits(cpu, in, form, 0, 1); }

INSTRUCTION(bsr) { scan_bits(cpu, in, form, 31, -1); }

UNARY(setcc) { write_target(cpu, in, form, condition_holds(cpu->status, in->opcode)); }
