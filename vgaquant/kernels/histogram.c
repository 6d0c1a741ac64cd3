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
    size_t page_count = histogram->page_count = (grid->size + PAGE - 1) / PAGE;
    uint32_t *page_of = histogram->page_of = calloc(page_count, sizeof *page_of), made = 0,
             cleared = 0;
    uint64_t(*pages)[PAGE][2] = histogram->pages =
        malloc(((count < page_count ? count : page_count) + 1 + BATCH) * sizeof *pages);
    if (!page_of || !pages) return NO_MEMORY;

    /* In two loops, so that no store has to wait long for its address. */
    for (size_t i = 0; i < count;) {
        uint64_t amounts[BATCH][2];
        uint32_t keys[BATCH];
        memset(pages + cleared, 0, (made + 1 + BATCH - cleared) * sizeof *pages);
        cleared = made + 1 + BATCH;
        int size = 0;
        for (; size < BATCH && i < count; size++, i += step) {
            uint8_t red = pixels[3 * i], green = pixels[3 * i + 1], blue = pixels[3 * i + 2];
            keys[size] = cell_key(grid, red, green, blue);
            uint64_t worth = 1;
            if (worths) {
                const uint8_t *before = pixels + 3 * (i - (i > 0));
                int jump = red + green + blue - before[0] - before[1] - before[2];
                worth = worths[clamp(abs(jump), 0, 255)];
            }
            amounts[size][0] = worth * (1 | (uint64_t)red << 32);
            amounts[size][1] = worth * (green | (uint64_t)blue << 32);
        }
        for (int n = 0; n < size; n++) {
            uint32_t *page = &page_of[keys[n] / PAGE];
            if (!*page) *page = ++made;
            uint64_t *cell = pages[*page][keys[n] % PAGE];
            uint64_t first = cell[0] + amounts[n][0], second = cell[1] + amounts[n][1];
            cell[0] = first;
            cell[1] = second;
        }
    }
    size_t occupied = 0;
    for (size_t page = 1; page <= made; page++)
        for (int cell = 0; cell < PAGE; cell++) occupied += pages[page][cell][0] != 0;
    histogram->cells = occupied;
    return DONE;
}

/* Whether a page or a cell is in use cannot be guessed, so each is written down in any case, and
 * then kept or written over. */
void list_cells(const Histogram *histogram, int32_t *keys, int64_t *moments) {
    size_t listed = 0;
    for (size_t place = 0; place < histogram->page_count;) {
        uint32_t used[BATCH];
        int count = 0;
        for (; count < BATCH && place < histogram->page_count; place++) {
            used[count] = (uint32_t)place;
            count += histogram->page_of[place] != 0;
        }
        for (int n = 0; n < count; n++)
            for (int cell = 0; cell < PAGE && listed < histogram->cells; cell++) {
                const uint64_t *pair = histogram->pages[histogram->page_of[used[n]]][cell];
                keys[listed] = (int32_t)(used[n] * PAGE + cell);
                for (int m = 0; m < 4; m++)
                    moments[4 * listed + m] = (uint32_t)(pair[m / 2] >> m % 2 * 32);
                listed += pair[0] != 0;
            }
    }
}

void free_histogram(Histogram *histogram) {
    free(histogram->page_of);
    free(histogram->pages);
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

void average_moments(const int64_t *moments, size_t count, uint8_t *colors) {
    for (size_t i = 0; i < count; i++, moments += 4) {
        double pixels = moments[0] > 0 ? (double)moments[0] : 1;
        for (int c = 0; c < 3; c++) {
            double mean = (double)moments[c + 1] / pixels + 0.5;
            *colors++ = mean < 0 ? 0 : mean > 255 ? 255 : (uint8_t)mean;
        }
    }
}
