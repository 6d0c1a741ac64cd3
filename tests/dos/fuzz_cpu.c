/* Runs random code in real and protected mode, and prints a digest of what each seed leaves.
 *
 *     fuzz_cpu FIRST_SEED COUNT
 *
 * Two machines run each seed, one by blocks and one an instruction at a time, and must agree. The
 * tables are nearly valid and the code favours selectors, so that it gets past the first checks.
 * Each statement draws at most one random number: compilers differ in the order of operands. */
#include "bare_board.h"
#include "random_bits.h"

enum {
    IDT = 0x1000,
    GDT = 0x2000, /* and the LDTs */
    TASKS = 0x3000,
    DIRECTORY = 0x4000,
    PAGE_TABLE = 0x5000,
    CODE = 0x6000,
    CODE_END = 0xA000,
    STACKS_END = 0x10000
};
enum { DESCRIPTORS = 48, TASK_SIZE = 0x100, TASK_COUNT = 8, SLICES = 60 };

/* The GDT begins with these, after its null entry: code and data for each ring, then the rest. */
enum { FIRST_CODE = 1, FIRST_DATA = 5, FIRST_TASK = 9, THE_LDT = FIRST_TASK + TASK_COUNT, OTHERS };

static uint8_t image[STACKS_END], *next;

static bool one_in(unsigned count) { return !below(count); }

static void emit(unsigned size, uint32_t value) { store(next, size, value), next += size; }

static uint32_t code_address(void) { return CODE + below(CODE_END - CODE); }

static uint32_t stack_address(void) { return CODE_END + below(STACKS_END - CODE_END); }

static uint32_t any_selector(void) { return below(8 * DESCRIPTORS + 16); }

static uint32_t ring_selector(unsigned first, unsigned ring) {
    return one_in(30) ? any_selector() : 8 * (first + ring) + ring;
}

static uint32_t any_value(void) {
    switch (below(8)) {
    case 0: return any_selector();
    case 1: return ring_selector(FIRST_CODE, below(4));
    case 2: return code_address();
    case 3: return stack_address();
    case 4: return below(16);
    case 5: return (1u << below(32)) - 1;
    case 6: return one_in(2) ? VIDEO_START + below(0x20000) : ~0u << below(32);
    default: return (uint32_t)random_bits();
    }
}

static uint32_t any_flags(void) { return random_bits() & 0x7FFF & (one_in(10) ? ~0 : ~(TF | NT)); }

/* ---- Tables ---- */

static void emit_segment(uint32_t base, uint32_t limit, unsigned type, unsigned ring) {
    unsigned attributes = type | ring << 5 | (one_in(60) ? 0 : PRESENT);
    if (one_in(20)) limit = any_value();
    if (one_in(2)) attributes |= BIG;
    if (one_in(3)) attributes |= IN_PAGES;
    emit(2, limit), emit(2, base), emit(1, base >> 16);
    emit(2, attributes | (limit >> 8 & 0xF00)), emit(1, base >> 24);
}

static void emit_gate(unsigned type) {
    if (type != TASK_GATE && one_in(2)) type |= WIDE;
    emit(2, code_address());
    emit(2, type == TASK_GATE ? 8 * (FIRST_TASK + below(TASK_COUNT))
                              : ring_selector(FIRST_CODE, one_in(4) ? below(4) : 0));
    emit(1, below(32));
    emit(1, type | (one_in(8) ? below(8) << 5 : 0xE0)), emit(2, 0);
}

static void emit_task(unsigned size) {
    unsigned ring = below(4);
    emit(size, 8 * (FIRST_TASK + below(TASK_COUNT)));
    for (unsigned inner = 0; inner < 3; inner++)
        emit(size, stack_address()), emit(size, ring_selector(FIRST_DATA, inner));
    if (size == 4) emit(size, DIRECTORY);
    emit(size, code_address()), emit(size, any_flags());
    for (int number = EAX; number <= EDI; number++)
        emit(size, number == ESP ? stack_address() : any_value());
    for (unsigned number = 0; number < 2 + size; number++)
        emit(size, ring_selector(number == CS ? FIRST_CODE : FIRST_DATA, ring));
    emit(size, one_in(20) ? any_selector() : 8 * THE_LDT), emit(2, 0), emit(2, below(TASK_SIZE));
}

static void make_tables(void) {
    next = image;
    for (int vector = 0; vector < 256; vector++) emit(4, code_address());
    next = image + IDT;
    for (int vector = 0; vector < 256; vector++)
        emit_gate(one_in(8) ? TASK_GATE : INTERRUPT_GATE + below(2));

    next = image + GDT + 8;
    for (int ring = 0; ring < 4; ring++) emit_segment(0, 0xFFFF, 0x1A, ring);
    for (int ring = 0; ring < 4; ring++) emit_segment(0, 0xFFFF, 0x12, ring);
    for (int task = 0; task < TASK_COUNT; task++)
        emit_segment(TASKS + task * TASK_SIZE, TASK_SIZE, task % 2 ? TSS : TSS | WIDE, 3);
    emit_segment(GDT, 8 * DESCRIPTORS, LDT, 0);
    for (int number = OTHERS; number < DESCRIPTORS; number++) {
        uint32_t base = one_in(2) ? 0 : any_value(), type = below(32);
        if (one_in(3))
            emit_gate(CALL_GATE + one_in(4));
        else
            emit_segment(base, 0xFFFF, type, below(4));
    }
    for (int task = 0; task < TASK_COUNT; task++)
        next = image + TASKS + task * TASK_SIZE, emit_task(task % 2 ? 2 : 4);

    next = image + DIRECTORY;
    for (int table = 0; table < 1024; table++) emit(4, table % 2 ? any_value() : PAGE_TABLE | 7);
    for (uint32_t page = 0; page < 1024; page++)
        emit(4, one_in(page < 16 ? 60 : 4) ? any_value() : page * PAGE_SIZE | 7);
}

/* ---- Code ---- */

static void emit_one_of(const char *bytes) { emit(1, (uint8_t)bytes[below(strlen(bytes))]); }

static void emit_push(unsigned size, uint32_t value) { emit(1, 0x68), emit(size, value); }

/* It suits code of either size half of the time. */
static void emit_instruction(void) {
    unsigned size = 2 << below(2), ring = below(4);
    if (one_in(8)) emit_one_of("\x26\x2E\x36\x64\x66\x67\xF2\xF3\xF3");
    switch (below(24)) {
    case 0: /* a far JMP or CALL */
        emit_one_of("\xEA\x9A"), emit(size, code_address()), emit(2, any_selector());
        break;
    case 1: /* RETF or IRET */
        emit_push(size, ring_selector(FIRST_DATA, ring)), emit_push(size, stack_address());
        if (ring % 2) emit_push(size, any_flags());
        emit_push(size, ring_selector(FIRST_CODE, ring)), emit_push(size, code_address());
        emit(1, ring % 2 ? 0xCF : 0xCB);
        break;
    case 2: emit_push(size, any_selector()), emit_one_of("\x07\x17\x1F"); break;
    case 3: emit(1, 0xB8 + below(8)), emit(size, any_value()); break;
    case 4: emit(1, 0xB9), emit(size, below(300)), emit(1, 0xF3), emit(1, 0xA4 + below(12)); break;
    case 5: emit(1, 0x0F), emit(1, below(4)), emit(1, below(256)); break;
    case 6: emit(1, 0x0F), emit(1, 0x20 + below(4)), emit(1, below(40)); break;
    case 7:
    case 8: emit(1, 0x0F), emit(1, below(256)), emit(1, below(256)); break;
    case 9:
    case 10: emit(1, 0xD8 + below(8)), emit(1, below(256)); break;
    case 11: emit(1, 0xD9), emit(1, 0xE0 + below(32)); break;
    default: emit(1, below(256)), emit(1, below(256));
    }
}

static void make_image(void) {
    memset(image, 0, sizeof image);
    make_tables();
    for (next = image + CODE; next < image + CODE_END;) emit_instruction();
    for (next = image + CODE_END; next < image + STACKS_END;) emit(4, any_value());
}

static Machine *start(Model model, uint32_t cr0) {
    Machine *machine = new_machine(model);
    Cpu *cpu = &machine->cpu;
    memcpy(cpu->board.memory, image, sizeof image);
    cpu->board.a20_is_open = one_in(2);
    for (int number = EAX; number <= EDI; number++)
        cpu->registers.general[number] = any_value() & (model < I386 ? 0xFFFF : ~0u);
    cpu->registers.general[ESP] = stack_address();
    cpu->registers.eip = code_address();
    cpu->system.cr0 |= cr0, cpu->system.cr3 = DIRECTORY;
    cpu->system.gdt = (DescriptorTable){GDT, 8 * DESCRIPTORS - 1};
    if (cr0 & CR0_PE) {
        cpu->system.idt = (DescriptorTable){IDT, 0x7FF};
        cpu->system.task = (Segment){.base = TASKS, .limit = TASK_SIZE, .attributes = TSS | WIDE};
        cpu->system.task.selector = 8 * FIRST_TASK;
    }
    return machine;
}

/* ---- Running ---- */

static uint64_t add_to_digest(uint64_t digest, const void *bytes, size_t size) {
    for (size_t at = 0; at + 8 <= size; at += 8) {
        digest = (digest ^ load_word((const uint8_t *)bytes + at)) * 0x9E3779B97F4A7C15;
        digest ^= digest >> 32;
    }
    return digest;
}

/* A REP that overwrites itself carries on until it is interrupted, as on a real chip. That is the
 * one way in which a program can tell blocks from single instructions. */
static bool overwrote_itself;

static StopReason step(Machine *machine) {
    Cpu *cpu = &machine->cpu;
    uint32_t eip = cpu->registers.eip;
    int64_t physical = cpu_physical_address(cpu, cpu->system.segments[CS].base + eip);
    const uint8_t *code = cpu->board.memory + (uint64_t)physical % MEMORY_SIZE;
    uint64_t before = load_word(code);
    StopReason reason = run_until(machine, machine->clock.now + 1);
    overwrote_itself |= cpu->registers.eip == eip && load_word(code) != before;
    return reason;
}

/* Returns a digest of each slice's registers, and of the memory at the end. */
static uint64_t run(Machine *machine, bool by_blocks) {
    Cpu *cpu = &machine->cpu;
    uint64_t digest = 0;
    for (int slice = 0; slice < SLICES; slice++) {
        int64_t deadline = machine->clock.now + 1 + below(200);
        StopReason reason;
        do reason = by_blocks ? run_until(machine, deadline) : step(machine);
        while (reason == PAUSED && machine->clock.now < deadline);
        digest = add_to_digest(digest + reason, &cpu->registers, sizeof cpu->registers);
        digest = add_to_digest(digest + machine->clock.now, &cpu->fpu, sizeof cpu->fpu);

        if (one_in(4)) cpu_interrupt(cpu, below(256));
        if (one_in(2)) cpu->registers.eip = code_address(); /* out of any loop */
    }
    digest = add_to_digest(digest, cpu->board.memory, 2 * STACKS_END);
    free_machine(machine);
    return digest;
}

int main(int count, char **arguments) {
    if (count != 3) return 2;
    long first = atol(arguments[1]), last = first + atol(arguments[2]) - 1;
    for (long number = first; number <= last; number++) {
        seed = number;
        make_image();
        Model model = one_in(2) ? PENTIUM_PRO : (Model)below(PENTIUM_PRO);
        uint32_t cr0 = number % 3 && model > I8086 ? CR0_PE : 0;
        if (number % 3 == 2 && model > I286) cr0 |= CR0_PG;
        cr0 |= random_bits() & (CR0_NE | CR0_WP);

        uint64_t again = seed, by_blocks = run(start(model, cr0), true);
        seed = again, overwrote_itself = false;
        if (run(start(model, cr0), false) != by_blocks && !overwrote_itself) {
            fprintf(stderr, "seed %ld: blocks and single instructions disagree\n", number);
            return 1;
        }
        printf("%ld %016llX\n", number, (unsigned long long)by_blocks);
    }
    return 0;
}
