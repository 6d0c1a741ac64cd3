/* The opcode maps. decode.h explains the operands. An empty place is an invalid instruction. */
#include "decode.h"

/* clang-format off */
extern const Operation
    /* moves.c */
    op_mov, op_cmov, op_xchg, op_lea, op_movzx_byte, op_movzx_word, op_movsx_byte, op_movsx_word,
    op_cbw, op_cwd, op_xlat, op_bswap, op_nop, op_mov_from_segment, op_mov_to_segment,
    op_load_far_pointer, op_push, op_push_immediate, op_pop, op_pusha, op_popa, op_push_segment,
    op_pop_segment, op_enter, op_leave,
    /* arithmetic.c */
    op_add, op_or, op_adc, op_sbb, op_and, op_sub, op_xor, op_cmp, op_test, op_inc, op_dec, op_not,
    op_neg, op_mul, op_imul, op_imul_by, op_imul_by_immediate, op_div, op_idiv, op_xadd,
    op_cmpxchg, op_cmpxchg8b, op_daa, op_das, op_aaa, op_aas, op_aam, op_aad, op_salc,
    /* bits.c */
    op_rol, op_ror, op_rcl, op_rcr, op_shl, op_shr, op_sar, op_shld, op_shrd, op_bt, op_bts,
    op_btr, op_btc, op_bsf, op_bsr, op_setcc,
    /* branches.c */
    op_jo, op_jno, op_jb, op_jae, op_je, op_jne, op_jbe, op_ja, op_js, op_jns, op_jp, op_jnp,
    op_jl, op_jge, op_jle, op_jg, op_loop, op_loope, op_loopne, op_jcxz, op_jmp, op_jmp_indirect,
    op_call, op_call_indirect, op_ret,
    /* far_transfers.c */
    op_jmp_far, op_call_far, op_retf, op_iret,
    /* interrupts.c */
    op_int, op_int1, op_int3, op_into, op_bound, op_invalid,
    /* strings.c and ports.c */
    op_movs, op_cmps, op_stos, op_lods, op_scas, op_ins, op_outs, op_in, op_out,
    /* system.c */
    op_clc, op_stc, op_cmc, op_cld, op_std, op_cli, op_sti, op_lahf, op_sahf, op_pushf, op_popf,
    op_hlt, op_sgdt, op_sidt, op_lgdt, op_lidt, op_smsw, op_lmsw, op_clts, op_invlpg, op_invd,
    op_mov_from_cr, op_mov_to_cr, op_mov_from_dr, op_mov_to_dr, op_cpuid, op_rdtsc, op_rdmsr,
    op_wrmsr, op_escape, op_wait, op_mmx,
    /* segments.c and tasks.c */
    op_sldt, op_lldt, op_verr, op_verw, op_lar, op_lsl, op_arpl, op_str, op_ltr;

#define EIGHT(first, ...)                                                                          \
    [first] = __VA_ARGS__, __VA_ARGS__, __VA_ARGS__, __VA_ARGS__,                                  \
              __VA_ARGS__, __VA_ARGS__, __VA_ARGS__, __VA_ARGS__

#define ARITHMETIC(first, operation, traits)                                                       \
    [first] = {operation, {Eb, Gb}, I8086, traits}, {operation, {Ev, Gv}, I8086, traits},          \
              {operation, {Gb, Eb}}, {operation, {Gv, Ev}},                                        \
              {operation, {AL, Ib}}, {operation, {eAX, Iv}}

#define JUMPS(first, distance, since)                                                              \
    [first] = {&op_jo, {distance}, since}, {&op_jno, {distance}, since},                           \
              {&op_jb, {distance}, since}, {&op_jae, {distance}, since},                           \
              {&op_je, {distance}, since}, {&op_jne, {distance}, since},                           \
              {&op_jbe, {distance}, since}, {&op_ja, {distance}, since},                           \
              {&op_js, {distance}, since}, {&op_jns, {distance}, since},                           \
              {&op_jp, {distance}, since}, {&op_jnp, {distance}, since},                           \
              {&op_jl, {distance}, since}, {&op_jge, {distance}, since},                           \
              {&op_jle, {distance}, since}, {&op_jg, {distance}, since}

const Opcode INVALID = {&op_invalid, .traits = ENDS_BLOCK};

static const Opcode ARITHMETIC_GROUP[8] = {
    {&op_add, .traits = LOCKABLE}, {&op_or, .traits = LOCKABLE},  {&op_adc, .traits = LOCKABLE},
    {&op_sbb, .traits = LOCKABLE}, {&op_and, .traits = LOCKABLE}, {&op_sub, .traits = LOCKABLE},
    {&op_xor, .traits = LOCKABLE}, {&op_cmp},
};

static const Opcode SHIFT_GROUP[8] = {
    {&op_rol}, {&op_ror}, {&op_rcl}, {&op_rcr}, {&op_shl}, {&op_shr}, {&op_shl}, {&op_sar},
};

#define UNARY_GROUP(operand, immediate) {                                                          \
    {&op_test, {operand, immediate}}, {&op_test, {operand, immediate}},                            \
    {&op_not, .traits = LOCKABLE}, {&op_neg, .traits = LOCKABLE},                                  \
    {&op_mul}, {&op_imul}, {&op_div}, {&op_idiv}}

static const Opcode BYTE_GROUP[8] = UNARY_GROUP(Eb, Ib), WORD_GROUP[8] = UNARY_GROUP(Ev, Iv);

static const Opcode STEP_GROUP[8] = {{&op_inc, .traits = LOCKABLE}, {&op_dec, .traits = LOCKABLE}};

static const Opcode INDIRECT_GROUP[8] = {
    {&op_inc, .traits = LOCKABLE},             {&op_dec, .traits = LOCKABLE},
    {&op_call_indirect, .traits = ENDS_BLOCK}, {&op_call_far, {Mv}, I8086, ENDS_BLOCK},
    {&op_jmp_indirect, .traits = ENDS_BLOCK},  {&op_jmp_far, {Mv}, I8086, ENDS_BLOCK},
    {&op_push},
};

static const Opcode MOV_GROUP[8] = {{&op_mov}}, POP_GROUP[8] = {{&op_pop}};

static const Opcode SELECTOR_GROUP[8] = {
    {&op_sldt}, {&op_str}, {&op_lldt}, {&op_ltr}, {&op_verr}, {&op_verw},
};

static const Opcode TABLE_GROUP[8] = {
    {&op_sgdt, {Mv}}, {&op_sidt, {Mv}}, {&op_lgdt, {Mv}}, {&op_lidt, {Mv}},
    {&op_smsw}, {NULL}, {&op_lmsw}, {&op_invlpg, {Mv}, I486},
};

static const Opcode BIT_GROUP[8] = {
    [4] = {&op_bt}, {&op_bts, .traits = LOCKABLE},
    {&op_btr, .traits = LOCKABLE}, {&op_btc, .traits = LOCKABLE},
};

static const Opcode QUADWORD_GROUP[8] = {[1] = {&op_cmpxchg8b, .traits = LOCKABLE}};

const Opcode ONE_BYTE_OPCODES[256] = {
    ARITHMETIC(0x00, &op_add, LOCKABLE), [0x06] = {&op_push_segment}, {&op_pop_segment},
    ARITHMETIC(0x08, &op_or, LOCKABLE),  [0x0E] = {&op_push_segment},
    ARITHMETIC(0x10, &op_adc, LOCKABLE), [0x16] = {&op_push_segment}, {&op_pop_segment},
    ARITHMETIC(0x18, &op_sbb, LOCKABLE), [0x1E] = {&op_push_segment}, {&op_pop_segment},
    ARITHMETIC(0x20, &op_and, LOCKABLE), [0x27] = {&op_daa},
    ARITHMETIC(0x28, &op_sub, LOCKABLE), [0x2F] = {&op_das},
    ARITHMETIC(0x30, &op_xor, LOCKABLE), [0x37] = {&op_aaa},
    ARITHMETIC(0x38, &op_cmp, 0),        [0x3F] = {&op_aas},
    EIGHT(0x40, {&op_inc, {Zv}}),
    EIGHT(0x48, {&op_dec, {Zv}}),
    EIGHT(0x50, {&op_push, {Zv}}),
    EIGHT(0x58, {&op_pop, {Zv}}),
    [0x60] = {&op_pusha, {NONE}, I286},       {&op_popa, {NONE}, I286},
    [0x62] = {&op_bound, {Gv, Mv}, I286},     {&op_arpl, {Ew, Gw}, I286},
    [0x68] = {&op_push_immediate, {Iv}, I286}, {&op_imul_by_immediate, {Gv, Ev, Iv}, I286},
    [0x6A] = {&op_push_immediate, {Is}, I286}, {&op_imul_by_immediate, {Gv, Ev, Is}, I286},
    [0x6C] = {&op_ins, {AL}, I286},           {&op_ins, {eAX}, I286},
    [0x6E] = {&op_outs, {AL}, I286},          {&op_outs, {eAX}, I286},
    JUMPS(0x70, Is, I8086),
    [0x80] = {NULL, {Eb, Ib}, .group = ARITHMETIC_GROUP}, {NULL, {Ev, Iv}, .group = ARITHMETIC_GROUP},
    [0x82] = {NULL, {Eb, Ib}, .group = ARITHMETIC_GROUP}, {NULL, {Ev, Is}, .group = ARITHMETIC_GROUP},
    [0x84] = {&op_test, {Eb, Gb}},            {&op_test, {Ev, Gv}},
    [0x86] = {&op_xchg, {Eb, Gb}, I8086, LOCKABLE}, {&op_xchg, {Ev, Gv}, I8086, LOCKABLE},
    [0x88] = {&op_mov, {Eb, Gb}},             {&op_mov, {Ev, Gv}},
    [0x8A] = {&op_mov, {Gb, Eb}},             {&op_mov, {Gv, Ev}},
    [0x8C] = {&op_mov_from_segment, {Ev}},    {&op_lea, {Gv, Mv}},
    [0x8E] = {&op_mov_to_segment, {Ew}},      {NULL, {Ev}, .group = POP_GROUP},
    EIGHT(0x90, {&op_xchg, {Zv, eAX}}),
    [0x98] = {&op_cbw},                       {&op_cwd},
    [0x9A] = {&op_call_far, {Ap}, I8086, ENDS_BLOCK}, {&op_wait},
    [0x9C] = {&op_pushf},                     {&op_popf},
    [0x9E] = {&op_sahf},                      {&op_lahf},
    [0xA0] = {&op_mov, {AL, Ob}},             {&op_mov, {eAX, Ov}},
    [0xA2] = {&op_mov, {Ob, AL}},             {&op_mov, {Ov, eAX}},
    [0xA4] = {&op_movs, {AL}},                {&op_movs, {eAX}},
    [0xA6] = {&op_cmps, {AL}},                {&op_cmps, {eAX}},
    [0xA8] = {&op_test, {AL, Ib}},            {&op_test, {eAX, Iv}},
    [0xAA] = {&op_stos, {AL}},                {&op_stos, {eAX}},
    [0xAC] = {&op_lods, {AL}},                {&op_lods, {eAX}},
    [0xAE] = {&op_scas, {AL}},                {&op_scas, {eAX}},
    EIGHT(0xB0, {&op_mov, {Zb, Ib}}),
    EIGHT(0xB8, {&op_mov, {Zv, Iv}}),
    [0xC0] = {NULL, {Eb, Ib}, I286, .group = SHIFT_GROUP}, {NULL, {Ev, Ib}, I286, .group = SHIFT_GROUP},
    [0xC2] = {&op_ret, {Iw}, I8086, ENDS_BLOCK}, {&op_ret, {NONE}, I8086, ENDS_BLOCK},
    [0xC4] = {&op_load_far_pointer, {Gv, Mv}}, {&op_load_far_pointer, {Gv, Mv}},
    [0xC6] = {NULL, {Eb, Ib}, .group = MOV_GROUP}, {NULL, {Ev, Iv}, .group = MOV_GROUP},
    [0xC8] = {&op_enter, {Iw, LEVEL}, I286},  {&op_leave, {NONE}, I286},
    [0xCA] = {&op_retf, {Iw}, I8086, ENDS_BLOCK}, {&op_retf, {NONE}, I8086, ENDS_BLOCK},
    [0xCC] = {&op_int3, {NONE}, I8086, ENDS_BLOCK}, {&op_int, {Ib}, I8086, ENDS_BLOCK},
    [0xCE] = {&op_into},                      {&op_iret, {NONE}, I8086, ENDS_BLOCK},
    [0xD0] = {NULL, {Eb, ONE}, .group = SHIFT_GROUP}, {NULL, {Ev, ONE}, .group = SHIFT_GROUP},
    [0xD2] = {NULL, {Eb, CL}, .group = SHIFT_GROUP}, {NULL, {Ev, CL}, .group = SHIFT_GROUP},
    [0xD4] = {&op_aam, {Ib}},                 {&op_aad, {Ib}},
    [0xD6] = {&op_salc},                      {&op_xlat},
    EIGHT(0xD8, {&op_escape, {Ev}}),
    [0xE0] = {&op_loopne, {Is}},              {&op_loope, {Is}},
    [0xE2] = {&op_loop, {Is}},                {&op_jcxz, {Is}},
    [0xE4] = {&op_in, {AL, Ib}},              {&op_in, {eAX, Ib}},
    [0xE6] = {&op_out, {AL, Ib}},             {&op_out, {eAX, Ib}},
    [0xE8] = {&op_call, {Iv}, I8086, ENDS_BLOCK}, {&op_jmp, {Iv}, I8086, ENDS_BLOCK},
    [0xEA] = {&op_jmp_far, {Ap}, I8086, ENDS_BLOCK}, {&op_jmp, {Is}, I8086, ENDS_BLOCK},
    [0xEC] = {&op_in, {AL}},                  {&op_in, {eAX}},
    [0xEE] = {&op_out, {AL}},                 {&op_out, {eAX}},
    [0xF1] = {&op_int1, {NONE}, I386, ENDS_BLOCK},
    [0xF4] = {&op_hlt},                       {&op_cmc},
    [0xF6] = {NULL, {Eb}, .group = BYTE_GROUP}, {NULL, {Ev}, .group = WORD_GROUP},
    [0xF8] = {&op_clc}, {&op_stc}, {&op_cli}, {&op_sti}, {&op_cld}, {&op_std},
    [0xFE] = {NULL, {Eb}, .group = STEP_GROUP}, {NULL, {Ev}, .group = INDIRECT_GROUP},
};

#define MMX {&op_mmx, {Ev}, PENTIUM_PRO}
#define MMX_SHIFT {&op_mmx, {Ev, Ib}, PENTIUM_PRO}

/* After 0Fh. */
const Opcode TWO_BYTE_OPCODES[256] = {
    [0x00] = {NULL, {Ev}, I286, .group = SELECTOR_GROUP}, {NULL, {Ev}, I286, .group = TABLE_GROUP},
    [0x02] = {&op_lar, {Gv, Ew}, I286},       {&op_lsl, {Gv, Ew}, I286},
    [0x06] = {&op_clts, {NONE}, I286},
    [0x08] = {&op_invd, {NONE}, I486},        {&op_invd, {NONE}, I486},
    EIGHT(0x18, {&op_nop, {Ev}, PENTIUM_PRO}),
    [0x20] = {&op_mov_from_cr, {Rd}, I386},   {&op_mov_from_dr, {Rd}, I386},
    [0x22] = {&op_mov_to_cr, {Rd}, I386},     {&op_mov_to_dr, {Rd}, I386},
    [0x30] = {&op_wrmsr, {NONE}, PENTIUM_PRO}, {&op_rdtsc, {NONE}, PENTIUM_PRO},
    [0x32] = {&op_rdmsr, {NONE}, PENTIUM_PRO},
    EIGHT(0x40, {&op_cmov, {Gv, Ev}, PENTIUM_PRO}),
    EIGHT(0x48, {&op_cmov, {Gv, Ev}, PENTIUM_PRO}),
    EIGHT(0x60, MMX), EIGHT(0x68, MMX),
    [0x71] = MMX_SHIFT, MMX_SHIFT, MMX_SHIFT, MMX, MMX, MMX, {&op_mmx, {NONE}, PENTIUM_PRO},
    [0x7E] = MMX, MMX,
    JUMPS(0x80, Iv, I386),
    EIGHT(0x90, {&op_setcc, {Eb}, I386}),
    EIGHT(0x98, {&op_setcc, {Eb}, I386}),
    [0xA0] = {&op_push_segment, {NONE}, I386}, {&op_pop_segment, {NONE}, I386},
    [0xA2] = {&op_cpuid, {NONE}, PENTIUM_PRO}, {&op_bt, {Ev, Gv}, I386},
    [0xA4] = {&op_shld, {Ev, Gv, Ib}, I386},  {&op_shld, {Ev, Gv}, I386},
    [0xA8] = {&op_push_segment, {NONE}, I386}, {&op_pop_segment, {NONE}, I386},
    [0xAB] = {&op_bts, {Ev, Gv}, I386, LOCKABLE},
    [0xAC] = {&op_shrd, {Ev, Gv, Ib}, I386},  {&op_shrd, {Ev, Gv}, I386},
    [0xAF] = {&op_imul_by, {Gv, Ev}, I386},
    [0xB0] = {&op_cmpxchg, {Eb, Gb}, I486, LOCKABLE}, {&op_cmpxchg, {Ev, Gv}, I486, LOCKABLE},
    [0xB2] = {&op_load_far_pointer, {Gv, Mv}, I386}, {&op_btr, {Ev, Gv}, I386, LOCKABLE},
    [0xB4] = {&op_load_far_pointer, {Gv, Mv}, I386}, {&op_load_far_pointer, {Gv, Mv}, I386},
    [0xB6] = {&op_movzx_byte, {Gv, Eb}, I386}, {&op_movzx_word, {Gv, Ew}, I386},
    [0xBA] = {NULL, {Ev, Ib}, I386, .group = BIT_GROUP}, {&op_btc, {Ev, Gv}, I386, LOCKABLE},
    [0xBC] = {&op_bsf, {Gv, Ev}, I386},       {&op_bsr, {Gv, Ev}, I386},
    [0xBE] = {&op_movsx_byte, {Gv, Eb}, I386}, {&op_movsx_word, {Gv, Ew}, I386},
    [0xC0] = {&op_xadd, {Eb, Gb}, I486, LOCKABLE}, {&op_xadd, {Ev, Gv}, I486, LOCKABLE},
    [0xC7] = {NULL, {Mv}, PENTIUM_PRO, .group = QUADWORD_GROUP},
    EIGHT(0xC8, {&op_bswap, {Zv}, I486}),
    EIGHT(0xD0, MMX), EIGHT(0xD8, MMX), EIGHT(0xE0, MMX), EIGHT(0xE8, MMX),
    EIGHT(0xF0, MMX), EIGHT(0xF8, MMX),
};
/* clang-format on */
