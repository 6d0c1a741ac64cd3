/* Arithmetic in the x87's 80-bit format. It knows nothing of registers or instructions. */
#ifndef VGAQUANT_FLOAT80_H
#define VGAQUANT_FLOAT80_H

#include "fpu.h"
#include "wide.h"

/* The status word. An exception's mask is the same bit of the control word. */
enum {
    FP_INVALID = 0x01,
    FP_DENORMAL = 0x02,
    FP_ZERO_DIVIDE = 0x04,
    FP_OVERFLOW = 0x08,
    FP_UNDERFLOW = 0x10,
    FP_INEXACT = 0x20,
    FP_EXCEPTIONS = 0x3F,
    FP_STACK_FAULT = 0x40,
    FP_PENDING = 0x8080, /* the error summary, and the busy bit that mirrors it */
    FP_C0 = 0x0100,
    FP_C1 = 0x0200,
    FP_C2 = 0x0400,
    FP_C3 = 0x4000,
    FP_CONDITIONS = FP_C0 | FP_C1 | FP_C2 | FP_C3,
    FP_ROUNDED_UP = FP_C1
};

/* The control word's other fields. The first and the last mean nothing from the 387 on. */
enum { FP_NO_INTERRUPTS = 0x0080, FP_PRECISION = 0x0300, FP_ROUNDING = 0x0C00, FP_AFFINE = 0x1000 };
enum { FP_TO_NEAREST = 0, FP_DOWNWARD = 0x0400, FP_UPWARD = 0x0800, FP_TOWARD_ZERO = 0x0C00 };

/* One operation's setting: the control word goes in, and status bits come out. */
typedef struct {
    unsigned control, status;
} FloatContext;

/* Kinds of number */

enum { F80_BIAS = 0x3FFF, F80_SPECIAL = 0x7FFF };
#define F80_QUIET (TOP_BIT >> 1)
#define F80_INDEFINITE ((Float80){TOP_BIT | F80_QUIET, F80_SPECIAL, 1})
#define F80_ONE ((Float80){TOP_BIT, F80_BIAS, 0})

static inline Float80 f80_zero(bool negative) { return (Float80){0, 0, negative}; }
static inline Float80 f80_infinity(bool negative) {
    return (Float80){TOP_BIT, F80_SPECIAL, negative};
}

static inline bool f80_is_normal(Float80 x) {
    return x.significand >> 63 && x.exponent > 0 && x.exponent < F80_SPECIAL;
}
static inline bool f80_is_zero(Float80 x) { return !x.exponent && !x.significand; }
static inline bool f80_is_denormal(Float80 x) { return !x.exponent && x.significand; }
static inline bool f80_is_infinite(Float80 x) {
    return x.exponent == F80_SPECIAL && x.significand == TOP_BIT;
}
static inline bool f80_is_nan(Float80 x) {
    return x.exponent == F80_SPECIAL && x.significand > TOP_BIT;
}
static inline bool f80_is_signalling(Float80 x) {
    return f80_is_nan(x) && !(x.significand & F80_QUIET);
}
/* What only the 8087 and 287 took: an exponent, but no integer bit. */
static inline bool f80_is_unsupported(Float80 x) { return x.exponent && !(x.significand >> 63); }
static inline bool f80_is_number(Float80 x) { return !f80_is_nan(x) && !f80_is_unsupported(x); }

/* float80.c: what all operations share */

/* A value before rounding. Unless it is zero, the significand's top bit is set. */
typedef struct {
    Wide significand;
    int32_t exponent;
    uint32_t negative;
} Unrounded;

/* A destination: the bits of its significand, and its normal exponents on Float80's bias. */
typedef struct {
    int bits, least_exponent, greatest_exponent;
} FloatFormat;

/* A register's exponent keeps its full range at any precision. */
static inline FloatFormat f80_register(int bits) { return (FloatFormat){bits, 1, F80_SPECIAL - 1}; }

static inline Unrounded f80_normalize(bool negative, int32_t exponent, Wide significand) {
    if (wide_is_zero(significand)) return (Unrounded){significand, 0, negative};
    int shift = wide_leading_zeros(significand);
    return (Unrounded){wide_shift_left(significand, shift), exponent - shift, negative};
}

/* Gives a denormal an integer bit, and so an exponent below 1. x is finite and not zero. */
static inline Float80 f80_normalized(Float80 x) {
    if (x.exponent) return x;
    int shift = leading_zeros(x.significand);
    return (Float80){x.significand << shift, 1 - shift, x.negative};
}

static inline Unrounded f80_widen(Float80 x) {
    return f80_normalize(x.negative, x.exponent ? x.exponent : 1, (Wide){x.significand, 0});
}

/* Rounds off x.low, a fraction of 2^64. The result is 0 if it carries out of x.high. */
static inline uint64_t f80_round_off(FloatContext *context, bool negative, Wide x) {
    if (!x.low) return x.high;
    unsigned mode = context->control & FP_ROUNDING;
    bool up = mode == FP_TO_NEAREST ? x.low > TOP_BIT - (x.high & 1)
                                    : mode == (negative ? FP_DOWNWARD : FP_UPWARD);
    context->status |= FP_INEXACT | up * FP_ROUNDED_UP;
    return x.high + up;
}

/* Keeps the top `bits` of a significand. The result is 0 if rounding carries out of them. */
static inline uint64_t f80_round_significand(FloatContext *context, Unrounded x, int bits) {
    Wide split = x.significand;
    if (bits < 64) split = (Wide){split.high >> (64 - bits), split.high << bits | (split.low != 0)};
    return f80_round_off(context, x.negative, split) << (64 - bits);
}

/* As f80_round, for zero and for what may be out of range. */
Float80 f80_round_extreme(FloatContext *context, Unrounded x, FloatFormat format);

/* A denormal of any format comes back with exponent 0. */
static inline Float80 f80_round(FloatContext *context, Unrounded x, FloatFormat format) {
    if (x.exponent < format.least_exponent || x.exponent >= format.greatest_exponent)
        return f80_round_extreme(context, x, format);
    uint64_t rounded = f80_round_significand(context, x, format.bits);
    return (Float80){rounded | TOP_BIT, x.exponent + !rounded, x.negative};
}

/* Whether both operands are numbers. If so, notes any denormal; if not, leaves the result in *a. */
bool f80_admit(FloatContext *context, Float80 *a, Float80 b);
Float80 f80_invalid(FloatContext *context);
Float80 f80_divided_by_zero(FloatContext *context, bool negative);

/* arithmetic.c */

/* As condition codes. */
typedef enum {
    FP_GREATER = 0,
    FP_LESS = FP_C0,
    FP_EQUAL = FP_C3,
    FP_UNORDERED = FP_C0 | FP_C2 | FP_C3
} FloatOrder;

Float80 f80_add(FloatContext *context, Float80 a, Float80 b);
Float80 f80_subtract(FloatContext *context, Float80 a, Float80 b);
Float80 f80_multiply(FloatContext *context, Float80 a, Float80 b);
Float80 f80_divide(FloatContext *context, Float80 a, Float80 b);
Float80 f80_square_root(FloatContext *context, Float80 x);
Float80 f80_round_to_integer(FloatContext *context, Float80 x);
Float80 f80_scale(FloatContext *context, Float80 x, Float80 power);
/* Returns the significand. */
Float80 f80_extract(FloatContext *context, Float80 x, Float80 *exponent);
/* Sets C2 if the remainder is only partial, or else C0, C3 and C1 to the quotient's low bits. */
Float80 f80_remainder(FloatContext *context, Float80 a, Float80 b, bool to_nearest);
/* A quiet comparison finds a quiet NaN unordered, but not invalid. */
FloatOrder f80_compare(FloatContext *context, Float80 a, Float80 b, bool quiet);

/* conversions.c. Loading is exact, and leaves a signalling NaN for the operation to find. */

/* Ten bytes of memory: a Float80, or 18 decimal digits and a sign. */
typedef struct {
    uint64_t low;
    uint16_t high;
} TenBytes;

static inline Float80 f80_from_bytes(TenBytes x) {
    return (Float80){x.low, x.high & F80_SPECIAL, x.high >> 15};
}
static inline TenBytes f80_to_bytes(Float80 x) {
    return (TenBytes){x.significand, (uint16_t)(x.negative << 15 | x.exponent)};
}

Float80 f80_from_integer(int64_t integer);
Float80 f80_from_single(FloatContext *context, uint32_t bits);
Float80 f80_from_double(FloatContext *context, uint64_t bits);
Float80 f80_from_decimal(TenBytes decimal);
/* In two's complement of 16, 32 or 64 bits. */
uint64_t f80_to_integer(FloatContext *context, Float80 x, int bits);
uint32_t f80_to_single(FloatContext *context, Float80 x);
uint64_t f80_to_double(FloatContext *context, Float80 x);
TenBytes f80_to_decimal(FloatContext *context, Float80 x);

/* transcendental.c */

/* In the order of their instructions, D9 E8 to EE. */
typedef enum { FP_ONE, FP_LOG2_10, FP_LOG2_E, FP_PI, FP_LOG10_2, FP_LN_2, FP_ZERO } FloatConstant;

Float80 f80_constant(unsigned control, FloatConstant constant);
Float80 f80_exp2_minus_1(FloatContext *context, Float80 x);
Float80 f80_y_log2_x(FloatContext *context, Float80 y, Float80 x);
Float80 f80_y_log2_x_plus_1(FloatContext *context, Float80 y, Float80 x);
Float80 f80_arctangent(FloatContext *context, Float80 y, Float80 x);
/* These three set C2 and return x if it is 2^63 or more in size. */
Float80 f80_sine(FloatContext *context, Float80 x);
Float80 f80_cosine(FloatContext *context, Float80 x);
Float80 f80_tangent(FloatContext *context, Float80 x);

#endif
