/* Mapping pixels to a palette: plainly, by ordered dither and by error diffusion. */
#include "loops.h"

#include <stdlib.h>
#include <string.h>

#if defined(__GNUC__) && defined(__x86_64__) && !defined(VGAQUANT_NO_AVX2)
#include <immintrin.h>
#define MAY_HAVE_AVX2
#endif

/* ---- Nearest entry ----
 * The least of 256 * (|e|^2 - 2 p.e) + index names the first nearest entry in its low byte.
 * The -512 is split into -4 * e and 128 * p, so that both factors fit 16 bits.
 *
 * The entries are sorted by shade, their place along the grey axis, and those of about the
 * pixel's shade are tried first. The others need a look only if the difference in shade alone
 * does not rule them out. */

enum { LANES = 16, WINDOW = 4 * LANES, FARTHEST = 1 << 20 };

typedef struct Search {
    int16_t red_green[256][2], blue[256][2];
    int32_t base[256];
    int32_t shades[1 + 256 + 1]; /* of the sorted entries, between -FARTHEST and FARTHEST */
    uint8_t window_for[256];     /* by shade >> shade_shift */
    int grey[3], grey_cost, shade_shift, padded_count;
    int32_t (*least_score)(const struct Search *, const int[3], int, int);
    const Palette *palette;
    Status status;
} Search;

static int32_t least_score_plain(const Search *search, const int color[3], int first, int end) {
    int16_t r = (int16_t)(128 * color[0]), g = (int16_t)(128 * color[1]),
            b = (int16_t)(128 * color[2]);
    int32_t least = INT32_MAX;
    for (int i = first; i < end; i++) {
        int32_t score = search->base[i] + r * search->red_green[i][0] +
                        g * search->red_green[i][1] + b * search->blue[i][0];
        least = score < least ? score : least;
    }
    return least;
}

#ifdef MAY_HAVE_AVX2
#define LOAD(array, i) _mm256_loadu_si256((const __m256i *)&(array)[i])

__attribute__((target("avx2"))) static int32_t
least_score_avx2(const Search *search, const int color[3], int first, int end) {
    __m256i rg = _mm256_set1_epi32(color[0] << 7 | color[1] << 23);
    __m256i b = _mm256_set1_epi32(color[2] << 7);
    __m256i least[2] = {_mm256_set1_epi32(INT32_MAX), _mm256_set1_epi32(INT32_MAX)};
    for (; first < end; first += LANES)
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
    return _mm_cvtsi128_si32(_mm_min_epi32(two, _mm_shuffle_epi32(two, 0xB1)));
}
#endif

const char *vector_instructions(void) {
#ifdef MAY_HAVE_AVX2
    if (__builtin_cpu_supports("avx2")) return "AVX2";
#endif
    return "portable";
}

static int shade_of(const Search *search, int red, int green, int blue) {
    return search->grey[0] * red + search->grey[1] * green + search->grey[2] * blue;
}

/* For distinct values. At this size, counting the smaller ones beats qsort. */
static void sort(const int *values, int count, int *sorted) {
    for (int i = 0; i < count; i++) {
        int rank = 0;
        for (int other = 0; other < count; other++) rank += values[other] < values[i];
        sorted[rank] = values[i];
    }
}

static void begin_search(Search *search, const Palette *palette) {
    const Metric *metric = &palette->metric;
    const int64_t white[3] = {1, 1, 1};
    int count = palette->count, unsorted[256], order[256];
    *search = (Search){.palette = palette, .least_score = least_score_plain};
#ifdef MAY_HAVE_AVX2
    if (__builtin_cpu_supports("avx2")) search->least_score = least_score_avx2;
#endif
    for (int c = 0; c < 3; c++) search->grey[c] = (int)weighted(metric, white, c);
    search->grey_cost = (int)cost(metric, white);
    while (1 << search->shade_shift < search->grey_cost) search->shade_shift++;

    for (int entry = 0; entry < count; entry++) {
        const uint8_t *color = palette->colors[entry];
        unsorted[entry] = 256 * shade_of(search, color[0], color[1], color[2]) + entry;
    }
    sort(unsorted, count, order);
    search->padded_count = (count + LANES - 1) / LANES * LANES;
    for (int i = 0; i < search->padded_count; i++) {
        int sorted = order[i < count ? i : count - 1], entry = sorted & 0xFF;
        const uint8_t *color = palette->colors[entry];
        int64_t e[3] = {color[0], color[1], color[2]};
        search->red_green[i][0] = (int16_t)(-4 * weighted(metric, e, 0));
        search->red_green[i][1] = (int16_t)(-4 * weighted(metric, e, 1));
        search->blue[i][0] = (int16_t)(-4 * weighted(metric, e, 2));
        search->base[i] = 256 * (int32_t)cost(metric, e) + entry;
        search->shades[1 + i] = sorted >> 8;
    }
    search->shades[0] = -FARTHEST;
    search->shades[1 + search->padded_count] = FARTHEST;
    for (int step = 0, darker = 0; step < 256 && count > WINDOW; step++) {
        while (search->shades[1 + darker] >> search->shade_shift < step) darker++;
        int first = (darker - WINDOW / 2 + LANES / 4) / (LANES / 2) * (LANES / 2);
        search->window_for[step] = (uint8_t)clamp(first, 0, search->padded_count - WINDOW);
    }
}

static inline int find(Search *search, const int color[3]) {
    const Palette *palette = search->palette;
    if (palette->entries) {
        int entry = palette->entries[cell_key(&palette->grid, color[0], color[1], color[2])];
        if (entry >= 0 && entry < palette->count) return entry;
        if (entry != -1) search->status = OUT_OF_RANGE;
    }
    if (palette->count > WINDOW) {
        int shade = shade_of(search, color[0], color[1], color[2]);
        int first = search->window_for[shade >> search->shade_shift & 0xFF];
        int32_t score = search->least_score(search, color, first, first + WINDOW);
        int below = shade - search->shades[first],
            above = search->shades[first + WINDOW + 1] - shade;
        int64_t gap = below < above ? below : above, p[3] = {color[0], color[1], color[2]};
        int64_t distance = (score >> 8) + cost(&palette->metric, p);
        if (gap > 0 && gap * gap > search->grey_cost * distance) return score & 0xFF;
    }
    return search->least_score(search, color, 0, search->padded_count) & 0xFF;
}

Status remap_pixels(const uint8_t *pixels, size_t count, const Palette *palette, uint8_t *indices) {
    Search search;
    begin_search(&search, palette);
    const int16_t *entries = palette->entries;
    unsigned colors = palette->count;
    for (size_t i = 0; i < count; i++, pixels += 3) {
        /* `find` would look the cell up too, but reloads all it needs after each byte stored. */
        unsigned entry = colors;
        if (entries) entry = entries[cell_key(&palette->grid, pixels[0], pixels[1], pixels[2])];
        if (entry >= colors) entry = find(&search, (const int[]){pixels[0], pixels[1], pixels[2]});
        indices[i] = (uint8_t)entry;
    }
    return search.status;
}

/* ---- Ordered dither ----
 * In batches and passes, so that no search has to wait for the one before. */

enum { BATCH = 256 };

Status pattern_pixels(const uint8_t *pixels, size_t count, const Palette *palette,
                      const uint8_t *thresholds, const uint8_t *spacing, int strength,
                      uint8_t *indices) {
    Search search;
    begin_search(&search, palette);
    for (size_t first = 0; first < count; first += BATCH) {
        int size = (int)(count - first < BATCH ? count - first : BATCH);
        int own[BATCH], partner[BATCH], away[BATCH][3], color[BATCH][3];
        for (int i = 0; i < size; i++)
            for (int c = 0; c < 3; c++) color[i][c] = *pixels++;
        for (int i = 0; i < size; i++) own[i] = find(&search, color[i]);
        for (int i = 0; i < size; i++) {
            const uint8_t *entry = palette->colors[own[i]];
            int distance = 1;
            for (int c = 0; c < 3; c++) {
                away[i][c] = color[i][c] - entry[c];
                distance = clamp(abs(away[i][c]), distance, 255);
            }
            int sixteenths = clamp(16 * spacing[own[i]] / distance, 32, 128);
            for (int c = 0; c < 3; c++)
                color[i][c] = clamp(entry[c] + ((away[i][c] * sixteenths + 8) >> 4), 0, 255);
        }
        for (int i = 0; i < size; i++) partner[i] = find(&search, color[i]);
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

/* ---- Error diffusion ----
 * Each pixel has to wait for the one on its left. Going along the diagonals of a strip of rows,
 * in three passes, gives the processor other pixels to work on meanwhile. */

enum { STRIP = 8 };

typedef int Error[3];

Status diffuse_error(const uint8_t *pixels, size_t width, size_t height, const Palette *palette,
                     const uint8_t *shares, const int weights[4], const int16_t *caps,
                     uint8_t *indices) {
    /* The errors of a strip and of the row above it, each row with a zero at both ends. */
    size_t pitch = width + 2;
    Error *errors = calloc(((height < STRIP ? height : STRIP) + 1) * pitch, sizeof *errors);
    if (!errors) return NO_MEMORY;
    Search search;
    begin_search(&search, palette);
    int right = weights[0], below_left = weights[1], below = weights[2], below_right = weights[3];

    for (size_t top = 0; top < height; top += STRIP) {
        size_t rows = height - top < STRIP ? height - top : STRIP;
        for (size_t diagonal = 0; diagonal < width + 2 * rows - 2; diagonal++) {
            size_t first = diagonal < width ? 0 : (diagonal - width) / 2 + 1;
            size_t end = diagonal / 2 < rows ? diagonal / 2 + 1 : rows;
            Error wanted[STRIP];
            for (size_t y = first; y < end; y++) {
                size_t x = diagonal - 2 * y, at = (top + y) * width + x;
                Error *above = errors + y * pitch + x + 1, *here = above + pitch;
                Error own = {pixels[3 * at], pixels[3 * at + 1], pixels[3 * at + 2]};
                int takes_error = -(shares[at] > 0);
                for (int c = 0; c < 3; c++) {
                    int carried = right * here[-1][c] + below_left * above[1][c] +
                                  below * above[0][c] + below_right * above[-1][c];
                    wanted[y][c] =
                        clamp(16 * own[c] + ((carried + 128) >> 8 & takes_error), 0, 16 * 255);
                }
            }
            int found[STRIP];
            for (size_t y = first; y < end; y++) {
                int color[3] = {(wanted[y][0] + 8) >> 4, (wanted[y][1] + 8) >> 4,
                                (wanted[y][2] + 8) >> 4};
                found[y] = find(&search, color);
            }
            for (size_t y = first; y < end; y++) {
                size_t x = diagonal - 2 * y, at = (top + y) * width + x;
                int *here = errors[(y + 1) * pitch + x + 1], share = shares[at];
                int cap = clamp(caps[found[y]], 0, 16 * 255);
                for (int c = 0; c < 3; c++) {
                    int error = clamp(wanted[y][c] - 16 * palette->colors[found[y]][c], -cap, cap);
                    here[c] = (error * share + 64) >> 7;
                }
                indices[at] = (uint8_t)found[y];
            }
        }
        memcpy(errors, errors + rows * pitch, pitch * sizeof *errors);
    }
    free(errors);
    return search.status;
}
