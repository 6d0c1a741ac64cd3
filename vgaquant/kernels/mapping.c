/* Mapping each colour by itself: to its entry, or by a threshold to one of two. */
#include "nearest.h"

#include <stdlib.h>
#include <string.h>

static int batch_size(size_t left) { return (int)(left < BATCH ? left : BATCH); }

/* Pixels whose cell has no entry wait here, until there are enough to search for together. */
typedef struct {
    size_t places[BATCH];
    uint8_t pixels[BATCH][3];
    int count;
} Misses;

static void search_for(Misses *misses, Search *search, uint8_t *indices) {
    Point points[BATCH];
    uint8_t found[BATCH];
    locate_pixels(&search->palette->metric, misses->pixels[0], 3, misses->count, points);
    find_entries(search, points, misses->count, found);
    for (int n = 0; n < misses->count; n++) indices[misses->places[n]] = found[n];
    misses->count = 0;
}

static void look_up(Search *search, const uint8_t *pixels, size_t count, uint8_t *indices) {
    const Grid *grid = &search->palette->grid;
    const int16_t *entries = search->palette->entries;
    const unsigned colors = search->palette->count;
    Misses misses;
    misses.count = 0;
    for (size_t n = 0; n < count; n++, pixels += 3) {
        unsigned entry = entries[cell_key(grid, pixels[0], pixels[1], pixels[2])];
        indices[n] = (uint8_t)entry;
        if (entry < colors) continue;
        memcpy(misses.pixels[misses.count], pixels, 3);
        misses.places[misses.count++] = n;
        if (misses.count == BATCH) search_for(&misses, search, indices);
    }
    if (misses.count) search_for(&misses, search, indices);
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
