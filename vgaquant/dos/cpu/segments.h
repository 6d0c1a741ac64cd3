/* Segments, their descriptors, and the rules for loading them. */
#ifndef VGAQUANT_SEGMENTS_H
#define VGAQUANT_SEGMENTS_H

#include "instruction.h"

/* A descriptor's attributes. Bits 1 and 2 mean one thing for data and another for code. */
enum {
    ACCESSED = 0x0001,
    WRITABLE = 0x0002,
    READABLE = 0x0002,
    EXPANDS_DOWN = 0x0004,
    CONFORMING = 0x0004,
    EXECUTABLE = 0x0008,
    CODE_OR_DATA = 0x0010,
    PRESENT = 0x0080,
    BIG = 0x4000,
    IN_PAGES = 0x8000
};

/* The other descriptors' types. A TSS or a gate with WIDE added is the 386's. */
enum {
    TSS = 1,
    LDT = 2,
    BUSY_TSS = 3,
    CALL_GATE = 4,
    TASK_GATE = 5,
    INTERRUPT_GATE = 6,
    TRAP_GATE = 7,
    WIDE = 8
};

enum { RPL = 3, IN_LDT = 4 }; /* a selector's low bits */

typedef struct {
    uint32_t low, high;
} Descriptor;

INLINE uint16_t attributes_of(Descriptor descriptor) { return descriptor.high >> 8 & 0xF0FF; }

/* Includes CODE_OR_DATA, so that no segment can pass for a gate. */
INLINE unsigned type_of(Descriptor descriptor) { return attributes_of(descriptor) & 0x1F; }

INLINE unsigned privilege_of(Descriptor descriptor) { return attributes_of(descriptor) >> 5 & 3; }

INLINE bool is_code(unsigned attributes) {
    return (attributes & (CODE_OR_DATA | EXECUTABLE)) == (CODE_OR_DATA | EXECUTABLE);
}

INLINE bool is_conforming(unsigned attributes) {
    return is_code(attributes) && attributes & CONFORMING;
}

INLINE bool is_null(uint16_t selector) { return selector <= RPL; }

INLINE bool is_big(const Segment *segment) { return segment->attributes & BIG; }

/* Whether IP goes round from FFFFh to 0, where a 286 or later would fault. */
INLINE bool offsets_wrap(const Cpu *cpu) {
    return !is_protected(cpu) && (cpu->board.model == I8086 || cpu->board.model == PENTIUM_PRO);
}

NORETURN INLINE void selector_fault(Cpu *cpu, Exception exception, uint16_t selector) {
    fault(cpu, exception, selector & ~(unsigned)RPL);
}

INLINE void require_protected_mode(Cpu *cpu) {
    if (!is_protected(cpu)) fault(cpu, INVALID_OPCODE, 0);
}

INLINE void require_ring_0(Cpu *cpu) {
    if (cpu->system.privilege) fault(cpu, GENERAL_PROTECTION, 0);
}

/* A selector fills a whole register, but only a word of memory. */
INLINE void write_selector(Cpu *cpu, const Instruction *in, Form form, uint32_t selector) {
    write_target(cpu, in, form.target == MEMORY ? resized(form, 2) : form, selector);
}

/* `exception` is what a null selector, or one beyond its table, raises. */
Descriptor read_descriptor(Cpu *cpu, uint16_t selector, Exception exception);
void write_descriptor_type(Cpu *cpu, uint16_t selector, Descriptor descriptor, unsigned type);
void require_present(Cpu *cpu, uint16_t selector, Descriptor descriptor);
/* Marks a code or data segment as accessed. */
Segment segment_of(Cpu *cpu, uint16_t selector, Descriptor descriptor);

/* These check a selector for its use and return its segment, which `set_segment` then loads. */
Segment code_segment(Cpu *cpu, uint16_t selector, Descriptor descriptor, unsigned privilege,
                     Exception exception);
Segment data_segment(Cpu *cpu, uint16_t selector, Exception exception);
Segment stack_segment(Cpu *cpu, uint16_t selector, unsigned privilege, Exception exception);
Segment ldt_segment(Cpu *cpu, uint16_t selector, Exception exception, Exception if_absent);
void set_segment(Cpu *cpu, unsigned number, Segment segment);

/* Load any segment register but CS as the mode has it, or any at all as real mode does. */
void load_segment(Cpu *cpu, unsigned number, uint16_t selector);
void load_real_segment(Cpu *cpu, unsigned number, uint16_t selector);

/* Loads the segment registers that the BIOS or DOS has changed between runs. */
void follow_host_selectors(Cpu *cpu);

/* Call after a change of mode. */
void set_all_bounds(Cpu *cpu);
void set_privilege(Cpu *cpu, unsigned privilege);

#endif
