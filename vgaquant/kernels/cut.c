/* Cutting boxes of cells by squared error. */
#include "loops.h"

#include <stdlib.h>
#include <string.h>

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

enum { UNCUTTABLE = -2, PLANES = 1024, POINT_BITS_IN_A_SLICE = 5 };

static inline void add_moments(uint32_t *restrict sum, const uint32_t *restrict moments) {
    KEEP_AS_LOOP
    for (int m = 0; m < 4; m++) sum[m] += moments[m];
}

/* `slices` is all zero before and after. */
static inline void weigh_cuts(Box *box, const Metric *metric, uint32_t slices[3][256][4]) {
    box->gain = UNCUTTABLE;
    if (box->end - box->first < 2) return;

    uint32_t total[4] = {0};
    int lowest[3] = {255, 255, 255};
    for (const Cell *cell = box->first, *end = box->end; cell < end; cell++) {
        uint32_t moments[4];
        memcpy(moments, cell->moments, sizeof moments);
        add_moments(total, moments);
        for (int axis = 0; axis < 3; axis++) {
            int level = cell->levels[axis];
            lowest[axis] = level < lowest[axis] ? level : lowest[axis];
            add_moments(slices[axis][level], moments);
        }
    }
    int64_t count = total[0], mean[3], rest[3];
    for (int c = 0; c < 3; c++) {
        mean[c] = total[c + 1] / total[0];
        rest[c] = total[c + 1] % total[0];
    }

    /* The gain above the plane's number, counted backwards so that the first wins a tie. */
    int64_t best = -1;
    for (int axis = 0; axis < 3; axis++) {
        uint32_t below[4] = {0};
        for (int level = lowest[axis];; level++) {
            for (int m = 0; m < 4; m++) below[m] += slices[axis][level][m];
            memset(slices[axis][level], 0, sizeof below);
            if (below[0] == count) break;
            int64_t lower[3], upper[3];
            for (int c = 0; c < 3; c++) {
                lower[c] = below[c + 1] - mean[c] * below[0];
                upper[c] = rest[c] - lower[c];
            }
            int64_t gain =
                cost(metric, lower) / below[0] + cost(metric, upper) / (count - below[0]);
            int64_t score = gain * PLANES + (PLANES - 1 - 256 * axis - level);
            best = score > best ? score : best;
        }
    }
    if (best < 0) return;
    int plane = PLANES - 1 - (int)(best % PLANES);
    *box = (Box){box->first, box->end, best / PLANES - cost(metric, rest) / count, plane / 256,
                 plane % 256};
}

static void find_best_cut(Box *box, const Metric *metric, uint32_t slices[3][256][4]) {
    static const Metric euclidean = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, NULL, NULL, {{0}}};
    if (memcmp(metric->m, euclidean.m, sizeof metric->m))
        weigh_cuts(box, metric, slices);
    else /* known, so that most of the products fall away */
        weigh_cuts(box, &euclidean, slices);
}

/* Copies the cells to `room`, with those below the cut in front. Returns the first of the rest. */
static Cell *partition(const Box *box, Cell *restrict room) {
    int axis = box->axis, last_level = box->last_level;
    size_t lower = 0, left = box->end - box->first;
    for (const Cell *restrict next = box->first; left--; next++) {
        /* To both ends, which is cheaper than a branch that cannot be guessed. */
        room[lower] = *next;
        room[lower + left] = *next;
        lower += next->levels[axis] <= last_level;
    }
    return room + lower;
}

/* A knock-out tournament, with box n at leaf 256 + n and the winner at node 1. A score is the gain
 * above the box's number, counted backwards so that the first wins a tie. With no box it is 0. */
static void promote(int64_t scores[2 * 256], const Box *list, int box) {
    int64_t score = (list[box].gain - UNCUTTABLE) * 256 + 255 - box;
    for (int node = 256 + box; node; node /= 2) {
        scores[node] = score;
        score = scores[node ^ 1] > score ? scores[node ^ 1] : score;
    }
}

static int are_in_range(const int64_t moments[4], int64_t pixels_so_far) {
    int sound = moments[0] >= 1 && moments[0] <= MOST_CUT_PIXELS - pixels_so_far;
    for (int m = 1; m < 4 && sound; m++) sound = moments[m] >= 0 && moments[m] <= 255 * moments[0];
    return sound;
}

static Status place_cells(const int64_t *moments, size_t count, const uint8_t (*levels)[256],
                          const Metric *metric, Cell *cells) {
    int64_t pixels = 0;
    for (size_t first = 0; first < count; first += BATCH) {
        size_t size = count - first < BATCH ? count - first : BATCH;
        int64_t given[BATCH][4];
        uint8_t colors[BATCH][3];
        Point points[BATCH];
        memcpy(given, moments + 4 * first, size * sizeof *given);
        average_moments((const int64_t *)given, size, (uint8_t *)colors);
        if (metric->light) locate_pixels(metric, (const uint8_t *)colors, 3, size, points);
        for (size_t n = 0; n < size; n++) {
            if (!are_in_range(given[n], pixels)) return OUT_OF_RANGE;
            pixels += given[n][0];
            Cell *cell = &cells[first + n];
            *cell = (Cell){{(uint32_t)given[n][0]}, (uint32_t)(first + n), {0}};
            for (int c = 0; c < 3; c++)
                if (metric->light) {
                    cell->levels[c] = (uint8_t)(points[n].axes[c] >> POINT_BITS_IN_A_SLICE);
                    cell->moments[c + 1] = (uint32_t)(given[n][0] * points[n].axes[c] >> 4);
                } else {
                    cell->levels[c] = levels[c][colors[n][c]];
                    cell->moments[c + 1] = (uint32_t)given[n][c + 1];
                }
        }
    }
    return DONE;
}

Status cut_boxes(const int64_t *moments, size_t count, const uint8_t (*levels)[256],
                 const Metric *metric, int *boxes, uint8_t *box_of_cell, uint8_t *parents) {
    /* A box that is cut moves to the same place in the other half. */
    Cell *cells = malloc(2 * count * sizeof *cells);
    if (!cells) return NO_MEMORY;
    if (place_cells(moments, count, levels, metric, cells)) {
        free(cells);
        return OUT_OF_RANGE;
    }

    uint32_t slices[3][256][4] = {{{0}}};
    Box list[256] = {{cells, cells + count, 0, 0, 0}};
    find_best_cut(&list[0], metric, slices);
    int64_t scores[2 * 256] = {0};
    promote(scores, list, 0);
    parents[0] = 0;
    int made = 1;
    for (; made < *boxes; made++) {
        int best = 255 - (int)(scores[1] % 256);
        if (list[best].gain == UNCUTTABLE) break;
        Cell *from = list[best].first, *room = from < cells + count ? from + count : from - count;
        list[made].end = room + (list[best].end - from);
        list[made].first = list[best].end = partition(&list[best], room);
        list[best].first = room;
        find_best_cut(&list[best], metric, slices);
        find_best_cut(&list[made], metric, slices);
        promote(scores, list, best);
        promote(scores, list, made);
        parents[made] = (uint8_t)best;
    }
    for (int box = 0; box < made; box++)
        for (const Cell *cell = list[box].first; cell < list[box].end; cell++)
            box_of_cell[cell->number] = (uint8_t)box;
    *boxes = made;
    free(cells);
    return DONE;
}
