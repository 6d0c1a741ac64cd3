/* Results out of range, and operands that are not numbers. */
#include "float80.h"

/* Only the gravest trouble with the operands is reported. A stack fault hides all others, and a
 * NaN, an invalid operation or a division by zero hides a denormal. */
static void report_only(FloatContext *context, unsigned exception) {
    context->status = context->status & FP_STACK_FAULT ? FP_STACK_FAULT | FP_INVALID : exception;
}

/* With its exception unmasked, a result out of range is brought back by this power of two. */
enum { WRAP = 0x6000 };

Float80 f80_invalid(FloatContext *context) {
    report_only(context, FP_INVALID);
    return F80_INDEFINITE;
}

Float80 f80_divided_by_zero(FloatContext *context, bool negative) {
    report_only(context, FP_ZERO_DIVIDE);
    return f80_infinity(negative);
}

/* Of two NaNs the larger significand wins, and then the positive one. */
static Float80 propagate_nan(FloatContext *context, Float80 a, Float80 b) {
    report_only(context, f80_is_signalling(a) || f80_is_signalling(b) ? FP_INVALID : 0);
    bool b_is_larger = a.significand == b.significand ? a.negative : a.significand < b.significand;
    Float80 nan = !f80_is_nan(a) || (f80_is_nan(b) && b_is_larger) ? b : a;
    nan.significand |= F80_QUIET;
    return nan;
}

bool f80_admit(FloatContext *context, Float80 *a, Float80 b) {
    if (f80_is_number(*a) && f80_is_number(b)) {
        if (f80_is_denormal(*a) || f80_is_denormal(b)) context->status |= FP_DENORMAL;
        return true;
    }
    bool unsupported = f80_is_unsupported(*a) || f80_is_unsupported(b);
    *a = unsupported ? f80_invalid(context) : propagate_nan(context, *a, b);
    return false;
}

/* Infinity, unless the rounding mode points back to the largest number. */
static Float80 overflow(FloatContext *context, Float80 x, FloatFormat format) {
    context->status |= FP_OVERFLOW;
    bool masked = context->control & FP_OVERFLOW;
    if (!masked && (x.exponent -= WRAP) < F80_SPECIAL) return x;

    unsigned mode = context->control & FP_ROUNDING;
    if (!masked || mode == FP_TO_NEAREST || mode == (x.negative ? FP_DOWNWARD : FP_UPWARD)) {
        context->status |= FP_INEXACT | FP_ROUNDED_UP;
        return f80_infinity(x.negative);
    }
    context->status = (context->status | FP_INEXACT) & ~FP_ROUNDED_UP;
    return (Float80){UINT64_MAX << (64 - format.bits), format.greatest_exponent, x.negative};
}

static Float80 unmasked_underflow(FloatContext *context, Float80 x) {
    context->status |= FP_UNDERFLOW;
    if ((x.exponent += WRAP) > 0) return x;
    context->status = (context->status | FP_INEXACT) & ~FP_ROUNDED_UP;
    return f80_zero(x.negative);
}

/* A masked underflow is reported only if it loses bits. */
static Float80 denormalize(FloatContext *context, Unrounded x, FloatFormat format) {
    x.significand = wide_shift_right(x.significand, format.least_exponent - x.exponent);
    uint64_t rounded = f80_round_significand(context, x, format.bits);
    if (context->status & FP_INEXACT) context->status |= FP_UNDERFLOW;
    return (Float80){rounded, rounded >> 63 ? format.least_exponent : 0, x.negative};
}

Float80 f80_round_extreme(FloatContext *context, Unrounded x, FloatFormat format) {
    if (!x.significand.high) return f80_zero(x.negative);

    /* The x87 judges the range after rounding as if the exponent had no bounds. */
    FloatContext unbounded = *context;
    uint64_t rounded = f80_round_significand(&unbounded, x, format.bits);
    Float80 result = {rounded | TOP_BIT, x.exponent + !rounded, x.negative};
    bool tiny = result.exponent < format.least_exponent;
    if (tiny && context->control & FP_UNDERFLOW) return denormalize(context, x, format);

    *context = unbounded;
    if (tiny) return unmasked_underflow(context, result);
    return result.exponent > format.greatest_exponent ? overflow(context, result, format) : result;
}
