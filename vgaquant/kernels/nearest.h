/* Finding the palette entries of many colours at once. */
#ifndef VGAQUANT_NEAREST_H
#define VGAQUANT_NEAREST_H

#include "loops.h"

#include <string.h>

/* The least of BIAS + 256 * (|e|^2 - 2 p.e) + index names the first nearest entry in its low byte.
 * The -512 is shared out between p and e so that both factors fit 16 bits. */
typedef struct {
    int16_t first_two[256][2], third[256][2];
    uint32_t base[256];
} ALIGNED Terms;

/* Scores `width` entries, from each point's `first`, and keeps the least. */
typedef void Scan(const Terms *terms, const Point *points, const uint8_t *first, int count,
                  int width, uint32_t *least);

/* Entries are sorted by shade, their place along the axis from black to white. Those in a window
 * about the point's shade are tried first. The others need a look only if the difference in shade
 * alone does not rule them out. */
typedef struct {
    int width;
    uint8_t first[256]; /* by shade */
    int32_t reach[256]; /* no entry outside the window is nearer than this */
} Windows;

typedef struct {
    const Palette *palette;
    Point entries[256];
    Terms terms;
    Windows windows[3];
    int16_t grey[3];
    int width; /* the entries, and repeats of the last that fill a vector */
    int fraction_bits, shade_shift;
    Scan *scan;
    Status status;
} Search;

/* Lists the places of the few among `count` flags that are 1, with no branch that has to be
 * guessed. `flags` has room for 8 more. */
static inline int list_flagged(uint8_t *restrict flags, int count, uint8_t *restrict places) {
    uint8_t eights[BATCH / 8];
    int in_use = 0, listed = 0;
    memset(flags + count, 0, 8);
    for (int first = 0; first < count; first += 8) {
        uint64_t any;
        memcpy(&any, flags + first, sizeof any);
        eights[in_use] = (uint8_t)first;
        in_use += any != 0;
    }
    for (int i = 0; i < in_use; i++)
        for (int n = 0; n < 8; n++) {
            places[listed] = (uint8_t)(eights[i] + n);
            listed += flags[eights[i] + n];
        }
    return listed;
}

Scan *best_scan(void);
void begin_search(Search *search, const Palette *palette);
/* For BATCH points at most. */
void find_entries(Search *search, const Point *points, int count, uint8_t *found);
/* The same, with no regard to the palette's table of entries. */
void find_nearest(const Search *search, const Point *points, int count, uint8_t *found);
/* As the search measures it. */
int64_t distance_to(const Search *search, Point point, int entry);

#endif
