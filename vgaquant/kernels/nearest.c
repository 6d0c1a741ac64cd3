/* The search for the nearest entry. nearest.h explains its two tricks. */
#include "nearest.h"

enum { BIAS = 1 << 30, LANES = 16, NARROW = 2 * LANES, WIDE = 6 * LANES };

/* For distinct values. At this size, counting the smaller ones beats qsort. */
static void sort(const int32_t *values, int count, int32_t *sorted) {
    for (int i = 0; i < count; i++) {
        int rank = 0;
        for (int other = 0; other < count; other++) rank += values[other] < values[i];
        sorted[rank] = values[i];
    }
}

static inline int shade_of(const int16_t grey[3], int first, int second, int third) {
    return grey[0] * first + grey[1] * second + grey[2] * third;
}

static inline int rounded(int axis, int bits) { return (axis + (1 << bits) / 2) >> bits; }

/* `sorted` holds 256 * shade + entry. */
static void place_windows(Windows *windows, int width, const int32_t *sorted, int count, int shift,
                          int64_t grey_cost) {
    windows->width = width = width < count ? width : count;
    for (int step = 0, darker = 0; step < 256; step++) {
        int darkest = step << shift, lightest = darkest + (1 << shift) - 1;
        while (darker < count && sorted[darker] >> 8 < (darkest + lightest) / 2) darker++;
        int first = clamp((darker - width / 2 + LANES / 4) & -(LANES / 2), 0, count - width);
        int gap = 1 << 15;
        /* The first and last steps also serve the shades beyond them. */
        if (first > 0) gap = step ? clamp(darkest - (sorted[first - 1] >> 8), 0, gap) : 0;
        if (first + width < count)
            gap = step < 255 ? clamp((sorted[first + width] >> 8) - lightest, 0, gap) : 0;
        windows->first[step] = (uint8_t)first;
        windows->reach[step] = gap * gap / (int)grey_cost;
    }
}

void begin_search(Search *search, const Palette *palette) {
    const Metric *metric = &palette->metric;
    int count = palette->count, bits = metric->light ? SPACE_FRACTION_BITS : 4;
    const int64_t white[3] = {1, !metric->light, !metric->light};
    int64_t grey_cost = cost(metric, white) > 0 ? cost(metric, white) : 1, whole[256][3];
    search->palette = palette;
    search->fraction_bits = bits;
    search->scan = best_scan();
    search->status = DONE;
    for (int c = 0; c < 3; c++) search->grey[c] = (int16_t)weighted(metric, white, c);
    for (search->shade_shift = 4 - bits; 1 << (search->shade_shift + bits - 4) < grey_cost;)
        search->shade_shift++;

    int32_t unsorted[256], sorted[256];
    locate_pixels(metric, (const uint8_t *)palette->colors, 3, count, search->entries);
    for (int entry = 0; entry < count; entry++) {
        int64_t *e = whole[entry];
        for (int c = 0; c < 3; c++) e[c] = rounded(search->entries[entry].axes[c], bits);
        unsorted[entry] = 256 * shade_of(search->grey, (int)e[0], (int)e[1], (int)e[2]) + entry;
    }
    sort(unsorted, count, sorted);
    int padded = (count + LANES - 1) / LANES * LANES;
    for (int i = 0; i < padded; i++) {
        int entry = (sorted[i] = sorted[i < count ? i : count - 1]) & 0xFF, factor = -(64 >> bits);
        Terms *terms = &search->terms;
        terms->first_two[i][0] = (int16_t)(factor * weighted(metric, whole[entry], 0));
        terms->first_two[i][1] = (int16_t)(factor * weighted(metric, whole[entry], 1));
        terms->third[i][0] = (int16_t)(factor * weighted(metric, whole[entry], 2));
        terms->third[i][1] = 0;
        terms->base[i] = (uint32_t)(BIAS + 256 * cost(metric, whole[entry]) + entry);
    }
    const int widths[3] = {padded > NARROW + LANES ? NARROW : padded, WIDE, padded};
    for (int i = 0; i < 3; i++)
        place_windows(&search->windows[i], widths[i], sorted, padded, search->shade_shift,
                      grey_cost);
}

/* Each step is a loop of its own, with no branch, which a compiler can turn into vectors. */
static void find_nearest(const Search *search, const Point *points, int count, uint8_t *found) {
    const int bits = search->fraction_bits, padded = search->windows[2].width;
    const int16_t half = (int16_t)((1 << bits) / 2), whole = (int16_t) - (1 << bits);
    if (count < 1) return;
    Point factors[BATCH];
    uint32_t least[BATCH];
    uint8_t first[BATCH] = {0};
    for (int n = 0; n < count; n++)
        for (int c = 0; c < 4; c++)
            factors[n].axes[c] = (int16_t)(8 * ((points[n].axes[c] + half) & whole));
    if (search->windows[0].width == padded) {
        search->scan(&search->terms, factors, first, count, padded, least);
        for (int n = 0; n < count; n++) found[n] = (uint8_t)least[n];
        return;
    }

    int16_t m[3][3], grey[3];
    for (int i = 0; i < 9; i++) m[i / 3][i % 3] = (int16_t)search->palette->metric.m[i / 3][i % 3];
    for (int c = 0; c < 3; c++) grey[c] = search->grey[c];
    int32_t own_cost[BATCH];
    uint8_t steps[BATCH], places[BATCH];
    for (int n = 0, down = bits + 3, shift = search->shade_shift; n < count; n++) {
        int16_t a = factors[n].axes[0] >> down, b = factors[n].axes[1] >> down,
                c = factors[n].axes[2] >> down;
        int16_t step = (int16_t)shade_of(grey, a, b, c) >> shift;
        steps[n] = (uint8_t)(step < 0 ? 0 : step > 255 ? 255 : step);
        own_cost[n] = a * (int16_t)(m[0][0] * a + 2 * (m[0][1] * b + m[0][2] * c)) +
                      b * (int16_t)(m[1][1] * b + 2 * m[1][2] * c) + c * (int16_t)(m[2][2] * c) -
                      (BIAS >> 8);
        places[n] = (uint8_t)n;
    }
    for (const Windows *windows = search->windows; count; windows++) {
        for (int n = 0; n < count; n++) first[n] = windows->first[steps[places[n]]];
        search->scan(&search->terms, factors, first, count, windows->width, least);
        int doubtful = 0;
        for (int n = 0; n < count; n++) {
            int place = places[n];
            found[place] = (uint8_t)least[n];
            places[doubtful] = (uint8_t)place;
            factors[doubtful] = factors[n];
            doubtful += (int32_t)(least[n] >> 8) + own_cost[place] >= windows->reach[steps[place]];
        }
        count = windows->width < padded ? doubtful : 0;
    }
}

void find_entries(Search *search, const Point *points, int count, uint8_t *found) {
    const Palette *palette = search->palette;
    if (!palette->entries) {
        find_nearest(search, points, count, found);
        return;
    }
    Point missing[BATCH];
    uint8_t places[BATCH], nearest[BATCH];
    int misses = 0;
    for (int n = 0; n < count; n++) {
        const int16_t *axes = points[n].axes;
        int entry = palette->entries[cell_key(&palette->grid, (axes[0] + 8) >> 4,
                                              (axes[1] + 8) >> 4, (axes[2] + 8) >> 4)];
        found[n] = (uint8_t)entry;
        if (entry >= 0 && entry < palette->count) continue;
        if (entry != -1) search->status = OUT_OF_RANGE;
        missing[misses] = points[n];
        places[misses++] = (uint8_t)n;
    }
    if (misses) find_nearest(search, missing, misses, nearest);
    for (int n = 0; n < misses; n++) found[places[n]] = nearest[n];
}

int64_t distance_to(const Search *search, Point point, int entry) {
    int64_t away[3];
    for (int c = 0; c < 3; c++)
        away[c] = rounded(point.axes[c], search->fraction_bits) -
                  rounded(search->entries[entry].axes[c], search->fraction_bits);
    return cost(&search->palette->metric, away);
}
