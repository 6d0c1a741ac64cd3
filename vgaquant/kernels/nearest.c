/* The search for the nearest entry. nearest.h explains its two tricks. */
#include "nearest.h"

#include <string.h>

enum { BIAS = 1 << 30, LANES = 16, NARROW = 2 * LANES, WIDE = 6 * LANES };

/* For distinct values. At this size, counting the smaller ones beats qsort. */
ALSO_FOR_AVX2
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
    if (width == count) {
        memset(windows->first, 0, sizeof windows->first);
        memset(windows->reach, 0, sizeof windows->reach);
        return;
    }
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
    search->width = padded;
    const int widths[3] = {padded > NARROW + LANES ? NARROW : padded, WIDE, padded};
    for (int i = 0; i < 3; i++)
        place_windows(&search->windows[i], widths[i], sorted, padded, search->shade_shift,
                      grey_cost);
}

/* Points as the search needs them. Each step on them is a loop of its own, with no branch, which
 * a compiler can turn into vectors. */
typedef struct {
    Point factors[BATCH];
    int32_t own_costs[BATCH]; /* what turns a score's upper bits into a distance */
    uint8_t steps[BATCH];     /* of shade */
    int count;
} Queries;

ALSO_FOR_AVX2
static void try_windows(const Search *search, const Windows *windows, const Queries *queries,
                        uint8_t *found) {
    const int count = queries->count;
    if (count < 1) return;
    uint8_t first[BATCH], in_doubt[BATCH + 8], places[BATCH], better[BATCH];
    uint32_t least[BATCH];
    int32_t reach[BATCH];
    UNROLLED
    for (int n = 0; n < count; n++) {
        first[n] = windows->first[queries->steps[n]];
        reach[n] = windows->reach[queries->steps[n]];
    }
    search->scan(&search->terms, queries->factors, first, count, windows->width, least);
    for (int n = 0; n < count; n++)
        in_doubt[n] = (int32_t)(least[n] >> 8) + queries->own_costs[n] >= reach[n];
    for (int n = 0; n < count; n++) found[n] = (uint8_t)least[n];
    if (windows->width == search->width) return;

    Queries again;
    const int doubts = list_flagged(in_doubt, count, places);
    for (int n = 0; n < doubts; n++) {
        again.factors[n] = queries->factors[places[n]];
        again.own_costs[n] = queries->own_costs[places[n]];
        again.steps[n] = queries->steps[places[n]];
    }
    again.count = doubts;
    try_windows(search, windows + 1, &again, better);
    for (int n = 0; n < doubts; n++) found[places[n]] = better[n];
}

static inline void describe_colors(const Search *search, Queries *queries) {
    int16_t m[3][3], grey[3];
    for (int i = 0; i < 9; i++) m[i / 3][i % 3] = (int16_t)search->palette->metric.m[i / 3][i % 3];
    for (int c = 0; c < 3; c++) grey[c] = search->grey[c];
    const int16_t per_step = (int16_t)(1 << (13 - search->shade_shift));
    for (int n = 0, count = queries->count; n < count; n++) {
        const int16_t *axes = queries->factors[n].axes;
        int16_t r = axes[0] >> 7, g = axes[1] >> 7, b = axes[2] >> 7;
        int16_t step = (int16_t)((int16_t)(4 * shade_of(grey, r, g, b)) * per_step >> 15);
        queries->steps[n] = (uint8_t)clamp_short(step, 0, 255);
        queries->own_costs[n] = r * (int16_t)(m[0][0] * r + 2 * (m[0][1] * g + m[0][2] * b)) +
                                g * (int16_t)(m[1][1] * g + 2 * m[1][2] * b) +
                                b * (int16_t)(m[2][2] * b) - (BIAS >> 8);
    }
}

ALSO_FOR_AVX2
void find_nearest(const Search *search, const Point *points, int count, uint8_t *found) {
    if (count < 1) return;
    const int bits = search->fraction_bits;
    const int16_t half = (int16_t)((1 << bits) / 2), whole = (int16_t) - (1 << bits);
    Queries queries;
    queries.count = count;
    for (int n = 0; n < count; n++)
        for (int c = 0; c < 4; c++)
            queries.factors[n].axes[c] = (int16_t)(8 * ((points[n].axes[c] + half) & whole));

    if (search->windows[0].width == search->width) {
        memset(queries.steps, 0, count);
        memset(queries.own_costs, 0, count * sizeof *queries.own_costs);
    } else if (search->palette->metric.light) {
        for (int n = 0; n < count; n++) {
            const int16_t *axes = queries.factors[n].axes;
            int16_t a = axes[0] >> 5, b = axes[1] >> 5, c = axes[2] >> 5;
            queries.steps[n] = (uint8_t)(a >> 2);
            queries.own_costs[n] = a * a + b * b + c * c - (BIAS >> 8);
        }
    } else {
        describe_colors(search, &queries);
    }
    try_windows(search, search->windows, &queries, found);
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
