/* Runs random x87 and MMX instructions on random states, on this machine's own x86-64 processor
 * and on ours, and prints each case in which they differ.
 *
 *     against_host_x87 SEED CASES
 *
 * Only the FPU is linked: the rest of the CPU is the few lines of memory below. */
#define _DEFAULT_SOURCE
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "cpu/fpu/x87.h"
#include "random_bits.h"

enum { STATUS_AT = 4, TAGS_AT = 8, POINTERS_AT = 12, STACK_AT = 28, IMAGE = 108 };

typedef struct {
    uint8_t image[IMAGE], operand[IMAGE]; /* the first as FNSAVE writes it */
    uint64_t flags, eax;
    int exception;
} State;

typedef struct {
    bool is_mmx;
    uint8_t opcode, modrm, immediate, operand_size;
} Case;

/* ---- Random states, rich in the numbers that go wrong ---- */

static uint64_t random_pattern(void) {
    uint64_t run = UINT64_MAX >> below(64), bits = random_bits();
    switch (below(9)) {
    case 0: return 0;
    case 1: return run;
    case 2: return ~run;
    case 3: return bits & ~run;
    case 4: return bits | run;
    case 5: return run ^ UINT64_MAX >> below(64);
    case 6: return bits & run;
    default: return bits;
    }
}

static TenBytes random_number(void) {
    static const int EDGES[] = {-16383, -16383, -8192, -1074, -1022, -149, -126,  -64,  15,
                                31,     59,     63,    127,   1023,  8192, 16384, 16384};
    int exponent = below(2) ? (int)below(12) - 5 : EDGES[below(sizeof EDGES / sizeof *EDGES)];
    exponent += F80_BIAS + (below(2) ? 0 : below(2) ? (int)below(5) - 2 : (int)below(140) - 70);
    exponent = exponent < 0 ? 0 : exponent > F80_SPECIAL ? F80_SPECIAL : exponent;
    uint64_t integer_bit = (exponent != 0) != !below(40) ? TOP_BIT : 0;
    return (TenBytes){(random_pattern() & ~TOP_BIT) | integer_bit, exponent | below(2) << 15};
}

static void put_number(uint8_t *bytes, TenBytes number) { memcpy(bytes, &number, 10); }

static void random_state(State *state) {
    memset(state, 0, sizeof *state);
    unsigned masks = below(4) ? FP_EXCEPTIONS : below(64), top = below(8), tags = 0;
    unsigned raised = below(4) ? 0 : below(128) & (below(8) ? masks : 127);
    for (unsigned i = 0, depth = 2 + below(6); i < 8; i++) {
        if ((i >= depth) != !below(30)) tags |= 3 << (top + i) % 8 * 2;
        put_number(state->image + STACK_AT + 10 * i, random_number());
    }
    if (!below(8)) memcpy(state->image + STACK_AT + 10, state->image + STACK_AT, 8 + below(3));
    store(state->image, 2, masks | below(16) << 8);
    store(state->image + STATUS_AT, 2, top << 11 | (random_bits() & FP_CONDITIONS) | raised);
    store(state->image + TAGS_AT, 2, tags);

    for (int i = 0; i < IMAGE; i++) state->operand[i] = random_bits();
    put_number(state->operand, below(2) ? random_number() : (TenBytes){random_pattern(), 0});
    state->flags = random_bits() & STATUS_FLAGS;
    state->eax = (uint32_t)random_bits();
}

/* A memory operand is at [ESI]. MOVD's register is EAX. */
static Case random_case(void) {
    Case test = {!below(6), 0xD8 + below(8), 0xC0 + below(64), below(70), below(4) ? 4 : 2};
    if (!below(4)) test.opcode = 0xD9, test.modrm |= 0xF0;
    if (test.is_mmx) test.opcode = below(2) ? 0x60 + below(32) : 0xD0 + below(48);
    if (test.is_mmx && (test.opcode | 0x10) == 0x7E) test.modrm &= ~7;
    if (!below(3)) test.modrm = below(8) << 3 | ESI;
    if (test.is_mmx) test.operand_size = 4;
    return test;
}

/* ---- The host ---- */

static sigjmp_buf trapped;

static void trap(int signal) { siglongjmp(trapped, signal == SIGFPE ? FPU_ERROR : INVALID_OPCODE); }

static void run_on_host(Case test, State *state) {
    static uint8_t *code;
    if (!code)
        code = mmap(NULL, PAGE_SIZE, PROT_READ | PROT_WRITE | PROT_EXEC,
                    MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    uint8_t *next = code;
    if (test.operand_size == 2) *next++ = 0x66;
    if (test.is_mmx) *next++ = 0x0F;
    *next++ = test.opcode;
    if (test.opcode != 0x77) *next++ = test.modrm;
    if (test.opcode >= 0x71 && test.opcode <= 0x73) *next++ = test.immediate;
    *next = 0xC3; /* RET */

    if ((state->exception = sigsetjmp(trapped, false))) return;
    __asm__ volatile("lea -128(%%rsp), %%rsp; frstor (%2); push %0; popf; call *%3;"
                     "pushf; pop %0; fnsave (%2); lea 128(%%rsp), %%rsp"
                     : "+r"(state->flags), "+a"(state->eax)
                     : "r"(state->image), "r"(code), "S"(state->operand)
                     : "memory", "cc");
    state->flags &= STATUS_FLAGS;
}

/* ---- Ours ---- */

static Cpu cpu;

uint32_t read_slowly(Cpu *cpu, const Segment *segment, uint32_t offset, unsigned size) {
    return load(cpu->board.memory + offset, size);
}

void write_slowly(Cpu *cpu, const Segment *segment, uint32_t offset, unsigned size,
                  uint32_t value) {
    store(cpu->board.memory + offset, size, value);
}

void check_writable(Cpu *cpu, const Segment *segment, uint32_t offset, unsigned size) {}

void fault(Cpu *cpu, Exception exception, uint32_t error_code) { siglongjmp(trapped, exception); }

static void execute(Case test, uint8_t *operand) {
    static Instruction in;
    in = (Instruction){
        .modrm = test.modrm, .immediate = test.immediate, .operand_size = test.operand_size};
    in.base = in.index = NO_REGISTER, in.address_mask = UINT32_MAX;
    cpu.instruction = &in, cpu.board.memory = operand;
    (test.is_mmx ? mmx_execute : fpu_execute)(&cpu, test.opcode);
}

static void run_on_ours(Case test, State *state) {
    const Case FRSTOR = {false, 0xDD, 4 << 3, 0, 4}, FNSAVE = {false, 0xDD, 6 << 3, 0, 4};
    cpu.board.model = PENTIUM_PRO, cpu.system.cr0 = CR0_PE | CR0_NE;
    cpu.status = status_of(state->flags), cpu.registers.general[EAX] = state->eax;
    fpu_reset(&cpu.fpu);
    if ((state->exception = sigsetjmp(trapped, false))) return;
    execute(FRSTOR, state->image), execute(test, state->operand), execute(FNSAVE, state->image);
    state->flags = status_bits(cpu.status), state->eax = cpu.registers.general[EAX];
}

/* ---- Comparing ---- */

static bool is_listed(const char *list, uint8_t byte) { return byte && strchr(list, byte); }

/* MMX instructions that came with SSE, and ones that the host may take for others. */
static bool is_later(Case test) {
    return test.is_mmx &&
           is_listed("\x70\x78\x79\xD4\xD7\xDA\xDE\xE0\xE3\xE4\xE7\xEA\xEE\xF4\xF6\xF7\xFB",
                     test.opcode);
}

static bool is_transcendental(Case test) {
    return !test.is_mmx && test.opcode == 0xD9 &&
           is_listed("\xF0\xF1\xF2\xF3\xF9\xFB\xFE\xFF", test.modrm);
}

static bool are_neighbours(const uint8_t *a_bytes, const uint8_t *b_bytes) {
    long double a = 0, b = 0;
    memcpy(&a, a_bytes, 10), memcpy(&b, b_bytes, 10);
    return a != b && __builtin_nextafterl(a, b) == b;
}

/* Takes the host's word for what chips may do differently. */
static void excuse(Case test, const State *host, State *ours) {
    /* Today's chips keep the last instruction's pointers only after an exception. */
    memcpy(ours->image + POINTERS_AT, host->image + POINTERS_AT, STACK_AT - POINTERS_AT);
    if (!test.is_mmx && (test.opcode | 4) == 0xDD && test.modrm == (6 << 3 | ESI)) {
        unsigned size = test.operand_size;
        memcpy(ours->operand + 3 * size, host->operand + 3 * size, 4 * size);
    }
    unsigned excused = 0;
    if (is_transcendental(test)) {
        excused = FP_ROUNDED_UP;
        for (int at = STACK_AT; at < STACK_AT + 20; at += 10)
            if (are_neighbours(ours->image + at, host->image + at)) {
                memcpy(ours->image + at, host->image + at, 10);
                memcpy(ours->image + TAGS_AT, host->image + TAGS_AT, 2); /* one may be denormal */
            }
    }
    unsigned status = load(ours->image + STATUS_AT, 2), theirs = load(host->image + STATUS_AT, 2);
    store(ours->image + STATUS_AT, 2, (status & ~excused) | (theirs & excused));
}

static void print_number(const uint8_t *bytes) {
    printf(" %04X.%08X%08X", load(bytes + 8, 2), load(bytes + 4, 4), load(bytes, 4));
}

static void print_state(const char *name, const State *state) {
    printf("  %-6s #%d control %04X status %04X tags %04X flags %03X", name, state->exception,
           load(state->image, 2), load(state->image + STATUS_AT, 2),
           load(state->image + TAGS_AT, 2), (unsigned)state->flags);
    print_number(state->image + STACK_AT), print_number(state->image + STACK_AT + 10);
    printf(" memory"), print_number(state->operand), printf("\n");
}

int main(int count, char **arguments) {
    if (count != 3) return 2;
    seed = strtoull(arguments[1], NULL, 10);
    struct sigaction action = {.sa_handler = trap, .sa_flags = SA_NODEFER};
    sigaction(SIGFPE, &action, NULL), sigaction(SIGILL, &action, NULL);

    long agreed = 0;
    for (long left = atol(arguments[2]); left > 0; left--) {
        Case test;
        do test = random_case();
        while (is_later(test));
        State before, host, ours;
        random_state(&before);
        memcpy(&host, &before, sizeof host), memcpy(&ours, &before, sizeof ours);
        run_on_host(test, &host), run_on_ours(test, &ours);
        excuse(test, &host, &ours);
        bool pending = load(before.image + STATUS_AT, 2) & ~before.image[0] & FP_EXCEPTIONS;
        /* An invalid instruction with an exception pending may report either. */
        if (!memcmp(&host, &ours, sizeof host) || (pending && host.exception && ours.exception)) {
            agreed++;
            continue;
        }
        printf("%s%02X %02X\n", test.is_mmx ? "0F" : "", test.opcode, test.modrm);
        print_state("before", &before), print_state("host", &host), print_state("ours", &ours);
    }
    printf("%ld agree\n", agreed);
    return 0;
}
