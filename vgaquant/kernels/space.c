/* From colours to points. */
#include "loops.h"

#include <string.h>

enum { CHUNK = 256 };

static void excite_cones(const Metric *metric, const uint8_t *pixels, ptrdiff_t stride, int count,
                         int16_t (*restrict cones)[CHUNK]) {
    const int16_t *response = metric->response;
    UNROLLED
    for (int n = 0; n < count; n++) {
        const uint8_t *pixel = pixels + n * stride;
        uint64_t all = 0, part; /* four sums at once */
        for (int c = 0; c < 3; c++) {
            memcpy(&part, metric->light[c][pixel[c]], sizeof part);
            all += part;
        }
        all &= (LIGHT_LEVELS - 1) * UINT64_C(0x0001000100010001);
        uint16_t light[4];
        memcpy(light, &all, sizeof all);
        for (int k = 0; k < 3; k++) cones[k][n] = response[light[k]];
    }
}

static inline int32_t offset_of(const int16_t axis[4]) { return axis[3] * 8192 + 4096; }

static inline void mix_cones(const Metric *metric, int16_t (*restrict cones)[CHUNK], int first,
                             int count, Point *restrict points) {
    int16_t axes[3][4];
    memcpy(axes, metric->axes, sizeof axes);
    for (int n = first; n < count; n++) {
        for (int c = 0; c < 3; c++) {
            int32_t sum = axes[c][0] * cones[0][n] + axes[c][1] * cones[1][n] +
                          axes[c][2] * cones[2][n] + offset_of(axes[c]);
            points[n].axes[c] = clamp_short((int16_t)(sum >> 13), 0, FARTHEST_POINT);
        }
        points[n].axes[3] = 0;
    }
}

#ifdef MAY_CHOOSE_AVX2
#include <immintrin.h>

/* The same for eight at a time, in half the instructions that compilers find. Returns how many. */
__attribute__((target("avx2"))) static int
mix_cones_avx2(const Metric *metric, int16_t (*cones)[CHUNK], int count, Point *points) {
    const __m256i zero = _mm256_setzero_si256(), farthest = _mm256_set1_epi16(FARTHEST_POINT);
    __m256i of_first_two[3], of_third[3], offsets[3];
    for (int c = 0; c < 3; c++) {
        const int16_t *axis = metric->axes[c];
        of_first_two[c] =
            _mm256_unpacklo_epi16(_mm256_set1_epi16(axis[0]), _mm256_set1_epi16(axis[1]));
        of_third[c] = _mm256_set1_epi16(axis[2]);
        offsets[c] = _mm256_set1_epi32(offset_of(axis));
    }
    int n = 0;
    for (; n + 8 <= count; n += 8) {
        __m256i wide[3], sums[3], pairs[2];
        for (int k = 0; k < 3; k++)
            wide[k] = _mm256_cvtepu16_epi32(_mm_loadu_si128((const __m128i *)&cones[k][n]));
        __m256i first_two = _mm256_or_si256(wide[0], _mm256_slli_epi32(wide[1], 16));
        for (int c = 0; c < 3; c++) {
            __m256i sum = _mm256_add_epi32(_mm256_madd_epi16(first_two, of_first_two[c]),
                                           _mm256_madd_epi16(wide[2], of_third[c]));
            sums[c] = _mm256_slli_epi32(_mm256_add_epi32(sum, offsets[c]), 16 - 13);
        }
        pairs[0] = _mm256_blend_epi16(_mm256_srli_epi32(sums[0], 16), sums[1], 0xAA);
        pairs[1] = _mm256_srli_epi32(sums[2], 16);
        for (int i = 0; i < 2; i++) {
            pairs[i] = _mm256_min_epi16(_mm256_max_epi16(pairs[i], zero), farthest);
            pairs[i] =
                _mm256_permute4x64_epi64(pairs[i], 0xD8); /* the order that unpacking undoes */
        }
        _mm256_storeu_si256((__m256i *)&points[n], _mm256_unpacklo_epi32(pairs[0], pairs[1]));
        _mm256_storeu_si256((__m256i *)&points[n + 4], _mm256_unpackhi_epi32(pairs[0], pairs[1]));
    }
    return n;
}
#endif

static inline void locate_in_rgb(const uint8_t *restrict pixels, ptrdiff_t stride, size_t count,
                                 Point *restrict points) {
    for (size_t n = 0; n < count; n++) {
        for (int c = 0; c < 3; c++)
            points[n].axes[c] = (int16_t)(16 * pixels[(ptrdiff_t)n * stride + c]);
        points[n].axes[3] = 0;
    }
}

ALSO_FOR_AVX2
void locate_pixels(const Metric *metric, const uint8_t *pixels, ptrdiff_t stride, size_t count,
                   Point *points) {
    if (metric->light) {
        for (size_t first = 0; first < count; first += CHUNK) {
            int size = (int)(count - first < CHUNK ? count - first : CHUNK);
            int16_t cones[3][CHUNK];
            excite_cones(metric, pixels + (ptrdiff_t)first * stride, stride, size, cones);
            int mixed = 0;
#ifdef MAY_CHOOSE_AVX2
            if (AVX2_IS_CHOSEN) mixed = mix_cones_avx2(metric, cones, size, points + first);
#endif
            mix_cones(metric, cones, mixed, size, points + first);
        }
        return;
    }
    if (stride == 3) /* known, so that the loop can become vectors */
        locate_in_rgb(pixels, 3, count, points);
    else
        locate_in_rgb(pixels, stride, count, points);
}

void measure_distances(const Metric *metric, const uint8_t *first, const uint8_t *second,
                       size_t count, int32_t *distances) {
    for (size_t done = 0; done < count; done += BATCH) {
        size_t size = count - done < BATCH ? count - done : BATCH;
        Point from[BATCH], to[BATCH];
        locate_pixels(metric, first + 3 * done, 3, size, from);
        locate_pixels(metric, second + 3 * done, 3, size, to);
        for (size_t n = 0; n < size; n++) {
            int32_t sum = 0;
            for (int c = 0; c < 4; c++) {
                int16_t step = (int16_t)(to[n].axes[c] - from[n].axes[c]);
                sum += step * step;
            }
            distances[done + n] = sum;
        }
    }
}
