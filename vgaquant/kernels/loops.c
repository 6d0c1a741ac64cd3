#include "loops.h"

#include <stdlib.h>
#include <string.h>

#if defined(__GNUC__) && defined(__x86_64__) && !defined(VGAQUANT_NO_AVX2)
#include <immintrin.h>
#define MAY_HAVE_AVX2
#endif

static int clamp(int value, int lowest, int highest) {
    value = value < lowest ? lowest : value;
    return value > highest ? highest : value;
}

static int32_t cell_key(const Grid *grid, int red, int green, int blue) {
    return grid->keys[0][red] + grid->keys[1][green] + grid->keys[2][blue];
}

static int64_t weighted(const Metric *metric, const int64_t d[3], int channel) {
    return metric->m[channel][0] * d[0] + metric->m[channel][1] * d[1] + metric->m[channel][2] * d[2];
}

static int64_t cost(const Metric *metric, const int64_t d[3]) {
    return d[0] * weighted(metric, d, 0) + d[1] * weighted(metric, d, 1) + d[2] * weighted(metric, d, 2);
}

/* ---- Histogram ---- */

Status count_pixels(const uint8_t *pixels, size_t count, const Grid *grid, Histogram *histogram) {
    size_t most = count < (size_t)grid->size ? count : (size_t)grid->size;
    uint32_t *slots = histogram->slots = calloc(grid->size, sizeof *slots);
    int64_t(*moments)[4] = histogram->moments = malloc((most + 1) * sizeof *moments);
    if (!slots || !moments) return NO_MEMORY;

    uint32_t cells = 0;
    for (const uint8_t *end = pixels + 3 * count; pixels < end; pixels += 3) {
        int red = pixels[0], green = pixels[1], blue = pixels[2];
        uint32_t *slot = &slots[cell_key(grid, red, green, blue)];
        if (!*slot) memset(moments[*slot = ++cells], 0, sizeof *moments);
        int64_t *cell = moments[*slot];
        cell[0] += 1, cell[1] += red, cell[2] += green, cell[3] += blue;
    }
    histogram->cells = cells;
    return DONE;
}

void list_cells(const Histogram *histogram, int32_t *keys, int64_t *moments) {
    size_t listed = 0;
    for (int32_t key = 0; listed < histogram->cells; key++) {
        if (!histogram->slots[key]) continue;
        keys[listed] = key;
        memcpy(moments + 4 * listed++, histogram->moments[histogram->slots[key]], 4 * sizeof *moments);
    }
}

void free_histogram(Histogram *histogram) {
    free(histogram->slots);
    free(histogram->moments);
}

/* ---- Box cutting ---- */

typedef struct {
    uint32_t moments[4];
    uint32_t number;
    uint8_t levels[4];
} Cell;

typedef struct {
    Cell *first, *end;
    int64_t gain;
    int axis, last_level;
} Box;

enum { UNCUTTABLE = -2 };

/* `slices` is all zero before and after. */
static void find_best_cut(Box *box, const Metric *metric, uint32_t slices[3][256][4]) {
    box->gain = UNCUTTABLE;
    if (box->end - box->first < 2) return;

    uint32_t total[4] = {0};
    int lowest[3] = {255, 255, 255};
    for (const Cell *next = box->first; next < box->end; next++) {
        const Cell cell = *next;
        for (int m = 0; m < 4; m++) total[m] += cell.moments[m];
        for (int axis = 0; axis < 3; axis++) {
            int level = cell.levels[axis];
            lowest[axis] = level < lowest[axis] ? level : lowest[axis];
            for (int m = 0; m < 4; m++) slices[axis][level][m] += cell.moments[m];
        }
    }
    int64_t count = total[0], mean[3], rest[3];
    for (int c = 0; c < 3; c++) mean[c] = total[c + 1] / total[0], rest[c] = total[c + 1] % total[0];
    int64_t already = cost(metric, rest) / count;

    for (int axis = 0; axis < 3; axis++) {
        uint32_t below[4] = {0};
        for (int level = lowest[axis];; level++) {
            for (int m = 0; m < 4; m++) below[m] += slices[axis][level][m];
            memset(slices[axis][level], 0, sizeof below);
            if (below[0] == count) break;
            int64_t lower[3], upper[3];
            for (int c = 0; c < 3; c++)
                lower[c] = below[c + 1] - mean[c] * below[0], upper[c] = rest[c] - lower[c];
            int64_t gain = cost(metric, lower) / below[0] + cost(metric, upper) / (count - below[0]);
            gain -= already;
            if (gain > box->gain) box->gain = gain, box->axis = axis, box->last_level = level;
        }
    }
}

/* Moves the cells below the cut to the front, and returns the first of the others. */
static Cell *partition(const Box *box) {
    int axis = box->axis, last_level = box->last_level;
    Cell *upper = box->first;
    for (Cell *next = box->first, *end = box->end; next < end; next++) {
        Cell cell = *next; /* swapping every time is cheaper than a branch that cannot be guessed */
        int is_lower = next->levels[axis] <= last_level;
        *next = *upper, *upper = cell;
        upper += is_lower;
    }
    return upper;
}

static int cell_in_range(const Cell *cell, const int64_t moments[4], int64_t pixels_so_far) {
    int sound = moments[0] >= 1 && moments[0] <= MOST_CUT_PIXELS - pixels_so_far;
    for (int m = 0; m < 4 && sound; m++)
        sound = moments[m] == cell->moments[m] && moments[m] <= 255 * moments[0];
    return sound;
}

Status cut_boxes(const uint8_t *levels, const int64_t *moments, size_t count, const Metric *metric,
                 int *boxes, uint8_t *box_of_cell, uint8_t *parents) {
    Cell *cells = malloc(count * sizeof *cells);
    if (!cells) return NO_MEMORY;
    int64_t pixels = 0;
    for (size_t i = 0; i < count; i++) {
        int64_t given[4];
        memcpy(given, moments + 4 * i, sizeof given);
        for (int m = 0; m < 4; m++) cells[i].moments[m] = (uint32_t)given[m];
        memcpy(cells[i].levels, levels + 3 * i, 3);
        cells[i].number = (uint32_t)i;
        if (!cell_in_range(&cells[i], given, pixels)) return free(cells), OUT_OF_RANGE;
        pixels += given[0];
    }

    uint32_t slices[3][256][4] = {{{0}}};
    Box list[256] = {{cells, cells + count, 0, 0, 0}};
    find_best_cut(&list[0], metric, slices);
    parents[0] = 0;
    int made = 1;
    for (; made < *boxes; made++) {
        int best = 0;
        int64_t most = UNCUTTABLE;
        for (int box = 0; box < made; box++)
            if (list[box].gain > most) best = box, most = list[box].gain;
        if (most == UNCUTTABLE) break;
        list[made].end = list[best].end;
        list[made].first = list[best].end = partition(&list[best]);
        find_best_cut(&list[best], metric, slices);
        find_best_cut(&list[made], metric, slices);
        parents[made] = (uint8_t)best;
    }
    for (int box = 0; box < made; box++)
        for (const Cell *cell = list[box].first; cell < list[box].end; cell++)
            box_of_cell[cell->number] = (uint8_t)box;
    *boxes = made;
    free(cells);
    return DONE;
}

/* ---- Nearest entry ----
 * The least of 256 * (|e|^2 - 2 p.e) + index names the first nearest entry in its low byte.
 * The -512 is split into -4 * e and 128 * p, so that both factors fit 16 bits. */

enum { LANES = 16, MEMO_BITS = 14 };

typedef struct Search {
    int16_t red_green[256][2], blue[256][2];
    int32_t base[256];
    int padded_count;
    int (*nearest)(const struct Search *, int, int, int);
    const Palette *palette;
    Status status;
    uint32_t memo[1 << MEMO_BITS]; /* colour << 8 | entry, for colours met lately */
} Search;

static int nearest_plain(const Search *search, int red, int green, int blue) {
    int16_t r = (int16_t)(128 * red), g = (int16_t)(128 * green), b = (int16_t)(128 * blue);
    int32_t least = INT32_MAX;
    for (int i = 0; i < search->padded_count; i++) {
        int32_t score = search->base[i] + r * search->red_green[i][0] +
                        g * search->red_green[i][1] + b * search->blue[i][0];
        least = score < least ? score : least;
    }
    return least & 0xFF;
}

#ifdef MAY_HAVE_AVX2
#define LOAD(array, i) _mm256_loadu_si256((const __m256i *)&(array)[i])

__attribute__((target("avx2"))) static int nearest_avx2(const Search *search, int red, int green,
                                                        int blue) {
    __m256i rg = _mm256_set1_epi32(red << 7 | green << 23), b = _mm256_set1_epi32(blue << 7);
    __m256i least[2] = {_mm256_set1_epi32(INT32_MAX), _mm256_set1_epi32(INT32_MAX)};
    for (int first = 0; first < search->padded_count; first += LANES)
        for (int half = 0; half < 2; half++) {
            int i = first + 8 * half;
            __m256i score = _mm256_add_epi32(_mm256_madd_epi16(rg, LOAD(search->red_green, i)),
                                             _mm256_madd_epi16(b, LOAD(search->blue, i)));
            score = _mm256_add_epi32(score, LOAD(search->base, i));
            least[half] = _mm256_min_epi32(least[half], score);
        }
    __m256i eight = _mm256_min_epi32(least[0], least[1]);
    __m128i four = _mm_min_epi32(_mm256_castsi256_si128(eight), _mm256_extracti128_si256(eight, 1));
    __m128i two = _mm_min_epi32(four, _mm_shuffle_epi32(four, 0x4E));
    return _mm_cvtsi128_si32(_mm_min_epi32(two, _mm_shuffle_epi32(two, 0xB1))) & 0xFF;
}
#endif

const char *vector_instructions(void) {
#ifdef MAY_HAVE_AVX2
    if (__builtin_cpu_supports("avx2")) return "AVX2";
#endif
    return "portable";
}

static Search *new_search(const Palette *palette) {
    Search *search = calloc(1, sizeof *search);
    if (!search) return NULL;
    search->palette = palette;
    search->padded_count = (palette->count + LANES - 1) / LANES * LANES;
    for (int i = 0; i < search->padded_count; i++) {
        int entry = i < palette->count ? i : 0;
        const uint8_t *color = palette->colors[entry];
        int64_t e[3] = {color[0], color[1], color[2]};
        search->red_green[i][0] = (int16_t)(-4 * weighted(&palette->metric, e, 0));
        search->red_green[i][1] = (int16_t)(-4 * weighted(&palette->metric, e, 1));
        search->blue[i][0] = (int16_t)(-4 * weighted(&palette->metric, e, 2));
        search->base[i] = 256 * (int32_t)cost(&palette->metric, e) + entry;
    }
    search->nearest = nearest_plain;
#ifdef MAY_HAVE_AVX2
    if (__builtin_cpu_supports("avx2")) search->nearest = nearest_avx2;
#endif
    search->memo[0] = search->nearest(search, 0, 0, 0); /* an unused slot reads as black */
    return search;
}

static Status end_search(Search *search) {
    Status status = search->status;
    free(search);
    return status;
}

static inline int find(Search *search, int red, int green, int blue) {
    const Palette *palette = search->palette;
    if (palette->entries) {
        int entry = palette->entries[cell_key(&palette->grid, red, green, blue)];
        if (entry >= 0 && entry < palette->count) return entry;
        if (entry != -1) search->status = OUT_OF_RANGE;
    }
    uint32_t color = (uint32_t)(red << 16 | green << 8 | blue);
    uint32_t *memo = &search->memo[color * 2654435761u >> (32 - MEMO_BITS)];
    if (*memo >> 8 != color) *memo = color << 8 | search->nearest(search, red, green, blue);
    return *memo & 0xFF;
}

Status remap_pixels(const uint8_t *pixels, size_t count, const Palette *palette, uint8_t *indices) {
    Search *search = new_search(palette);
    if (!search) return NO_MEMORY;
    for (size_t i = 0; i < count; i++, pixels += 3)
        indices[i] = (uint8_t)find(search, pixels[0], pixels[1], pixels[2]);
    return end_search(search);
}

/* ---- Error diffusion ---- */

Status diffuse_error(const uint8_t *pixels, size_t width, size_t height, const Palette *palette,
                     const uint8_t *caps, const int weights[4], uint8_t *indices) {
    /* The errors of two rows, each with a zero at both ends. */
    int(*rows)[3] = calloc(2 * (width + 2), sizeof *rows);
    Search *search = rows ? new_search(palette) : NULL;
    if (!search) return free(rows), NO_MEMORY;
    int right = weights[0], below_left = weights[1], below = weights[2], below_right = weights[3];

    for (size_t y = 0; y < height; y++) {
        int(*here)[3] = rows + (y & 1) * (width + 2), (*above)[3] = rows + (~y & 1) * (width + 2);
        for (size_t x = 1; x <= width; x++, pixels += 3) {
            int cap = 8 * *caps++, wanted[3];
            for (int c = 0; c < 3; c++) {
                int carried = right * here[x - 1][c] + below_left * above[x + 1][c] +
                              below * above[x][c] + below_right * above[x - 1][c];
                wanted[c] = clamp(16 * pixels[c] + (cap ? (carried + 128) >> 8 : 0), 0, 16 * 255);
            }
            int entry = find(search, (wanted[0] + 8) >> 4, (wanted[1] + 8) >> 4, (wanted[2] + 8) >> 4);
            for (int c = 0; c < 3; c++)
                here[x][c] = clamp(wanted[c] - 16 * palette->colors[entry][c], -cap, cap);
            *indices++ = (uint8_t)entry;
        }
    }
    free(rows);
    return end_search(search);
}
