#include "timer.h"

#define SECOND (1000000 * MICROSECOND)
#define PULSES_A_SECOND 1193182
#define REFRESH_PULSES 18

enum { LATCH, LOW, HIGH, BOTH };                         /* which bytes of the count pass */
enum { ONE_COUNT, ONE_SHOT, RATE, SQUARE_WAVE, STROBE }; /* modes */

/* Whole seconds are taken apart in both directions, so that nothing overflows. */
static int64_t pulses_at(int64_t time) {
    return time / SECOND * PULSES_A_SECOND + time % SECOND * PULSES_A_SECOND / SECOND;
}

static int64_t time_of(int64_t pulses) {
    int64_t fraction = (pulses % PULSES_A_SECOND * SECOND + PULSES_A_SECOND - 1) / PULSES_A_SECOND;
    return pulses / PULSES_A_SECOND * SECOND + fraction;
}

/* ---- One channel ---- */

static bool repeats(const TimerChannel *channel) {
    return channel->mode == RATE || channel->mode == SQUARE_WAVE;
}

static int64_t elapsed(TimerChannel *channel, int64_t now) {
    if (now >= channel->reload_at) {
        channel->start = channel->reload_at;
        channel->period = channel->next_period;
        channel->reload_at = NEVER;
    }
    int64_t end = channel->is_gated ? channel->gated_at : now;
    return channel->is_counting && end > channel->start ? end - channel->start : 0;
}

static int64_t next_expiry(TimerChannel *channel, int64_t now) {
    int64_t pulses = elapsed(channel, now);
    if (!channel->is_counting || (pulses >= channel->period && !repeats(channel))) return NEVER;
    return now + channel->period - pulses % channel->period;
}

static uint16_t count(TimerChannel *channel, int64_t now) {
    int64_t pulses = elapsed(channel, now) * (channel->mode == SQUARE_WAVE ? 2 : 1);
    return (uint16_t)(channel->period - (repeats(channel) ? pulses % channel->period : pulses));
}

static bool output(TimerChannel *channel, int64_t now) {
    int64_t pulses = elapsed(channel, now);
    if (channel->mode == SQUARE_WAVE)
        return channel->is_gated || 2 * (pulses % channel->period) < channel->period;
    return channel->mode > ONE_SHOT || pulses >= channel->period;
}

static void set_gate(TimerChannel *channel, int64_t now, bool is_open) {
    if (is_open && channel->is_gated) {
        int64_t so_far = elapsed(channel, now);
        bool goes_on = channel->mode == ONE_COUNT || channel->mode == STROBE;
        channel->start = now - (goes_on ? so_far : 0);
    } else if (!is_open && !channel->is_gated) {
        channel->gated_at = now;
    }
    channel->is_gated = !is_open;
}

static void program(TimerChannel *channel, int control) {
    int mode = control >> 1 & 7;
    channel->mode = (uint8_t)(mode > 5 ? mode - 4 : mode);
    channel->access = control >> 4 & 3;
    channel->is_counting = channel->has_low_byte = channel->reads_high = false;
    channel->reload_at = NEVER;
    channel->latched_count = 0;
}

static void latch_count(TimerChannel *channel, int64_t now) {
    if (channel->latched_count) return;
    uint16_t value = count(channel, now);
    if (channel->access & HIGH) channel->latched[channel->latched_count++] = (uint8_t)(value >> 8);
    if (channel->access & LOW) channel->latched[channel->latched_count++] = (uint8_t)value;
}

static void latch_status(TimerChannel *channel, int64_t now) {
    int status = output(channel, now) << 7 | !channel->is_counting << 6 | channel->access << 4;
    if (channel->latched_count < sizeof channel->latched)
        channel->latched[channel->latched_count++] = (uint8_t)(status | channel->mode << 1);
}

static int read_channel(TimerChannel *channel, int64_t now) {
    if (channel->latched_count) return channel->latched[--channel->latched_count];
    bool is_high = channel->access == HIGH || channel->reads_high;
    channel->reads_high = channel->access == BOTH && !is_high;
    return count(channel, now) >> (is_high ? 8 : 0) & 0xFF;
}

static void write_channel(TimerChannel *channel, int64_t now, int value) {
    if (channel->access == BOTH && !channel->has_low_byte) {
        channel->low_byte = (uint8_t)value;
        channel->has_low_byte = true;
        return;
    }
    int period = channel->access == LOW ? value : value << 8;
    if (channel->has_low_byte) period |= channel->low_byte;
    if (!period) period = 0x10000;
    channel->has_low_byte = false;
    if (repeats(channel) && channel->is_counting) {
        channel->reload_at = next_expiry(channel, now);
        channel->next_period = period;
    } else {
        channel->start = now;
        channel->period = period;
        channel->is_counting = true;
    }
}

/* ---- The chip ---- */

static void read_back(Timer *timer, int64_t now, int command) {
    for (int number = 0; number < 3; number++) {
        if (!(command & 2 << number)) continue;
        if (!(command & 0x20)) latch_count(&timer->channels[number], now);
        if (!(command & 0x10)) latch_status(&timer->channels[number], now);
    }
}

void timer_reset(Timer *timer) {
    static const int modes[] = {SQUARE_WAVE, RATE, SQUARE_WAVE};
    static const int periods[] = {0x10000, REFRESH_PULSES, 1320};
    for (int number = 0; number < 3; number++) {
        TimerChannel *channel = &timer->channels[number];
        program(channel, BOTH << 4 | modes[number] << 1);
        write_channel(channel, 0, periods[number] & 0xFF);
        write_channel(channel, 0, periods[number] >> 8 & 0xFF);
    }
    set_gate(&timer->channels[2], 0, false);
    timer->due = time_of(next_expiry(&timer->channels[0], 0));
}

void timer_schedule(Timer *timer, const Clock *clock) {
    int64_t expiry = next_expiry(&timer->channels[0], pulses_at(clock->now));
    timer->due = expiry == NEVER ? NEVER : time_of(expiry);
}

int timer_read(Timer *timer, const Clock *clock, int port) {
    int64_t now = pulses_at(clock->now);
    if (port != 0x61) return port == 0x43 ? 0xFF : read_channel(&timer->channels[port & 3], now);
    int refresh = now / REFRESH_PULSES & 1;
    return timer->control | refresh << 4 | output(&timer->channels[2], now) << 5;
}

void timer_write(Timer *timer, Clock *clock, int port, int value) {
    int64_t now = pulses_at(clock->now), due = timer->due;
    if (port == 0x61) {
        timer->control = value & 0x0F;
        set_gate(&timer->channels[2], now, value & 1);
    } else if (port != 0x43) {
        write_channel(&timer->channels[port & 3], now, value);
    } else if (value >> 6 == 3) {
        read_back(timer, now, value);
    } else if ((value >> 4 & 3) == LATCH) {
        latch_count(&timer->channels[value >> 6], now);
    } else {
        program(&timer->channels[value >> 6], value);
    }
    if (clock->now < due) timer_schedule(timer, clock); /* else IRQ 0 is still to be raised */
    if (timer->due < due) clock->deadline = 0;
}
