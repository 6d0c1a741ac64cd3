/* One sweep of the joint search. pure/joint.py says what it minimises.
 *
 * The sums are whole numbers that need over 32 bits. They are kept in doubles, which hold them
 * exactly, and which vector units can multiply. */
#include "loops.h"

#include <stdlib.h>

enum { ROWS_APART = 12, COLUMNS_APART = 24, UNIT_BITS = 20, AXES = 4 /* one is padding */ };

/* By the nodes' distance, as a power of two, and by the pixel's place between two of them. */
static const double TAPS[4][8][3] = {{{4, 24, 4}},
                                     {{9, 22, 1}, {1, 22, 9}},
                                     {{12, 20, 0}, {6, 24, 2}, {2, 24, 6}, {0, 20, 12}},
                                     {{14, 18, 0},
                                      {11, 20, 1},
                                      {8, 22, 2},
                                      {5, 24, 3},
                                      {3, 24, 5},
                                      {2, 22, 8},
                                      {1, 20, 11},
                                      {0, 18, 14}}};

/* The last copy is blurred along the rows alone. */
enum { ALONG_ROWS = SCALES, COPIES };

typedef struct {
    double *weighted_errors; /* AXES to a node, as are the weights */
    float *weights;
    size_t firsts[COPIES], pitches[COPIES];
} Copies;

/* A row's palette, and for each entry the steps to those that may replace it. */
typedef struct {
    const Point *entries;
    float steps[256][3][CHOICES];
} Options;

static size_t nodes_along(size_t pixels, int copy) {
    return ((pixels + (1 << copy) - 1) >> copy) + 2;
}

static size_t count_nodes(size_t width, size_t height, int copy) {
    return nodes_along(width, copy) * (copy == ALONG_ROWS ? height : nodes_along(height, copy));
}

size_t count_weights(size_t width, size_t height) {
    size_t count = width * height;
    for (int copy = 0; copy < COPIES; copy++) count += count_nodes(width, height, copy);
    return count;
}

/* The pixels of one row touch three lines of nodes in each copy. In the last, two are idle. */
enum { LINES = 3 * COPIES, SPAN = 3 * AXES };

typedef struct {
    double *weighted_errors[LINES];
    const float *weights[LINES];
    double taps[LINES];
} Lines;

static inline Lines lines_of_row(const Copies *copies, size_t y) {
    Lines lines;
    for (int line = 0; line < LINES; line++) {
        int copy = line / 3;
        size_t row = copy == ALONG_ROWS ? y : (y >> copy) + line % 3;
        size_t first = AXES * (copies->firsts[copy] + row * copies->pitches[copy]);
        lines.weighted_errors[line] = copies->weighted_errors + first;
        lines.weights[line] = copies->weights + first;
        lines.taps[line] =
            copy == ALONG_ROWS ? 32 * !(line % 3) : TAPS[copy][y % (1u << copy)][line % 3];
    }
    return lines;
}

static inline void add_span(double *restrict errors, const float *restrict weights, double tap,
                            const double *restrict changes) {
    KEEP_AS_LOOP
    for (int i = 0; i < SPAN; i++) errors[i] += weights[i] * (tap * changes[i]);
}

static inline void add_error(const Lines *lines, size_t x, Point from, Point to) {
    for (int copy = 0; copy < COPIES; copy++) {
        const double *across = TAPS[copy][x % (1u << copy)];
        size_t at = AXES * (x >> copy);
        double changes[SPAN];
        for (int i = 0; i < SPAN; i++)
            changes[i] = across[i / AXES] * (to.axes[i % AXES] - from.axes[i % AXES]);
        for (int line = 3 * copy; line < 3 * copy + 3; line++)
            if (lines->taps[line] > 0)
                add_span(lines->weighted_errors[line] + at, lines->weights[line] + at,
                         lines->taps[line], changes);
    }
}

/* Adds what the nodes give to a pixel's slope and curve: first down the lines, and then across. */
static inline void sum_nodes(const Lines *lines, size_t x, double *slope, double *curve) {
    for (int copy = 0; copy < COPIES; copy++) {
        const double *across = TAPS[copy][x % (1u << copy)];
        size_t at = AXES * (x >> copy);
        double slopes[SPAN], curves[SPAN];
        KEEP_AS_LOOP
        for (int i = 0; i < SPAN; i++) {
            double down = 0, down_twice = 0;
            for (int j = 0; j < 3; j++) {
                double tap = lines->taps[3 * copy + j];
                down += tap * lines->weighted_errors[3 * copy + j][at + i];
                down_twice += tap * tap * lines->weights[3 * copy + j][at + i];
            }
            slopes[i] = down;
            curves[i] = down_twice;
        }
        KEEP_AS_LOOP
        for (int c = 0; c < AXES; c++)
            for (int i = 0; i < 3; i++) {
                slope[c] += across[i] * slopes[AXES * i + c];
                curve[c] += across[i] * across[i] * curves[AXES * i + c];
            }
    }
}

/* Returns the choice that lowers the cost most, or -1. */
static inline int best_choice(float (*steps)[CHOICES], const double *slope, const double *curve) {
    double scores[CHOICES];
    for (int choice = 0; choice < CHOICES; choice++) {
        double rise = 0;
        for (int c = 0; c < 3; c++)
            rise += steps[c][choice] * (2 * slope[c] + curve[c] * steps[c][choice]);
        scores[choice] = CHOICES * rise + choice;
    }
    for (int half = CHOICES / 2; half; half /= 2)
        for (int i = 0; i < half; i++)
            scores[i] = scores[i + half] < scores[i] ? scores[i + half] : scores[i];
    return scores[0] < 0 ? (int)((uint64_t)(int64_t)scores[0] % CHOICES) : -1;
}

static inline size_t first_entry(const Sweep *sweep, size_t y) {
    return sweep->palettes > 1 ? y * sweep->colors : 0;
}

static inline int entry_at(const Sweep *sweep, const uint8_t *index) {
    return clamp(*index, 0, sweep->colors - 1);
}

ALSO_FOR_AVX2
static void visit(const Sweep *sweep, Options *options, const Lines *lines, size_t x, size_t at,
                  uint8_t *indices, int64_t (*pulls)[2][3]) {
    int own = entry_at(sweep, indices + at);
    Point shown = options->entries[own];
    double slope[AXES] = {0}, curve[AXES] = {0};
    sum_nodes(lines, x, slope, curve);
    for (int c = 0; c < 3; c++) {
        int64_t weight = sweep->weights[3 * at + c];
        slope[c] = (double)(((int64_t)slope[c] >> UNIT_BITS) +
                            weight * (shown.axes[c] - sweep->points[at].axes[c]));
        curve[c] = (double)(((int64_t)curve[c] >> UNIT_BITS) + weight);
    }
    int choice = best_choice(options->steps[own], slope, curve);
    if (choice >= 0) {
        for (int c = 0; c < 3; c++) slope[c] += curve[c] * options->steps[own][c][choice];
        own = indices[at] = sweep->choices[own][choice];
        add_error(lines, x, shown, options->entries[own]);
    }
    for (int c = 0; c < 3; c++) {
        pulls[own][0][c] += (int64_t)slope[c];
        pulls[own][1][c] += (int64_t)curve[c];
    }
}

static void list_options(const Sweep *sweep, const Point *entries, Options *options) {
    options->entries = entries;
    for (int own = 0; own < sweep->colors; own++)
        for (int c = 0; c < 3; c++)
            for (int choice = 0; choice < CHOICES; choice++)
                options->steps[own][c][choice] =
                    (float)(entries[sweep->choices[own][choice]].axes[c] - entries[own].axes[c]);
}

ALSO_FOR_AVX2
static void blur_errors(const Sweep *sweep, const Copies *copies, const uint8_t *indices) {
    for (size_t y = 0, at = 0; y < sweep->height; y++) {
        const Point *entries = sweep->entries + first_entry(sweep, y);
        Lines lines = lines_of_row(copies, y);
        for (size_t x = 0; x < sweep->width; x++, at++)
            if (sweep->movable[at])
                add_error(&lines, x, sweep->points[at], entries[entry_at(sweep, indices + at)]);
    }
}

/* The visits leap about, so each would wait for memory. Read in order, it comes much sooner. */
static inline void fetch_lines(const Copies *copies, const Lines *lines) {
    for (int line = 0; line < LINES; line++)
        for (size_t i = 0; i < AXES * copies->pitches[line / 3]; i += 64 / sizeof(double)) {
            (void)*(volatile const double *)&lines->weighted_errors[line][i];
            (void)*(volatile const float *)&lines->weights[line][i];
        }
}

ALSO_FOR_AVX2
static void visit_row(const Sweep *sweep, const Copies *copies, Options *options, size_t y,
                      uint8_t *indices, int64_t (*pulls)[2][3]) {
    size_t first = first_entry(sweep, y), start = y * sweep->width;
    if (options->entries != sweep->entries + first)
        list_options(sweep, sweep->entries + first, options);
    Lines lines = lines_of_row(copies, y);
    fetch_lines(copies, &lines);
    for (size_t left = 0; left < COLUMNS_APART; left++)
        for (size_t x = left; x < sweep->width; x += COLUMNS_APART)
            if (sweep->movable[start + x])
                visit(sweep, options, &lines, x, start + x, indices, pulls + first);
}

Status sweep_pixels(const Sweep *sweep, uint8_t *indices, int64_t (*pulls)[2][3]) {
    size_t width = sweep->width, height = sweep->height, pixels = width * height;
    size_t count = count_weights(width, height) - pixels;
    Copies copies = {malloc(count * AXES * (sizeof(double) + sizeof(float))), NULL, {0}, {0}};
    if (!copies.weighted_errors) return NO_MEMORY;
    copies.weights = (float *)(copies.weighted_errors + count * AXES);
    for (size_t node = 0; node < count; node++)
        for (int c = 0; c < AXES; c++) {
            copies.weighted_errors[AXES * node + c] = 0;
            copies.weights[AXES * node + c] = c < 3 ? sweep->weights[3 * (pixels + node) + c] : 0;
        }
    for (int copy = 0; copy < COPIES; copy++) {
        copies.firsts[copy] =
            copy ? copies.firsts[copy - 1] + count_nodes(width, height, copy - 1) : 0;
        copies.pitches[copy] = nodes_along(width, copy);
    }
    blur_errors(sweep, &copies, indices);

    /* Rows this far apart share no node, so one at a time gives what NumPy gets from all at once.
     */
    Options options = {0};
    for (size_t top = 0; top < ROWS_APART; top++)
        for (size_t y = top; y < height; y += ROWS_APART)
            visit_row(sweep, &copies, &options, y, indices, pulls);
    free(copies.weighted_errors);
    return DONE;
}
