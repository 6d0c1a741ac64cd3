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

typedef struct {
    double weighted_error[AXES];
    float weights[AXES];
} Node;

/* The last copy is blurred along the rows alone. */
enum { ALONG_ROWS = SCALES, COPIES };

typedef struct {
    Node *nodes[COPIES];
    size_t pitches[COPIES];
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

/* The runs of three nodes that the pixels of one row touch. */
enum { RUNS = 3 * SCALES + 1 };

typedef struct {
    Node *nodes[RUNS];
    double taps[RUNS];
} Runs;

static inline Runs runs_of_row(const Copies *copies, size_t y) {
    Runs runs;
    for (int run = 0; run < RUNS; run++) {
        int copy = run / 3;
        size_t row = copy == ALONG_ROWS ? y : (y >> copy) + run % 3;
        runs.nodes[run] = copies->nodes[copy] + row * copies->pitches[copy];
        runs.taps[run] = copy == ALONG_ROWS ? 32 : TAPS[copy][y % (1u << copy)][run % 3];
    }
    return runs;
}

/* Runs the statement for each axis `c` of each `node` that the pixel touches, with its `tap`. */
#define FOR_EACH_NODE(runs, x, statement)                                                          \
    for (int run = 0; run < RUNS; run++)                                                           \
        for (int i = 0; i < 3; i++) {                                                              \
            Node *node = &(runs)->nodes[run][(x >> run / 3) + i];                                  \
            double tap = (runs)->taps[run] * TAPS[run / 3][x % (1u << run / 3)][i];                \
            for (int c = 0; c < AXES; c++) statement;                                              \
        }

static inline void add_error(const Runs *runs, size_t x, Point from, Point to) {
    double change[AXES];
    for (int c = 0; c < AXES; c++) change[c] = to.axes[c] - from.axes[c];
    FOR_EACH_NODE(runs, x, node->weighted_error[c] += node->weights[c] * (tap * change[c]));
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

static inline void visit(const Sweep *sweep, Options *options, const Runs *runs, size_t x,
                         size_t at, uint8_t *indices, int64_t (*pulls)[2][3]) {
    int own = entry_at(sweep, indices + at);
    Point shown = options->entries[own];
    double slope[AXES] = {0}, curve[AXES] = {0};
    FOR_EACH_NODE(
        runs, x,
        (slope[c] += tap * node->weighted_error[c], curve[c] += tap * tap * node->weights[c]));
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
        add_error(runs, x, shown, options->entries[own]);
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
        Runs runs = runs_of_row(copies, y);
        for (size_t x = 0; x < sweep->width; x++, at++)
            if (sweep->movable[at])
                add_error(&runs, x, sweep->points[at], entries[entry_at(sweep, indices + at)]);
    }
}

ALSO_FOR_AVX2
static void visit_row(const Sweep *sweep, const Copies *copies, Options *options, size_t y,
                      uint8_t *indices, int64_t (*pulls)[2][3]) {
    size_t first = first_entry(sweep, y), start = y * sweep->width;
    if (options->entries != sweep->entries + first)
        list_options(sweep, sweep->entries + first, options);
    Runs runs = runs_of_row(copies, y);
    for (size_t left = 0; left < COLUMNS_APART; left++)
        for (size_t x = left; x < sweep->width; x += COLUMNS_APART)
            if (sweep->movable[start + x])
                visit(sweep, options, &runs, x, start + x, indices, pulls + first);
}

Status sweep_pixels(const Sweep *sweep, uint8_t *indices, int64_t (*pulls)[2][3]) {
    size_t width = sweep->width, height = sweep->height, pixels = width * height;
    size_t count = count_weights(width, height) - pixels;
    Node *nodes = malloc(count * sizeof *nodes), *next = nodes;
    if (!nodes) return NO_MEMORY;
    for (size_t i = 0; i < count; i++) {
        const uint16_t *weights = sweep->weights + 3 * (pixels + i);
        nodes[i] = (Node){{0}, {weights[0], weights[1], weights[2]}};
    }
    Copies copies;
    for (int copy = 0; copy < COPIES; copy++) {
        copies.nodes[copy] = next;
        copies.pitches[copy] = nodes_along(width, copy);
        next += count_nodes(width, height, copy);
    }
    blur_errors(sweep, &copies, indices);

    /* Rows this far apart share no node, so one at a time gives what NumPy gets from all at once.
     */
    Options options = {0};
    for (size_t top = 0; top < ROWS_APART; top++)
        for (size_t y = top; y < height; y += ROWS_APART)
            visit_row(sweep, &copies, &options, y, indices, pulls);
    free(nodes);
    return DONE;
}
