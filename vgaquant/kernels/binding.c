/* Python's door to the loops: checks every argument, then runs the loop without the GIL.
 * Whatever is used as an index is copied or checked where it is used, so another thread that
 * changes an array meanwhile can spoil a result but never memory. */
#include <Python.h>
#include <stdlib.h>
#include <string.h>

#include "loops.h"

#define ANY (-1)
#define SHAPE(...) (const Py_ssize_t[]){__VA_ARGS__, -2}

typedef struct {
    const char *name, *formats;
    size_t size;
    int flags;
} Type;

static const Type BYTES = {"uint8", "B", 1, 0}, RESULT = {"uint8", "B", 1, PyBUF_WRITABLE},
                  SHORTS = {"int16", "h", 2, 0}, INTS = {"int32", "il", 4, 0},
                  MOMENTS = {"int64", "lq", 8, 0};

/* The buffers that one call holds. */
typedef struct {
    Py_buffer views[8];
    int count;
} Held;

static void *refuse(const char *cause) {
    PyErr_SetString(PyExc_ValueError, cause);
    return NULL;
}

/* Does nothing once an error is set, so a call can take all its arrays and then check once. */
static Py_buffer *take(Held *held, PyObject *array, const char *name, Type type,
                       const Py_ssize_t *shape) {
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

static Py_ssize_t side(const Py_buffer *view, int axis) { return view ? view->shape[axis] : 0; }

/* Releases the buffers, and returns whether the call went well. */
static int finish(Held *held, Status status) {
    while (held->count) PyBuffer_Release(&held->views[--held->count]);
    if (status == NO_MEMORY) PyErr_NoMemory();
    if (status == OUT_OF_RANGE) refuse("a count, sum or entry is out of range");
    return !PyErr_Occurred();
}

static void take_grid(Held *held, PyObject *array, Grid *grid) {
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

static void take_metric(Held *held, PyObject *array, Metric *metric) {
    Py_buffer *view = take(held, array, "metric", INTS, SHAPE(3, 3));
    if (!view) return;
    memcpy(metric->m, view->buf, sizeof metric->m);
    int64_t total = 0;
    for (int i = 0; i < 9; i++) total += llabs(metric->m[i / 3][i % 3]);
    if (total > MOST_METRIC) refuse("metric is out of range");
}

static void take_palette(Held *held, PyObject *colors, PyObject *metric, PyObject *keys,
                         PyObject *entries, Palette *palette) {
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
    take_grid(held, keys, &palette->grid);
    view = take(held, entries, "entries", SHORTS, SHAPE(palette->grid.size));
    if (view) palette->entries = view->buf;
}

static PyObject *histogram(PyObject *module, PyObject *args) {
    PyObject *pixels_in, *keys_in, *keys = NULL, *moments = NULL, *result = NULL;
    int step;
    if (!PyArg_ParseTuple(args, "OOi", &pixels_in, &keys_in, &step)) return NULL;
    if (step < 1 || step > 256) return refuse("step is from 1 to 256");
    Held held = {0};
    Grid grid;
    Histogram counted = {0};
    Status status = DONE;
    Py_buffer *pixels = take(&held, pixels_in, "pixels", BYTES, SHAPE(ANY, 3));
    take_grid(&held, keys_in, &grid);
    if (!PyErr_Occurred()) {
        Py_BEGIN_ALLOW_THREADS
        status = count_pixels(pixels->buf, pixels->shape[0], step, &grid, &counted);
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

static PyObject *cut(PyObject *module, PyObject *args) {
    PyObject *levels_in, *moments_in, *metric_in, *box_of_cell_in, *parents_in;
    if (!PyArg_ParseTuple(args, "OOOOO", &levels_in, &moments_in, &metric_in, &box_of_cell_in,
                          &parents_in))
        return NULL;
    Held held = {0};
    Status status = DONE;
    Metric metric;
    take_metric(&held, metric_in, &metric);
    Py_buffer *levels = take(&held, levels_in, "levels", BYTES, SHAPE(ANY, 3));
    Py_ssize_t count = side(levels, 0);
    Py_buffer *moments = take(&held, moments_in, "moments", MOMENTS, SHAPE(count, 4));
    Py_buffer *box_of_cell = take(&held, box_of_cell_in, "box_of_cell", RESULT, SHAPE(count));
    Py_buffer *parents = take(&held, parents_in, "parents", RESULT, SHAPE(ANY));
    if (parents && (count < 1 || count > MOST_CELLS || parents->len < 1 || parents->len > 256))
        refuse("cutting needs some cells, and 1 to 256 boxes");
    int boxes = (int)side(parents, 0);
    if (!PyErr_Occurred()) {
        Py_BEGIN_ALLOW_THREADS
        status = cut_boxes(levels->buf, moments->buf, count, &metric, &boxes, box_of_cell->buf,
                           parents->buf);
        Py_END_ALLOW_THREADS
    }
    return finish(&held, status) ? PyLong_FromLong(boxes) : NULL;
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
    Py_buffer *indices = take(&held, indices_in, "indices", RESULT, SHAPE(side(pixels, 0)));
    take_palette(&held, colors, metric, keys, entries, &palette);
    if (!PyErr_Occurred()) {
        Py_BEGIN_ALLOW_THREADS
        status = remap_pixels(pixels->buf, pixels->shape[0], &palette, indices->buf);
        Py_END_ALLOW_THREADS
    }
    return finish(&held, status) ? Py_BuildValue("") : NULL;
}

static PyObject *diffuse(PyObject *module, PyObject *args) {
    PyObject *pixels_in, *shares_in, *caps_in, *indices_in, *colors, *metric, *keys = NULL,
                                                                              *entries = NULL;
    int weights[4];
    if (!PyArg_ParseTuple(args, "OO(iiii)OOOO|OO", &pixels_in, &shares_in, &weights[0], &weights[1],
                          &weights[2], &weights[3], &caps_in, &indices_in, &colors, &metric, &keys,
                          &entries))
        return NULL;
    for (int i = 0; i < 4; i++)
        if (weights[i] < 0 || weights[i] > 256) return refuse("weights are from 0 to 256");
    Held held = {0};
    Palette palette = {0};
    Status status = DONE;
    Py_buffer *pixels = take(&held, pixels_in, "rgb8", BYTES, SHAPE(ANY, ANY, 3));
    Py_ssize_t height = side(pixels, 0), width = side(pixels, 1);
    Py_buffer *shares = take(&held, shares_in, "shares", BYTES, SHAPE(height, width));
    Py_buffer *indices = take(&held, indices_in, "indices", RESULT, SHAPE(height, width));
    take_palette(&held, colors, metric, keys, entries, &palette);
    Py_buffer *caps = take(&held, caps_in, "caps", SHORTS, SHAPE(palette.count));
    if (!PyErr_Occurred() && pixels->len) {
        Py_BEGIN_ALLOW_THREADS
        status = diffuse_error(pixels->buf, width, height, &palette, shares->buf, weights,
                               caps->buf, indices->buf);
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
    Py_buffer *indices = take(&held, indices_in, "indices", RESULT, SHAPE(count));
    if (!PyErr_Occurred()) {
        Py_BEGIN_ALLOW_THREADS
        status = pattern_pixels(pixels->buf, count, &palette, thresholds->buf, spacing->buf,
                                strength, indices->buf);
        Py_END_ALLOW_THREADS
    }
    return finish(&held, status) ? Py_BuildValue("") : NULL;
}

static PyMethodDef functions[] = {
    {"histogram", histogram, METH_VARARGS, NULL}, {"cut", cut, METH_VARARGS, NULL},
    {"remap", remap, METH_VARARGS, NULL},         {"diffuse", diffuse, METH_VARARGS, NULL},
    {"pattern", pattern, METH_VARARGS, NULL},     {NULL, NULL, 0, NULL}};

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
