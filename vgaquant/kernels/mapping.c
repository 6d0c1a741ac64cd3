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
    find_entries(search, points, count, found);
    for (int n = 0; n < count; n++) indices[places[n]] = found[n];
}

/* Pixels whose cell has no entry wait, until there are enough to search for together. */
static void look_up(Search *search, const uint8_t *pixels, size_t count, uint8_t *indices) {
    const Grid *grid = &search->palette->grid;
    const int16_t *entries = search->palette->entries;
    const unsigned colors = search->palette->count;
    size_t places[BATCH], misses = 0;
    for (size_t n = 0; n < count;) {
        for (size_t end = n + (count - n < BATCH / 2 ? count - n : BATCH / 2); n < end; n++) {
            const uint8_t *pixel = pixels + 3 * n;
            unsigned entry = entries[cell_key(grid, pixel[0], pixel[1], pixel[2])];
            indices[n] = (uint8_t)entry;
            places[misses] = n;
            misses += entry >= colors; /* with no branch, which could not be guessed */
        }
        if (misses < BATCH / 2 && n < count) continue;
        search_for(search, pixels, places, (int)misses, indices);
        misses = 0;
    }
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
