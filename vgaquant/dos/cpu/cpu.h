/* An x86 processor, from the 8086 to the Pentium Pro with MMX: its state, and its wiring.
 *
 *   run.c       the loop, which stops whenever the host is needed     idle.c   loops that only wait
 *   blocks.c    runs of decoded instructions                          host.c   what Python calls
 *   decode.c    bytes to an Instruction, by the maps in opcodes.c
 *   moves.c  arithmetic.c  bits.c  branches.c  strings.c  ports.c  system.c  fpu/   instructions
 *   segments.c  paging.c  far_transfers.c  interrupts.c  tasks.c                    protection
 *
 * An instruction that faults leaves by longjmp and may be run again, so each one does all that
 * can fault before it changes a register. The host must be little-endian.
 *
 * Not modelled: virtual-8086 mode, hardware breakpoints, alignment checks, large pages, the
 * prefetch queue, and how long each instruction really takes.
 * Sources: Intel's 80386 Programmer's Reference Manual and Software Developer's Manual. */
#ifndef VGAQUANT_CPU_H
#define VGAQUANT_CPU_H

#include <setjmp.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "../clock.h"
#include "fpu/fpu.h"

#if defined(__GNUC__)
#define INLINE static inline __attribute__((always_inline))
#define NEVER_INLINE __attribute__((noinline))
#define NORETURN __attribute__((noreturn, cold))
#define RARELY(condition) __builtin_expect(!!(condition), 0)
#elif defined(_MSC_VER)
#define INLINE static __forceinline
#define NEVER_INLINE __declspec(noinline)
#define NORETURN __declspec(noreturn)
#define RARELY(condition) (condition)
#else
#define INLINE static inline
#define NEVER_INLINE
#define NORETURN
#define RARELY(condition) (condition)
#endif

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#elif defined(__GNUC__)
#define EXPORT __attribute__((visibility("default")))
#else
#define EXPORT
#endif

/* The newest model also lets real mode reach past a segment's limit, as emulators do. */
typedef enum { I8086, I286, I386, I486, PENTIUM_PRO } Model;

/* Registers, numbered as instructions number them. */
enum { EAX, ECX, EDX, EBX, ESP, EBP, ESI, EDI, NO_REGISTER };
enum { ES, CS, SS, DS, FS, GS, SEGMENTS };

enum {
    CF = 1 << 0,
    PF = 1 << 2,
    AF = 1 << 4,
    ZF = 1 << 6,
    SF = 1 << 7,
    TF = 1 << 8,
    IF = 1 << 9,
    DF = 1 << 10,
    OF = 1 << 11,
    IOPL = 3 << 12,
    NT = 1 << 14,
    RF = 1 << 16,
    VM = 1 << 17,
    AC = 1 << 18,
    ID = 1 << 21
};

enum { CR0_PE = 1, CR0_MP = 2, CR0_EM = 4, CR0_TS = 8, CR0_ET = 16, CR0_NE = 32, CR0_WP = 1 << 16 };
#define CR0_PG 0x80000000u

typedef enum {
    NO_EXCEPTION = -1,
    DIVIDE_ERROR,
    DEBUG_TRAP,
    BREAKPOINT_TRAP = 3,
    OVERFLOW_TRAP,
    BOUND_EXCEEDED,
    INVALID_OPCODE,
    NO_FPU,
    DOUBLE_FAULT,
    INVALID_TSS = 10,
    NOT_PRESENT,
    STACK_FAULT,
    GENERAL_PROTECTION,
    PAGE_FAULT,
    FPU_ERROR = 16
} Exception;

/* What the host reads and writes between runs. */
typedef struct {
    uint32_t general[NO_REGISTER + 1]; /* the last is always 0 */
    uint32_t eip;
    uint32_t eflags; /* during a run, its six status flags are in `Status` instead */
    uint16_t selectors[SEGMENTS];
} Registers;

/* The status flags, in a form that is quick to make: see flags.h. */
typedef struct {
    int64_t result;
    uint32_t carries;
} Status;

/* A segment register's hidden part. */
typedef struct {
    uint32_t base, limit;
    uint16_t selector, attributes;
    /* From those: how many bytes, from `lowest` up, exist, can be read and can be written. */
    uint32_t lowest;
    uint64_t extent, readable, writable;
} Segment;

typedef struct {
    uint32_t base, limit;
} DescriptorTable;

/* All else that a program can tell about the processor. */
typedef struct {
    Segment segments[SEGMENTS], ldt, task;
    DescriptorTable gdt, idt;
    uint32_t cr0, cr2, cr3, cr4, debug[8];
    uint32_t privilege;
} SystemState;

#define MEMORY_SIZE (32u << 20)
#define PAGE_SIZE 0x1000u
#define VIDEO_START 0xA0000u
#define ROM_START 0xC0000u
#define MEGABYTE 0x100000u

/* The board that the processor sits on. The host sets it up. */
typedef struct {
    uint8_t *memory;
    Clock *clock;
    struct Timer *timer;
    struct Slot *slot;
    struct BlockCache *blocks;
    uint32_t model;
    uint32_t a20_is_open;
    /* For each page of ROM, the RAM that takes its place, or 0. */
    uint32_t upper_pages[(MEGABYTE - ROM_START) / PAGE_SIZE];
    /* Where the vectors lead, four bytes apart, until a program hooks them. The host serves those
     * interrupts, and any INT in ROM. With 0 there is no such firmware. */
    uint32_t stubs;
    uint32_t service_instructions; /* what one of its services costs */
} Motherboard;

typedef enum {
    RUNNING,
    PAUSED,        /* the slice is over, or an interrupt is waiting */
    IDLE,          /* nothing will change before the next event */
    HALTED,        /* by HLT */
    AT_BREAKPOINT, /* or after the one step that was asked for */
    PORT_READ,     /* the host puts the answer in `value`, and runs again at once */
    PORT_WRITE,    /* the instruction is done, but for this */
    BEAM_DUE,      /* the host has the beam catch up, and runs again at once */
    FIRMWARE_CALL, /* an INT in ROM; `value` is its vector */
    UNHOOKED,      /* an interrupt whose vector still leads to the firmware; likewise */
    UNHANDLED,     /* an exception whose vector does; likewise */
    SHUTDOWN,      /* a triple fault; `value` is the exception that began it */
    VIRTUAL_8086   /* which is not modelled */
} StopReason;

typedef struct {
    uint32_t reason, port, size, value;
    Location where;
} Stop;

/* A fault in 32-bit code that its handler has not come back from. An extender prints such a one
 * and ends the program, and this lets the host say why. */
typedef struct {
    int64_t time; /* 0 if there is none */
    uint32_t exception;
    Location where;
} Crash;

/* Events after which the host may ask for a stop. */
enum { CARD_WRITTEN = 1, ENTERED_32_BIT_CODE = 2 };

/* Ways to stop in the middle of a slice. None of them changes what the program does. */
typedef struct {
    int64_t stop_time;
    int64_t breakpoint;    /* a linear address, or -1 */
    uint32_t stops_after;  /* events, each of which sets `is_stepping` */
    uint32_t events;       /* those of them that have come */
    uint32_t is_stepping;  /* stop before the next instruction */
    uint32_t passes_first; /* run one instruction, whatever the others say */
} Debugger;

#define TLB_ENTRIES 1024

/* Pages lately used. A tag is the page's last linear address, or one less if it is not RAM. */
typedef struct {
    uint32_t tags[TLB_ENTRIES], frames[TLB_ENTRIES];
} Tlb;

#define MOST_WATCHED_PAGES 8

/* The search for a loop that only waits: see idle.c. */
typedef struct {
    int64_t earliest, latest; /* when this lap may end; NEVER if there is no search */
    int64_t status;
    uint32_t address, laps, attempts;
    Registers registers;
    SystemState system;
    Fpu fpu;
    bool watches_memory;
    uint32_t page_count, frames[MOST_WATCHED_PAGES];
    uint8_t pages[MOST_WATCHED_PAGES][PAGE_SIZE];
} IdleSearch;

/* Why the next instruction of a block is not to run: EIP is elsewhere, the block may no longer
 * be right or fit in time, or the loop has more to do than find the next. */
enum { JUMPED = 1, END_OF_BLOCK = 2, NEEDS_ATTENTION = 4 };

typedef struct Cpu {
    /* Shared with the host. */
    Registers registers;
    Stop stop;
    Crash crash;
    Debugger debugger;
    Motherboard board;

    Status status;
    SystemState system;
    Fpu fpu;

    /* The block that is running. */
    const struct Instruction *instruction;
    uint32_t leave;
    uint32_t block_eip, block_address, block_size; /* the address is physical */
    uint32_t instructions_paid;
    int64_t horizon; /* no block may run past this time */

    /* A fault on its way. */
    jmp_buf abandon;
    Exception exception;       /* raised, and not yet delivered */
    Exception delivering;      /* whose handler is being entered */
    Exception first_exception; /* of those that led to it */
    uint32_t error_code;
    bool is_external; /* the event being delivered is not an INT instruction */

    /* What one instruction leaves for the next. */
    bool interrupt_shadow; /* it was STI or a load of SS */
    uint32_t shadows;      /* how many of those in a row */
    bool owes_debug_trap, has_port_answer;
    bool has_paged; /* so the host may use CR3 even while an extender is back in real mode */

    Tlb read_tlb, write_tlb;
    IdleSearch idle;
} Cpu;

INLINE bool is_protected(const Cpu *cpu) { return cpu->system.cr0 & CR0_PE; }

/* interrupts.c: abandon the instruction, and raise an exception at its first byte. */
NORETURN void fault(Cpu *cpu, Exception exception, uint32_t error_code);

#endif
