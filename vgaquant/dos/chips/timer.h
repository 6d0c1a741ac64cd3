/* The 8254 timer at ports 40h to 43h, and port 61h, which gates and shows its third channel.
 *
 * Channel 0 raises IRQ 0, channel 1 paces memory refresh, and channel 2 drives a silent speaker.
 * It is in C because delay loops read it a million times a second. timer.py holds its state.
 * Not modelled: counting in BCD, and the odd counts of the square wave. */
#ifndef VGAQUANT_TIMER_H
#define VGAQUANT_TIMER_H

#include "../cpu/cpu.h"

/* Times here are in pulses of the timer's own clock. */
typedef struct {
    int64_t start, period, gated_at;
    int64_t reload_at, next_period; /* a new count waits for the present period to run out */
    uint8_t mode, access;
    bool is_counting, is_gated, has_low_byte, reads_high;
    uint8_t low_byte;
    uint8_t latched_count, latched[3]; /* read from the last one down */
} TimerChannel;

typedef struct Timer {
    int64_t due; /* when it next raises IRQ 0, by the PC's clock */
    TimerChannel channels[3];
    uint8_t control; /* port 61h */
} Timer;

static inline bool is_timer_port(uint16_t port) { return port >> 2 == 0x40 >> 2 || port == 0x61; }

EXPORT void timer_reset(Timer *timer);
EXPORT void timer_schedule(Timer *timer, const Clock *clock);
EXPORT int timer_read(Timer *timer, const Clock *clock, int port);
EXPORT void timer_write(Timer *timer, Clock *clock, int port, int value);

#endif
