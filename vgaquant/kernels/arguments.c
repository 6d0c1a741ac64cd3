/* Taking arrays from Python, and checking them. */
#include "arguments.h"

#include <stdlib.h>
#include <string.h>

const Type FLAGS = {"bool", "?", 1, 0}, BYTES = {"uint8", "B", 1, 0}, SHORTS = {"int16", "h", 2, 0},
           WORDS = {"uint16", "H", 2, 0}, INTS = {"int32", "il", 4, 0},
           LONGS = {"int64", "lq", 8, 0};

Type writable(Type type) {
    type.flags = PyBUF_WRITABLE;
    return type;
}

void *refuse(const char *cause) {
    PyErr_SetString(PyExc_ValueError, cause);
    return NULL;
}

Py_buffer *take(Held *held, PyObject *array, const char *name, Type type, const Py_ssize_t *shape) {
    Py_buffer *view = &held->views[held->count];
    if (PyErr_Occurred()) return NULL;
    if (PyObject_GetBuffer(array, view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT | type.flags))
        return NULL;
    held->count++;
    if ((size_t)view->itemsize != type.size || strlen(view->format) != 1 ||
        !strchr(type.formats, *view->format) || (uintptr_t)view->buf % type.size) {
        PyErr_Format(PyExc_TypeError, "%s must be an aligned array of %s", name, type.name);
        return NULL;
    }
    int axis = 0;
    while (axis < view->ndim && (shape[axis] == ANY || shape[axis] == view->shape[axis])) axis++;
    if (axis < view->ndim || shape[axis] >= ANY) {
        PyErr_Format(PyExc_ValueError, "%s has the wrong shape", name);
        return NULL;
    }
    return view;
}

Py_ssize_t side(const Py_buffer *view, int axis) { return view ? view->shape[axis] : 0; }

int finish(Held *held, Status status) {
    while (held->count) PyBuffer_Release(&held->views[--held->count]);
    if (status == NO_MEMORY) PyErr_NoMemory();
    if (status == OUT_OF_RANGE) refuse("a count, sum or entry is out of range");
    return !PyErr_Occurred();
}

void take_grid(Held *held, PyObject *array, Grid *grid) {
    Py_buffer *view = take(held, array, "keys", INTS, SHAPE(3, 256));
    if (!view) return;
    memcpy(grid->keys, view->buf, sizeof grid->keys);
    int64_t size = 1;
    for (int channel = 0; channel < 3; channel++) {
        uint32_t highest = 0; /* unsigned, so a negative key counts as too large */
        for (int value = 0; value < 256; value++)
            if ((uint32_t)grid->keys[channel][value] > highest)
                highest = grid->keys[channel][value];
        size += highest;
    }
    if (size > MOST_CELLS) refuse("keys are out of range");
    grid->size = (int32_t)size;
}

static void take_matrix(Held *held, PyObject *array, Metric *metric) {
    metric->light = NULL;
    Py_buffer *view = take(held, array, "metric", INTS, SHAPE(3, 3));
    if (!view) return;
    memcpy(metric->m, view->buf, sizeof metric->m);
    int64_t total = 0;
    for (int i = 0; i < 9; i++) total += llabs(metric->m[i / 3][i % 3]);
    if (total > MOST_METRIC) refuse("metric is out of range");
}

void take_metric(Held *held, PyObject *given, Metric *metric) {
    PyObject *light_in, *response_in, *axes_in;
    if (!PyTuple_Check(given)) {
        take_matrix(held, given, metric);
        return;
    }
    if (PyErr_Occurred() || !PyArg_ParseTuple(given, "OOO", &light_in, &response_in, &axes_in))
        return;
    Py_buffer *light = take(held, light_in, "light", WORDS, SHAPE(3, 256, 4));
    Py_buffer *response = take(held, response_in, "response", SHORTS, SHAPE(LIGHT_LEVELS));
    Py_buffer *axes = take(held, axes_in, "axes", SHORTS, SHAPE(3, 4));
    if (!axes) return;
    *metric = (Metric){{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, light->buf, response->buf, {{0}}};
    memcpy(metric->axes, axes->buf, sizeof metric->axes);
    for (int c = 0; c < 3; c++) {
        const int16_t *axis = metric->axes[c];
        if (abs(axis[0]) + abs(axis[1]) + abs(axis[2]) > 7 << 13) refuse("axes are out of range");
    }
}

void take_palette(Held *held, PyObject *colors, PyObject *metric, PyObject *keys, PyObject *entries,
                  Palette *palette) {
    take_metric(held, metric, &palette->metric);
    Py_buffer *view = take(held, colors, "palette", BYTES, SHAPE(ANY, 3));
    if (!view) return;
    if (view->shape[0] < 1 || view->shape[0] > 256 || !keys != !entries) {
        refuse("a palette has 1 to 256 colours, and keys and entries together or neither");
        return;
    }
    palette->count = (int)view->shape[0];
    memcpy(palette->colors, view->buf, view->len);
    if (!keys) return;
    if (palette->metric.light) refuse("a lookup goes with a matrix, not a space");
    take_grid(held, keys, &palette->grid);
    view = take(held, entries, "entries", SHORTS, SHAPE(palette->grid.size));
    if (view) palette->entries = view->buf;
}
