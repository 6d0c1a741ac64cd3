/* The x87 of a Pentium Pro, and the MMX unit that borrows its registers.
 *
 *     wide.h            128-bit integers
 *     float80.c         rounding, NaNs and exceptions
 *     arithmetic.c      the operations that IEEE 754 defines exactly
 *     conversions.c     to and from the formats in memory
 *     transcendental.c  logarithms, powers and trigonometry
 *     x87.c             the register stack and the instructions
 *     environment.c     the unit's state as it is saved in memory
 *     mmx.c             packed integers
 *
 * Nothing here uses the host's floating point, so a program draws the same frames everywhere.
 * Not emulated: the 8087's and 287's own arithmetic, beyond what programs know them by; the
 * Pentium's FDIV flaw; and time spent in parallel with the CPU.
 *
 * Source: Intel's Software Developer's Manual, volume 1, chapters 8 and 9, and volume 2. */
#ifndef VGAQUANT_FPU_H
#define VGAQUANT_FPU_H

#include <stdint.h>

struct Cpu;

/* Worth significand * 2^(exponent - 16383 - 63). The fields are wider than a register's so that
 * an intermediate result fits, and so that there is no padding. */
typedef struct {
    uint64_t significand; /* bit 63 is the explicit integer bit */
    int32_t exponent;     /* 15 bits */
    uint32_t negative;    /* 1 bit */
} Float80;

typedef struct {
    Float80 registers[8]; /* R0 to R7: ST(i) is R(top + i), and MMi is Ri's significand */
    uint16_t control;
    uint16_t status; /* without TOP */
    uint8_t top;     /* 3 bits */
    uint8_t full;    /* a bit for each register; the other tags follow from the contents */

    /* The last instruction that computed, for an exception handler. */
    uint16_t opcode; /* 11 bits */
    uint32_t code_offset, data_offset;
    uint32_t code_selector, data_selector;
} Fpu;

/* As FNINIT. */
void fpu_reset(Fpu *fpu);
/* D8 to DF, once ModRM is decoded. */
void fpu_execute(struct Cpu *cpu, uint8_t opcode);
/* FWAIT: reports an unmasked exception that an earlier instruction left pending. */
void fpu_wait(struct Cpu *cpu);
/* 0F 60 to 7F and 0F D0 to FF, once ModRM is decoded. */
void mmx_execute(struct Cpu *cpu, uint8_t opcode);

#endif
