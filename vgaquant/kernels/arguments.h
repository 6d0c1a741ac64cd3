/* Taking arrays from Python, and checking them. Each `take` does nothing once an error is set, so
 * a call can take all its arrays and then check once. */
#ifndef VGAQUANT_ARGUMENTS_H
#define VGAQUANT_ARGUMENTS_H

#include <Python.h>

#include "loops.h"

#define ANY (-1)
#define SHAPE(...)                                                                                 \
    (const Py_ssize_t[]) { __VA_ARGS__, -2 }

typedef struct {
    const char *name, *formats;
    size_t size;
    int flags;
} Type;

extern const Type FLAGS, BYTES, SHORTS, WORDS, INTS, LONGS;
Type writable(Type type);

/* The buffers that one call holds. */
typedef struct {
    Py_buffer views[16];
    int count;
} Held;

Py_buffer *take(Held *held, PyObject *array, const char *name, Type type, const Py_ssize_t *shape);
void take_grid(Held *held, PyObject *array, Grid *grid);
/* A matrix, or the tuple of a space. */
void take_metric(Held *held, PyObject *given, Metric *metric);
void take_palette(Held *held, PyObject *colors, PyObject *metric, PyObject *keys, PyObject *entries,
                  Palette *palette);

Py_ssize_t side(const Py_buffer *view, int axis);
void *refuse(const char *cause);
/* Releases the buffers, and returns whether the call went well. */
int finish(Held *held, Status status);

#endif
