/* Instructions that work the processor itself: flags, control registers, tables and identity. */
#include "run.h"
#include "stack.h"

/* ---- Flags ---- */

uint32_t possible_eflags(const Cpu *cpu, uint32_t value) {
    uint32_t free = STATUS_FLAGS | TF | IF | DF;
    Model model = cpu->board.model;
    if (model >= I386 || is_protected(cpu)) free |= IOPL | NT;
    if (model >= I486) free |= AC;
    if (model >= PENTIUM_PRO) free |= ID;
    return (value & free) | (model == I8086 ? 0xF002 : 0x0002);
}

/* The loop need only look up if that lets an interrupt or a trap in. */
static void mind_the_flags(Cpu *cpu) {
    uint32_t eflags = cpu->registers.eflags;
    if (eflags & TF || (eflags & IF && cpu->board.clock->interrupt_waiting))
        cpu->leave |= NEEDS_ATTENTION;
}

void write_eflags(Cpu *cpu, uint32_t value, unsigned size) {
    uint32_t kept = ~mask_of(size);
    if (cpu->system.privilege) kept |= IOPL;
    if (cpu->system.privilege > io_privilege(cpu)) kept |= IF;
    cpu->registers.eflags = possible_eflags(cpu, (value & ~kept) | (cpu->registers.eflags & kept));
    cpu->status = status_of(value);
    mind_the_flags(cpu);
}

static void require_io_privilege(Cpu *cpu) {
    if (cpu->system.privilege > io_privilege(cpu)) fault(cpu, GENERAL_PROTECTION, 0);
}

INSTRUCTION(clc) { cpu->status = with_carry(cpu->status, false); }

INSTRUCTION(stc) { cpu->status = with_carry(cpu->status, true); }

INSTRUCTION(cmc) { cpu->status = with_carry(cpu->status, !carry_flag(cpu->status)); }

INSTRUCTION(cld) { cpu->registers.eflags &= ~(uint32_t)DF; }

INSTRUCTION(std) { cpu->registers.eflags |= DF; }

INSTRUCTION(cli) {
    require_io_privilege(cpu);
    cpu->registers.eflags &= ~(uint32_t)IF;
}

/* Interrupts come in only after the next instruction. */
INSTRUCTION(sti) {
    require_io_privilege(cpu);
    if (cpu->registers.eflags & IF) return;
    cpu->registers.eflags |= IF;
    cpu->interrupt_shadow = true;
    cpu->leave |= NEEDS_ATTENTION;
}

INSTRUCTION(lahf) { write_part(cpu, AH_REGISTER, 1, read_eflags(cpu)); }

INSTRUCTION(sahf) {
    cpu->status = status_of(read_part(cpu, AH_REGISTER, 1) | OF * overflow_flag(cpu->status));
}

INSTRUCTION(pushf) { push_one(cpu, form.size, read_eflags(cpu)); }

INSTRUCTION(popf) {
    Stack stack = current_stack(cpu);
    write_eflags(cpu, pop(cpu, &stack, form.size), form.size);
    commit_stack(cpu, stack);
}

INSTRUCTION(hlt) {
    require_ring_0(cpu);
    stop_after(cpu, HALTED);
}

/* ---- Descriptor tables ---- */

static void store_table(Cpu *cpu, const Instruction *in, DescriptorTable table) {
    check_operand_writable(cpu, in, 6);
    write_operand(cpu, in, 0, 2, table.limit);
    write_operand(cpu, in, 2, 4, cpu->board.model == I286 ? table.base | 0xFF000000 : table.base);
}

static DescriptorTable load_table(Cpu *cpu, const Instruction *in) {
    require_ring_0(cpu);
    uint32_t limit = read_operand(cpu, in, 0, 2), base = read_operand(cpu, in, 2, 4);
    return (DescriptorTable){in->operand_size == 2 ? base & 0xFFFFFF : base, limit};
}

INSTRUCTION(sgdt) { store_table(cpu, in, cpu->system.gdt); }

INSTRUCTION(sidt) { store_table(cpu, in, cpu->system.idt); }

INSTRUCTION(lgdt) { cpu->system.gdt = load_table(cpu, in); }

INSTRUCTION(lidt) { cpu->system.idt = load_table(cpu, in); }

/* ---- Control and debug registers ---- */

static void write_cr0(Cpu *cpu, uint32_t value) {
    if (value & CR0_PG && !(value & CR0_PE)) fault(cpu, GENERAL_PROTECTION, 0);
    uint32_t exist = cpu->board.model < I486 ? 0x8000001F : 0xE005003F;
    uint32_t changed = cpu->system.cr0 ^ value;
    cpu->system.cr0 = (value & exist) | CR0_ET;
    if (value & CR0_PG) cpu->has_paged = true;
    if (changed & CR0_PE) set_all_bounds(cpu);
    if (changed & (CR0_PG | CR0_WP)) flush_tlb(cpu);
    cpu->leave |= END_OF_BLOCK;
}

INSTRUCTION(smsw) {
    write_selector(cpu, in, form, cpu->system.cr0 | (cpu->board.model == I286 ? 0xFFF0 : 0));
}

/* It can enter protected mode, but not leave it. */
INSTRUCTION(lmsw) {
    require_ring_0(cpu);
    write_cr0(cpu, (cpu->system.cr0 & ~0xEu) | (read_target(cpu, in, resized(form, 2)) & 0xF));
}

INSTRUCTION(clts) {
    require_ring_0(cpu);
    cpu->system.cr0 &= ~(uint32_t)CR0_TS;
}

static uint32_t *control_register(Cpu *cpu, const Instruction *in) {
    SystemState *system = &cpu->system;
    uint32_t *cr4 = cpu->board.model == PENTIUM_PRO ? &system->cr4 : NULL;
    uint32_t *registers[8] = {&system->cr0, NULL, &system->cr2, &system->cr3, cr4};
    if (!registers[modrm_reg(in)]) fault(cpu, INVALID_OPCODE, 0);
    require_ring_0(cpu);
    return registers[modrm_reg(in)];
}

INSTRUCTION(mov_from_cr) { write_target(cpu, in, form, *control_register(cpu, in)); }

INSTRUCTION(mov_to_cr) {
    uint32_t *target = control_register(cpu, in), value = read_target(cpu, in, form);
    if (target == &cpu->system.cr0)
        write_cr0(cpu, value);
    else
        *target = value;
    if (target == &cpu->system.cr3) flush_tlb(cpu);
}

/* DR4 and DR5 are other names for DR6 and DR7. */
static uint32_t *debug_register(Cpu *cpu, const Instruction *in) {
    require_ring_0(cpu);
    return &cpu->system.debug[modrm_reg(in) < 4 ? modrm_reg(in) : modrm_reg(in) | 2];
}

INSTRUCTION(mov_from_dr) { write_target(cpu, in, form, *debug_register(cpu, in)); }

INSTRUCTION(mov_to_dr) { *debug_register(cpu, in) = read_target(cpu, in, form); }

INSTRUCTION(invlpg) {
    require_ring_0(cpu);
    flush_tlb(cpu);
}

/* There is no cache to empty. */
INSTRUCTION(invd) { require_ring_0(cpu); }

/* ---- Identity and time ---- */

#define TIME_STAMP_MSR 0x10

INSTRUCTION(cpuid) {
    enum { FPU = 1, TSC = 1 << 4, MSR = 1 << 5, CMPXCHG8B = 1 << 8, CMOV = 1 << 15, MMX = 1 << 23 };
    /* EAX, ECX, EDX and EBX: the last leaf and "GenuineIntel", then a Pentium II's answer. */
    static const uint32_t leaves[2][4] = {{1, 0x6C65746E, 0x49656E69, 0x756E6547},
                                          {0x0652, 0, FPU | TSC | MSR | CMPXCHG8B | CMOV | MMX, 0}};
    memcpy(cpu->registers.general, leaves[cpu->registers.general[EAX] != 0], sizeof leaves[0]);
}

static void answer_in_pair(Cpu *cpu, uint64_t value) {
    cpu->registers.general[EAX] = (uint32_t)value;
    cpu->registers.general[EDX] = (uint32_t)(value >> 32);
}

static uint64_t time_stamp(Cpu *cpu) {
    Clock *clock = exact_clock(cpu);
    clock->acted = true; /* a loop that watches it ends without any event */
    return (uint64_t)(clock->now / clock->instruction_time);
}

INSTRUCTION(rdtsc) { answer_in_pair(cpu, time_stamp(cpu)); }

INSTRUCTION(rdmsr) {
    require_ring_0(cpu);
    answer_in_pair(cpu, cpu->registers.general[ECX] == TIME_STAMP_MSR ? time_stamp(cpu) : 0);
}

INSTRUCTION(wrmsr) { require_ring_0(cpu); }

/* ---- The way to the FPU, which a system may bar so as to switch or emulate it ---- */

INSTRUCTION(escape) {
    if (cpu->system.cr0 & (CR0_EM | CR0_TS)) fault(cpu, NO_FPU, 0);
    fpu_execute(cpu, in->opcode);
}

INSTRUCTION(wait) {
    if (cpu->system.cr0 & CR0_MP && cpu->system.cr0 & CR0_TS) fault(cpu, NO_FPU, 0);
    fpu_wait(cpu);
}

INSTRUCTION(mmx) {
    if (cpu->system.cr0 & CR0_EM) fault(cpu, INVALID_OPCODE, 0);
    if (cpu->system.cr0 & CR0_TS) fault(cpu, NO_FPU, 0);
    mmx_execute(cpu, in->opcode);
}
