/* Runs the kernels that search for entries, with no Python, so that an emulator can run them.
 * Reads a case from standard input, and writes the instructions' name and the results. */
#include "loops.h"

#include <stdio.h>
#include <stdlib.h>

static void *take(size_t size) {
    void *bytes = malloc(size);
    if (!bytes || fread(bytes, 1, size, stdin) != size) exit(1);
    return bytes;
}

static void give(Status status, const uint8_t *indices, size_t count) {
    if (status != DONE || fwrite(indices, 1, count, stdout) != count) exit(2);
}

int main(void) {
    static Palette palette;
    const int32_t *header = take(4 * sizeof(int32_t));
    size_t height = header[0], width = header[1], count = height * width;
    palette.count = header[2];
    const uint8_t *pixels = take(3 * count), *shares = take(count);
    const uint8_t *colors = take(3 * palette.count);
    const int32_t *matrix = take(9 * sizeof(int32_t));
    for (int i = 0; i < 3 * palette.count; i++) palette.colors[i / 3][i % 3] = colors[i];
    for (int i = 0; i < 9; i++) palette.metric.m[i / 3][i % 3] = matrix[i];
    if (header[3]) {
        palette.metric.light = take(3 * 256 * 4 * sizeof(uint16_t));
        palette.metric.response = take(LIGHT_LEVELS * sizeof(int16_t));
        const int16_t *axes = take(12 * sizeof(int16_t));
        for (int i = 0; i < 12; i++) palette.metric.axes[i / 4][i % 4] = axes[i];
    }

    uint8_t *indices = malloc(count);
    const int weights[4] = {112, 48, 80, 16};
    const Kept none = {NULL, NULL};
    puts(vector_instructions());
    give(remap_pixels(pixels, count, &palette, indices), indices, count);
    give(diffuse_error(pixels, width, height, &palette, shares, weights, 100, 900, none, indices,
                       NULL),
         indices, count);
    give(pattern_pixels(pixels, count, &palette, shares, colors, 256, indices), indices, count);
    give(survey_pixels(pixels, width, height, indices), indices, count);
    return 0;
}
