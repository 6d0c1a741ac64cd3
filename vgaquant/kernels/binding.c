/* Python's door to the loops: checks every argument, then runs the loop without the GIL.
 * Whatever is used as an index is copied or checked where it is used, so another thread that
 * changes an array meanwhile can spoil a result but never memory. */
#include "arguments.h"

#include <string.h>

static PyObject *survey(PyObject *module, PyObject *args) {
    PyObject *pixels_in, *kinds_in;
    if (!PyArg_ParseTuple(args, "OO", &pixels_in, &kinds_in)) return NULL;
    Held held = {0};
    Status status = DONE;
    Py_buffer *pixels = take(&held, pixels_in, "rgb8", BYTES, SHAPE(ANY, ANY, 3));
    Py_ssize_t height = side(pixels, 0), width = side(pixels, 1);
    Py_buffer *kinds = take(&held, kinds_in, "kinds", writable(BYTES), SHAPE(height, width));
    if (kinds && kinds->len) {
        Py_BEGIN_ALLOW_THREADS
        status = survey_pixels(pixels->buf, width, height, kinds->buf);
        Py_END_ALLOW_THREADS
    }
    return finish(&held, status) ? Py_BuildValue("") : NULL;
}

static PyObject *histogram(PyObject *module, PyObject *args) {
    PyObject *pixels_in, *keys_in, *worths_in, *keys = NULL, *moments = NULL, *result = NULL;
    int step;
    if (!PyArg_ParseTuple(args, "OOiO", &pixels_in, &keys_in, &step, &worths_in)) return NULL;
    if (step < 1 || step > 256) return refuse("step is from 1 to 256");
    Held held = {0};
    Grid grid;
    Histogram counted = {0};
    Status status = DONE;
    Py_buffer *pixels = take(&held, pixels_in, "pixels", BYTES, SHAPE(ANY, 3));
    take_grid(&held, keys_in, &grid);
    Py_buffer *worths =
        worths_in == Py_None ? NULL : take(&held, worths_in, "worths", BYTES, SHAPE(256));
    if (!PyErr_Occurred()) {
        Py_BEGIN_ALLOW_THREADS
        status = count_pixels(pixels->buf, pixels->shape[0], step, &grid,
                              worths ? worths->buf : NULL, &counted);
        Py_END_ALLOW_THREADS
    }
    if (finish(&held, status) &&
        (keys = PyByteArray_FromStringAndSize(NULL, counted.cells * sizeof(int32_t))) &&
        (moments = PyByteArray_FromStringAndSize(NULL, counted.cells * 4 * sizeof(int64_t)))) {
        list_cells(&counted, (int32_t *)PyByteArray_AsString(keys),
                   (int64_t *)PyByteArray_AsString(moments));
        result = PyTuple_Pack(2, keys, moments);
    }
    Py_XDECREF(keys);
    Py_XDECREF(moments);
    free_histogram(&counted);
    return result;
}

static PyObject *add_up(PyObject *module, PyObject *args) {
    PyObject *groups_in, *moments_in, *totals_in;
    if (!PyArg_ParseTuple(args, "OOO", &groups_in, &moments_in, &totals_in)) return NULL;
    Held held = {0};
    Py_buffer *groups = take(&held, groups_in, "groups", BYTES, SHAPE(ANY));
    Py_buffer *moments = take(&held, moments_in, "moments", LONGS, SHAPE(side(groups, 0), 4));
    Py_buffer *totals = take(&held, totals_in, "totals", writable(LONGS), SHAPE(256, 4));
    if (totals) add_up_groups(groups->buf, moments->buf, groups->len, totals->buf);
    return finish(&held, DONE) ? Py_BuildValue("") : NULL;
}

static PyObject *average(PyObject *module, PyObject *args) {
    PyObject *moments_in, *colors_in;
    if (!PyArg_ParseTuple(args, "OO", &moments_in, &colors_in)) return NULL;
    Held held = {0};
    Py_buffer *moments = take(&held, moments_in, "moments", LONGS, SHAPE(ANY, 4));
    Py_buffer *colors =
        take(&held, colors_in, "colors", writable(BYTES), SHAPE(side(moments, 0), 3));
    if (colors) average_moments(moments->buf, moments->shape[0], colors->buf);
    return finish(&held, DONE) ? Py_BuildValue("") : NULL;
}

static PyObject *cut(PyObject *module, PyObject *args) {
    PyObject *levels_in, *moments_in, *metric_in, *box_of_cell_in, *parents_in;
    if (!PyArg_ParseTuple(args, "OOOOO", &moments_in, &levels_in, &metric_in, &box_of_cell_in,
                          &parents_in))
        return NULL;
    Held held = {0};
    Status status = DONE;
    Metric metric;
    take_metric(&held, metric_in, &metric);
    Py_buffer *levels = take(&held, levels_in, "levels", BYTES, SHAPE(3, 256));
    Py_buffer *moments = take(&held, moments_in, "moments", LONGS, SHAPE(ANY, 4));
    Py_ssize_t count = side(moments, 0);
    Py_buffer *box_of_cell =
        take(&held, box_of_cell_in, "box_of_cell", writable(BYTES), SHAPE(count));
    Py_buffer *parents = take(&held, parents_in, "parents", writable(BYTES), SHAPE(ANY));
    if (parents && (count < 1 || count > MOST_CELLS || parents->len < 1 || parents->len > 256))
        refuse("cutting needs some cells, and 1 to 256 boxes");
    int boxes = (int)side(parents, 0);
    if (!PyErr_Occurred()) {
        Py_BEGIN_ALLOW_THREADS
        status = cut_boxes(moments->buf, count, levels->buf, &metric, &boxes, box_of_cell->buf,
                           parents->buf);
        Py_END_ALLOW_THREADS
    }
    return finish(&held, status) ? PyLong_FromLong(boxes) : NULL;
}

static PyObject *locate(PyObject *module, PyObject *args) {
    PyObject *pixels_in, *metric_in, *points_in;
    if (!PyArg_ParseTuple(args, "OOO", &pixels_in, &metric_in, &points_in)) return NULL;
    Held held = {0};
    Metric metric;
    take_metric(&held, metric_in, &metric);
    Py_buffer *pixels = take(&held, pixels_in, "pixels", BYTES, SHAPE(ANY, 3));
    Py_buffer *points =
        take(&held, points_in, "points", writable(SHORTS), SHAPE(side(pixels, 0), 4));
    if (points) {
        Py_BEGIN_ALLOW_THREADS
        locate_pixels(&metric, pixels->buf, 3, pixels->shape[0], points->buf);
        Py_END_ALLOW_THREADS
    }
    return finish(&held, DONE) ? Py_BuildValue("") : NULL;
}

static PyObject *distances(PyObject *module, PyObject *args) {
    PyObject *first_in, *second_in, *metric_in, *distances_in;
    if (!PyArg_ParseTuple(args, "OOOO", &first_in, &second_in, &metric_in, &distances_in))
        return NULL;
    Held held = {0};
    Metric metric;
    take_metric(&held, metric_in, &metric);
    Py_buffer *first = take(&held, first_in, "first", BYTES, SHAPE(ANY, 3));
    Py_buffer *second = take(&held, second_in, "second", BYTES, SHAPE(side(first, 0), 3));
    Py_buffer *found =
        take(&held, distances_in, "distances", writable(INTS), SHAPE(side(first, 0)));
    if (found) measure_distances(&metric, first->buf, second->buf, first->shape[0], found->buf);
    return finish(&held, DONE) ? Py_BuildValue("") : NULL;
}

static PyObject *remap(PyObject *module, PyObject *args) {
    PyObject *pixels_in, *indices_in, *colors, *metric, *keys = NULL, *entries = NULL;
    if (!PyArg_ParseTuple(args, "OOOO|OO", &pixels_in, &indices_in, &colors, &metric, &keys,
                          &entries))
        return NULL;
    Held held = {0};
    Palette palette = {0};
    Status status = DONE;
    Py_buffer *pixels = take(&held, pixels_in, "pixels", BYTES, SHAPE(ANY, 3));
    Py_buffer *indices =
        take(&held, indices_in, "indices", writable(BYTES), SHAPE(side(pixels, 0)));
    take_palette(&held, colors, metric, keys, entries, &palette);
    if (!PyErr_Occurred()) {
        Py_BEGIN_ALLOW_THREADS
        status = remap_pixels(pixels->buf, pixels->shape[0], &palette, indices->buf);
        Py_END_ALLOW_THREADS
    }
    return finish(&held, status) ? Py_BuildValue("") : NULL;
}

static Kept take_kept(Held *held, PyObject *given, Py_ssize_t height, Py_ssize_t width) {
    PyObject *entries_in, *margins_in;
    if (given == Py_None || PyErr_Occurred() ||
        !PyArg_ParseTuple(given, "OO", &entries_in, &margins_in))
        return (Kept){NULL, NULL};
    Py_buffer *entries = take(held, entries_in, "kept entries", BYTES, SHAPE(height, width));
    Py_buffer *margins = take(held, margins_in, "margins", WORDS, SHAPE(height, width));
    return margins ? (Kept){entries->buf, margins->buf} : (Kept){NULL, NULL};
}

static PyObject *diffuse(PyObject *module, PyObject *args) {
    PyObject *pixels_in, *shares_in, *kept_in, *indices_in, *totals_in, *colors, *metric,
        *keys = NULL, *entries = NULL;
    int weights[4], hue_share, cap;
    if (!PyArg_ParseTuple(args, "OO(iiii)iiOOOOO|OO", &pixels_in, &shares_in, &weights[0],
                          &weights[1], &weights[2], &weights[3], &hue_share, &cap, &kept_in,
                          &indices_in, &totals_in, &colors, &metric, &keys, &entries))
        return NULL;
    for (int i = 0; i < 4; i++)
        if (weights[i] < 0 || weights[i] > 256) return refuse("weights are from 0 to 256");
    if (hue_share < 0 || hue_share > 128) return refuse("hue_share is from 0 to 128");
    if (cap < 0 || cap > FARTHEST_POINT) return refuse("cap is from 0 to 4080");
    Held held = {0};
    Palette palette = {0};
    Status status = DONE;
    Py_buffer *pixels = take(&held, pixels_in, "rgb8", BYTES, SHAPE(ANY, ANY, 3));
    Py_ssize_t height = side(pixels, 0), width = side(pixels, 1);
    Py_buffer *shares = take(&held, shares_in, "shares", BYTES, SHAPE(height, width));
    Py_buffer *indices = take(&held, indices_in, "indices", writable(BYTES), SHAPE(height, width));
    take_palette(&held, colors, metric, keys, entries, &palette);
    Kept kept = take_kept(&held, kept_in, height, width);
    Py_buffer *totals = totals_in == Py_None ? NULL
                                             : take(&held, totals_in, "totals", writable(LONGS),
                                                    SHAPE(palette.count, 4));
    if (!PyErr_Occurred() && pixels->len) {
        Py_BEGIN_ALLOW_THREADS
        status =
            diffuse_error(pixels->buf, width, height, &palette, shares->buf, weights, hue_share,
                          (int16_t)cap, kept, indices->buf, totals ? totals->buf : NULL);
        Py_END_ALLOW_THREADS
    }
    return finish(&held, status) ? Py_BuildValue("") : NULL;
}

static PyObject *pattern(PyObject *module, PyObject *args) {
    PyObject *pixels_in, *thresholds_in, *spacing_in, *indices_in, *colors, *metric;
    PyObject *keys = NULL, *entries = NULL;
    int strength;
    if (!PyArg_ParseTuple(args, "OOOiOOO|OO", &pixels_in, &thresholds_in, &spacing_in, &strength,
                          &indices_in, &colors, &metric, &keys, &entries))
        return NULL;
    if (strength < 0 || strength > 256) return refuse("strength is from 0 to 256");
    Held held = {0};
    Palette palette = {0};
    Status status = DONE;
    take_palette(&held, colors, metric, keys, entries, &palette);
    Py_buffer *pixels = take(&held, pixels_in, "pixels", BYTES, SHAPE(ANY, 3));
    Py_ssize_t count = side(pixels, 0);
    Py_buffer *thresholds = take(&held, thresholds_in, "thresholds", BYTES, SHAPE(count));
    Py_buffer *spacing = take(&held, spacing_in, "spacing", BYTES, SHAPE(palette.count));
    Py_buffer *indices = take(&held, indices_in, "indices", writable(BYTES), SHAPE(count));
    if (!PyErr_Occurred()) {
        Py_BEGIN_ALLOW_THREADS
        status = pattern_pixels(pixels->buf, count, &palette, thresholds->buf, spacing->buf,
                                strength, indices->buf);
        Py_END_ALLOW_THREADS
    }
    return finish(&held, status) ? Py_BuildValue("") : NULL;
}

static PyObject *sweep(PyObject *module, PyObject *args) {
    PyObject *points_in, *movable_in, *weights_in, *entries_in, *choices_in, *indices_in, *pulls_in;
    if (!PyArg_ParseTuple(args, "OOOOOOO", &points_in, &movable_in, &weights_in, &entries_in,
                          &choices_in, &indices_in, &pulls_in))
        return NULL;
    Held held = {0};
    Status status = DONE;
    Py_buffer *points = take(&held, points_in, "points", SHORTS, SHAPE(ANY, ANY, 4));
    Py_ssize_t height = side(points, 0), width = side(points, 1);
    Py_buffer *movable = take(&held, movable_in, "movable", FLAGS, SHAPE(height, width));
    Py_buffer *weights =
        take(&held, weights_in, "weights", WORDS, SHAPE(count_weights(width, height), 3));
    Py_buffer *entries = take(&held, entries_in, "entries", SHORTS, SHAPE(ANY, ANY, 4));
    Py_ssize_t palettes = side(entries, 0), colors = side(entries, 1);
    Py_buffer *choices = take(&held, choices_in, "choices", BYTES, SHAPE(colors, CHOICES));
    Py_buffer *indices = take(&held, indices_in, "indices", writable(BYTES), SHAPE(height, width));
    Py_buffer *pulls =
        take(&held, pulls_in, "pulls", writable(LONGS), SHAPE(palettes, colors, 2, 3));
    if (pulls && (colors < 1 || colors > 256)) refuse("a palette has 1 to 256 colours");
    if (pulls && palettes != 1 && palettes != height) refuse("give one palette, or one to a row");
    if (!PyErr_Occurred()) {
        Sweep job = {points->buf,  movable->buf, weights->buf, width, height,
                     entries->buf, palettes,     (int)colors,  {{0}}};
        for (Py_ssize_t i = 0; i < choices->len; i++)
            job.choices[i / CHOICES][i % CHOICES] = ((uint8_t *)choices->buf)[i] % colors;
        Py_BEGIN_ALLOW_THREADS
        status = sweep_pixels(&job, indices->buf, pulls->buf);
        Py_END_ALLOW_THREADS
    }
    return finish(&held, status) ? Py_BuildValue("") : NULL;
}

static Rows take_rows(Held *held, PyObject *samples_in, PyObject *palettes_in) {
    Py_buffer *samples = take(held, samples_in, "samples", SHORTS, SHAPE(ANY, ANY, 4));
    Py_buffer *palettes =
        take(held, palettes_in, "palettes", SHORTS, SHAPE(side(samples, 0), ANY, 4));
    if (!palettes) return (Rows){0};
    if (side(palettes, 1) < 1 || side(palettes, 1) > MOST_MIXED)
        refuse("a row has 1 to 16 colours");
    return (Rows){samples->buf, palettes->buf, side(samples, 1), side(samples, 0),
                  (int)side(palettes, 1)};
}

static PyObject *mix(PyObject *module, PyObject *args) {
    PyObject *samples_in, *palettes_in, *shares_in;
    if (!PyArg_ParseTuple(args, "OOO", &samples_in, &palettes_in, &shares_in)) return NULL;
    Held held = {0};
    Rows rows = take_rows(&held, samples_in, palettes_in);
    Py_buffer *shares = take(&held, shares_in, "shares", writable(BYTES),
                             SHAPE(rows.height, rows.width, rows.colors));
    if (shares) {
        Py_BEGIN_ALLOW_THREADS
        mix_rows(&rows, shares->buf);
        Py_END_ALLOW_THREADS
    }
    return finish(&held, DONE) ? Py_BuildValue("") : NULL;
}

static PyObject *appraise(PyObject *module, PyObject *args) {
    PyObject *samples_in, *palettes_in, *candidates_in, *gains_in;
    if (!PyArg_ParseTuple(args, "OOOO", &samples_in, &palettes_in, &candidates_in, &gains_in))
        return NULL;
    Held held = {0};
    Rows rows = take_rows(&held, samples_in, palettes_in);
    Py_buffer *candidates = take(&held, candidates_in, "candidates", SHORTS, SHAPE(ANY, 4));
    Py_buffer *gains =
        take(&held, gains_in, "gains", writable(LONGS), SHAPE(rows.height, side(candidates, 0)));
    if (gains) {
        Py_BEGIN_ALLOW_THREADS
        appraise_candidates(&rows, candidates->buf, candidates->shape[0], gains->buf);
        Py_END_ALLOW_THREADS
    }
    return finish(&held, DONE) ? Py_BuildValue("") : NULL;
}

#define FUNCTION(name)                                                                             \
    { #name, name, METH_VARARGS, NULL }

static PyMethodDef functions[] = {FUNCTION(survey),    FUNCTION(histogram),  FUNCTION(add_up),
                                  FUNCTION(average),   FUNCTION(cut),        FUNCTION(locate),
                                  FUNCTION(distances), FUNCTION(remap),      FUNCTION(diffuse),
                                  FUNCTION(pattern),   FUNCTION(sweep),      FUNCTION(mix),
                                  FUNCTION(appraise),  {NULL, NULL, 0, NULL}};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "_loops", .m_methods = functions};

PyMODINIT_FUNC PyInit__loops(void) {
    PyObject *module = PyModule_Create(&definition);
    if (module && PyModule_AddStringConstant(module, "INSTRUCTIONS", vector_instructions()))
        Py_CLEAR(module);
#ifdef Py_GIL_DISABLED
    if (module) PyUnstable_Module_SetGIL(module, Py_MOD_GIL_NOT_USED);
#endif
    return module;
}
