/* The twins of the kernels in pure/, in plain C. They know nothing of Python, and keep no
 * state between calls. */
#ifndef VGAQUANT_LOOPS_H
#define VGAQUANT_LOOPS_H

#include <stddef.h>
#include <stdint.h>

enum {
    MOST_CELLS = 1 << 21,
    MOST_COUNTED_PIXELS = 1 << 24,
    MOST_CUT_PIXELS = 1 << 22,
    MOST_METRIC = 32,
    FARTHEST_POINT = 16 * 255,
    SPACE_FRACTION_BITS = 2,
    LIGHT_LEVELS = 1 << 13,
    BATCH = 256,
    KEEP = 0xFFFF,
    SCALES = 3,
    CHOICES = 16,
    MOST_MIXED = 16,
    MIX_BITS = 6,
    WHOLE_MIX = 1 << MIX_BITS
};

enum { DETAIL, SMOOTH, FLAT };

/* Compiles a function for AVX2 as well, where the loader can choose between the two. */
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) &&                              \
    (!defined(__clang__) || defined(VGAQUANT_ZIG)) && !defined(VGAQUANT_NO_AVX2) &&                \
    !defined(VGAQUANT_NO_VECTORS)
#define ALSO_FOR_AVX2 __attribute__((target_clones("avx2", "default")))
#define MAY_CHOOSE_AVX2
#define AVX2_IS_CHOSEN __builtin_cpu_supports("avx2")
#else
#define ALSO_FOR_AVX2
#define AVX2_IS_CHOSEN 0
#endif

/* GCC makes vectors of a short loop, but not of the statements that it would unroll it into. */
#if defined(__GNUC__) && __GNUC__ >= 8 && !defined(__clang__)
#define KEEP_AS_LOOP _Pragma("GCC unroll 1")
#define UNROLLED _Pragma("GCC unroll 4") /* for a loop of look-ups, which cannot become vectors */
#else
#define KEEP_AS_LOOP
#define UNROLLED
#endif

/* So that no vector straddles two lines of the cache. */
#ifdef __GNUC__
#define ALIGNED __attribute__((aligned(32)))
#else
#define ALIGNED
#endif

#ifdef _MSC_VER
#define restrict __restrict
#endif

typedef enum { DONE, NO_MEMORY, OUT_OF_RANGE } Status;

/* Every sum of three keys is below `size`. */
typedef struct {
    int32_t keys[3][256];
    int32_t size;
} Grid;

/* A colour's place, in sixteenths of a level. The fourth axis is padding, and always 0. */
typedef struct {
    int16_t axes[4];
} Point;

/* A matrix on RGB if `light` is NULL. Otherwise a space, and `m` is the identity. */
typedef struct {
    int32_t m[3][3];
    const uint16_t (*light)[256][4];
    const int16_t *response; /* LIGHT_LEVELS of them */
    int16_t axes[3][4];
} Metric;

/* Entries that pixels would rather keep. Both NULL if there are none. */
typedef struct {
    const uint8_t *entries;
    const uint16_t *margins;
} Kept;

typedef struct {
    const Point *points;
    const uint8_t *movable;
    const uint16_t *weights; /* three to a pixel, and then to each node of each copy */
    size_t width, height;
    const Point *entries; /* `colors` to a palette */
    size_t palettes;      /* 1, or one to a row */
    int colors;
    uint8_t choices[256][CHOICES];
} Sweep;

/* Rows of colours, each with a palette of its own. */
typedef struct {
    const Point *samples, *palettes;
    size_t width, height;
    int colors; /* from 1 to MOST_MIXED */
} Rows;

typedef struct {
    uint8_t colors[256][3];
    int count;
    Metric metric;
    Grid grid;
    const int16_t *entries; /* grid.size of them, or NULL to take the nearest */
} Palette;

/* Most cells are empty, so they are made a page at a time. The cell with a given key is in page
 * `page_of[key / PAGE]`, and holds its four moments in 32 bits each. Page 0 stands for none. */
enum { PAGE = 8 };

typedef struct {
    uint32_t *page_of;
    uint64_t (*pages)[PAGE][2];
    size_t page_count, cells;
} Histogram;

static inline int clamp(int value, int lowest, int highest) {
    value = value < lowest ? lowest : value;
    return value > highest ? highest : value;
}

/* In 16 bits throughout, for which every vector unit has instructions. */
static inline int16_t clamp_short(int16_t value, int16_t lowest, int16_t highest) {
    value = value < lowest ? lowest : value;
    return value > highest ? highest : value;
}

static inline uint32_t cell_key(const Grid *grid, int red, int green, int blue) {
    return (uint32_t)(grid->keys[0][red] + grid->keys[1][green] + grid->keys[2][blue]);
}

static inline int64_t weighted(const Metric *metric, const int64_t d[3], int channel) {
    return metric->m[channel][0] * d[0] + metric->m[channel][1] * d[1] +
           metric->m[channel][2] * d[2];
}

static inline int64_t cost(const Metric *metric, const int64_t d[3]) {
    const int32_t(*m)[3] = metric->m;
    return d[0] * (m[0][0] * d[0] + 2 * (m[0][1] * d[1] + m[0][2] * d[2])) +
           d[1] * (m[1][1] * d[1] + 2 * m[1][2] * d[2]) + d[2] * m[2][2] * d[2];
}

const char *vector_instructions(void);

Status survey_pixels(const uint8_t *pixels, size_t width, size_t height, uint8_t *kinds);

/* `worths` has 256 values, or is NULL to count each pixel once. */
Status count_pixels(const uint8_t *pixels, size_t count, size_t step, const Grid *grid,
                    const uint8_t *worths, Histogram *histogram);
void list_cells(const Histogram *histogram, int32_t *keys, int64_t *moments);
void free_histogram(Histogram *histogram);
void add_up_groups(const uint8_t *groups, const int64_t *moments, size_t count,
                   int64_t (*totals)[4]);

void average_moments(const int64_t *moments, size_t count, uint8_t *colors);

/* `boxes` is the most to make on the way in, and the number made on the way out. */
Status cut_boxes(const int64_t *moments, size_t count, const uint8_t (*levels)[256],
                 const Metric *metric, int *boxes, uint8_t *box_of_cell, uint8_t *parents);

/* The pixels lie `stride` bytes apart. */
void locate_pixels(const Metric *metric, const uint8_t *pixels, ptrdiff_t stride, size_t count,
                   Point *points);

void measure_distances(const Metric *metric, const uint8_t *first, const uint8_t *second,
                       size_t count, int32_t *distances);

Status remap_pixels(const uint8_t *pixels, size_t count, const Palette *palette, uint8_t *indices);

Status diffuse_error(const uint8_t *pixels, size_t width, size_t height, const Palette *palette,
                     const uint8_t *shares, const int weights[4], int hue_share, int16_t cap,
                     Kept kept, uint8_t *indices, int64_t (*totals)[4]);

Status pattern_pixels(const uint8_t *pixels, size_t count, const Palette *palette,
                      const uint8_t *thresholds, const uint8_t *spacing, int strength,
                      uint8_t *indices);

size_t count_weights(size_t width, size_t height);
Status sweep_pixels(const Sweep *sweep, uint8_t *indices, int64_t (*pulls)[2][3]);

void mix_rows(const Rows *rows, uint8_t *shares);
void appraise_candidates(const Rows *rows, const Point *candidates, size_t count, int64_t *gains);

#endif
