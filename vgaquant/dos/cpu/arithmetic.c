/* Integer arithmetic and logic, binary and decimal. */
#include "instruction.h"

#define TARGET read_target(cpu, in, form)
#define SOURCE read_source(cpu, in, form)

BINARY(add) { write_result(cpu, in, form, sum(TARGET, SOURCE, false, form.size)); }

BINARY(adc) {
    write_result(cpu, in, form, sum(TARGET, SOURCE, carry_flag(cpu->status), form.size));
}

BINARY(sub) { write_result(cpu, in, form, difference(TARGET, SOURCE, false, form.size)); }

BINARY(sbb) {
    write_result(cpu, in, form, difference(TARGET, SOURCE, carry_flag(cpu->status), form.size));
}

BINARY(cmp) { cpu->status = difference(TARGET, SOURCE, false, form.size); }

BINARY(and) { write_result(cpu, in, form, logical(TARGET & SOURCE, form.size)); }

BINARY(or) { write_result(cpu, in, form, logical(TARGET | SOURCE, form.size)); }

BINARY(xor) { write_result(cpu, in, form, logical(TARGET ^ SOURCE, form.size)); }

BINARY(test) { cpu->status = logical(TARGET & SOURCE, form.size); }

UNARY(inc) {
    Status status = sum(TARGET, 1, false, form.size);
    write_result(cpu, in, form, with_carry(status, carry_flag(cpu->status)));
}

UNARY(dec) {
    Status status = difference(TARGET, 1, false, form.size);
    write_result(cpu, in, form, with_carry(status, carry_flag(cpu->status)));
}

UNARY(not ) { write_target(cpu, in, form, ~TARGET); }

UNARY(neg) { write_result(cpu, in, form, difference(0, TARGET, false, form.size)); }

/* ---- Multiplying and dividing, in AH:AL, DX:AX or EDX:EAX ---- */

INLINE uint64_t read_pair(const Cpu *cpu, unsigned size) {
    if (size == 1) return read_register(cpu, EAX, 2);
    return (uint64_t)read_register(cpu, EDX, size) << 8 * size | read_register(cpu, EAX, size);
}

INLINE void write_pair(Cpu *cpu, unsigned size, uint32_t high, uint32_t low) {
    write_register(cpu, EAX, size, low);
    write_part(cpu, size == 1 ? AH_REGISTER : (Register){EDX, 0}, size, high);
}

INLINE Status product_status(uint64_t product, bool overflows, unsigned size) {
    return with_carry_and_overflow(logical((uint32_t)product, size), overflows, overflows);
}

INLINE uint64_t signed_product(Cpu *cpu, uint32_t a, uint32_t b, unsigned size) {
    int64_t product = (int64_t)sign_extend(a, size) * sign_extend(b, size);
    bool overflows = product != sign_extend((uint32_t)product, size);
    cpu->status = product_status((uint64_t)product, overflows, size);
    return (uint64_t)product;
}

UNARY(mul) {
    uint64_t product = (uint64_t)TARGET * read_register(cpu, EAX, form.size);
    write_pair(cpu, form.size, (uint32_t)(product >> 8 * form.size), (uint32_t)product);
    cpu->status = product_status(product, product >> 8 * form.size, form.size);
}

UNARY(imul) {
    uint64_t product = signed_product(cpu, TARGET, cpu->registers.general[EAX], form.size);
    write_pair(cpu, form.size, (uint32_t)(product >> 8 * form.size), (uint32_t)product);
}

LOAD(imul_by) {
    write_target(cpu, in, form, (uint32_t)signed_product(cpu, TARGET, SOURCE, form.size));
}

LOAD(imul_by_immediate) {
    write_target(cpu, in, form, (uint32_t)signed_product(cpu, SOURCE, in->immediate, form.size));
}

UNARY(div) {
    uint64_t divisor = TARGET, dividend = read_pair(cpu, form.size);
    if (dividend >> 8 * form.size >= divisor) fault(cpu, DIVIDE_ERROR, 0);
    write_pair(cpu, form.size, (uint32_t)(dividend % divisor), (uint32_t)(dividend / divisor));
}

UNARY(idiv) {
    uint64_t pair = read_pair(cpu, form.size);
    int64_t dividend = form.size == 4 ? (int64_t)pair : sign_extend((uint32_t)pair, 2 * form.size);
    int64_t divisor = sign_extend(TARGET, form.size);
    /* INT64_MIN overflows whatever divides it, and -1 would make the host's division trap. */
    if (!divisor || dividend == INT64_MIN) fault(cpu, DIVIDE_ERROR, 0);
    int64_t quotient = dividend / divisor;
    if (quotient != sign_extend((uint32_t)quotient, form.size)) fault(cpu, DIVIDE_ERROR, 0);
    write_pair(cpu, form.size, (uint32_t)(dividend % divisor), (uint32_t)quotient);
}

/* ---- Exchanging ---- */

INSTRUCTION(xadd) {
    uint32_t old = TARGET;
    write_result(cpu, in, form, sum(old, SOURCE, false, form.size));
    write_part(cpu, in->source, form.size, old);
    /* If both name one register, it gets the sum. */
    if (form.target == REGISTER) write_target(cpu, in, form, (uint32_t)cpu->status.result);
}

INSTRUCTION(cmpxchg) {
    uint32_t old = TARGET, expected = read_register(cpu, EAX, form.size);
    write_target(cpu, in, form, old == expected ? SOURCE : old);
    if (old != expected) write_register(cpu, EAX, form.size, old);
    cpu->status = difference(expected, old, false, form.size);
}

INSTRUCTION(cmpxchg8b) {
    uint32_t *general = cpu->registers.general;
    check_operand_writable(cpu, in, 8);
    uint32_t low = read_operand(cpu, in, 0, 4), high = read_operand(cpu, in, 4, 4);
    bool is_equal = low == general[EAX] && high == general[EDX];
    write_operand(cpu, in, 0, 4, is_equal ? general[EBX] : low);
    write_operand(cpu, in, 4, 4, is_equal ? general[ECX] : high);
    write_pair(cpu, 4, high, low);
    cpu->status = with_flag(cpu->status, ZF, is_equal);
}

/* ---- Decimal digits ---- */

static bool has_low_digit_overflowed(const Cpu *cpu) {
    return (cpu->registers.general[EAX] & 15) > 9 || auxiliary_flag(cpu->status);
}

static void adjust_packed(Cpu *cpu, bool subtracts) {
    uint32_t al = read_register(cpu, EAX, 1);
    bool low = has_low_digit_overflowed(cpu), high = al > 0x99 || carry_flag(cpu->status);
    uint32_t correction = (low ? 0x06 : 0) + (high ? 0x60 : 0);
    Status status =
        subtracts ? difference(al, correction, false, 1) : sum(al, correction, false, 1);
    write_register(cpu, EAX, 1, (uint32_t)status.result);
    cpu->status = with_flag(with_carry(status, high || carry_flag(status)), AF, low);
}

static void adjust_unpacked(Cpu *cpu, uint32_t correction) {
    bool carries = has_low_digit_overflowed(cpu);
    uint32_t ax = cpu->registers.general[EAX] + (carries ? correction : 0);
    write_register(cpu, EAX, 2, ax & 0xFF0F);
    cpu->status = with_flag(logical(ax & 15, 1), CF | AF, carries);
}

INSTRUCTION(daa) { adjust_packed(cpu, false); }

INSTRUCTION(das) { adjust_packed(cpu, true); }

INSTRUCTION(aaa) { adjust_unpacked(cpu, 0x106); }

INSTRUCTION(aas) { adjust_unpacked(cpu, 0u - 0x106); }

INSTRUCTION(aam) {
    uint32_t al = read_register(cpu, EAX, 1), base = in->immediate;
    if (!base) fault(cpu, DIVIDE_ERROR, 0);
    write_pair(cpu, 1, al / base, al % base);
    cpu->status = logical(al % base, 1);
}

INSTRUCTION(aad) {
    uint32_t tens = read_part(cpu, AH_REGISTER, 1) * in->immediate;
    cpu->status = sum(read_register(cpu, EAX, 1), tens, false, 1);
    write_pair(cpu, 1, 0, (uint32_t)cpu->status.result);
}

INSTRUCTION(salc) { write_register(cpu, EAX, 1, carry_flag(cpu->status) ? 0xFF : 0); }
