#include "shortcuts.h"

#include "../card/slot.h"
#include "../cpu/run.h"

enum { KEYS_HEAD = 0x41A, KEYS_TAIL = 0x41C, VIDEO_MODE = 0x449 }; /* in the data area */

/* INT 16h, functions 01h and 11h, when no key waits. */
static bool find_no_key(Cpu *cpu) {
    const uint8_t *memory = cpu->board.memory;
    if (load(memory + KEYS_HEAD, 2) != load(memory + KEYS_TAIL, 2)) return false;
    cpu->status = with_flag(cpu->status, ZF, true);
    cpu->registers.eflags |= IF;
    return true;
}

/* INT 10h, function 0Ch, in mode 13h. */
static bool write_pixel(Cpu *cpu, int64_t time) {
    if (cpu->board.memory[VIDEO_MODE] != 0x13 || time >= card_takes_writes_until(cpu->board.slot))
        return false;
    uint16_t offset = (uint16_t)(320 * read_register(cpu, EDX, 2) + read_register(cpu, ECX, 2));
    uint8_t color = (uint8_t)cpu->registers.general[EAX];
    card_write(cpu->board.slot, cpu->board.clock, VIDEO_START + offset, &color, 1, 1,
               location_of(cpu, this_eip(cpu)));
    return true;
}

bool bios_takes_shortcut(Cpu *cpu, uint8_t vector) {
    Clock *clock = exact_clock(cpu);
    int64_t cost = cpu->board.service_instructions * clock->instruction_time;
    unsigned function = read_part(cpu, AH_REGISTER, 1);
    if (clock->interrupt_waiting || clock->now + cost >= clock->deadline) return false;
    bool is_served = (vector == 0x16 && (function & ~0x10u) == 0x01 && find_no_key(cpu)) ||
                     (vector == 0x10 && function == 0x0C && write_pixel(cpu, clock->now + cost));
    if (is_served) clock->now += cost;
    return is_served;
}
