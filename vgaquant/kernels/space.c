/* From colours to points. */
#include "loops.h"

#include <string.h>

enum { CHUNK = 64 };

static void locate_in_space(const Metric *metric, const uint8_t *pixels, ptrdiff_t stride,
                            int count, Point *points) {
    int16_t cones[3][CHUNK], axes[3][3];
    int32_t offsets[3];
    for (int n = 0; n < count; n++) {
        const uint8_t *pixel = pixels + n * stride;
        uint16_t light[4];
        for (int k = 0; k < 4; k++)
            light[k] = (uint16_t)(metric->light[0][pixel[0]][k] + metric->light[1][pixel[1]][k] +
                                  metric->light[2][pixel[2]][k]);
        for (int k = 0; k < 3; k++) cones[k][n] = metric->response[light[k]];
    }
    for (int i = 0; i < 9; i++) axes[i / 3][i % 3] = metric->axes[i / 3][i % 3];
    for (int c = 0; c < 3; c++) offsets[c] = metric->axes[c][3] * 8192 + 4096;
    for (int n = 0; n < count; n++) {
        for (int c = 0; c < 3; c++) {
            int32_t sum = axes[c][0] * cones[0][n] + axes[c][1] * cones[1][n] +
                          axes[c][2] * cones[2][n] + offsets[c];
            points[n].axes[c] = clamp_short((int16_t)(sum >> 13), 0, FARTHEST_POINT);
        }
        points[n].axes[3] = 0;
    }
}

void locate_pixels(const Metric *metric, const uint8_t *pixels, ptrdiff_t stride, size_t count,
                   Point *points) {
    if (metric->light) {
        for (size_t first = 0; first < count; first += CHUNK)
            locate_in_space(metric, pixels + (ptrdiff_t)first * stride, stride,
                            (int)(count - first < CHUNK ? count - first : CHUNK), points + first);
        return;
    }
    for (size_t n = 0; n < count; n++) {
        const uint8_t *pixel = pixels + (ptrdiff_t)n * stride;
        points[n] = (Point){{16 * pixel[0], 16 * pixel[1], 16 * pixel[2], 0}};
    }
}
