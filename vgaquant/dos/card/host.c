/* The same accesses for slot.py, which makes them on behalf of the BIOS and DOS. */
#include "../cpu/cpu.h"
#include "slot.h"

/* Returns -1 if Python must take it. */
EXPORT int slot_in(Slot *slot, Clock *clock, const Location *where, int port) {
    uint8_t value;
    return card_in(slot, clock, (uint16_t)port, &value, *where) ? value : -1;
}

/* These two return how many bytes they took. `step` is 1 for a word, and 0 for a string. */

EXPORT int slot_out(Slot *slot, Clock *clock, const Location *where, int port, int step,
                    const uint8_t *bytes, int count) {
    int done = 0;
    while (done < count &&
           card_out(slot, clock, (uint16_t)(port + step * done), bytes[done], *where))
        done++;
    return done;
}

EXPORT int slot_write(Slot *slot, Clock *clock, const Location *where, int address,
                      const uint8_t *bytes, int count) {
    int longest = slot->byte_time ? 16 : LONGEST_WRITE; /* so that the beam sees the time pass */
    int done = 0;
    while (done < count && clock->now < card_takes_writes_until(slot)) {
        int size = count - done < longest ? count - done : longest;
        card_write(slot, clock, (uint32_t)(address + done), bytes + done, 1, (uint32_t)size,
                   *where);
        done += size;
    }
    return done;
}

EXPORT void slot_read(Slot *slot, Clock *clock, int address, uint8_t *bytes, int count) {
    for (int i = 0; i < count; i++)
        bytes[i] = (uint8_t)card_read(slot, clock, (uint32_t)(address + i), 1);
}
