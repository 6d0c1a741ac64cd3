/* Counting pixels into cells. */
#include "loops.h"

#include <stdlib.h>
#include <string.h>

Status count_pixels(const uint8_t *pixels, size_t count, size_t step, const Grid *grid,
                    const uint8_t *worths, Histogram *histogram) {
    int greatest = 1;
    for (int i = 0; worths && i < 256; i++) {
        if (!worths[i]) return OUT_OF_RANGE;
        greatest = clamp(worths[i], greatest, 255);
    }
    if (count > (size_t)(MOST_COUNTED_PIXELS / greatest)) return OUT_OF_RANGE;
    size_t most = count < (size_t)grid->size ? count : (size_t)grid->size;
    uint32_t *slots = histogram->slots = calloc(grid->size, sizeof *slots);
    uint64_t(*pairs)[2] = histogram->pairs = malloc((most + 1) * sizeof *pairs);
    if (!slots || !pairs) return NO_MEMORY;

    uint32_t cells = 0;
    int before = count ? pixels[0] + pixels[1] + pixels[2] : 0;
    for (size_t i = 0; i < 3 * count; i += 3 * step) {
        uint8_t red = pixels[i], green = pixels[i + 1], blue = pixels[i + 2];
        uint32_t *slot = &slots[cell_key(grid, red, green, blue)];
        if (!*slot) {
            *slot = ++cells;
            memset(pairs[cells], 0, sizeof *pairs);
        }
        uint64_t *cell = pairs[*slot], worth = 1;
        if (worths) {
            worth = worths[clamp(abs(red + green + blue - before), 0, 255)];
            before = red + green + blue;
        }
        cell[0] += worth * (1 | (uint64_t)red << 32);
        cell[1] += worth * (green | (uint64_t)blue << 32);
    }
    histogram->cells = cells;
    return DONE;
}

void list_cells(const Histogram *histogram, int32_t *keys, int64_t *moments) {
    const uint32_t *slots = histogram->slots;
    size_t cells = histogram->cells, listed = 0;
    for (int32_t key = 0; listed < cells; key++) {
        keys[listed] = key; /* an empty cell's is overwritten, which spares a branch */
        listed += slots[key] != 0;
    }
    for (size_t i = 0; i < cells; i++)
        for (int m = 0; m < 4; m++)
            *moments++ = (uint32_t)(histogram->pairs[slots[keys[i]]][m / 2] >> m % 2 * 32);
}

void free_histogram(Histogram *histogram) {
    free(histogram->slots);
    free(histogram->pairs);
}

void add_up_groups(const uint8_t *groups, const int64_t *moments, size_t count,
                   int64_t (*totals)[4]) {
    uint64_t sums[256][4] = {{0}};
    for (size_t i = 0; i < count; i++) {
        uint64_t *sum = sums[groups[i]];
        for (int m = 0; m < 4; m++) sum[m] += (uint64_t)moments[4 * i + m];
    }
    memcpy(totals, sums, sizeof sums);
}
