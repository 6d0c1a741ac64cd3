/* The string instructions, and REP.
 *
 * Each round of a REP takes an instruction's time, and an interrupt may come between any two.
 * Where nothing could tell the difference, MOVS and STOS do many rounds at once. */
#include "../card/slot.h"
#include "ports.h"
#include "run.h"

/* ---- One round ---- */

INLINE void advance(Cpu *cpu, const Instruction *in, unsigned number, uint32_t bytes) {
    uint32_t step = cpu->registers.eflags & DF ? 0 - bytes : bytes;
    write_address_register(cpu, in, number, cpu->registers.general[number] + step);
}

INLINE uint32_t read_at_si(Cpu *cpu, const Instruction *in, unsigned size) {
    const Segment *segment = segment_register(cpu, in->segment);
    return read_memory(cpu, segment, read_address_register(cpu, in, ESI), size);
}

INLINE uint32_t read_at_di(Cpu *cpu, const Instruction *in, unsigned size) {
    return read_memory(cpu, segment_register(cpu, ES), read_address_register(cpu, in, EDI), size);
}

INLINE void store_and_advance(Cpu *cpu, const Instruction *in, unsigned size, uint32_t value) {
    write_memory(cpu, segment_register(cpu, ES), read_address_register(cpu, in, EDI), size, value);
    advance(cpu, in, EDI, size);
}

INLINE void move_one(Cpu *cpu, const Instruction *in, unsigned size) {
    store_and_advance(cpu, in, size, read_at_si(cpu, in, size));
    advance(cpu, in, ESI, size);
}

INLINE void store_one(Cpu *cpu, const Instruction *in, unsigned size) {
    store_and_advance(cpu, in, size, cpu->registers.general[EAX]);
}

INLINE void load_one(Cpu *cpu, const Instruction *in, unsigned size) {
    write_register(cpu, EAX, size, read_at_si(cpu, in, size));
    advance(cpu, in, ESI, size);
}

INLINE void compare_one(Cpu *cpu, const Instruction *in, unsigned size) {
    uint32_t source = read_at_si(cpu, in, size);
    cpu->status = difference(source, read_at_di(cpu, in, size), false, size);
    advance(cpu, in, ESI, size);
    advance(cpu, in, EDI, size);
}

INLINE void scan_one(Cpu *cpu, const Instruction *in, unsigned size) {
    cpu->status = difference(cpu->registers.general[EAX], read_at_di(cpu, in, size), false, size);
    advance(cpu, in, EDI, size);
}

static void input_one(Cpu *cpu, const Instruction *in, unsigned size) {
    uint16_t port = (uint16_t)cpu->registers.general[EDX];
    check_port_rights(cpu, port, size);
    check_writable(cpu, segment_register(cpu, ES), read_address_register(cpu, in, EDI), size);
    store_and_advance(cpu, in, size, read_port(cpu, port, size));
    cpu->has_port_answer = false;
}

static void output_one(Cpu *cpu, const Instruction *in, unsigned size) {
    uint16_t port = (uint16_t)cpu->registers.general[EDX];
    check_port_rights(cpu, port, size);
    write_port(cpu, port, size, read_at_si(cpu, in, size));
    advance(cpu, in, ESI, size);
}

/* ---- Many rounds at once ---- */

/* Bytes that lie together in one page that the TLB knows. */
typedef struct {
    uint32_t physical, size;
} Run;

INLINE uint64_t least(uint64_t a, uint64_t b) { return a < b ? a : b; }

INLINE Run run_at(Cpu *cpu, const Instruction *in, unsigned number, Access access) {
    const Segment *segment = segment_register(cpu, access == WRITE ? ES : in->segment);
    const Tlb *tlb = access == WRITE ? &cpu->write_tlb : &cpu->read_tlb;
    uint64_t span = access == WRITE ? segment->writable : segment->readable;
    uint32_t offset = read_address_register(cpu, in, number), linear = segment->base + offset;
    uint32_t physical = tlb_physical(tlb, linear);
    bool is_card = access == WRITE && tlb_knows(tlb, linear) && is_video(physical);
    if (!(is_card || tlb_has_ram(tlb, linear, 1)) || !is_within(segment, span, offset, 1))
        return (Run){0, 0};
    uint64_t size = least(span - (offset - segment->lowest), PAGE_SIZE - linear % PAGE_SIZE);
    return (Run){physical, (uint32_t)least(size, (uint64_t)in->address_mask - offset + 1)};
}

/* Returns how many rounds can be written at once, the current one first. */
INLINE uint32_t rounds_that_fit(Cpu *cpu, Run target, uint32_t rounds, unsigned size) {
    const Clock *clock = cpu->board.clock;
    int64_t until = cpu->horizon, round_time = clock->instruction_time;
    if (is_video(target.physical)) {
        int64_t beam_due = card_takes_writes_until(cpu->board.slot);
        if (beam_due < until) until = beam_due;
        round_time += size * card_byte_time(cpu->board.slot);
    }
    rounds = (uint32_t)least(rounds, target.size / size);
    if (clock->now + rounds * round_time <= until) return rounds;
    return until > clock->now ? (uint32_t)((until - clock->now) / round_time) : 0;
}

static void write_run(Cpu *cpu, uint32_t physical, const uint8_t *bytes, uint32_t rounds,
                      uint32_t size) {
    if (is_video(physical)) {
        Location where = location_of(cpu, this_eip(cpu));
        card_write(cpu->board.slot, cpu->board.clock, physical, bytes, rounds, size, where);
    } else {
        notice_write(cpu, physical, rounds * size);
        memmove(cpu->board.memory + physical, bytes, rounds * size);
    }
}

/* These return how many rounds they did, which may be none. */

INLINE uint32_t move_many(Cpu *cpu, const Instruction *in, unsigned size, uint32_t rounds) {
    Run source = run_at(cpu, in, ESI, READ), target = run_at(cpu, in, EDI, WRITE);
    /* A copy to just above its source repeats a pattern, so it must read what it has written. */
    if (target.physical > source.physical)
        source.size = (uint32_t)least(source.size, target.physical - source.physical);
    rounds = rounds_that_fit(cpu, target, (uint32_t)least(rounds, source.size / size), size);
    if (!rounds) return 0;
    write_run(cpu, target.physical, cpu->board.memory + source.physical, rounds, size);
    advance(cpu, in, ESI, rounds * size);
    advance(cpu, in, EDI, rounds * size);
    return rounds;
}

static uint32_t store_many(Cpu *cpu, const Instruction *in, unsigned size, uint32_t rounds) {
    uint32_t pattern[PAGE_SIZE / 4];
    Run target = run_at(cpu, in, EDI, WRITE);
    rounds = rounds_that_fit(cpu, target, rounds, size);
    if (!rounds) return 0;
    uint32_t value = read_register(cpu, EAX, size) * (0xFFFFFFFFu / mask_of(size));
    for (uint32_t i = 0; i < (rounds * size + 3) / 4; i++) pattern[i] = value;
    write_run(cpu, target.physical, (const uint8_t *)pattern, rounds, size);
    advance(cpu, in, EDI, rounds * size);
    return rounds;
}

/* ---- REP ---- */

typedef void Round(Cpu *cpu, const Instruction *in, unsigned size);
typedef uint32_t Rounds(Cpu *cpu, const Instruction *in, unsigned size, uint32_t most);

#define FEWEST_AT_ONCE 4

/* `compares` says whether ZF can end it. `many` may be NULL. */
INLINE void repeat(Cpu *cpu, const Instruction *in, unsigned size, Round *one, Rounds *many,
                   bool compares) {
    Clock *clock = exact_clock(cpu);
    for (uint32_t count = read_address_register(cpu, in, ECX); count;) {
        bool is_worth_it = many && count >= FEWEST_AT_ONCE && !(cpu->registers.eflags & DF);
        uint32_t done = is_worth_it ? many(cpu, in, size, count) : 0;
        if (!done) one(cpu, in, size), done = 1;
        write_address_register(cpu, in, ECX, count -= done);
        clock->now += (done - 1) * clock->instruction_time;
        if (!count || (compares && zero_flag(cpu->status) != (in->repeat == WHILE_EQUAL))) break;
        if (clock->now >= cpu->horizon || cpu->leave & NEEDS_ATTENTION) {
            jump(cpu, this_eip(cpu));
            break;
        }
        clock->now += clock->instruction_time;
    }
    mind_the_horizon(cpu);
}

/* The repeated form is a function of its own, which keeps the single one light. */
#define STRING(name, one, many, compares)                                                          \
    static NEVER_INLINE void repeat_##name(Cpu *cpu, const Instruction *in) {                      \
        repeat(cpu, in, in->form.size, one, many, compares);                                       \
    }                                                                                              \
    UNARY(name) { in->repeat ? repeat_##name(cpu, in) : one(cpu, in, form.size); }

STRING(movs, move_one, move_many, false)
STRING(stos, store_one, store_many, false)
STRING(lods, load_one, NULL, false)
STRING(cmps, compare_one, NULL, true)
STRING(scas, scan_one, NULL, true)
STRING(ins, input_one, NULL, false)
STRING(outs, output_one, NULL, false)
