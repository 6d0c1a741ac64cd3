/* Decoding: prefixes, opcode, ModRM, SIB, displacement and immediates. */
#ifndef VGAQUANT_DECODE_H
#define VGAQUANT_DECODE_H

#include "instruction.h"

/* Operands, as Intel's opcode maps write them. The capital says where one is found:
 *
 *   E  ModRM's r/m      M  the same, but only memory      R  the same, but always a register
 *   G  ModRM's reg      Z  the opcode's low three bits    O  at an offset that follows
 *   I  an immediate     Ap a far pointer that follows
 *
 * and the small letter its size: a byte, a word, a doubleword, v for the operand size, or s for
 * a byte that is sign-extended. */
/* clang-format off */
typedef enum {
    NONE,
    Eb, Ew, Ev, Mv, Rd, Gb, Gw, Gv, /* these need a ModRM byte */
    Zb, Zv, Ob, Ov, AL, eAX, CL,
    Ib, Iw, Iv, Is, Ap, ONE, LEVEL  /* the last is ENTER's second byte */
} Operand;
/* clang-format on */

enum { LOCKABLE = 1, ENDS_BLOCK = 2 };

typedef struct Opcode {
    const Operation *operation;
    uint8_t operands[3];
    uint8_t since; /* the first Model that has it */
    uint8_t traits;
    /* Eight more, by ModRM's reg. One that lists no operands has these. */
    const struct Opcode *group;
} Opcode;

extern const Opcode ONE_BYTE_OPCODES[256], TWO_BYTE_OPCODES[256], INVALID;

typedef struct {
    unsigned size; /* 0 if the bytes ran out, or it is longer than an instruction may be */
    bool ends_block;
} Decoded;

INLINE unsigned longest_instruction(Model model) {
    return model == I286 ? 10 : LONGEST_INSTRUCTION;
}

Decoded decode(Instruction *in, const uint8_t *bytes, unsigned available, bool is_32_bit,
               Model model);

#endif
