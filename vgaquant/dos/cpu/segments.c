#include "segments.h"

#include "run.h"

#define FOUR_GIGABYTES (UINT64_C(1) << 32)

/* ---- Limits ---- */

static void set_bounds(const Cpu *cpu, Segment *segment) {
    unsigned attributes = segment->attributes;
    segment->lowest = 0;
    segment->extent = (uint64_t)segment->limit + 1;
    if (!(attributes & EXECUTABLE) && attributes & EXPANDS_DOWN) {
        uint64_t top = is_big(segment) ? FOUR_GIGABYTES : 0x10000;
        segment->lowest = segment->limit + 1;
        segment->extent = top > segment->extent ? top - segment->extent : 0;
    }
    if (is_protected(cpu)) {
        uint64_t span = attributes & PRESENT ? segment->extent : 0;
        segment->readable = !(attributes & EXECUTABLE) || attributes & READABLE ? span : 0;
        segment->writable = !(attributes & EXECUTABLE) && attributes & WRITABLE ? span : 0;
    } else if (cpu->board.model == PENTIUM_PRO) {
        segment->lowest = 0;
        segment->readable = segment->writable = 2 * FOUR_GIGABYTES;
    } else {
        segment->readable = segment->writable = segment->extent;
    }
}

void set_all_bounds(Cpu *cpu) {
    for (unsigned number = 0; number < SEGMENTS; number++)
        set_bounds(cpu, segment_register(cpu, number));
}

/* Returns false if the bytes go round the end of the segment, as only an 8086's may. */
static bool check_limit(Cpu *cpu, const Segment *segment, uint64_t span, uint32_t offset,
                        unsigned size) {
    if (is_within(segment, span, offset, size)) return true;
    if (cpu->board.model == I8086) return false;
    bool is_stack =
        segment == segment_register(cpu, SS) && (is_protected(cpu) || cpu->board.model > I286);
    fault(cpu, is_stack ? STACK_FAULT : GENERAL_PROTECTION, 0);
}

uint32_t read_slowly(Cpu *cpu, const Segment *segment, uint32_t offset, unsigned size) {
    if (check_limit(cpu, segment, segment->readable, offset, size))
        return read_linear(cpu, segment->base + offset, size);
    uint32_t value = 0;
    for (unsigned i = 0; i < size; i++)
        value |= read_linear(cpu, segment->base + (uint16_t)(offset + i), 1) << 8 * i;
    return value;
}

void write_slowly(Cpu *cpu, const Segment *segment, uint32_t offset, unsigned size,
                  uint32_t value) {
    if (check_limit(cpu, segment, segment->writable, offset, size)) {
        write_linear(cpu, segment->base + offset, size, value);
        return;
    }
    for (unsigned i = 0; i < size; i++)
        write_linear(cpu, segment->base + (uint16_t)(offset + i), 1, value >> 8 * i);
}

void check_writable(Cpu *cpu, const Segment *segment, uint32_t offset, unsigned size) {
    if (check_limit(cpu, segment, segment->writable, offset, size))
        prepare_write(cpu, segment->base + offset, size);
}

/* ---- Descriptors ---- */

static DescriptorTable table_of(const Cpu *cpu, uint16_t selector) {
    const Segment *ldt = &cpu->system.ldt;
    return selector & IN_LDT ? (DescriptorTable){ldt->base, ldt->limit} : cpu->system.gdt;
}

static bool find_descriptor(Cpu *cpu, uint16_t selector, Descriptor *descriptor) {
    DescriptorTable table = table_of(cpu, selector);
    if (is_null(selector) || (selector | 7u) > table.limit) return false;
    descriptor->low = read_system(cpu, table.base + (selector & ~7u), 4);
    descriptor->high = read_system(cpu, table.base + (selector & ~7u) + 4, 4);
    if (cpu->board.model < I386) descriptor->high &= 0xFFFF;
    return true;
}

Descriptor read_descriptor(Cpu *cpu, uint16_t selector, Exception exception) {
    Descriptor descriptor;
    if (!find_descriptor(cpu, selector, &descriptor)) selector_fault(cpu, exception, selector);
    return descriptor;
}

void write_descriptor_type(Cpu *cpu, uint16_t selector, Descriptor descriptor, unsigned type) {
    uint32_t address = table_of(cpu, selector).base + (selector & ~7u) + 5;
    write_system(cpu, address, 1, (attributes_of(descriptor) & 0xE0) | type);
}

void require_present(Cpu *cpu, uint16_t selector, Descriptor descriptor) {
    if (!(attributes_of(descriptor) & PRESENT)) selector_fault(cpu, NOT_PRESENT, selector);
}

static uint32_t base_of(Descriptor descriptor) {
    return descriptor.low >> 16 | (descriptor.high & 0xFF) << 16 | (descriptor.high & 0xFF000000);
}

static uint32_t limit_of(Descriptor descriptor) {
    uint32_t limit = (descriptor.low & 0xFFFF) | (descriptor.high & 0xF0000);
    return attributes_of(descriptor) & IN_PAGES ? limit << 12 | 0xFFF : limit;
}

Segment segment_of(Cpu *cpu, uint16_t selector, Descriptor descriptor) {
    unsigned type = type_of(descriptor);
    if (type & CODE_OR_DATA && !(type & ACCESSED))
        write_descriptor_type(cpu, selector, descriptor, type | ACCESSED);
    Segment segment = {.base = base_of(descriptor),
                       .limit = limit_of(descriptor),
                       .selector = selector,
                       .attributes = attributes_of(descriptor)};
    set_bounds(cpu, &segment);
    return segment;
}

static bool is_readable(unsigned type) {
    return type & CODE_OR_DATA && (!(type & EXECUTABLE) || type & READABLE);
}

static bool is_writable(unsigned type) {
    return type & CODE_OR_DATA && !(type & EXECUTABLE) && type & WRITABLE;
}

static bool is_visible(const Cpu *cpu, uint16_t selector, Descriptor descriptor) {
    unsigned privilege = privilege_of(descriptor);
    return is_conforming(type_of(descriptor)) ||
           (privilege >= cpu->system.privilege && privilege >= (selector & RPL));
}

/* ---- Loading ---- */

Segment code_segment(Cpu *cpu, uint16_t selector, Descriptor descriptor, unsigned privilege,
                     Exception exception) {
    unsigned type = type_of(descriptor), own = privilege_of(descriptor);
    if (!is_code(type) || (is_conforming(type) ? own > privilege : own != privilege))
        selector_fault(cpu, exception, selector);
    require_present(cpu, selector, descriptor);
    return segment_of(cpu, selector, descriptor);
}

Segment data_segment(Cpu *cpu, uint16_t selector, Exception exception) {
    if (is_null(selector)) return (Segment){.selector = selector, .limit = 0xFFFF};
    Descriptor descriptor = read_descriptor(cpu, selector, exception);
    if (!is_readable(type_of(descriptor)) || !is_visible(cpu, selector, descriptor))
        selector_fault(cpu, exception, selector);
    require_present(cpu, selector, descriptor);
    return segment_of(cpu, selector, descriptor);
}

Segment stack_segment(Cpu *cpu, uint16_t selector, unsigned privilege, Exception exception) {
    Descriptor descriptor = read_descriptor(cpu, selector, exception);
    if (!is_writable(type_of(descriptor)) || (selector & RPL) != privilege ||
        privilege_of(descriptor) != privilege)
        selector_fault(cpu, exception, selector);
    if (!(attributes_of(descriptor) & PRESENT)) selector_fault(cpu, STACK_FAULT, selector);
    return segment_of(cpu, selector, descriptor);
}

Segment ldt_segment(Cpu *cpu, uint16_t selector, Exception exception, Exception if_absent) {
    if (is_null(selector)) return (Segment){.selector = selector};
    if (selector & IN_LDT) selector_fault(cpu, exception, selector);
    Descriptor descriptor = read_descriptor(cpu, selector, exception);
    if (type_of(descriptor) != LDT) selector_fault(cpu, exception, selector);
    if (!(attributes_of(descriptor) & PRESENT)) selector_fault(cpu, if_absent, selector);
    return segment_of(cpu, selector, descriptor);
}

void set_segment(Cpu *cpu, unsigned number, Segment segment) {
    if (number == CS && is_big(&segment)) tell_debugger(cpu, ENTERED_32_BIT_CODE);
    cpu->system.segments[number] = segment;
    cpu->registers.selectors[number] = segment.selector;
}

/* The limit stays, which is all there is to unreal mode. */
void load_real_segment(Cpu *cpu, unsigned number, uint16_t selector) {
    enum { REAL = PRESENT | CODE_OR_DATA | WRITABLE | ACCESSED };
    Segment *segment = segment_register(cpu, number);
    segment->selector = cpu->registers.selectors[number] = selector;
    segment->base = 16u * selector;
    if (segment->attributes == REAL) return;
    segment->attributes = number == CS ? REAL : REAL | (segment->attributes & BIG);
    if (cpu->board.model == PENTIUM_PRO && segment->limit < 0xFFFF) segment->limit = 0xFFFF;
    set_bounds(cpu, segment);
}

void follow_host_selectors(Cpu *cpu) {
    for (unsigned number = 0; number < SEGMENTS; number++)
        if (cpu->registers.selectors[number] != segment_register(cpu, number)->selector)
            load_real_segment(cpu, number, cpu->registers.selectors[number]);
}

void load_segment(Cpu *cpu, unsigned number, uint16_t selector) {
    if (!is_protected(cpu))
        load_real_segment(cpu, number, selector);
    else if (number == SS)
        set_segment(cpu, SS,
                    stack_segment(cpu, selector, cpu->system.privilege, GENERAL_PROTECTION));
    else
        set_segment(cpu, number, data_segment(cpu, selector, GENERAL_PROTECTION));
}

/* The TLB holds only what the present ring may use. */
void set_privilege(Cpu *cpu, unsigned privilege) {
    if (privilege == 3 && cpu->system.privilege < 3 && cpu->system.cr0 & CR0_PG) flush_tlb(cpu);
    cpu->system.privilege = privilege;
}

/* For the host: the base of a selector's segment, or -1. It has no side effects. */
EXPORT int64_t cpu_descriptor_base(Cpu *cpu, uint16_t selector) {
    DescriptorTable table = table_of(cpu, selector);
    uint8_t bytes[8];
    if (is_null(selector) || (selector | 7u) > table.limit) return -1;
    for (unsigned i = 0; i < sizeof bytes; i++) {
        int64_t physical = cpu_physical_address(cpu, table.base + (selector & ~7u) + i);
        if (physical < 0 || physical >= MEMORY_SIZE) return -1;
        bytes[i] = cpu->board.memory[physical];
    }
    Descriptor descriptor = {load(bytes, 4), load(bytes + 4, 4)};
    return type_of(descriptor) & CODE_OR_DATA ? (int64_t)base_of(descriptor) : -1;
}

/* ---- Instructions ---- */

INSTRUCTION(sldt) {
    require_protected_mode(cpu);
    write_selector(cpu, in, form, cpu->system.ldt.selector);
}

INSTRUCTION(lldt) {
    require_protected_mode(cpu);
    require_ring_0(cpu);
    uint16_t selector = (uint16_t)read_target(cpu, in, resized(form, 2));
    cpu->system.ldt = ldt_segment(cpu, selector, GENERAL_PROTECTION, NOT_PRESENT);
}

/* Returns the descriptor's type, or 0 if this ring may not see it. */
static unsigned inspect(Cpu *cpu, const Instruction *in, Kind kind, Descriptor *descriptor) {
    require_protected_mode(cpu);
    uint16_t selector = (uint16_t)(kind == MEMORY ? read_operand(cpu, in, 0, 2)
                                                  : read_register(cpu, in->modrm & 7, 2));
    bool is_seen =
        find_descriptor(cpu, selector, descriptor) && is_visible(cpu, selector, *descriptor);
    return is_seen ? type_of(*descriptor) : 0;
}

static bool answer(Cpu *cpu, bool is_yes) {
    cpu->status = with_flag(cpu->status, ZF, is_yes);
    return is_yes;
}

static bool has_limit(unsigned type) {
    unsigned narrow = type & ~(unsigned)WIDE;
    return type & CODE_OR_DATA || type == LDT || narrow == TSS || narrow == BUSY_TSS;
}

INSTRUCTION(verr) {
    Descriptor descriptor;
    answer(cpu, is_readable(inspect(cpu, in, form.target, &descriptor)));
}

INSTRUCTION(verw) {
    Descriptor descriptor;
    answer(cpu, is_writable(inspect(cpu, in, form.target, &descriptor)));
}

INSTRUCTION(lar) {
    Descriptor descriptor = {0, 0};
    unsigned type = inspect(cpu, in, form.source, &descriptor);
    if (answer(cpu, has_limit(type) || type == TASK_GATE || (type & ~(unsigned)WIDE) == CALL_GATE))
        write_target(cpu, in, form, descriptor.high & 0x00FFFF00);
}

INSTRUCTION(lsl) {
    Descriptor descriptor = {0, 0};
    if (answer(cpu, has_limit(inspect(cpu, in, form.source, &descriptor))))
        write_target(cpu, in, form, limit_of(descriptor));
}

INSTRUCTION(arpl) {
    require_protected_mode(cpu);
    uint32_t selector = read_target(cpu, in, form), least = read_source(cpu, in, form) & RPL;
    bool is_too_strong = (selector & RPL) < least;
    if (is_too_strong) write_target(cpu, in, form, (selector & ~(unsigned)RPL) | least);
    answer(cpu, is_too_strong);
}
