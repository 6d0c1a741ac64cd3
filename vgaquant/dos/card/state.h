/* The records of vga/ that are shared with C. Their layouts are checked when the library loads. */
#ifndef VGAQUANT_CARD_STATE_H
#define VGAQUANT_CARD_STATE_H

#include <stdbool.h>
#include <stdint.h>

/* The sequencer's registers, and the graphics controller's. */
enum { MAP_MASK = 2, MEMORY_MODE = 4, SEQUENCER_REGISTERS };
enum {
    SET_RESET,
    ENABLE_SET_RESET,
    COLOR_COMPARE,
    DATA_ROTATE,
    READ_MAP_SELECT,
    GRAPHICS_MODE,
    MISCELLANEOUS,
    COLOR_DONT_CARE,
    BIT_MASK,
    GRAPHICS_REGISTERS
};

#define FONT_PLANE 2

typedef struct {
    uint8_t index;
} RegisterFile;

typedef struct {
    uint8_t index;
    uint32_t latches;
} GraphicsController;

typedef struct {
    uint8_t index;
    bool picture_on, expects_data;
} AttributeController;

typedef struct {
    uint8_t address, component, state, pel_mask;
    bool strict;
} Dac;

typedef struct {
    int32_t lines;
} Prefetch;

typedef enum { PORT_IN, PORT_OUT, MEMORY_CHANGE } EventKind;

typedef struct {
    int64_t time;
    uint32_t value;
    uint16_t port, scan_line, dot;
    uint8_t kind, index, phase, ip_digits;
    uint16_t cs;
    uint32_t ip;
} Event;

typedef struct {
    uint32_t count, capacity;
    bool wants_memory;
} EventBuffer;

#endif
