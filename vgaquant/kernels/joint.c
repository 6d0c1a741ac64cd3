/* One sweep of the joint search. pure/joint.py says what it minimises. */
#include "loops.h"

#include <stdlib.h>

enum { APART = 12, UNIT_BITS = 20 };

/* By scale, and by the pixel's place between two nodes. */
static const int TAPS[SCALES][4][3] = {
    {{4, 24, 4}}, {{9, 22, 1}, {1, 22, 9}}, {{12, 20, 0}, {6, 24, 2}, {2, 24, 6}, {0, 20, 12}}};

typedef struct {
    int64_t weighted_error[3];
    int32_t weights[3];
} Node;

typedef struct {
    Node *nodes;
    size_t pitch;
} Scale;

static size_t nodes_along(size_t pixels, int scale) {
    return ((pixels + (1 << scale) - 1) >> scale) + 2;
}

size_t count_weights(size_t width, size_t height) {
    size_t count = width * height;
    for (int s = 0; s < SCALES; s++) count += nodes_along(width, s) * nodes_along(height, s);
    return count;
}

/* Runs the statement that follows for each `node` that the pixel touches, with its `tap`. */
#define FOR_EACH_NODE(scales, x, y, statement)                                                     \
    for (int s = 0; s < SCALES; s++)                                                               \
        for (int j = 0; j < 3; j++)                                                                \
            for (int i = 0; i < 3; i++) {                                                          \
                Node *node = &scales[s].nodes[((y >> s) + j) * scales[s].pitch + (x >> s) + i];    \
                int64_t tap = TAPS[s][y % (1u << s)][j] * TAPS[s][x % (1u << s)][i];               \
                for (int c = 0; c < 3; c++) statement;                                             \
            }

static inline void add_error(const Scale *scales, size_t x, size_t y, Point from, Point to) {
    int64_t change[3];
    for (int c = 0; c < 3; c++) change[c] = to.axes[c] - from.axes[c];
    FOR_EACH_NODE(scales, x, y, node->weighted_error[c] += node->weights[c] * tap * change[c]);
}

static inline void visit(const Sweep *sweep, const Scale *scales, size_t x, size_t y,
                         uint8_t *indices, int64_t (*pulls)[2][3]) {
    size_t at = y * sweep->width + x;
    int own = indices[at], best = own;
    Point shown = sweep->entries[own];
    int64_t slope[3] = {0}, curve[3] = {0}, least = 0;
    FOR_EACH_NODE(
        scales, x, y,
        (slope[c] += tap * node->weighted_error[c], curve[c] += tap * tap * node->weights[c]));
    for (int c = 0; c < 3; c++) {
        int64_t weight = sweep->weights[3 * at + c];
        slope[c] = (slope[c] >> UNIT_BITS) + weight * (shown.axes[c] - sweep->points[at].axes[c]);
        curve[c] = (curve[c] >> UNIT_BITS) + weight;
    }
    for (int choice = 0; choice < CHOICES; choice++) {
        int entry = sweep->choices[own][choice];
        int64_t rise = 0;
        for (int c = 0; c < 3; c++) {
            int64_t change = sweep->entries[entry].axes[c] - shown.axes[c];
            rise += change * (2 * slope[c] + curve[c] * change);
        }
        best = rise < least ? entry : best;
        least = rise < least ? rise : least;
    }
    if (best != own) add_error(scales, x, y, shown, sweep->entries[best]);
    indices[at] = (uint8_t)best;
    for (int c = 0; c < 3; c++) {
        pulls[best][0][c] += slope[c] + curve[c] * (sweep->entries[best].axes[c] - shown.axes[c]);
        pulls[best][1][c] += curve[c];
    }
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
    Scale scales[SCALES];
    for (int s = 0; s < SCALES; s++) {
        scales[s] = (Scale){next, nodes_along(width, s)};
        next += scales[s].pitch * nodes_along(height, s);
    }
    for (size_t y = 0, at = 0; y < height; y++)
        for (size_t x = 0; x < width; x++, at++)
            if (sweep->movable[at])
                add_error(scales, x, y, sweep->points[at], sweep->entries[indices[at]]);

    /* Rows that are APART share no node, so one at a time gives what NumPy gets from all at once.
     */
    for (size_t top = 0; top < APART; top++)
        for (size_t y = top; y < height; y += APART)
            for (size_t left = 0; left < APART; left++)
                for (size_t x = left; x < width; x += APART)
                    if (sweep->movable[y * width + x]) visit(sweep, scales, x, y, indices, pulls);
    free(nodes);
    return DONE;
}
