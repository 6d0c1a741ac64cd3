/* Logarithms, powers of two and trigonometry.
 *
 * Each function reduces its argument, sums a Taylor series to about 75 bits in a working precision
 * of 128, and rounds once. So nearly every result is the correctly rounded one, and none is a whole
 * unit in the last place from the truth. Real chips are that close too, each in its own way. */
#include "float80.h"

static const Unrounded CONSTANTS[] = {
    [FP_ONE] = {{TOP_BIT, 0}, F80_BIAS, 0},
    [FP_LOG2_10] = {{0xD49A784BCD1B8AFE, 0x492BF6FF4DAFDB4C}, F80_BIAS + 1, 0},
    [FP_LOG2_E] = {{0xB8AA3B295C17F0BB, 0xBE87FED0691D3E88}, F80_BIAS, 0},
    [FP_PI] = {{0xC90FDAA22168C234, 0xC4C6628B80DC1CD1}, F80_BIAS + 1, 0},
    [FP_LOG10_2] = {{0x9A209A84FBCFF798, 0x8F8959AC0B7C9178}, F80_BIAS - 2, 0},
    [FP_LN_2] = {{0xB17217F7D1CF79AB, 0xC9E3B39803F2F6AF}, F80_BIAS - 1, 0},
    [FP_ZERO] = {{0, 0}, 0, 0},
};
#define ONE CONSTANTS[FP_ONE]
#define PI CONSTANTS[FP_PI]

static const uint64_t ROOT_2 = 0xB504F333F9DE6484;

/* Fractions: fixed point, in units of 2^-128 */

static inline Wide fraction_times(Wide a, Wide b) {
    Wide middle = wide_add((Wide){0, wide_product(a.high, b.low).high},
                           (Wide){0, wide_product(a.low, b.high).high});
    return wide_add(wide_product(a.high, b.high), middle);
}

/* 1/n for a small n. If 2^64 = n * high + rest, the next 64 bits are nearly high * rest. */
static inline Wide fraction_one_over(unsigned n) {
    uint64_t high = UINT64_MAX / n, rest = UINT64_MAX % n + 1;
    return (Wide){high, high * rest};
}

static inline Wide fraction_add(Wide a, Wide b, bool subtract) {
    return subtract ? wide_subtract(a, b) : wide_add(a, b);
}

/* The size of x, which is less than 1. */
static Wide fraction_of(Unrounded x) {
    return wide_shift_right(x.significand, F80_BIAS - 1 - x.exponent);
}

/* The working precision */

static Unrounded negated_if(bool condition, Unrounded x) {
    x.negative ^= condition;
    return x;
}

static Unrounded scaled(Unrounded x, int power) {
    x.exponent += power;
    return x;
}

static bool smaller_in_size(Unrounded a, Unrounded b) {
    if (!a.significand.high || !b.significand.high) return b.significand.high;
    if (a.exponent != b.exponent) return a.exponent < b.exponent;
    return wide_less(a.significand, b.significand);
}

static Unrounded plus(Unrounded a, Unrounded b) {
    if (smaller_in_size(a, b)) return plus(b, a);
    if (!b.significand.high) return a;
    Wide large = wide_shift_right(a.significand, 1);
    Wide small = wide_shift_right(b.significand, a.exponent - b.exponent + 1);
    Wide sum = fraction_add(large, small, a.negative != b.negative);
    return f80_normalize(a.negative, a.exponent + 1, sum);
}

static Unrounded minus(Unrounded a, Unrounded b) { return plus(a, negated_if(true, b)); }

static Unrounded times(Unrounded a, Unrounded b) {
    return f80_normalize(a.negative ^ b.negative, a.exponent + b.exponent - F80_BIAS + 1,
                         fraction_times(a.significand, b.significand));
}

static Unrounded rough_quotient(Unrounded a, Unrounded b) {
    uint64_t rest;
    Wide quotient = {wide_divide(wide_shift_right(a.significand, 1), b.significand.high, &rest), 0};
    return f80_normalize(a.negative ^ b.negative, a.exponent - b.exponent + F80_BIAS, quotient);
}

static Unrounded over(Unrounded a, Unrounded b) {
    Unrounded first = rough_quotient(a, b);
    return plus(first, rough_quotient(minus(a, times(first, b)), b));
}

/* 1 + tail or 1 - tail. A tail too small to show must still tip a directed rounding. */
static Unrounded one_and(Wide tail, bool subtract) {
    tail.low |= 16;
    return plus(ONE, f80_normalize(subtract, F80_BIAS - 1, tail));
}

/* The x87 calls every result of a series inexact, even one that happens to fit. */
static Float80 rounded(FloatContext *context, Unrounded x) {
    context->status |= FP_INEXACT;
    return f80_round(context, x, f80_register(64));
}

Float80 f80_constant(unsigned control, FloatConstant constant) {
    FloatContext unreported = {control, 0};
    return f80_round(&unreported, CONSTANTS[constant], f80_register(64));
}

/* Powers and logarithms */

/* x (1 + x/2 (1 + x/3 (...))), for x up to ln 2 in size. */
static Unrounded exp_minus_1(Unrounded x) {
    Wide size = fraction_of(x), tail = {0, 0};
    for (unsigned n = 20; n >= 2; n--) {
        Wide ratio = fraction_times(size, fraction_one_over(n));
        tail = fraction_add(ratio, fraction_times(ratio, tail), x.negative);
    }
    return times(x, one_and(tail, x.negative));
}

/* x + x^3/3 + x^5/5..., which is atanh x, or with alternating signs atan x. Either is for x up to
 * tan(pi/8) in size. */
static Unrounded odd_powers(Unrounded x, bool alternating) {
    if (!x.significand.high) return x;
    Unrounded square = times(x, x);
    Wide ratio = fraction_of(square), tail = {0, 0};
    unsigned bits_a_term = F80_BIAS - 1 - square.exponent;
    for (unsigned n = 64 / bits_a_term + 1; n >= 1; n--)
        tail = fraction_times(ratio, fraction_add(fraction_one_over(2 * n + 1), tail, alternating));
    return times(x, one_and(tail, alternating));
}

/* ln(1 + x) = 2 atanh(x / (2 + x)) */
static Unrounded log2_near_1(Unrounded x) {
    Unrounded half = odd_powers(over(x, plus(scaled(ONE, 1), x)), false);
    return times(scaled(half, 1), CONSTANTS[FP_LOG2_E]);
}

static Unrounded log2_of(Unrounded x) {
    int power = x.exponent - F80_BIAS + (x.significand.high > ROOT_2);
    return plus(f80_widen(f80_from_integer(power)), log2_near_1(minus(scaled(x, -power), ONE)));
}

Float80 f80_exp2_minus_1(FloatContext *context, Float80 x) {
    if (!f80_admit(context, &x, x) || f80_is_zero(x)) return x;
    if (f80_is_infinite(x)) return x.negative ? f80_from_integer(-1) : x;
    if (x.exponent < F80_BIAS)
        return rounded(context, exp_minus_1(times(f80_widen(x), CONSTANTS[FP_LN_2])));

    /* 1 gives 1 and -1 gives -1/2. Beyond them the result is undefined, and chips return x. */
    if (x.negative && x.exponent == F80_BIAS && x.significand == TOP_BIT) x.exponent--;
    return rounded(context, f80_widen(x));
}

static Float80 times_logarithm(FloatContext *context, Float80 y, Unrounded logarithm) {
    bool negative = y.negative ^ logarithm.negative, zero = !logarithm.significand.high;
    if (f80_is_infinite(y)) return zero ? f80_invalid(context) : f80_infinity(negative);
    if (f80_is_zero(y) || zero) return f80_zero(negative);
    return rounded(context, times(f80_widen(y), logarithm));
}

Float80 f80_y_log2_x(FloatContext *context, Float80 y, Float80 x) {
    if (!f80_admit(context, &y, x)) return y;
    if (x.negative && !f80_is_zero(x)) return f80_invalid(context);
    if (!f80_is_zero(x) && !f80_is_infinite(x))
        return times_logarithm(context, y, log2_of(f80_widen(x)));

    if (f80_is_zero(y)) return f80_invalid(context);
    if (f80_is_infinite(x)) return f80_infinity(y.negative);
    if (f80_is_infinite(y)) return f80_infinity(!y.negative);
    return f80_divided_by_zero(context, !y.negative);
}

Float80 f80_y_log2_x_plus_1(FloatContext *context, Float80 y, Float80 x) {
    if (!f80_admit(context, &y, x)) return y;
    if (f80_is_infinite(x)) return f80_y_log2_x(context, y, x);
    if (f80_is_zero(x)) return times_logarithm(context, y, f80_widen(x));
    if (x.exponent < F80_BIAS - 1) return times_logarithm(context, y, log2_near_1(f80_widen(x)));

    /* Undefined from here on, yet programs count on it. With no logarithm, chips return x. */
    if (!x.negative || x.exponent < F80_BIAS)
        return times_logarithm(context, y, log2_of(plus(ONE, f80_widen(x))));
    if (f80_is_zero(y) || f80_is_infinite(y)) return times_logarithm(context, y, f80_widen(x));
    return rounded(context, f80_widen(x));
}

/* Trigonometry */

/* For x from 0 to 1. Above tan(pi/8), about 53/128, atan x = pi/4 + atan((x - 1) / (x + 1)). */
static Unrounded arctangent(Unrounded x) {
    static const Unrounded TAN_PI_8 = {{UINT64_C(53) << 58, 0}, F80_BIAS - 2, 0};
    if (smaller_in_size(x, TAN_PI_8)) return odd_powers(x, true);
    return plus(scaled(PI, -2), odd_powers(over(minus(x, ONE), plus(x, ONE)), true));
}

Float80 f80_arctangent(FloatContext *context, Float80 y, Float80 x) {
    if (!f80_admit(context, &y, x)) return y;
    Unrounded rise = f80_widen(y), run = f80_widen(x), angle;
    rise.negative = run.negative = false;

    if (f80_is_infinite(y) || (f80_is_zero(x) && !f80_is_zero(y))) {
        angle = scaled(PI, f80_is_infinite(x) ? -2 : -1);
    } else if (f80_is_zero(y) || f80_is_infinite(x)) {
        if (!x.negative) return f80_zero(y.negative);
        angle = CONSTANTS[FP_ZERO];
    } else if (smaller_in_size(run, rise)) {
        angle = minus(scaled(PI, -1), arctangent(over(run, rise)));
    } else {
        angle = arctangent(over(rise, run));
    }
    return rounded(context, negated_if(y.negative, x.negative ? minus(PI, angle) : angle));
}

/* So many quarter turns, and at most an eighth of a turn either way. */
typedef struct {
    unsigned quarters;
    Unrounded rest;
} Angle;

/* Reduces the size of x. The x87 does it with a pi of only 66 bits, which shows in sin(pi). */
static Angle reduce(Float80 x) {
    static const Wide QUARTER = {0x3, 0x243F6A8885A308D3}; /* in units of 2^-65 */
    x.negative = false;
    if (x.exponent < F80_BIAS - 1) return (Angle){0, f80_widen(x)};

    unsigned quarters = 0;
    Wide rest = {0, x.significand};
    for (int places = x.exponent - F80_BIAS + 2; places > 0; places--) {
        rest = wide_add(rest, rest), quarters *= 2;
        if (!wide_less(rest, QUARTER)) rest = wide_subtract(rest, QUARTER), quarters++;
    }
    Wide short_by = wide_subtract(QUARTER, rest);
    bool next = wide_less(short_by, rest);
    return (Angle){quarters + next, f80_normalize(next, F80_BIAS + 62, next ? short_by : rest)};
}

/* sin x = x (1 - x^2/(2*3) (1 - x^2/(4*5) (...))), and cos x = 1 - x^2/(1*2) (...). */
static Unrounded sine(Angle angle) {
    int cosine = angle.quarters % 2;
    Wide size = fraction_of(angle.rest), square = fraction_times(size, size), tail = {0, 0};
    for (int n = 20 - cosine; n > 0; n -= 2) {
        Wide ratio = fraction_times(square, fraction_one_over(n * (n + 1)));
        tail = wide_subtract(ratio, fraction_times(ratio, tail));
    }
    Unrounded series = one_and(tail, true);
    return negated_if(angle.quarters & 2, cosine ? series : times(angle.rest, series));
}

static Unrounded cosine(Angle angle) {
    angle.quarters++;
    return sine(angle);
}

/* Whether *x can be reduced. If not, leaves the result there. */
static bool admit_angle(FloatContext *context, Float80 *x) {
    if (!f80_admit(context, x, *x)) return false;
    if (x->exponent < F80_BIAS + 63) return true;
    if (f80_is_infinite(*x))
        *x = f80_invalid(context);
    else
        context->status |= FP_C2;
    return false;
}

Float80 f80_sine(FloatContext *context, Float80 x) {
    if (!admit_angle(context, &x) || f80_is_zero(x)) return x;
    return rounded(context, negated_if(x.negative, sine(reduce(x))));
}

Float80 f80_cosine(FloatContext *context, Float80 x) {
    if (!admit_angle(context, &x)) return x;
    return f80_is_zero(x) ? F80_ONE : rounded(context, cosine(reduce(x)));
}

Float80 f80_tangent(FloatContext *context, Float80 x) {
    if (!admit_angle(context, &x) || f80_is_zero(x)) return x;
    Angle angle = reduce(x);
    return rounded(context, negated_if(x.negative, over(sine(angle), cosine(angle))));
}
