/* What dithering can make of a row's palette. pure/mixing.py has the model. */
#include "loops.h"

#include <stdlib.h>
#include <string.h>

enum { STEPS = 3, GRAIN_BITS = 3 };

/* The mixtures of a run of samples. Each step is a loop over them, which can become vectors. */
typedef struct {
    int32_t wanted[3][BATCH], mean[3][BATCH], variance[BATCH];
    int32_t shares[MOST_MIXED][BATCH];
    int count;
} Mixtures;

typedef struct {
    int32_t share, gain, distance;
} Offer;

static inline int32_t quarters(int16_t axis) { return clamp_short(axis, 0, FARTHEST_POINT) >> 2; }

static inline Offer offer(const Mixtures *m, int n, int32_t first, int32_t second, int32_t third) {
    int32_t a = first - m->mean[0][n], b = second - m->mean[1][n], c = third - m->mean[2][n];
    int32_t distance = a * a + b * b + c * c;
    int32_t towards = a * (m->wanted[0][n] - m->mean[0][n]) +
                      b * (m->wanted[1][n] - m->mean[1][n]) + c * (m->wanted[2][n] - m->mean[2][n]);
    int32_t slope = 2 * towards - ((distance - m->variance[n]) >> GRAIN_BITS);
    int32_t curve = distance - (distance >> GRAIN_BITS) + 1;
    slope = clamp(slope, 0, 2 * curve);
    int32_t share = (int32_t)((float)(slope * (WHOLE_MIX / 2)) / (float)curve);
    return (Offer){share, share * (slope - (share * curve >> MIX_BITS)) >> MIX_BITS, distance};
}

static inline void begin_with_nearest(Mixtures *m, int32_t (*entries)[3], int colors) {
    int32_t least[BATCH];
    for (int n = 0; n < m->count; n++) least[n] = INT32_MAX;
    for (int entry = 0; entry < colors; entry++)
        for (int n = 0; n < m->count; n++) {
            int32_t a = entries[entry][0] - m->wanted[0][n],
                    b = entries[entry][1] - m->wanted[1][n],
                    c = entries[entry][2] - m->wanted[2][n];
            int32_t score = MOST_MIXED * (a * a + b * b + c * c) + entry;
            least[n] = score < least[n] ? score : least[n];
        }
    for (int n = 0; n < m->count; n++) {
        for (int c = 0; c < 3; c++) m->mean[c][n] = entries[least[n] % MOST_MIXED][c];
        m->variance[n] = 0;
    }
    for (int entry = 0; entry < colors; entry++)
        for (int n = 0; n < m->count; n++)
            m->shares[entry][n] = least[n] % MOST_MIXED == entry ? WHOLE_MIX : 0;
}

ALSO_FOR_AVX2
static void blend_in_best(Mixtures *m, int32_t (*entries)[3], int colors) {
    int32_t best[BATCH] = {0}, taken[BATCH];
    for (int entry = 0; entry < colors; entry++)
        for (int n = 0; n < m->count; n++) {
            int32_t gain =
                offer(m, n, entries[entry][0], entries[entry][1], entries[entry][2]).gain;
            int32_t score = MOST_MIXED * gain + entry;
            best[n] = score > best[n] ? score : best[n];
        }
    int32_t added[3][BATCH];
    for (int n = 0; n < m->count; n++)
        for (int c = 0; c < 3; c++) added[c][n] = entries[best[n] % MOST_MIXED][c];
    for (int n = 0; n < m->count; n++) {
        Offer made = offer(m, n, added[0][n], added[1][n], added[2][n]);
        int32_t share = taken[n] = made.share;
        for (int c = 0; c < 3; c++)
            m->mean[c][n] += (share * (added[c][n] - m->mean[c][n]) + WHOLE_MIX / 2) >> MIX_BITS;
        m->variance[n] =
            (WHOLE_MIX - share) * (m->variance[n] + (share * made.distance >> MIX_BITS)) >>
            MIX_BITS;
    }
    for (int entry = 0; entry < colors; entry++)
        for (int n = 0; n < m->count; n++) {
            int32_t kept =
                (m->shares[entry][n] * (WHOLE_MIX - taken[n]) + WHOLE_MIX / 2) >> MIX_BITS;
            m->shares[entry][n] = kept + (best[n] % MOST_MIXED == entry ? taken[n] : 0);
        }
}

ALSO_FOR_AVX2
static void find_mixtures(const Rows *rows, size_t row, size_t first, Mixtures *restrict m) {
    const Point *samples = rows->samples + row * rows->width + first;
    int32_t entries[MOST_MIXED][3];
    m->count = (int)(rows->width - first < BATCH ? rows->width - first : BATCH);
    for (int c = 0; c < 3; c++) {
        for (int n = 0; n < m->count; n++) m->wanted[c][n] = quarters(samples[n].axes[c]);
        for (int entry = 0; entry < rows->colors; entry++)
            entries[entry][c] = quarters(rows->palettes[row * rows->colors + entry].axes[c]);
    }
    begin_with_nearest(m, entries, rows->colors);
    for (int step = 0; step < STEPS; step++) blend_in_best(m, entries, rows->colors);
}

void mix_rows(const Rows *rows, uint8_t *shares) {
    Mixtures m;
    for (size_t row = 0; row < rows->height; row++)
        for (size_t first = 0; first < rows->width; first += BATCH) {
            find_mixtures(rows, row, first, &m);
            for (int n = 0; n < m.count; n++)
                for (int entry = 0; entry < rows->colors; entry++)
                    *shares++ = (uint8_t)m.shares[entry][n];
        }
}

ALSO_FOR_AVX2
static void add_gains(const Mixtures *m, const Point *candidates, size_t count, int64_t *gains) {
    for (size_t k = 0; k < count; k++) {
        const int16_t *axes = candidates[k].axes;
        int32_t first = quarters(axes[0]), second = quarters(axes[1]), third = quarters(axes[2]);
        int32_t sum = 0;
        for (int n = 0; n < m->count; n++) sum += offer(m, n, first, second, third).gain;
        gains[k] += sum;
    }
}

void appraise_candidates(const Rows *rows, const Point *candidates, size_t count, int64_t *gains) {
    Mixtures m;
    for (size_t row = 0; row < rows->height; row++)
        for (size_t first = 0; first < rows->width; first += BATCH) {
            find_mixtures(rows, row, first, &m);
            add_gains(&m, candidates, count, gains + row * count);
        }
}
