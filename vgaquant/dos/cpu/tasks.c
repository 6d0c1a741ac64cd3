/* Task state segments: switching tasks, the inner rings' stacks, and the map of allowed ports. */
#include "gates.h"
#include "run.h"

/* The 286's TSS and the 386's have their fields in one order, but for CR3, and differ in size. */
typedef struct {
    unsigned field_size, first_register, segments, least_limit;
} Layout;

static const Layout NARROW_TSS = {2, 0x0E, 4, 0x2B}, WIDE_TSS = {4, 0x20, 6, 0x67};

enum { BUSY = 2, CR3_FIELD = 0x1C, PORT_MAP_FIELD = 0x66 };
/* The fields from `first_register` on. The LDT's selector follows the segments'. */
enum {
    EIP_FIELD,
    EFLAGS_FIELD,
    GENERAL_FIELDS,
    SEGMENT_FIELDS = GENERAL_FIELDS + 8,
    MOST_FIELDS = SEGMENT_FIELDS + SEGMENTS + 1
};

static const Layout *layout_of(const Segment *task) {
    return task->attributes & WIDE ? &WIDE_TSS : &NARROW_TSS;
}

static uint32_t field_address(const Segment *task, unsigned field) {
    return task->base + layout_of(task)->first_register + field * layout_of(task)->field_size;
}

static void mark_busy(Cpu *cpu, uint16_t selector, bool is_busy) {
    Descriptor descriptor = read_descriptor(cpu, selector, INVALID_TSS);
    unsigned type = type_of(descriptor) & ~(unsigned)BUSY;
    write_descriptor_type(cpu, selector, descriptor, is_busy ? type | BUSY : type);
}

static Segment task_segment(Cpu *cpu, uint16_t selector, unsigned type, Exception exception) {
    if (selector & IN_LDT) selector_fault(cpu, exception, selector);
    Descriptor descriptor = read_descriptor(cpu, selector, exception);
    if ((type_of(descriptor) & ~(unsigned)WIDE) != type) selector_fault(cpu, exception, selector);
    require_present(cpu, selector, descriptor);
    return segment_of(cpu, selector, descriptor);
}

static void save_task(Cpu *cpu, uint32_t eflags) {
    const Segment *task = &cpu->system.task;
    unsigned size = layout_of(task)->field_size;
    write_system(cpu, field_address(task, EIP_FIELD), size, next_eip(cpu));
    write_system(cpu, field_address(task, EFLAGS_FIELD), size, eflags);
    for (unsigned i = EAX; i <= EDI; i++)
        write_system(cpu, field_address(task, GENERAL_FIELDS + i), size, cpu->registers.general[i]);
    for (unsigned i = 0; i < layout_of(task)->segments; i++)
        write_system(cpu, field_address(task, SEGMENT_FIELDS + i), 2, cpu->registers.selectors[i]);
}

static void load_task_segments(Cpu *cpu, uint16_t ldt) {
    const uint16_t *selectors = cpu->registers.selectors;
    unsigned privilege = selectors[CS] & RPL;
    set_privilege(cpu, privilege);
    cpu->system.ldt = (Segment){.selector = ldt};
    cpu->system.ldt = ldt_segment(cpu, ldt, INVALID_TSS, INVALID_TSS);
    set_segment(cpu, SS, stack_segment(cpu, selectors[SS], privilege, INVALID_TSS));
    for (unsigned number = 0; number < SEGMENTS; number++)
        if (number != CS && number != SS)
            set_segment(cpu, number, data_segment(cpu, selectors[number], INVALID_TSS));
    Descriptor descriptor = read_descriptor(cpu, selectors[CS], INVALID_TSS);
    set_segment(cpu, CS, code_segment(cpu, selectors[CS], descriptor, privilege, INVALID_TSS));
}

/* From here on, a fault belongs to the new task. */
static void load_task(Cpu *cpu, const Layout *layout, const uint32_t *fields) {
    uint32_t upper_half = layout == &NARROW_TSS ? 0xFFFF0000 : 0;
    exact_clock(cpu);
    cpu->registers.eip = fields[EIP_FIELD];
    between_instructions(cpu);
    cpu->leave |= JUMPED | NEEDS_ATTENTION;
    cpu->registers.eflags = possible_eflags(cpu, fields[EFLAGS_FIELD]);
    cpu->status = status_of(fields[EFLAGS_FIELD]);
    for (unsigned i = EAX; i <= EDI; i++)
        cpu->registers.general[i] = upper_half | fields[GENERAL_FIELDS + i];
    for (unsigned i = 0; i < SEGMENTS; i++) {
        uint16_t selector = i < layout->segments ? (uint16_t)fields[SEGMENT_FIELDS + i] : 0;
        set_segment(cpu, i, (Segment){.selector = selector});
    }
    load_task_segments(cpu, (uint16_t)fields[SEGMENT_FIELDS + layout->segments]);
    note_return(cpu);
}

void switch_task(Cpu *cpu, uint16_t selector, Linkage linkage) {
    Segment next = linkage == BY_RETURN ? task_segment(cpu, selector, BUSY_TSS, INVALID_TSS)
                                        : task_segment(cpu, selector, TSS, GENERAL_PROTECTION);
    const Layout *layout = layout_of(&next);
    if (next.limit < layout->least_limit) selector_fault(cpu, INVALID_TSS, selector);
    uint32_t fields[MOST_FIELDS] = {0};
    for (unsigned i = 0; i <= SEGMENT_FIELDS + layout->segments; i++)
        fields[i] = read_system(cpu, field_address(&next, i), layout->field_size);
    uint32_t cr3 = read_system(cpu, next.base + CR3_FIELD, 4);
    if (fields[EFLAGS_FIELD] & VM) stop_before(cpu, VIRTUAL_8086);

    uint16_t previous = cpu->system.task.selector;
    save_task(cpu, read_eflags(cpu) & ~(linkage == BY_RETURN ? (uint32_t)NT : 0));
    if (linkage == BY_CALL) {
        write_system(cpu, next.base, 2, previous);
        fields[EFLAGS_FIELD] |= NT;
    } else if (!is_null(previous)) {
        mark_busy(cpu, previous, false);
    }
    mark_busy(cpu, selector, true);

    cpu->system.task = next;
    cpu->system.cr0 |= CR0_TS;
    if (layout == &WIDE_TSS && cpu->system.cr0 & CR0_PG) cpu->system.cr3 = cr3;
    flush_tlb(cpu);
    load_task(cpu, layout, fields);
}

Segment inner_stack(Cpu *cpu, unsigned privilege, uint32_t *esp) {
    const Segment *task = &cpu->system.task;
    unsigned size = layout_of(task)->field_size, offset = size + 2 * size * privilege;
    if (offset + size + 1 > task->limit) selector_fault(cpu, INVALID_TSS, task->selector);
    *esp = read_system(cpu, task->base + offset, size);
    uint16_t selector = (uint16_t)read_system(cpu, task->base + offset + size, 2);
    return stack_segment(cpu, selector, privilege, INVALID_TSS);
}

bool task_may_use_ports(Cpu *cpu, uint16_t port, unsigned size) {
    const Segment *task = &cpu->system.task;
    if (layout_of(task) != &WIDE_TSS || task->limit < WIDE_TSS.least_limit) return false;
    uint32_t offset = read_system(cpu, task->base + PORT_MAP_FIELD, 2) + port / 8u;
    if (offset + 1 > task->limit) return false;
    return !(read_system(cpu, task->base + offset, 2) >> port % 8 & ((1u << size) - 1));
}

INSTRUCTION(str) {
    require_protected_mode(cpu);
    write_selector(cpu, in, form, cpu->system.task.selector);
}

INSTRUCTION(ltr) {
    require_protected_mode(cpu);
    require_ring_0(cpu);
    uint16_t selector = (uint16_t)read_target(cpu, in, resized(form, 2));
    Segment task = task_segment(cpu, selector, TSS, GENERAL_PROTECTION);
    mark_busy(cpu, selector, true);
    cpu->system.task = task;
}
