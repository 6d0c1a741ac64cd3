/* Reading and writing memory: offset -> segment -> linear address -> page -> physical address.
 * The usual case is here, to be inlined. segments.c and paging.c have the others. */
#ifndef VGAQUANT_MEMORY_H
#define VGAQUANT_MEMORY_H

#include <string.h>

#include "cpu.h"

typedef enum { READ, WRITE } Access;

/* paging.c. These take linear addresses, and up to four bytes. */
uint32_t read_linear(Cpu *cpu, uint32_t address, unsigned size);
void write_linear(Cpu *cpu, uint32_t address, unsigned size, uint32_t value);
/* As ring 0, which is how the processor reaches its own tables. */
uint32_t read_system(Cpu *cpu, uint32_t address, unsigned size);
void write_system(Cpu *cpu, uint32_t address, unsigned size, uint32_t value);
/* Faults or stops now if a write of up to a page would. */
void prepare_write(Cpu *cpu, uint32_t address, unsigned size);
/* Has no side effects. Returns -1 if the page is absent. */
EXPORT int64_t cpu_physical_address(const Cpu *cpu, uint32_t address);
void flush_tlb(Cpu *cpu);

/* segments.c */
uint32_t read_slowly(Cpu *cpu, const Segment *segment, uint32_t offset, unsigned size);
void write_slowly(Cpu *cpu, const Segment *segment, uint32_t offset, unsigned size, uint32_t value);
/* Faults now if writing these bytes would, so that a write in several parts is all or nothing. */
void check_writable(Cpu *cpu, const Segment *segment, uint32_t offset, unsigned size);

INLINE bool is_video(uint32_t physical) { return physical >= VIDEO_START && physical < ROM_START; }

INLINE unsigned tlb_index(uint32_t address) { return address / PAGE_SIZE % TLB_ENTRIES; }

INLINE uint32_t tlb_tag(uint32_t address) { return address | (PAGE_SIZE - 1); }

INLINE bool tlb_knows(const Tlb *tlb, uint32_t address) {
    return (tlb->tags[tlb_index(address)] | 1) == tlb_tag(address);
}

/* Whether all these bytes are in one page of RAM that the TLB knows. */
INLINE bool tlb_has_ram(const Tlb *tlb, uint32_t address, unsigned size) {
    return tlb->tags[tlb_index(address)] == tlb_tag(address + size - 1);
}

INLINE uint32_t tlb_physical(const Tlb *tlb, uint32_t address) {
    return tlb->frames[tlb_index(address)] + address % PAGE_SIZE;
}

INLINE bool is_within(const Segment *segment, uint64_t span, uint32_t offset, unsigned size) {
    return (uint64_t)(offset - segment->lowest) + size <= span;
}

INLINE uint32_t load(const uint8_t *bytes, unsigned size) {
    uint16_t word;
    uint32_t doubleword;
    if (size == 1) return *bytes;
    if (size == 2) return memcpy(&word, bytes, 2), word;
    return memcpy(&doubleword, bytes, 4), doubleword;
}

INLINE void store(uint8_t *bytes, unsigned size, uint32_t value) {
    if (size == 1) *bytes = (uint8_t)value;
    if (size == 2) memcpy(bytes, &value, 2);
    if (size == 4) memcpy(bytes, &value, 4);
}

/* Code that writes into its own block must have the rest of it decoded again. */
INLINE void notice_write(Cpu *cpu, uint32_t physical, uint32_t size) {
    if (RARELY(physical + size - 1 - cpu->block_address < cpu->block_size + size - 1))
        cpu->leave |= END_OF_BLOCK;
}

INLINE uint32_t read_memory(Cpu *cpu, const Segment *segment, uint32_t offset, unsigned size) {
    uint32_t address = segment->base + offset;
    if (RARELY(!is_within(segment, segment->readable, offset, size) ||
               !tlb_has_ram(&cpu->read_tlb, address, size)))
        return read_slowly(cpu, segment, offset, size);
    return load(cpu->board.memory + tlb_physical(&cpu->read_tlb, address), size);
}

INLINE void write_memory(Cpu *cpu, const Segment *segment, uint32_t offset, unsigned size,
                         uint32_t value) {
    uint32_t address = segment->base + offset;
    if (RARELY(!is_within(segment, segment->writable, offset, size) ||
               !tlb_has_ram(&cpu->write_tlb, address, size))) {
        write_slowly(cpu, segment, offset, size, value);
        return;
    }
    uint32_t physical = tlb_physical(&cpu->write_tlb, address);
    notice_write(cpu, physical, size);
    store(cpu->board.memory + physical, size, value);
}

#endif
