/* Error diffusion. Each pixel has to wait for the one on its left, but those on a diagonal of a
 * strip of rows are independent, and can go through each step together. */
#include "nearest.h"

#include <stdlib.h>
#include <string.h>

enum { STRIP = BATCH };

/* The values of one diagonal, four to a pixel. Row y of the strip is at 4 * (y + 1). */
typedef int16_t Diagonal[4 * (STRIP + 1)];

/* error * weight >> 8, as the upper half of a product, for which vectors need not be widened. */
static inline int16_t whole_part(int16_t error, int16_t weight) {
    return (int16_t)((int16_t)(4 * error) * (int16_t)(64 * weight) >> 16);
}

static inline void add_carried(int16_t *restrict wanted, int count, const int16_t *shares,
                               const int16_t *last, const int16_t *second, const int16_t *third,
                               const int weights[4]) {
    int16_t right = (int16_t)weights[0], below_left = (int16_t)weights[1],
            below = (int16_t)weights[2], below_right = (int16_t)weights[3];
    for (int i = 0; i < count; i++) {
        int16_t whole = (int16_t)(whole_part(last[i + 4], right) + whole_part(last[i], below_left) +
                                  whole_part(second[i], below) + whole_part(third[i], below_right));
        int16_t rest = (int16_t)(right * last[i + 4] + below_left * last[i] + below * second[i] +
                                 below_right * third[i] + 128 - 256 * whole);
        int16_t carried =
            clamp_short((int16_t)(whole + (rest >> 8)), -FARTHEST_POINT, FARTHEST_POINT);
        wanted[i] =
            clamp_short((int16_t)(wanted[i] + (carried & -(shares[i] > 0))), 0, FARTHEST_POINT);
    }
}

/* Turns `wanted` into the error, and fills `passed` with the share of it that is passed on. */
static inline void take_errors(int16_t *restrict wanted, int count, const int16_t *shares,
                               const int16_t *shown, int16_t cap, int16_t *restrict passed) {
    for (int i = 0; i < count; i++) {
        int16_t error = clamp_short((int16_t)(wanted[i] - shown[i]), (int16_t)-cap, cap);
        /* (error * share + 64) >> 7, in the form that vector units have one instruction for. */
        passed[i] = (int16_t)((((int16_t)(2 * error) * (int16_t)(128 * shares[i]) >> 14) + 1) >> 1);
        wanted[i] = shares[i] ? error : 0;
    }
}

static uint8_t keep_or_change(Search *search, Point wanted, uint8_t kept, int margin,
                              uint8_t found) {
    if (!margin) return found;
    if (kept >= search->palette->count) {
        search->status = OUT_OF_RANGE;
        return found;
    }
    if (margin == KEEP) return kept;
    return distance_to(search, wanted, kept) < distance_to(search, wanted, found) + margin ? kept
                                                                                           : found;
}

ALSO_FOR_AVX2
Status diffuse_error(const uint8_t *pixels, size_t width, size_t height, const Palette *palette,
                     const uint8_t *shares, const int weights[4], int hue_share, int16_t cap,
                     Kept kept, uint8_t *indices, int64_t (*totals)[4]) {
    /* The errors of the row above the strip, and a zero beyond its end. */
    Point *above = calloc(width + 1, sizeof *above);
    if (!above) return NO_MEMORY;
    Search search;
    begin_search(&search, palette);
    Point share_of[256];
    for (int16_t share = 0; share < 256; share++) {
        int16_t of_hue = (int16_t)((share * hue_share + 127) >> 7);
        share_of[share] = (Point){{share, of_hue, of_hue, 0}};
    }
    const ptrdiff_t down = (ptrdiff_t)width - 2;

    for (size_t top = 0; top < height; top += STRIP) {
        size_t rows = height - top < STRIP ? height - top : STRIP;
        Diagonal errors[4] = {{0}};
        memcpy(errors[2], above, sizeof *above);
        for (size_t diagonal = 0; diagonal < width + 2 * rows - 2; diagonal++) {
            size_t first = diagonal < width ? 0 : (diagonal - width) / 2 + 1;
            size_t end = diagonal / 2 < rows ? diagonal / 2 + 1 : rows;
            size_t start = (top + first) * width + diagonal - 2 * first;
            int count = (int)(end - first);
            int16_t *now = errors[diagonal % 4], *last = errors[(diagonal + 3) % 4],
                    *second = errors[(diagonal + 2) % 4], *third = errors[(diagonal + 1) % 4];
            memcpy(last, &above[diagonal < width ? diagonal + 1 : width], sizeof *above);
            memset(now + 4 * first, 0, sizeof(Point)); /* a row that has run off the right edge */
            if (!count) continue;

            Point wanted[STRIP], share[STRIP], shown[STRIP];
            uint8_t found[STRIP];
            locate_pixels(&palette->metric, pixels + 3 * start, 3 * down, count, wanted);
            UNROLLED
            for (int n = 0; n < count; n++) share[n] = share_of[(shares + start)[n * down]];
            add_carried((int16_t *)wanted, 4 * count, (int16_t *)share, last + 4 * first,
                        second + 4 * first, third + 4 * first, weights);
            find_entries(&search, wanted, count, found);
            for (int n = 0; kept.entries && n < count; n++)
                found[n] = keep_or_change(&search, wanted[n], (kept.entries + start)[n * down],
                                          (kept.margins + start)[n * down], found[n]);
            UNROLLED
            for (int n = 0; n < count; n++) {
                (indices + start)[n * down] = found[n];
                shown[n] = search.entries[found[n]];
            }
            take_errors((int16_t *)wanted, 4 * count, (int16_t *)share, (int16_t *)shown, cap,
                        now + 4 * (first + 1));
            if (end == rows)
                memcpy(&above[diagonal - 2 * (rows - 1)], now + 4 * rows, sizeof *above);
            for (int n = 0; totals && n < count; n++) {
                totals[found[n]][0]++;
                for (int c = 0; c < 3; c++) totals[found[n]][c + 1] += wanted[n].axes[c];
            }
        }
    }
    free(above);
    return search.status;
}
