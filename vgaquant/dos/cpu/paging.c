/* From a linear address to what answers there: page tables, the A20 gate, and the board's map. */
#include "../card/slot.h"
#include "run.h"

/* Bits of a page table's entry. The first three are also those of a page fault's error code. */
enum {
    PAGE_PRESENT = 1,
    PAGE_WRITABLE = 2,
    PAGE_USER = 4,
    PAGE_ACCESSED = 0x20,
    PAGE_DIRTY = 0x40
};

#define OPEN_BUS 0xFFFFFFFFu

static uint32_t frame_of(uint32_t address) { return address - address % PAGE_SIZE; }

/* ---- The board ---- */

static uint32_t on_board(const Cpu *cpu, uint32_t address) {
    if (!cpu->board.a20_is_open) address &= ~MEGABYTE;
    if (address < ROM_START || address >= MEGABYTE) return address;
    uint32_t frame = cpu->board.upper_pages[(address - ROM_START) / PAGE_SIZE];
    return frame ? frame + address % PAGE_SIZE : address;
}

static bool is_ram(uint32_t physical, Access access) {
    uint32_t gap_end = access == WRITE ? MEGABYTE : ROM_START;
    return physical < VIDEO_START || (physical >= gap_end && physical < MEMORY_SIZE);
}

/* The beam must draw what it has passed before video memory changes. An interrupt that is being
 * entered cannot wait for that. */
static void prepare_physical_write(Cpu *cpu, uint32_t physical) {
    if (is_video(physical) && cpu->instruction != &NO_INSTRUCTION &&
        exact_clock(cpu)->now >= card_takes_writes_until(cpu->board.slot))
        stop_before(cpu, BEAM_DUE);
}

static uint32_t read_physical(Cpu *cpu, uint32_t physical, unsigned size) {
    if (is_ram(physical, READ)) return load(cpu->board.memory + physical, size);
    if (!is_video(physical)) return OPEN_BUS & mask_of(size);
    uint32_t value = card_read(cpu->board.slot, exact_clock(cpu), physical, size);
    mind_the_horizon(cpu);
    return value;
}

static void write_physical(Cpu *cpu, uint32_t physical, unsigned size, uint32_t value) {
    if (is_video(physical)) {
        uint8_t bytes[4];
        store(bytes, 4, value);
        Location where = location_of(cpu, this_eip(cpu));
        card_write(cpu->board.slot, exact_clock(cpu), physical, bytes, 1, size, where);
        mind_the_horizon(cpu);
    } else if (is_ram(physical, WRITE)) {
        watch_page(cpu, physical);
        notice_write(cpu, physical, size);
        store(cpu->board.memory + physical, size, value);
    }
}

/* ---- Page tables ---- */

typedef struct {
    uint32_t place, bits;
} Entry;

static Entry entry_in(const Cpu *cpu, uint32_t table, uint32_t number) {
    uint32_t place = on_board(cpu, frame_of(table) + 4 * (number % 1024));
    return (Entry){place, is_ram(place, READ) ? load(cpu->board.memory + place, 4) : 0};
}

static void mark_entry(Cpu *cpu, Entry entry, uint32_t marks) {
    if (~entry.bits & marks) write_physical(cpu, entry.place, 4, entry.bits | marks);
}

static uint32_t walk_tables(Cpu *cpu, uint32_t address, Access access, bool is_user) {
    if (!(cpu->system.cr0 & CR0_PG)) return on_board(cpu, address);
    Entry table = entry_in(cpu, cpu->system.cr3, address >> 22);
    Entry page = entry_in(cpu, table.bits, address >> 12);
    uint32_t rights = table.bits & page.bits;
    uint32_t attempt = (access == WRITE ? PAGE_WRITABLE : 0) | (is_user ? PAGE_USER : 0);
    uint32_t needed = PAGE_PRESENT | (is_user || cpu->system.cr0 & CR0_WP ? attempt : 0);
    if (needed & ~rights) {
        cpu->system.cr2 = address;
        fault(cpu, PAGE_FAULT, attempt | (rights & PAGE_PRESENT));
    }
    mark_entry(cpu, table, PAGE_ACCESSED);
    mark_entry(cpu, page, access == WRITE ? PAGE_ACCESSED | PAGE_DIRTY : PAGE_ACCESSED);
    return on_board(cpu, frame_of(page.bits) + address % PAGE_SIZE);
}

int64_t cpu_physical_address(const Cpu *cpu, uint32_t address) {
    bool is_extended = address >= MEGABYTE + 0x10000, is_paging = cpu->system.cr0 & CR0_PG;
    if (!is_paging && !(is_extended && cpu->has_paged))
        return is_extended ? address : on_board(cpu, address);
    /* An extender may close the A20 gate whenever it leaves protected mode, so that is ignored. */
    uint32_t entry = cpu->system.cr3;
    for (unsigned shift = 22; shift >= 12; shift -= 10) {
        if (entry >= MEMORY_SIZE) return -1;
        entry = load(cpu->board.memory + frame_of(entry) + 4 * ((address >> shift) % 1024), 4);
        if (!(entry & PAGE_PRESENT)) return -1;
    }
    return frame_of(entry) + address % PAGE_SIZE;
}

/* ---- The TLB ---- */

void flush_tlb(Cpu *cpu) {
    memset(cpu->read_tlb.tags, 0, sizeof cpu->read_tlb.tags);
    memset(cpu->write_tlb.tags, 0, sizeof cpu->write_tlb.tags);
    cpu->leave |= END_OF_BLOCK;
}

/* The host calls this when it has changed the board's map. */
EXPORT void cpu_forget_pages(Cpu *cpu) { flush_tlb(cpu); }

INLINE uint32_t translate(Cpu *cpu, uint32_t address, Access access, bool is_system) {
    Tlb *tlb = access == WRITE ? &cpu->write_tlb : &cpu->read_tlb;
    unsigned index = tlb_index(address);
    if (tlb_knows(tlb, address)) return tlb_physical(tlb, address);

    bool in_ring_3 = cpu->system.privilege == 3;
    uint32_t physical = walk_tables(cpu, address, access, in_ring_3 && !is_system);
    if (in_ring_3 && is_system) return physical; /* the program itself may not have that right */
    if (access == WRITE && is_ram(physical, WRITE)) watch_page(cpu, physical);
    tlb->tags[index] = tlb_tag(address) - !is_ram(physical, access);
    tlb->frames[index] = frame_of(physical);
    return physical;
}

/* ---- Accesses, which may straddle two pages ---- */

INLINE unsigned bytes_in_page(uint32_t address, unsigned size) {
    unsigned room = PAGE_SIZE - address % PAGE_SIZE;
    return size < room ? size : room;
}

INLINE uint32_t read_as(Cpu *cpu, uint32_t address, unsigned size, bool is_system) {
    unsigned first = bytes_in_page(address, size);
    uint32_t low = translate(cpu, address, READ, is_system), value = 0;
    if (first == size) return read_physical(cpu, low, size);
    uint32_t high = translate(cpu, address + first, READ, is_system) - first;
    for (unsigned i = 0; i < size; i++)
        value |= read_physical(cpu, (i < first ? low : high) + i, 1) << 8 * i;
    return value;
}

INLINE void write_as(Cpu *cpu, uint32_t address, unsigned size, uint32_t value, bool is_system) {
    unsigned first = bytes_in_page(address, size);
    uint32_t low = translate(cpu, address, WRITE, is_system);
    prepare_physical_write(cpu, low);
    if (first == size) {
        write_physical(cpu, low, size, value);
        return;
    }
    uint32_t high = translate(cpu, address + first, WRITE, is_system) - first;
    prepare_physical_write(cpu, high + first);
    for (unsigned i = 0; i < size; i++)
        write_physical(cpu, (i < first ? low : high) + i, 1, value >> 8 * i);
}

uint32_t read_linear(Cpu *cpu, uint32_t address, unsigned size) {
    return read_as(cpu, address, size, false);
}

void write_linear(Cpu *cpu, uint32_t address, unsigned size, uint32_t value) {
    write_as(cpu, address, size, value, false);
}

uint32_t read_system(Cpu *cpu, uint32_t address, unsigned size) {
    return read_as(cpu, address, size, true);
}

void write_system(Cpu *cpu, uint32_t address, unsigned size, uint32_t value) {
    write_as(cpu, address, size, value, true);
}

void prepare_write(Cpu *cpu, uint32_t address, unsigned size) {
    unsigned first = bytes_in_page(address, size);
    prepare_physical_write(cpu, translate(cpu, address, WRITE, false));
    if (first < size) prepare_physical_write(cpu, translate(cpu, address + first, WRITE, false));
}
