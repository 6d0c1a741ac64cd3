/* MMX: 64 bits as eight bytes, four words or two doublewords, each in its own lane.
 *
 * Its registers are the significands of the x87's. Any of its instructions marks them all as in
 * use, until EMMS. */
#include "x87.h"

enum { BYTES = 8, WORDS = 16, DOUBLEWORDS = 32, QUADWORD = 64 }; /* as bits to a lane */
enum { EMMS = 0x77, MOVD_LOAD = 0x6E, MOVD_STORE = 0x7E, MOVQ_STORE = 0x7F };

INLINE uint64_t lane_mask(int bits) { return UINT64_MAX >> (64 - bits); }

INLINE int64_t unsigned_lane(uint64_t packed, int place, int bits) {
    return (int64_t)(packed >> place & lane_mask(bits));
}

INLINE int64_t signed_lane(uint64_t packed, int place, int bits) {
    int64_t sign = INT64_C(1) << (bits - 1);
    return (unsigned_lane(packed, place, bits) ^ sign) - sign;
}

INLINE uint64_t in_lane(int64_t value, int place, int bits) {
    return ((uint64_t)value & lane_mask(bits)) << place;
}

INLINE int64_t saturate(int64_t value, int bits, bool is_signed) {
    int64_t most = (int64_t)lane_mask(bits - is_signed), least = is_signed ? -most - 1 : 0;
    return value < least ? least : value > most ? most : value;
}

typedef enum {
    ADD,
    ADD_SIGNED,
    ADD_UNSIGNED, /* these two saturate, as do their subtractions */
    SUBTRACT,
    SUBTRACT_SIGNED,
    SUBTRACT_UNSIGNED,
    MULTIPLY_LOW,
    MULTIPLY_HIGH,
    MULTIPLY_AND_ADD,
    EQUAL,
    GREATER
} LaneOperation;

INLINE int64_t one_lane(LaneOperation operation, uint64_t a, uint64_t b, int place, int bits) {
    int64_t x = signed_lane(a, place, bits), unsigned_x = unsigned_lane(a, place, bits);
    int64_t y = signed_lane(b, place, bits), unsigned_y = unsigned_lane(b, place, bits);
    switch (operation) {
    case ADD: return x + y;
    case ADD_SIGNED: return saturate(x + y, bits, true);
    case ADD_UNSIGNED: return saturate(unsigned_x + unsigned_y, bits, false);
    case SUBTRACT: return x - y;
    case SUBTRACT_SIGNED: return saturate(x - y, bits, true);
    case SUBTRACT_UNSIGNED: return saturate(unsigned_x - unsigned_y, bits, false);
    case MULTIPLY_LOW: return x * y;
    case MULTIPLY_HIGH: return x * y >> bits;
    case MULTIPLY_AND_ADD: return (int64_t)(int16_t)x * (int16_t)y + (x >> 16) * (y >> 16);
    case EQUAL: return -(x == y);
    default: return -(x > y);
    }
}

INLINE uint64_t each_lane(LaneOperation operation, int bits, uint64_t a, uint64_t b) {
    uint64_t result = 0;
    for (int place = 0; place < 64; place += bits)
        result |= in_lane(one_lane(operation, a, b, place, bits), place, bits);
    return result;
}

/* Narrows every lane to half its width, a's first. */
INLINE uint64_t pack(int bits, bool is_signed, uint64_t a, uint64_t b) {
    uint64_t result = 0;
    for (int place = 0, half = bits / 2; place < 64; place += bits) {
        result |= in_lane(saturate(signed_lane(a, place, bits), half, is_signed), place / 2, half);
        result |=
            in_lane(saturate(signed_lane(b, place, bits), half, is_signed), 32 + place / 2, half);
    }
    return result;
}

/* Takes lanes from the low halves of a and b in turn. */
INLINE uint64_t interleave(int bits, uint64_t a, uint64_t b) {
    uint64_t result = 0;
    for (int place = 0; place < 32; place += bits) {
        result |= in_lane(unsigned_lane(a, place, bits), 2 * place, bits);
        result |= in_lane(unsigned_lane(b, place, bits), 2 * place + bits, bits);
    }
    return result;
}

/* As ModRM's middle field numbers them in 0F 71 to 73. */
typedef enum { RIGHT = 2, RIGHT_ARITHMETIC = 4, LEFT = 6 } Shift;

/* Shifts the whole, then mends the bits that crossed from lane to lane. */
INLINE uint64_t shift(Shift direction, int bits, uint64_t packed, uint64_t count) {
    uint64_t lane = lane_mask(bits), ones = UINT64_MAX / lane;
    uint64_t signs = direction == RIGHT_ARITHMETIC ? (packed >> (bits - 1) & ones) * lane : 0;
    if (count >= (uint64_t)bits) return signs;
    uint64_t low_bits = (lane >> count) * ones;
    if (direction == LEFT) return (packed & low_bits) << count;
    return (packed >> count & low_bits) | (signs & ~low_bits);
}

static uint64_t compute(Cpu *cpu, uint8_t opcode, uint64_t a, uint64_t b) {
    switch (opcode) {
    case 0x6E:
    case 0x6F: return b;      /* MOVD and MOVQ */
    case 0xDB: return a & b;  /* PAND */
    case 0xDF: return ~a & b; /* PANDN */
    case 0xEB: return a | b;  /* POR */
    case 0xEF: return a ^ b;  /* PXOR */

    case 0x60: return interleave(BYTES, a, b); /* PUNPCKL */
    case 0x61: return interleave(WORDS, a, b);
    case 0x62: return interleave(DOUBLEWORDS, a, b);
    case 0x68: return interleave(BYTES, a >> 32, b >> 32); /* PUNPCKH */
    case 0x69: return interleave(WORDS, a >> 32, b >> 32);
    case 0x6A: return interleave(DOUBLEWORDS, a >> 32, b >> 32);
    case 0x63: return pack(WORDS, true, a, b); /* PACKSS */
    case 0x6B: return pack(DOUBLEWORDS, true, a, b);
    case 0x67: return pack(WORDS, false, a, b); /* PACKUS */

    case 0x64: return each_lane(GREATER, BYTES, a, b);
    case 0x65: return each_lane(GREATER, WORDS, a, b);
    case 0x66: return each_lane(GREATER, DOUBLEWORDS, a, b);
    case 0x74: return each_lane(EQUAL, BYTES, a, b);
    case 0x75: return each_lane(EQUAL, WORDS, a, b);
    case 0x76: return each_lane(EQUAL, DOUBLEWORDS, a, b);

    case 0xFC: return each_lane(ADD, BYTES, a, b);
    case 0xFD: return each_lane(ADD, WORDS, a, b);
    case 0xFE: return each_lane(ADD, DOUBLEWORDS, a, b);
    case 0xEC: return each_lane(ADD_SIGNED, BYTES, a, b);
    case 0xED: return each_lane(ADD_SIGNED, WORDS, a, b);
    case 0xDC: return each_lane(ADD_UNSIGNED, BYTES, a, b);
    case 0xDD: return each_lane(ADD_UNSIGNED, WORDS, a, b);
    case 0xF8: return each_lane(SUBTRACT, BYTES, a, b);
    case 0xF9: return each_lane(SUBTRACT, WORDS, a, b);
    case 0xFA: return each_lane(SUBTRACT, DOUBLEWORDS, a, b);
    case 0xE8: return each_lane(SUBTRACT_SIGNED, BYTES, a, b);
    case 0xE9: return each_lane(SUBTRACT_SIGNED, WORDS, a, b);
    case 0xD8: return each_lane(SUBTRACT_UNSIGNED, BYTES, a, b);
    case 0xD9: return each_lane(SUBTRACT_UNSIGNED, WORDS, a, b);
    case 0xD5: return each_lane(MULTIPLY_LOW, WORDS, a, b);
    case 0xE5: return each_lane(MULTIPLY_HIGH, WORDS, a, b);
    case 0xF5: return each_lane(MULTIPLY_AND_ADD, DOUBLEWORDS, a, b);

    case 0xD1: return shift(RIGHT, WORDS, a, b);
    case 0xD2: return shift(RIGHT, DOUBLEWORDS, a, b);
    case 0xD3: return shift(RIGHT, QUADWORD, a, b);
    case 0xE1: return shift(RIGHT_ARITHMETIC, WORDS, a, b);
    case 0xE2: return shift(RIGHT_ARITHMETIC, DOUBLEWORDS, a, b);
    case 0xF1: return shift(LEFT, WORDS, a, b);
    case 0xF2: return shift(LEFT, DOUBLEWORDS, a, b);
    case 0xF3: return shift(LEFT, QUADWORD, a, b);
    default: fault(cpu, INVALID_OPCODE, 0);
    }
}

INLINE uint64_t read_mm(const Cpu *cpu, unsigned number) {
    return cpu->fpu.registers[number].significand;
}

/* To the x87 it then looks like a NaN or an infinity. */
INLINE void write_mm(Cpu *cpu, unsigned number, uint64_t value) {
    cpu->fpu.registers[number] = (Float80){value, F80_SPECIAL, 1};
}

INLINE uint64_t read_mmx_source(Cpu *cpu, const Instruction *in, uint8_t opcode) {
    unsigned number = in->modrm & 7;
    if (!has_memory_operand(in))
        return opcode == MOVD_LOAD ? read_register(cpu, number, 4) : read_mm(cpu, number);
    bool is_half = opcode == MOVD_LOAD || opcode <= 0x62; /* PUNPCKL reads only what it uses */
    return is_half ? read_operand(cpu, in, 0, 4) : read_quadword(cpu, 0);
}

static void store_mm(Cpu *cpu, const Instruction *in, bool is_half) {
    uint64_t value = read_mm(cpu, modrm_reg(in));
    if (!has_memory_operand(in) && is_half) {
        write_register(cpu, in->modrm & 7, 4, (uint32_t)value);
    } else if (!has_memory_operand(in)) {
        write_mm(cpu, in->modrm & 7, value);
    } else if (is_half) {
        write_operand(cpu, in, 0, 4, (uint32_t)value);
    } else {
        check_operand_writable(cpu, in, 8);
        write_quadword(cpu, 0, value);
    }
}

static void shift_by_immediate(Cpu *cpu, const Instruction *in, int bits) {
    unsigned direction = modrm_reg(in), number = in->modrm & 7;
    bool exists = direction == RIGHT || direction == LEFT ||
                  (direction == RIGHT_ARITHMETIC && bits != QUADWORD);
    if (!exists || has_memory_operand(in)) fault(cpu, INVALID_OPCODE, 0);
    write_mm(cpu, number,
             shift((Shift)direction, bits, read_mm(cpu, number), in->immediate & 0xFF));
}

void mmx_execute(Cpu *cpu, uint8_t opcode) {
    const Instruction *in = cpu->instruction;
    require_model(cpu, PENTIUM_PRO);
    fpu_wait(cpu);
    switch (opcode) {
    case EMMS: break;
    case 0x71: shift_by_immediate(cpu, in, WORDS); break;
    case 0x72: shift_by_immediate(cpu, in, DOUBLEWORDS); break;
    case 0x73: shift_by_immediate(cpu, in, QUADWORD); break;
    case MOVD_STORE: store_mm(cpu, in, true); break;
    case MOVQ_STORE: store_mm(cpu, in, false); break;
    default: {
        uint64_t source = read_mmx_source(cpu, in, opcode);
        write_mm(cpu, modrm_reg(in), compute(cpu, opcode, read_mm(cpu, modrm_reg(in)), source));
    }
    }
    cpu->fpu.top = 0;
    cpu->fpu.full = opcode == EMMS ? 0 : 0xFF;
}
