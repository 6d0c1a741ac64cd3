/* The PC's time, in picoseconds. clock.py describes the same record. */
#ifndef VGAQUANT_CLOCK_H
#define VGAQUANT_CLOCK_H

#include <stdint.h>

#define NEVER INT64_MAX
#define MICROSECOND INT64_C(1000000)
#define PORT_ACCESS_TIME MICROSECOND

typedef struct {
    int64_t now;
    int64_t deadline; /* when this slice of time ends */
    int64_t instruction_time;
    int64_t interrupt_waiting; /* the CPU's INTR pin */
    int64_t status;            /* what the card's status port last gave */
    int64_t acted;             /* whether anything outside the CPU and RAM may have changed */
    int64_t steady_port, steady_value; /* a port that gives this until the slice ends, or 0 */
} Clock;

/* Where an instruction is. */
typedef struct {
    uint32_t linear, offset;
    uint16_t selector, is_32_bit;
} Location;

#endif
