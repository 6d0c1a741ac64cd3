/* The operations whose results IEEE 754 defines to the last bit. Each first deals with whatever is
 * not a normal number, then finds enough of the true result to round it once. */
#include "float80.h"

/* Only the four operations and the square root obey the precision control. */
static inline Float80 round_to_precision(FloatContext *context, Unrounded x) {
    static const uint8_t BITS[] = {24, 64, 53, 64};
    return f80_round(context, x, f80_register(BITS[(context->control & FP_PRECISION) >> 8]));
}

static inline bool both_normal(Float80 a, Float80 b) {
    return f80_is_normal(a) && f80_is_normal(b);
}

static inline bool smaller_in_size(Float80 a, Float80 b) {
    return (a.exponent < b.exponent) |
           ((a.exponent == b.exponent) & (a.significand < b.significand));
}

/* x - x is +0, except when rounding downward. */
static Float80 cancelled(const FloatContext *context) {
    return f80_zero((context->control & FP_ROUNDING) == FP_DOWNWARD);
}

static Float80 add(FloatContext *context, Float80 a, Float80 b, bool subtract) {
    bool opposed = a.negative ^ b.negative ^ subtract;
    if (!both_normal(a, b)) {
        if (!f80_admit(context, &a, b)) return a;
        b.negative ^= subtract;
        if (f80_is_infinite(a)) return f80_is_infinite(b) && opposed ? f80_invalid(context) : a;
        if (f80_is_infinite(b)) return b;
        if (f80_is_zero(a) && f80_is_zero(b)) return opposed ? cancelled(context) : a;
        if (f80_is_zero(a)) return round_to_precision(context, f80_widen(b));
        if (f80_is_zero(b)) return round_to_precision(context, f80_widen(a));
        a = f80_normalized(a), b = f80_normalized(b);
    }
    bool swap = smaller_in_size(a, b);
    Float80 large = swap ? b : a, small = swap ? a : b;
    bool negative = a.negative ^ (swap & opposed);

    /* Both move one place down, to make room for a carry. */
    Wide sum = wide_shift_right((Wide){large.significand, 0}, 1);
    Wide term = wide_shift_right((Wide){small.significand, 0}, large.exponent - small.exponent + 1);
    sum = opposed ? wide_subtract(sum, term) : wide_add(sum, term);
    if (wide_is_zero(sum)) return cancelled(context);
    return round_to_precision(context, f80_normalize(negative, large.exponent + 1, sum));
}

Float80 f80_add(FloatContext *context, Float80 a, Float80 b) { return add(context, a, b, false); }

Float80 f80_subtract(FloatContext *context, Float80 a, Float80 b) {
    return add(context, a, b, true);
}

Float80 f80_multiply(FloatContext *context, Float80 a, Float80 b) {
    bool negative = a.negative ^ b.negative;
    if (!both_normal(a, b)) {
        if (!f80_admit(context, &a, b)) return a;
        bool zero = f80_is_zero(a) || f80_is_zero(b);
        if (f80_is_infinite(a) || f80_is_infinite(b))
            return zero ? f80_invalid(context) : f80_infinity(negative);
        if (zero) return f80_zero(negative);
        a = f80_normalized(a), b = f80_normalized(b);
    }
    Wide product = wide_product(a.significand, b.significand);
    int32_t exponent = a.exponent + b.exponent - F80_BIAS + 1;
    return round_to_precision(context, f80_normalize(negative, exponent, product));
}

/* Stands for a fraction that is never exactly a half: rounding needs to know no more of it. */
static inline uint64_t rough_fraction(bool above_half, bool above_zero) {
    return (uint64_t)above_half << 63 | above_zero;
}

Float80 f80_divide(FloatContext *context, Float80 a, Float80 b) {
    bool negative = a.negative ^ b.negative;
    if (!both_normal(a, b)) {
        if (!f80_admit(context, &a, b)) return a;
        if (f80_is_infinite(a))
            return f80_is_infinite(b) ? f80_invalid(context) : f80_infinity(negative);
        if (f80_is_zero(b))
            return f80_is_zero(a) ? f80_invalid(context) : f80_divided_by_zero(context, negative);
        if (f80_is_zero(a) || f80_is_infinite(b)) return f80_zero(negative);
        a = f80_normalized(a), b = f80_normalized(b);
    }
    int halve = a.significand >= b.significand;
    Wide dividend = wide_shift_right((Wide){a.significand, 0}, halve);
    uint64_t rest, quotient = wide_divide(dividend, b.significand, &rest);
    Wide significand = {quotient, rough_fraction(rest > b.significand - rest, rest)};
    int32_t exponent = a.exponent - b.exponent + F80_BIAS - 1 + halve;
    return round_to_precision(context, (Unrounded){significand, exponent, negative});
}

/* Heron's method, which closes in from above: to 32 bits, then one step to 64. The square is at
 * least 2^126. */
static uint64_t integer_root(Wide square) {
    uint64_t root = (square.high >> 33) + (TOP_BIT >> 32), rest;
    for (int step = 0; step < 4; step++) root = (root + square.high / root) / 2;
    root = root >= UINT32_MAX ? UINT64_MAX : (root + 1) << 32;
    if (square.high < root) root = root / 2 + wide_divide(square, root, &rest) / 2 + (root & 1);
    if (root < UINT64_MAX) root++;
    while (wide_less(square, wide_product(root, root))) root--;
    return root;
}

Float80 f80_square_root(FloatContext *context, Float80 x) {
    if (!f80_admit(context, &x, x) || f80_is_zero(x)) return x;
    if (x.negative) return f80_invalid(context);
    if (f80_is_infinite(x)) return x;
    x = f80_normalized(x);

    int32_t twice_exponent = x.exponent + F80_BIAS;
    Wide square = wide_shift_right((Wide){x.significand, 0}, twice_exponent % 2 == 0);
    uint64_t root = integer_root(square);
    Wide rest = wide_subtract(square, wide_product(root, root));
    Wide significand = {root, rough_fraction(rest.high || rest.low > root, !wide_is_zero(rest))};
    return round_to_precision(context, (Unrounded){significand, twice_exponent / 2, false});
}

Float80 f80_round_to_integer(FloatContext *context, Float80 x) {
    int fraction_bits = F80_BIAS + 63 - x.exponent;
    if (!f80_admit(context, &x, x) || fraction_bits <= 0) return x;
    Wide split = wide_shift_right((Wide){x.significand, 0}, fraction_bits);
    Wide integer = {f80_round_off(context, x.negative, split), 0};
    return f80_round(context, f80_normalize(x.negative, F80_BIAS + 63, integer), f80_register(64));
}

Float80 f80_scale(FloatContext *context, Float80 x, Float80 power) {
    if (!f80_admit(context, &x, power)) return x;
    if (f80_is_infinite(power) && power.negative)
        return f80_is_infinite(x) ? f80_invalid(context) : f80_zero(x.negative);
    if (f80_is_infinite(power))
        return f80_is_zero(x) ? f80_invalid(context) : f80_infinity(x.negative);
    if (f80_is_zero(x) || f80_is_infinite(x)) return x;

    /* The power is chopped to an integer. From 2^17, any takes every number out of range. */
    int size = power.exponent - F80_BIAS;
    int32_t steps = size < 0 ? 0 : (int32_t)(power.significand >> (63 - (size < 17 ? size : 17)));
    Unrounded scaled = f80_widen(x);
    scaled.exponent += power.negative ? -steps : steps;
    return f80_round(context, scaled, f80_register(64));
}

Float80 f80_extract(FloatContext *context, Float80 x, Float80 *exponent) {
    if (!f80_admit(context, &x, x)) {
        *exponent = x;
    } else if (f80_is_zero(x)) {
        *exponent = f80_divided_by_zero(context, true);
    } else if (f80_is_infinite(x)) {
        *exponent = f80_infinity(false);
    } else {
        x = f80_normalized(x);
        *exponent = f80_from_integer(x.exponent - F80_BIAS);
        x.exponent = F80_BIAS;
    }
    return x;
}

Float80 f80_remainder(FloatContext *context, Float80 a, Float80 b, bool to_nearest) {
    if (!f80_admit(context, &a, b)) return a;
    if (f80_is_infinite(a) || f80_is_zero(b)) return f80_invalid(context);
    if (f80_is_zero(a) || f80_is_infinite(b))
        return f80_round(context, f80_widen(a), f80_register(64));
    a = f80_normalized(a), b = f80_normalized(b);

    /* One instruction finds at most 64 bits of the quotient. A program loops for more. */
    int places = a.exponent - b.exponent;
    bool partial = places >= 64;
    if (partial) places = 32 + places % 32;

    uint64_t quotient = 0, rest = a.significand;
    if (places >= 0) {
        quotient = wide_divide(wide_shift_left((Wide){0, rest}, places), b.significand, &rest);
        a.exponent -= places;
    }
    if (to_nearest && !partial && places >= -1) {
        /* What the next multiple of b is away. With b a place above a, the unit is half b's. */
        uint64_t other = (places < 0 ? 2 * b.significand : b.significand) - rest;
        bool nearer =
            places < 0 ? rest > b.significand : other < rest || (other == rest && quotient % 2);
        if (nearer) rest = other, quotient++, a.negative ^= 1;
    }
    if (partial)
        context->status |= FP_C2;
    else
        context->status |=
            (quotient & 4 ? FP_C0 : 0) | (quotient & 2 ? FP_C3 : 0) | (quotient & 1 ? FP_C1 : 0);
    return f80_round(context, f80_normalize(a.negative, a.exponent, (Wide){rest, 0}),
                     f80_register(64));
}

FloatOrder f80_compare(FloatContext *context, Float80 a, Float80 b, bool quiet) {
    if (!both_normal(a, b)) {
        if (!f80_admit(context, &a, b)) {
            if (!quiet) f80_invalid(context);
            return FP_UNORDERED;
        }
        if (f80_is_zero(a) && f80_is_zero(b)) return FP_EQUAL;
        /* A denormal is on the scale of exponent 1, and may even have an integer bit. */
        a.exponent += !a.exponent, b.exponent += !b.exponent;
    }
    if (a.negative != b.negative) return a.negative ? FP_LESS : FP_GREATER;
    if (a.exponent == b.exponent && a.significand == b.significand) return FP_EQUAL;
    return smaller_in_size(a, b) != a.negative ? FP_LESS : FP_GREATER;
}
