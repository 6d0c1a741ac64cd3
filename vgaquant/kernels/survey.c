/* Finding a picture's flat colours and clean gradients. pure/survey.py explains the rules. */
#include "loops.h"

#include <stdlib.h>
#include <string.h>

enum {
    MOST_LINES = 100,
    LEAST_AREA = 8,
    SOFT_STEP = 2,
    SOFT_EDGE_VOTES = -48,
    HARD_EDGE_VOTES = 12
};
enum { MOST_BEND = 4, SIEVE = 1 << 14 };

typedef struct {
    uint32_t key; /* a colour + 1, or 0 in an empty slot */
    int64_t area, votes;
} Candidate;

/* A hash table that is never more than half full, behind a sieve that spares most searches. */
typedef struct {
    Candidate *slots;
    size_t size, count;
    uint8_t sieve[SIEVE];
} Poll;

static inline uint32_t key_of(const uint8_t *pixel) {
    uint16_t first_two; /* in whichever order the processor has them */
    memcpy(&first_two, pixel, sizeof first_two);
    return (first_two | (uint32_t)pixel[2] << 16) + 1;
}
static inline uint32_t hash(uint32_t key) { return key * 0x9E3779B1u >> 7; }
static inline int may_hold(const Poll *poll, uint32_t key) { return poll->sieve[hash(key) >> 11]; }

static Candidate *slot_for(const Poll *poll, uint32_t key) {
    size_t at = hash(key) & (poll->size - 1);
    while (poll->slots[at].key && poll->slots[at].key != key) at = (at + 1) & (poll->size - 1);
    return &poll->slots[at];
}

static Status grow(Poll *poll) {
    Candidate *old = poll->slots, *slots = calloc(4 * poll->size, sizeof *slots);
    if (!slots) return NO_MEMORY;
    poll->slots = slots;
    poll->size *= 4;
    for (size_t i = 0; old && i < poll->size / 4; i++)
        if (old[i].key) *slot_for(poll, old[i].key) = old[i];
    free(old);
    return DONE;
}

static Status add_area(Poll *poll, uint32_t key, int area) {
    if (2 * poll->count >= poll->size && grow(poll)) return NO_MEMORY;
    Candidate *candidate = slot_for(poll, key);
    candidate->key = key;
    poll->count += !candidate->area;
    if ((candidate->area += area) >= LEAST_AREA) poll->sieve[hash(key) >> 11] = 1;
    return DONE;
}

/* Counts the pixels that equal both their neighbours. Each is one of an equal pair. */
static Status count_runs(Poll *poll, const uint8_t *line, size_t length, size_t stride) {
    for (size_t i = 0; i + 1 < length; i += 2) {
        const uint8_t *first = line + i * stride, *second = first + stride;
        if (memcmp(first, second, 2) || first[2] != second[2]) continue;
        uint32_t key = key_of(first);
        int area = (i > 0 && key_of(first - stride) == key) +
                   (i + 2 < length && key_of(second + stride) == key);
        if (area && add_area(poll, key, area)) return NO_MEMORY;
    }
    return DONE;
}

static Status count_edges(Poll *poll, const uint8_t *line, size_t length, size_t stride) {
    for (size_t i = 0; i < length; i++) {
        const uint8_t *pixel = line + i * stride;
        uint32_t key = key_of(pixel);
        if (!may_hold(poll, key)) continue;
        const uint8_t *sides[2] = {i ? pixel - stride : pixel,
                                   i + 1 < length ? pixel + stride : pixel};
        for (int s = 0; s < 2; s++) {
            int step = 0;
            for (int c = 0; c < 3; c++) step = clamp(abs(pixel[c] - sides[s][c]), step, 255);
            if (step)
                slot_for(poll, key)->votes += step <= SOFT_STEP ? SOFT_EDGE_VOTES : HARD_EDGE_VOTES;
        }
    }
    return DONE;
}

static Status along_lines(Status (*count)(Poll *, const uint8_t *, size_t, size_t), Poll *poll,
                          const uint8_t *pixels, size_t width, size_t height) {
    for (size_t y = 0; y < height; y += (height + MOST_LINES - 1) / MOST_LINES)
        if (count(poll, pixels + 3 * y * width, width, 3)) return NO_MEMORY;
    for (size_t x = 0; x < width; x += (width + MOST_LINES - 1) / MOST_LINES)
        if (count(poll, pixels + 3 * x, height, 3 * width)) return NO_MEMORY;
    return DONE;
}

static int is_flat(const Candidate *candidate) {
    return candidate->area >= LEAST_AREA && candidate->area + candidate->votes > 0;
}

static Status mark_flat(const uint8_t *pixels, size_t width, size_t height, uint8_t *kinds) {
    Poll poll = {NULL, 256, 0, {0}};
    Status status = grow(&poll);
    if (!status) status = along_lines(count_runs, &poll, pixels, width, height);
    if (!status && memchr(poll.sieve, 1, SIEVE)) {
        along_lines(count_edges, &poll, pixels, width, height);
        memset(poll.sieve, 0, SIEVE);
        for (size_t i = 0; i < poll.size; i++)
            if (is_flat(&poll.slots[i])) poll.sieve[hash(poll.slots[i].key) >> 11] = 1;
    }
    if (!status && memchr(poll.sieve, 1, SIEVE))
        for (size_t i = 0; i < width * height; i++) {
            uint32_t key = key_of(pixels + 3 * i);
            if (may_hold(&poll, key) && is_flat(slot_for(&poll, key))) kinds[i] = FLAT;
        }
    free(poll.slots);
    return status;
}

static inline void add_channels(const uint8_t *row, size_t width, int16_t *sums) {
    for (size_t x = 0; x < width; x++) sums[x] = row[3 * x] + row[3 * x + 1] + row[3 * x + 2];
}

static inline int is_straight(int16_t before, int16_t here, int16_t after) {
    return (uint16_t)(before - 2 * here + after + MOST_BEND) <= 2 * MOST_BEND;
}

ALSO_FOR_AVX2
Status survey_pixels(const uint8_t *pixels, size_t width, size_t height, uint8_t *kinds) {
    int16_t *sums = malloc(3 * width * sizeof *sums);
    if (!sums) return NO_MEMORY;
    add_channels(pixels, width, sums);
    for (size_t y = 0; y < height; y++) {
        int16_t *above = sums + (y + 2) % 3 * width, *here = sums + y % 3 * width,
                *below = sums + (y + 1) % 3 * width;
        uint8_t *row = kinds + y * width;
        if (y + 1 < height) add_channels(pixels + 3 * (y + 1) * width, width, below);
        if (y == 0 || y + 1 == height) above = below = here;
        for (size_t x = 0; x < width; x++)
            row[x] = SMOOTH * is_straight(above[x], here[x], below[x]);
        for (size_t x = 1; x + 1 < width; x++)
            row[x] &= is_straight(here[x - 1], here[x], here[x + 1]);
    }
    free(sums);
    return mark_flat(pixels, width, height, kinds);
}
