/* Unsigned integers of 128 bits. Three functions take the compiler's short cut where there is
 * one; VGAQUANT_PORTABLE turns those off, so that the plain C is tested too. */
#ifndef VGAQUANT_WIDE_H
#define VGAQUANT_WIDE_H

#include <stdbool.h>
#include <stdint.h>

#define TOP_BIT (UINT64_C(1) << 63)

typedef struct {
    uint64_t high, low;
} Wide;

/* x must not be 0. */
static inline int leading_zeros(uint64_t x) {
#if defined(__GNUC__) && !defined(VGAQUANT_PORTABLE)
    return __builtin_clzll(x);
#else
    int count = 0;
    for (int step = 32; step; step /= 2)
        if (!(x >> (64 - step))) x <<= step, count += step;
    return count;
#endif
}

static inline Wide wide_product(uint64_t a, uint64_t b) {
#if defined(__SIZEOF_INT128__) && !defined(VGAQUANT_PORTABLE)
    __extension__ unsigned __int128 product = (unsigned __int128)a * b;
    return (Wide){(uint64_t)(product >> 64), (uint64_t)product};
#else
    uint64_t a_high = a >> 32, a_low = (uint32_t)a, b_high = b >> 32, b_low = (uint32_t)b;
    uint64_t first = a_high * b_low + (a_low * b_low >> 32);
    uint64_t second = a_low * b_high + (uint32_t)first;
    return (Wide){a_high * b_high + (first >> 32) + (second >> 32), a * b};
#endif
}

/* The divisor has its top bit set and exceeds dividend.high, so the quotient fits. */
static inline uint64_t wide_divide(Wide dividend, uint64_t divisor, uint64_t *remainder) {
    uint64_t quotient = 0, rest = dividend.high;
#if defined(__GNUC__) && defined(__x86_64__) && !defined(VGAQUANT_PORTABLE)
    __asm__("divq %3" : "=a"(quotient), "+d"(rest) : "0"(dividend.low), "r"(divisor) : "cc");
#else
    /* Knuth's algorithm D on digits of 32 bits: each guess is at most two too large. */
    for (int place = 32; place >= 0; place -= 32) {
        uint64_t next = (uint32_t)(dividend.low >> place);
        uint64_t digit = rest / (divisor >> 32), spare = rest % (divisor >> 32);
        while (!(spare >> 32) && (digit >> 32 || digit * (uint32_t)divisor > (spare << 32 | next)))
            digit--, spare += divisor >> 32;
        rest = (rest << 32 | next) - digit * divisor;
        quotient |= digit << place;
    }
#endif
    *remainder = rest;
    return quotient;
}

static inline bool wide_is_zero(Wide x) { return !(x.high | x.low); }

static inline bool wide_less(Wide a, Wide b) {
    return (a.high < b.high) | ((a.high == b.high) & (a.low < b.low));
}

static inline Wide wide_add(Wide a, Wide b) {
    uint64_t low = a.low + b.low;
    return (Wide){a.high + b.high + (low < a.low), low};
}

static inline Wide wide_subtract(Wide a, Wide b) {
    return (Wide){a.high - b.high - (a.low < b.low), a.low - b.low};
}

/* x must not be 0. */
static inline int wide_leading_zeros(Wide x) {
    return x.high ? leading_zeros(x.high) : 64 + leading_zeros(x.low);
}

/* The count is 0 to 127. */
static inline Wide wide_shift_left(Wide x, int count) {
    if (count >= 64) return (Wide){x.low << (count - 64), 0};
    return (Wide){x.high << count | x.low >> 1 >> (63 - count), x.low << count};
}

/* Bits that fall off the end stick in bit 0, so that rounding knows that there were some. */
static inline Wide wide_shift_right(Wide x, int count) {
    if (count >= 128) return (Wide){0, !wide_is_zero(x)};
    if (count >= 64) x = (Wide){0, x.high | (x.low != 0)}, count -= 64;
    uint64_t lost = x.low << 1 << (63 - count);
    return (Wide){x.high >> count, x.high << 1 << (63 - count) | x.low >> count | (lost != 0)};
}

#endif
