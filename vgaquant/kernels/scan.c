/* The innermost loop, in each processor's vector instructions. Widths are multiples of 16.
 * VGAQUANT_NO_AVX2 and VGAQUANT_NO_VECTORS leave some out, to test and time the others. */
#include "nearest.h"

#include <string.h>

#if defined(VGAQUANT_NO_VECTORS)
#elif defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#include <immintrin.h>
#define HAS_SSE2
#if defined(__GNUC__) && !defined(VGAQUANT_NO_AVX2)
#define MAY_HAVE_AVX2
#endif
#elif defined(__aarch64__) || defined(_M_ARM64)
#include <arm_neon.h>
#define HAS_NEON
#endif

#if defined(HAS_SSE2)
#define BASELINE "SSE2"
#define LOAD(array, i) _mm_loadu_si128((const __m128i *)&(array)[i])

/* SSE2 has no minimum of 32-bit integers, but the bias makes every score the bits of a positive
 * float, and those are in the same order. */
static inline __m128 scores_sse2(const Terms *terms, int i, __m128i first_two, __m128i third) {
    __m128i sum = _mm_add_epi32(_mm_madd_epi16(first_two, LOAD(terms->first_two, i)),
                                _mm_madd_epi16(third, LOAD(terms->third, i)));
    return _mm_castsi128_ps(_mm_add_epi32(sum, LOAD(terms->base, i)));
}

static inline __m128 least_sse2(const Terms *terms, int i, __m128i first_two, __m128i third) {
    return _mm_min_ps(_mm_min_ps(scores_sse2(terms, i, first_two, third),
                                 scores_sse2(terms, i + 4, first_two, third)),
                      _mm_min_ps(scores_sse2(terms, i + 8, first_two, third),
                                 scores_sse2(terms, i + 12, first_two, third)));
}

static void scan_baseline(const Terms *terms, const Point *points, const uint8_t *first, int count,
                          int width, uint32_t *least) {
    for (int n = 0; n < count; n++) {
        __m128i point = _mm_loadl_epi64((const __m128i *)&points[n]);
        __m128i first_two = _mm_shuffle_epi32(point, 0x00), third = _mm_shuffle_epi32(point, 0x55);
        __m128 four = least_sse2(terms, first[n], first_two, third);
        for (int i = 16; i < width; i += 16)
            four = _mm_min_ps(four, least_sse2(terms, first[n] + i, first_two, third));
        __m128 two = _mm_min_ps(four, _mm_movehl_ps(four, four));
        __m128 one = _mm_min_ss(two, _mm_shuffle_ps(two, two, 1));
        least[n] = (uint32_t)_mm_cvtsi128_si32(_mm_castps_si128(one));
    }
}

#elif defined(HAS_NEON)
#define BASELINE "NEON"

static void scan_baseline(const Terms *terms, const Point *points, const uint8_t *first, int count,
                          int width, uint32_t *least) {
    for (int n = 0; n < count; n++) {
        int16x4_t point = vld1_s16(points[n].axes);
        int32x4_t lows = vdupq_n_s32(INT32_MAX), highs = lows;
        for (int i = first[n], end = i + width; i < end; i += 8) {
            int16x8x2_t two = vld2q_s16(&terms->first_two[0][0] + 2 * i);
            int16x8_t third = vld2q_s16(&terms->third[0][0] + 2 * i).val[0];
            int32x4_t low = vreinterpretq_s32_u32(vld1q_u32(terms->base + i));
            int32x4_t high = vreinterpretq_s32_u32(vld1q_u32(terms->base + i + 4));
            low = vmlal_lane_s16(low, vget_low_s16(two.val[0]), point, 0);
            low = vmlal_lane_s16(low, vget_low_s16(two.val[1]), point, 1);
            lows = vminq_s32(lows, vmlal_lane_s16(low, vget_low_s16(third), point, 2));
            high = vmlal_high_lane_s16(high, two.val[0], point, 0);
            high = vmlal_high_lane_s16(high, two.val[1], point, 1);
            highs = vminq_s32(highs, vmlal_high_lane_s16(high, third, point, 2));
        }
        least[n] = (uint32_t)vminvq_s32(vminq_s32(lows, highs));
    }
}

#else
#define BASELINE "portable"

static void scan_baseline(const Terms *terms, const Point *points, const uint8_t *first, int count,
                          int width, uint32_t *least) {
    for (int n = 0; n < count; n++) {
        const int16_t *axes = points[n].axes;
        uint32_t lowest = UINT32_MAX;
        for (int i = first[n], end = i + width; i < end; i++) {
            uint32_t score = terms->base[i] + (uint32_t)(axes[0] * terms->first_two[i][0]) +
                             (uint32_t)(axes[1] * terms->first_two[i][1]) +
                             (uint32_t)(axes[2] * terms->third[i][0]);
            lowest = score < lowest ? score : lowest;
        }
        least[n] = lowest;
    }
}
#endif

#ifdef MAY_HAVE_AVX2
#define AVX2 __attribute__((target("avx2")))
#define LOAD_WIDE(array, i) _mm256_loadu_si256((const __m256i *)&(array)[i])

AVX2 static inline __m256i scores_avx2(const Terms *terms, int i, __m256i first_two,
                                       __m256i third) {
    __m256i sum = _mm256_add_epi32(_mm256_madd_epi16(first_two, LOAD_WIDE(terms->first_two, i)),
                                   _mm256_madd_epi16(third, LOAD_WIDE(terms->third, i)));
    return _mm256_add_epi32(sum, LOAD_WIDE(terms->base, i));
}

AVX2 static inline __m256i least_avx2(const Terms *terms, int i, __m256i first_two, __m256i third) {
    return _mm256_min_epi32(scores_avx2(terms, i, first_two, third),
                            scores_avx2(terms, i + 8, first_two, third));
}

AVX2 static inline __m256i eight_least(const Terms *terms, const Point *point, int first,
                                       int width) {
    int32_t pairs[2];
    memcpy(pairs, point, sizeof pairs);
    __m256i first_two = _mm256_set1_epi32(pairs[0]), third = _mm256_set1_epi32(pairs[1]);
    __m256i eight = least_avx2(terms, first, first_two, third);
    for (int i = 16; i < width; i += 16)
        eight = _mm256_min_epi32(eight, least_avx2(terms, first + i, first_two, third));
    return eight;
}

/* Four points at a time share the steps from eight scores down to one. */
AVX2 static inline void scan_in_fours(const Terms *terms, const Point *points, const uint8_t *first,
                                      int count, int width, uint32_t *least) {
    int n = 0;
    for (; n + 4 <= count; n += 4) {
        __m256i pairs[2];
        for (int i = 0, at = n; i < 2; i++, at += 2) {
            __m256i a = eight_least(terms, &points[at], first[at], width);
            __m256i b = eight_least(terms, &points[at + 1], first[at + 1], width);
            pairs[i] = _mm256_min_epi32(_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b));
        }
        __m256i halves = _mm256_min_epi32(_mm256_unpacklo_epi64(pairs[0], pairs[1]),
                                          _mm256_unpackhi_epi64(pairs[0], pairs[1]));
        _mm_storeu_si128((__m128i *)&least[n], _mm_min_epi32(_mm256_castsi256_si128(halves),
                                                             _mm256_extracti128_si256(halves, 1)));
    }
    scan_baseline(terms, points + n, first + n, count - n, width, least + n);
}

AVX2 static void scan_avx2(const Terms *terms, const Point *points, const uint8_t *first, int count,
                           int width, uint32_t *least) {
    if (width == 32) /* the usual width; known, so that the loop over it unrolls */
        scan_in_fours(terms, points, first, count, 32, least);
    else
        scan_in_fours(terms, points, first, count, width, least);
}
#endif

Scan *best_scan(void) {
#ifdef MAY_HAVE_AVX2
    if (__builtin_cpu_supports("avx2")) return scan_avx2;
#endif
    return scan_baseline;
}

const char *vector_instructions(void) { return best_scan() == scan_baseline ? BASELINE : "AVX2"; }
