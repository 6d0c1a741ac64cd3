/* The PC's commonest events, as callbacks for its CPU. Each is a twin of Python code, in
 * dos/ or vga/, which it calls for all but the usual case, and gives the same results. */
#ifndef VGAQUANT_PC_H
#define VGAQUANT_PC_H

#include <stdint.h>

#define MEGABYTE 0x100000
#define PAGE 0x1000
#define VIDEO 0xA0000
#define ROM 0xC0000

enum { ZERO = 0x40, TRAP = 0x100, INTERRUPTS = 0x200, DOWNWARDS = 0x400 };
enum { AX, CX, DX, SI, DI, SP, IP, FLAGS, ES, CS, SS, DS, FS, GS, REGISTERS };
enum { MAP_MASK = 2, MEMORY_MODE = 4 };
enum { SET_RESET, ENABLE_SET_RESET, COMPARE, ROTATE, READ_MAP, MODE, MISC, DONT_CARE, BIT_MASK };

/* dos/clock.py and dos/cpu/shortcuts.py describe these two. */
typedef struct {
    int64_t now, deadline, instruction_time, block_end, interrupt_waiting;
    int64_t lap_address, lap_time, lap_status, status, acted;
} Clock;

typedef struct {
    Clock *clock;
    const uint32_t *blocks;
    uint8_t *ram;
    const uint8_t *code_pages;
    int (*start)(void *cpu, uint64_t address, uint64_t end, uint64_t timeout, size_t count);
    int (*stop)(void *cpu);
    int (*read_register)(void *cpu, int id, void *value);
    int (*write_register)(void *cpu, int id, const void *value);
    uint32_t (*slow_port_in)(void *cpu, uint32_t port, int size, void *data);
    void (*slow_port_out)(void *cpu, uint32_t port, int size, uint32_t value, void *data);
    uint64_t (*slow_read_video)(void *cpu, uint64_t offset, unsigned size, void *data);
    void (*slow_wake_beam)(void *cpu, int fetches, void *data);
    void (*slow_interrupt)(void *cpu, uint32_t vector, void *data);
    int64_t register_ids[REGISTERS], stopped, starts_again, calls_vector, read_end, wrote_video;
    int64_t stubs, service_time;
    uint32_t *planes;
    uint8_t *sequencer, *graphics, *dac_entries, *dac_triplet;
    int64_t sequencer_index, graphics_index, latches, dac_address, dac_component, dac_state;
    int64_t status_was_read, takes_ports, port_time, is_strict, next_fetch, next_line_drawn;
    int64_t status_port, line_status, line_start, line_time, visible_time;
} Shortcuts;

static inline uint32_t get(void *cpu, const Shortcuts *pc, int name) {
    uint64_t value = 0;
    pc->read_register(cpu, (int)pc->register_ids[name], &value);
    return (uint32_t)value;
}

static inline void set(void *cpu, const Shortcuts *pc, int name, uint32_t value) {
    pc->write_register(cpu, (int)pc->register_ids[name], &value);
}

/* pc_video.c */
void pc_write_video(void *cpu, uint64_t offset, unsigned size, uint64_t value, Shortcuts *pc);
_Bool pc_begin_read(void *cpu, int kind, uint64_t address, int size, int64_t value, Shortcuts *pc);
uint64_t pc_read_video(void *cpu, uint64_t offset, unsigned size, Shortcuts *pc);
void pc_repeat_string(void *cpu, Shortcuts *pc, const uint8_t *code, uint32_t size);

/* pc_ports.c */
uint32_t pc_port_in(void *cpu, uint32_t port, int size, Shortcuts *pc);
void pc_port_out(void *cpu, uint32_t port, int size, uint32_t value, Shortcuts *pc);

#endif
