/* Takes the place of card/slot.h, for a board with no card. */
#define VGAQUANT_SLOT_H

static inline int nothing(const void *slot, ...) { return 0; }

#define card_read nothing
#define card_write nothing
#define card_in nothing
#define card_out nothing
#define card_byte_time nothing
#define card_takes_writes_until(slot) NEVER
