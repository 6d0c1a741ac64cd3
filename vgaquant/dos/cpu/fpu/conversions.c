/* Integers, IEEE singles and doubles, and packed decimals, to and from 80 bits. */
#include "float80.h"

enum { DECIMAL_DIGITS = 18 };

static inline Float80 from_magnitude(bool negative, uint64_t magnitude) {
    if (!magnitude) return f80_zero(negative);
    int shift = leading_zeros(magnitude);
    return (Float80){magnitude << shift, F80_BIAS + 63 - shift, negative};
}

/* Rounds to an integer. It is an invalid operation if that is larger than `most`. */
static inline bool to_magnitude(FloatContext *context, Float80 x, uint64_t most,
                                uint64_t *magnitude) {
    int fraction_bits = F80_BIAS + 63 - x.exponent;
    if (fraction_bits >= 0 && !f80_is_unsupported(x)) {
        Wide split = wide_shift_right((Wide){x.significand, 0}, fraction_bits);
        *magnitude = f80_round_off(context, x.negative, split);
        if (*magnitude <= most) return true;
    }
    f80_invalid(context);
    return false;
}

Float80 f80_from_integer(int64_t integer) {
    return from_magnitude(integer < 0, integer < 0 ? 0 - (uint64_t)integer : (uint64_t)integer);
}

uint64_t f80_to_integer(FloatContext *context, Float80 x, int bits) {
    uint64_t indefinite = TOP_BIT >> (64 - bits), magnitude;
    if (!to_magnitude(context, x, indefinite - !x.negative, &magnitude)) return indefinite;
    return x.negative ? 0 - magnitude : magnitude;
}

/* A nibble above 9 counts for its own value, as on the chip. */
Float80 f80_from_decimal(TenBytes decimal) {
    uint64_t magnitude = 0;
    for (int place = DECIMAL_DIGITS - 1; place >= 0; place--) {
        uint64_t word = place < 16 ? decimal.low : decimal.high;
        magnitude = 10 * magnitude + (word >> place % 16 * 4 & 15);
    }
    return from_magnitude(decimal.high >> 15, magnitude);
}

TenBytes f80_to_decimal(FloatContext *context, Float80 x) {
    uint64_t magnitude, words[2] = {0, x.negative << 15};
    if (!to_magnitude(context, x, UINT64_C(999999999999999999), &magnitude))
        return f80_to_bytes(F80_INDEFINITE);
    for (int place = 0; place < DECIMAL_DIGITS; place++, magnitude /= 10)
        words[place / 16] |= magnitude % 10 << place % 16 * 4;
    return (TenBytes){words[0], (uint16_t)words[1]};
}

/* From the top: a sign, an exponent, and a fraction whose integer bit is implied. */
typedef struct {
    int exponent_bits, fraction_bits;
} Ieee;

static const Ieee SINGLE = {8, 23}, DOUBLE = {11, 52};

static inline Float80 from_ieee(FloatContext *context, uint64_t bits, Ieee ieee) {
    int32_t special = (1 << ieee.exponent_bits) - 1, rebias = F80_BIAS - special / 2;
    int32_t exponent = (int32_t)(bits >> ieee.fraction_bits) & special;
    uint64_t fraction = bits << (63 - ieee.fraction_bits) & ~TOP_BIT;
    bool negative = bits >> (ieee.exponent_bits + ieee.fraction_bits);

    if (exponent == special) return (Float80){TOP_BIT | fraction, F80_SPECIAL, negative};
    if (exponent) return (Float80){TOP_BIT | fraction, exponent + rebias, negative};
    if (!fraction) return f80_zero(negative);
    context->status |= FP_DENORMAL;
    int shift = leading_zeros(fraction);
    return (Float80){fraction << shift, 1 + rebias - shift, negative};
}

static inline uint64_t to_ieee(FloatContext *context, Float80 x, Ieee ieee) {
    int32_t special = (1 << ieee.exponent_bits) - 1, rebias = F80_BIAS - special / 2;
    if (!f80_is_number(x)) {
        f80_admit(context, &x, x);
    } else if (!f80_is_infinite(x)) {
        FloatFormat format = {ieee.fraction_bits + 1, rebias + 1, rebias + special - 1};
        x = f80_round(context, f80_widen(x), format);
    }
    int32_t exponent = x.exponent == F80_SPECIAL ? special : x.exponent ? x.exponent - rebias : 0;
    uint64_t head = x.negative << ieee.exponent_bits | (exponent & special);
    return head << ieee.fraction_bits | (x.significand & ~TOP_BIT) >> (63 - ieee.fraction_bits);
}

Float80 f80_from_single(FloatContext *context, uint32_t bits) {
    return from_ieee(context, bits, SINGLE);
}

Float80 f80_from_double(FloatContext *context, uint64_t bits) {
    return from_ieee(context, bits, DOUBLE);
}

uint32_t f80_to_single(FloatContext *context, Float80 x) {
    return (uint32_t)to_ieee(context, x, SINGLE);
}

uint64_t f80_to_double(FloatContext *context, Float80 x) { return to_ieee(context, x, DOUBLE); }
