/* From colours to points. */
#include "loops.h"

#include <string.h>

enum { CHUNK = 256, LANES = 16 };

/* Axes are stored two at a time, which compilers can do in vectors. These put each in its half. */
static const union {
    uint16_t halves[2];
    uint32_t both;
} FIRST = {{1, 0}}, SECOND = {{0, 1}};

static void excite_cones(const Metric *metric, const uint8_t *pixels, ptrdiff_t stride, int count,
                         int16_t (*restrict cones)[CHUNK + LANES]) {
    UNROLLED
    for (int n = 0; n < count; n++) {
        const uint8_t *pixel = pixels + n * stride;
        uint64_t all = 0, part; /* four sums at once */
        for (int c = 0; c < 3; c++) {
            memcpy(&part, metric->light[c][pixel[c]], sizeof part);
            all += part;
        }
        uint16_t light[4];
        memcpy(light, &all, sizeof all);
        for (int k = 0; k < 3; k++) cones[k][n] = metric->response[light[k] % LIGHT_LEVELS];
    }
    /* To fill the last vector, which is quicker than to stop short. */
    for (int k = 0; k < 3; k++) memset(cones[k] + count, 0, LANES * sizeof **cones);
}

ALSO_FOR_AVX2
static void mix_cones(const Metric *metric, int16_t (*restrict cones)[CHUNK + LANES], int count,
                      Point *restrict points) {
    int16_t axes[3][3];
    int32_t offsets[3];
    uint32_t pairs[CHUNK][2];
    for (int i = 0; i < 9; i++) axes[i / 3][i % 3] = metric->axes[i / 3][i % 3];
    for (int c = 0; c < 3; c++) offsets[c] = metric->axes[c][3] * 8192 + 4096;
    for (int n = 0; n < ((count + LANES - 1) & -LANES); n++) {
        uint32_t place[3];
        for (int c = 0; c < 3; c++) {
            int32_t sum = axes[c][0] * cones[0][n] + axes[c][1] * cones[1][n] +
                          axes[c][2] * cones[2][n] + offsets[c];
            place[c] = (uint32_t)clamp_short((int16_t)(sum >> 13), 0, FARTHEST_POINT);
        }
        pairs[n][0] = place[0] * FIRST.both + place[1] * SECOND.both;
        pairs[n][1] = place[2] * FIRST.both;
    }
    memcpy(points, pairs, count * sizeof *points);
}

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
            int16_t cones[3][CHUNK + LANES];
            excite_cones(metric, pixels + (ptrdiff_t)first * stride, stride, size, cones);
            mix_cones(metric, cones, size, points + first);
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
