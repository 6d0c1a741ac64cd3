/* The twins of the kernels in pure.py, in plain C. They know nothing of Python, and keep no
 * state between calls. */
#ifndef VGAQUANT_LOOPS_H
#define VGAQUANT_LOOPS_H

#include <stddef.h>
#include <stdint.h>

enum {
    MOST_CELLS = 1 << 21,
    MOST_COUNTED_PIXELS = 1 << 24,
    MOST_CUT_PIXELS = 1 << 22,
    MOST_METRIC = 32
};

typedef enum { DONE, NO_MEMORY, OUT_OF_RANGE } Status;

/* Every sum of three keys is below `size`. */
typedef struct {
    int32_t keys[3][256];
    int32_t size;
} Grid;

typedef struct {
    int32_t m[3][3];
} Metric;

typedef struct {
    uint8_t colors[256][3];
    int count;
    Metric metric;
    Grid grid;
    const int16_t *entries; /* grid.size of them, or NULL to take the nearest */
} Palette;

/* The cell with a given key is pairs[slots[key]], which holds its four moments in 32 bits each.
 * Slot 0 stands for an empty cell. */
typedef struct {
    uint32_t *slots;
    uint64_t (*pairs)[2];
    size_t cells;
} Histogram;

const char *vector_instructions(void);

Status count_pixels(const uint8_t *pixels, size_t count, size_t step, const Grid *grid,
                    Histogram *histogram);
void list_cells(const Histogram *histogram, int32_t *keys, int64_t *moments);
void free_histogram(Histogram *histogram);

/* `boxes` is the most to make on the way in, and the number made on the way out. */
Status cut_boxes(const uint8_t *levels, const int64_t *moments, size_t count, const Metric *metric,
                 int *boxes, uint8_t *box_of_cell, uint8_t *parents);

Status remap_pixels(const uint8_t *pixels, size_t count, const Palette *palette, uint8_t *indices);

Status diffuse_error(const uint8_t *pixels, size_t width, size_t height, const Palette *palette,
                     const uint8_t *shares, const int weights[4], const int16_t *caps,
                     uint8_t *indices);

Status pattern_pixels(const uint8_t *pixels, size_t count, const Palette *palette,
                      const uint8_t *thresholds, const uint8_t *spacing, int strength,
                      uint8_t *indices);

#endif
