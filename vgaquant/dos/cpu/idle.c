/* Finding loops that only wait, so that the host can skip to the next event.
 *
 * A loop waits if a lap of it leaves the processor and all memory as they were, and acts on
 * nothing else. The first lap lets it settle and the second compares the processor. Only the
 * third, which few busy programs reach, also keeps a copy of each page that is written. */
#include "run.h"
#include "segments.h"

/* Two scan lines, so that a loop sees all that the card's status does. */
#define SHORTEST_LAP (70 * MICROSECOND)
#define LONGEST_LAP (200 * MICROSECOND)
/* A slice often begins in an interrupt's handler, before the loop is reached. */
#define ATTEMPTS 3

static uint32_t address_now(const Cpu *cpu) {
    return cpu->system.segments[CS].base + cpu->registers.eip;
}

static bool give_up(IdleSearch *search) {
    search->earliest = search->latest = NEVER;
    search->watches_memory = false;
    return false;
}

static void begin_lap(Cpu *cpu) {
    Clock *clock = cpu->board.clock;
    cpu->idle.earliest = clock->now + SHORTEST_LAP;
    cpu->idle.latest = clock->now + LONGEST_LAP;
    clock->acted = false;
}

static bool begin_search(Cpu *cpu) {
    IdleSearch *search = &cpu->idle;
    const Clock *clock = cpu->board.clock;
    give_up(search);
    if (!search->attempts-- || clock->deadline - clock->now < 2 * LONGEST_LAP) return false;
    search->address = address_now(cpu);
    search->status = clock->status;
    search->laps = 0;
    begin_lap(cpu);
    return false;
}

/* The host calls this as each slice of time begins. */
EXPORT void cpu_begin_slice(Cpu *cpu) {
    follow_host_selectors(cpu);
    cpu->idle.attempts = ATTEMPTS;
    begin_search(cpu);
}

void watch_page(Cpu *cpu, uint32_t physical) {
    IdleSearch *search = &cpu->idle;
    uint32_t frame = physical - physical % PAGE_SIZE;
    if (!search->watches_memory) return;
    for (unsigned i = 0; i < search->page_count; i++)
        if (search->frames[i] == frame) return;
    if (search->page_count == MOST_WATCHED_PAGES) {
        give_up(search);
        return;
    }
    memcpy(search->pages[search->page_count], cpu->board.memory + frame, PAGE_SIZE);
    search->frames[search->page_count++] = frame;
}

/* The host calls this before it writes to RAM itself. */
EXPORT void cpu_watch_memory(Cpu *cpu, uint32_t start, uint32_t stop) {
    for (start -= start % PAGE_SIZE; start < stop && start < MEMORY_SIZE; start += PAGE_SIZE)
        watch_page(cpu, start);
}

static bool is_memory_unchanged(const Cpu *cpu) {
    const IdleSearch *search = &cpu->idle;
    for (unsigned i = 0; i < search->page_count; i++)
        if (memcmp(search->pages[i], cpu->board.memory + search->frames[i], PAGE_SIZE))
            return false;
    return true;
}

static bool is_processor_unchanged(const Cpu *cpu) {
    const IdleSearch *search = &cpu->idle;
    return !memcmp(&search->registers, &cpu->registers, sizeof cpu->registers) &&
           !memcmp(&search->system, &cpu->system, sizeof cpu->system) &&
           !memcmp(&search->fpu, &cpu->fpu, sizeof cpu->fpu);
}

bool is_idle(Cpu *cpu) {
    IdleSearch *search = &cpu->idle;
    const Clock *clock = cpu->board.clock;
    if (clock->now < search->earliest) return false;
    if (clock->acted || clock->now >= search->latest) return begin_search(cpu);
    if (address_now(cpu) != search->address || clock->status != search->status) return false;

    cpu->registers.eflags = read_eflags(cpu);
    switch (++search->laps) {
    case 1:
        memcpy(&search->registers, &cpu->registers, sizeof cpu->registers);
        memcpy(&search->system, &cpu->system, sizeof cpu->system);
        memcpy(&search->fpu, &cpu->fpu, sizeof cpu->fpu);
        break;
    case 2:
        if (!is_processor_unchanged(cpu)) return give_up(search);
        search->watches_memory = true;
        search->page_count = 0;
        memset(cpu->write_tlb.tags, 0, sizeof cpu->write_tlb.tags); /* so that each is noticed */
        break;
    default: give_up(search); return is_processor_unchanged(cpu) && is_memory_unchanged(cpu);
    }
    begin_lap(cpu);
    return false;
}
