/* Mapping each colour by itself: to its entry, or by a threshold to one of two. */
#include "nearest.h"

#include <stdlib.h>
#include <string.h>

static int batch_size(size_t left) { return (int)(left < BATCH ? left : BATCH); }

static void search_for(Search *search, const uint8_t *pixels, const size_t *places, int count,
                       uint8_t *indices) {
    uint8_t missed[BATCH][3], found[BATCH];
    Point points[BATCH];
    if (count < 1) return;
    for (int n = 0; n < count; n++) memcpy(missed[n], pixels + 3 * places[n], 3);
    locate_pixels(&search->palette->metric, (const uint8_t *)missed, 3, count, points);
    find_nearest(search, points, count, found);
    for (int n = 0; n < count; n++) indices[places[n]] = found[n];
}

/* Most grids rise in even steps. AVX2 works their keys out faster than a table gives them. */
typedef struct {
    uint16_t offset, slope, stride;
} Ramp;

static inline uint16_t ramp_key(Ramp ramp, uint8_t value) {
    return (uint16_t)((uint16_t)((uint32_t)(uint16_t)(value + ramp.offset) * ramp.slope >> 16) *
                      ramp.stride);
}

/* Returns whether a ramp was found that gives the very same keys. */
static inline int fit_ramp(const int32_t keys[256], Ramp *ramp) {
    int first = 1; /* the value at which the key first rises */
    while (first < 255 && !keys[first]) first++;
    for (uint16_t offset = 0; offset < 4 && keys[first]; offset++) {
        /* The gentlest slope that takes every step in time. */
        int slope = 0, misfits = 0;
        for (int value = first, steps = 0; value < 256; value++)
            if (keys[value] != keys[value - 1])
                slope = clamp((++steps * 65536 - 1) / (value + offset) + 1, slope, UINT16_MAX);
        *ramp = (Ramp){offset, (uint16_t)slope, (uint16_t)keys[first]};
        for (int value = 0; value < 256; value++)
            misfits += ramp_key(*ramp, (uint8_t)value) != keys[value];
        if (!misfits) return 1;
    }
    return 0;
}

/* Pixels whose cell has no entry wait, until there are enough to search for together. */
ALSO_FOR_AVX2
static void look_up(Search *search, const uint8_t *pixels, size_t count, uint8_t *indices) {
    const Grid *grid = &search->palette->grid;
    const int16_t *entries = search->palette->entries;
    const uint16_t colors = (uint16_t)search->palette->count;
    Ramp ramps[3];
    int is_even = AVX2_IS_CHOSEN && grid->size <= 1 << 16;
    for (int c = 0; c < 3; c++) is_even = is_even && fit_ramp(grid->keys[c], &ramps[c]);
    size_t places[BATCH];
    int misses = 0;
    for (size_t first = 0; first < count; first += BATCH) {
        const int size = batch_size(count - first);
        const uint8_t *pixel = pixels + 3 * first;
        uint16_t found[BATCH];
        uint8_t missed[BATCH + 8], listed[BATCH];
        if (is_even) {
            for (int n = 0; n < size; n++, pixel += 3)
                found[n] = (uint16_t)(ramp_key(ramps[0], pixel[0]) + ramp_key(ramps[1], pixel[1]) +
                                      ramp_key(ramps[2], pixel[2]));
            UNROLLED
            for (int n = 0; n < size; n++) found[n] = (uint16_t)entries[found[n]];
        } else {
            UNROLLED
            for (int n = 0; n < size; n++, pixel += 3)
                found[n] = (uint16_t)entries[cell_key(grid, pixel[0], pixel[1], pixel[2])];
        }
        for (int n = 0; n < size; n++) {
            indices[first + n] = (uint8_t)found[n];
            missed[n] = found[n] >= colors;
        }
        for (int n = 0, more = list_flagged(missed, size, listed); n < more; n++) {
            if (found[listed[n]] != UINT16_MAX) search->status = OUT_OF_RANGE;
            places[misses++] = first + listed[n];
            if (misses < BATCH) continue;
            search_for(search, pixels, places, misses, indices);
            misses = 0;
        }
    }
    search_for(search, pixels, places, misses, indices);
}

Status remap_pixels(const uint8_t *pixels, size_t count, const Palette *palette, uint8_t *indices) {
    Search search;
    begin_search(&search, palette);
    if (palette->entries) {
        look_up(&search, pixels, count, indices);
        return search.status;
    }
    for (size_t first = 0; first < count; first += BATCH) {
        int size = batch_size(count - first);
        Point points[BATCH];
        locate_pixels(&palette->metric, pixels + 3 * first, 3, size, points);
        find_entries(&search, points, size, indices + first);
    }
    return search.status;
}

Status pattern_pixels(const uint8_t *pixels, size_t count, const Palette *palette,
                      const uint8_t *thresholds, const uint8_t *spacing, int strength,
                      uint8_t *indices) {
    Search search;
    begin_search(&search, palette);
    for (size_t first = 0; first < count; first += BATCH) {
        int size = batch_size(count - first), away[BATCH][3];
        uint8_t own[BATCH], partner[BATCH], further[BATCH][3];
        Point points[BATCH];
        locate_pixels(&palette->metric, pixels, 3, size, points);
        find_entries(&search, points, size, own);
        for (int i = 0; i < size; i++) {
            const uint8_t *entry = palette->colors[own[i]];
            int distance = 1;
            for (int c = 0; c < 3; c++) {
                away[i][c] = *pixels++ - entry[c];
                distance = clamp(abs(away[i][c]), distance, 255);
            }
            int sixteenths = clamp(16 * spacing[own[i]] / distance, 32, 128);
            for (int c = 0; c < 3; c++)
                further[i][c] =
                    (uint8_t)clamp(entry[c] + ((away[i][c] * sixteenths + 8) >> 4), 0, 255);
        }
        locate_pixels(&palette->metric, (const uint8_t *)further, 3, size, points);
        find_entries(&search, points, size, partner);
        for (int i = 0; i < size; i++) {
            int step[3], towards = 0, length = 0;
            for (int c = 0; c < 3; c++) {
                step[c] = palette->colors[partner[i]][c] - palette->colors[own[i]][c];
                towards += away[i][c] * step[c];
                length += step[c] * step[c];
            }
            int is_lighter = 3 * step[0] + 6 * step[1] + step[2] > 0;
            int threshold = *thresholds++ ^ ((is_lighter - 1) & 0xFF);
            int takes_partner = threshold * length < strength * towards;
            *indices++ = (uint8_t)(own[i] + takes_partner * (partner[i] - own[i]));
        }
    }
    return search.status;
}
