/* The x87's register stack and its instructions, D8 to DF.
 *
 * An instruction gathers its operands, computes, concludes, and only then changes the stack.
 * Memory comes before all that can be seen, so an instruction that faults can run again.
 *
 * An unmasked exception is raised at the next instruction that waits, as exception 16. That takes
 * CR0.NE. Without it a PC would use IRQ 13, which is not wired here: every exception then gets its
 * masked response, as in DOSBox. */
#include "x87.h"

/* One instruction at work. */
typedef struct {
    Cpu *cpu;
    Fpu *fpu;
    FloatContext *context;
} X87;

/* ---- The stack ---- */

INLINE bool is_full(X87 x, unsigned i) { return x.fpu->full >> stack_slot(x.fpu, i) & 1; }

INLINE Float80 peek(X87 x, unsigned i) { return x.fpu->registers[stack_slot(x.fpu, i)]; }

INLINE void put(X87 x, unsigned i, Float80 value) {
    x.fpu->registers[stack_slot(x.fpu, i)] = value;
    x.fpu->full |= 1 << stack_slot(x.fpu, i);
}

INLINE void set_free(X87 x, unsigned i) { x.fpu->full &= ~(1 << stack_slot(x.fpu, i)); }

INLINE void turn(X87 x, unsigned i) { x.fpu->top = (uint8_t)stack_slot(x.fpu, i); }

INLINE void pop(X87 x, int count) {
    while (count--) set_free(x, 0), turn(x, 1);
}

INLINE void push(X87 x, Float80 value) { turn(x, 7), put(x, 0, value); }

/* ST(i), to be moved. */
INLINE Float80 content(X87 x, unsigned i) {
    if (is_full(x, i)) return peek(x, i);
    x.context->status = FP_INVALID | FP_STACK_FAULT;
    return F80_INDEFINITE;
}

/* ST(i), to be computed with. An empty register gives an unsupported number, which makes any
 * operation invalid whatever its other operand. */
INLINE Float80 operand(X87 x, unsigned i) {
    Float80 value = content(x, i);
    return is_full(x, i) ? value : (Float80){0, 1, 0};
}

/* Whether a push would overflow the stack. An underflow has the first word. */
INLINE bool overflows(X87 x) {
    if (!is_full(x, 7)) return false;
    if (!(x.context->status & FP_STACK_FAULT))
        x.context->status = FP_INVALID | FP_STACK_FAULT | FP_C1;
    return true;
}

/* ---- Concluding ---- */

enum { BAD_OPERAND = FP_INVALID | FP_DENORMAL | FP_ZERO_DIVIDE };

INLINE unsigned unmasked(X87 x) { return x.context->status & ~x.context->control; }

/* Updates the status word, and returns whether the result counts. After an unmasked exception in
 * the operands it does not: they stay as they were, for the handler. */
INLINE bool conclude(X87 x) {
    unsigned status = x.context->status;
    bool abandoned = unmasked(x) & BAD_OPERAND;
    if (abandoned && !(status & FP_STACK_FAULT)) status &= BAD_OPERAND;
    x.fpu->status = (uint16_t)((x.fpu->status & ~FP_C1) | status);
    return !abandoned;
}

INLINE void finish(X87 x, unsigned i, Float80 result, int pops) {
    if (conclude(x)) put(x, i, result), pop(x, pops);
}

INLINE void finish_by_pushing(X87 x, Float80 result) {
    if (overflows(x)) result = F80_INDEFINITE;
    if (conclude(x)) push(x, result);
}

static void finish_with_two(X87 x, Float80 replacement, Float80 pushed) {
    if (overflows(x)) replacement = pushed = F80_INDEFINITE;
    if (conclude(x)) put(x, 0, replacement), push(x, pushed);
}

INLINE void set_conditions(X87 x, unsigned conditions) {
    x.fpu->status = (uint16_t)((x.fpu->status & ~(FP_C0 | FP_C2 | FP_C3)) | conditions);
}

/* ---- Memory ---- */

/* The first four are as bits 1 and 2 of the opcode number them. */
typedef enum { SINGLE, INT32, DOUBLE, INT16, INT64, EXTENDED, DECIMAL } Format;

INLINE Float80 read_number(X87 x, Format format) {
    Cpu *cpu = x.cpu;
    switch (format) {
    case SINGLE: return f80_from_single(x.context, read_operand(cpu, cpu->instruction, 0, 4));
    case DOUBLE: return f80_from_double(x.context, read_quadword(cpu, 0));
    case INT16: return f80_from_integer((int16_t)read_operand(cpu, cpu->instruction, 0, 2));
    case INT32: return f80_from_integer((int32_t)read_operand(cpu, cpu->instruction, 0, 4));
    case INT64: return f80_from_integer((int64_t)read_quadword(cpu, 0));
    case EXTENDED: return f80_from_bytes(read_ten_bytes(cpu, 0));
    default: return f80_from_decimal(read_ten_bytes(cpu, 0));
    }
}

INLINE TenBytes encode(X87 x, Float80 value, Format format) {
    switch (format) {
    case SINGLE: return (TenBytes){f80_to_single(x.context, value), 0};
    case DOUBLE: return (TenBytes){f80_to_double(x.context, value), 0};
    case INT16: return (TenBytes){f80_to_integer(x.context, value, 16), 0};
    case INT32: return (TenBytes){f80_to_integer(x.context, value, 32), 0};
    case INT64: return (TenBytes){f80_to_integer(x.context, value, 64), 0};
    case EXTENDED: return f80_to_bytes(value);
    default: return f80_to_decimal(x.context, value);
    }
}

INLINE void write_number(Cpu *cpu, TenBytes bytes, Format format) {
    if (format == INT16) {
        write_operand(cpu, cpu->instruction, 0, 2, (uint16_t)bytes.low);
    } else if (format == SINGLE || format == INT32) {
        write_operand(cpu, cpu->instruction, 0, 4, (uint32_t)bytes.low);
    } else if (format == DOUBLE || format == INT64) {
        check_operand_writable(cpu, cpu->instruction, 8);
        write_quadword(cpu, 0, bytes.low);
    } else {
        check_operand_writable(cpu, cpu->instruction, 10);
        write_ten_bytes(cpu, 0, bytes);
    }
}

/* FLD, FILD and FBLD */
INLINE void load_number(X87 x, Format format) {
    Float80 value = read_number(x, format);
    if (format != EXTENDED && f80_is_nan(value)) f80_admit(x.context, &value, value);
    x.context->control |= FP_DENORMAL; /* a denormal is loaded even with its exception unmasked */
    finish_by_pushing(x, value);
}

/* FST, FIST, and those that pop. Memory has no room for the result of an unmasked overflow or
 * underflow, so nothing is stored then either. */
INLINE void store_number(X87 x, Format format, int pops) {
    TenBytes bytes = encode(x, content(x, 0), format);
    if (unmasked(x) & (FP_INVALID | FP_OVERFLOW | FP_UNDERFLOW)) {
        x.context->status &= ~(FP_INEXACT | FP_ROUNDED_UP);
    } else {
        write_number(x.cpu, bytes, format);
        pop(x, pops);
    }
    conclude(x);
}

/* FISTTP is younger than the Pentium Pro, but small intros use it. */
static void store_chopped(X87 x, Format format) {
    require_model(x.cpu, PENTIUM_PRO);
    x.context->control |= FP_TOWARD_ZERO;
    store_number(x, format, 1);
}

/* ---- Computing ---- */

/* As ModRM's middle field numbers them, with ST(0) on the left. */
enum { ADD, MULTIPLY, COMPARE, COMPARE_AND_POP, SUBTRACT, SUBTRACT_FROM, DIVIDE, DIVIDE_INTO };

INLINE Float80 calculate(X87 x, unsigned operation, Float80 top, Float80 other) {
    switch (operation) {
    case ADD: return f80_add(x.context, top, other);
    case MULTIPLY: return f80_multiply(x.context, top, other);
    case SUBTRACT: return f80_subtract(x.context, top, other);
    case SUBTRACT_FROM: return f80_subtract(x.context, other, top);
    case DIVIDE: return f80_divide(x.context, top, other);
    default: return f80_divide(x.context, other, top);
    }
}

/* FCOM, FUCOM, FICOM and FTST */
static void compare(X87 x, Float80 other, bool quiet, int pops) {
    Float80 top = operand(x, 0);
    /* Until told otherwise, the 8087 and 287 have one infinity, unsigned. Programs test for that
     * before they use the 387's instructions. */
    bool is_projective = x.cpu->board.model < I386 && !(x.fpu->control & FP_AFFINE);
    if (is_projective && f80_is_infinite(top) && f80_is_infinite(other)) other = top;
    set_conditions(x, f80_compare(x.context, top, other, quiet));
    if (conclude(x)) pop(x, pops);
}

INLINE void arithmetic(X87 x, unsigned operation, Float80 other, unsigned target, int pops) {
    if (operation == COMPARE || operation == COMPARE_AND_POP)
        compare(x, other, false, pops + (operation == COMPARE_AND_POP));
    else
        finish(x, target, calculate(x, operation, operand(x, 0), other), pops);
}

/* FCOMI and FUCOMI. C0, C2 and C3 fall on CF, PF and ZF, as they do through FNSTSW and SAHF. */
static void compare_to_eflags(X87 x, unsigned i, bool quiet, int pops) {
    require_model(x.cpu, PENTIUM_PRO);
    Float80 other = operand(x, i);
    x.cpu->status = status_of(f80_compare(x.context, operand(x, 0), other, quiet) >> 8);
    unsigned kept_c1 = x.context->status & FP_STACK_FAULT ? 0 : x.fpu->status & FP_C1;
    if (conclude(x)) pop(x, pops);
    x.fpu->status |= kept_c1;
}

static void compare_quietly(X87 x, unsigned i, int pops) {
    require_model(x.cpu, I386);
    compare(x, operand(x, i), true, pops);
}

/* FCMOVB, FCMOVE, FCMOVBE and FCMOVU, and their opposites. */
static void move_if(X87 x, unsigned i, unsigned test, bool opposite) {
    static const uint8_t CONDITIONS[] = {0x2, 0x4, 0x6, 0xA};
    require_model(x.cpu, PENTIUM_PRO);
    if (!is_full(x, 0) || !is_full(x, i))
        finish(x, 0, content(x, is_full(x, 0) ? i : 0), 0);
    else if (condition_holds(x.cpu->status, CONDITIONS[test] + opposite))
        put(x, 0, peek(x, i));
}

INLINE void exchange(X87 x, unsigned i) {
    Float80 top = content(x, 0), other = content(x, i);
    if (conclude(x)) put(x, 0, other), put(x, i, top);
}

static void set_sign(X87 x, bool negative) {
    Float80 value = content(x, 0);
    if (is_full(x, 0)) value.negative = negative;
    finish(x, 0, value, 0);
}

/* FXAM */
static void examine(X87 x) {
    Float80 value = peek(x, 0);
    set_conditions(x, !is_full(x, 0)           ? FP_C3 | FP_C0
                      : f80_is_zero(value)     ? FP_C3
                      : f80_is_denormal(value) ? FP_C3 | FP_C2
                      : f80_is_normal(value)   ? FP_C2
                      : f80_is_infinite(value) ? FP_C2 | FP_C0
                      : f80_is_nan(value)      ? FP_C0
                                               : 0);
    x.context->status = value.negative ? FP_C1 : 0;
    conclude(x);
}

typedef Float80 Unary(FloatContext *, Float80);
typedef Float80 Binary(FloatContext *, Float80, Float80);

static void apply(X87 x, Unary *function) { finish(x, 0, function(x.context, operand(x, 0)), 0); }

/* FYL2X, FYL2XP1 and FPATAN */
static void apply_and_pop(X87 x, Binary *function) {
    finish(x, 1, function(x.context, operand(x, 1), operand(x, 0)), 1);
}

static void extract(X87 x) {
    Float80 exponent, significand = f80_extract(x.context, operand(x, 0), &exponent);
    finish_with_two(x, exponent, significand);
}

static void partial_remainder(X87 x, bool to_nearest) {
    Float80 rest = f80_remainder(x.context, operand(x, 0), operand(x, 1), to_nearest);
    bool has_quotient = !f80_is_nan(rest) && !(unmasked(x) & BAD_OPERAND);
    x.fpu->status &= has_quotient ? ~FP_CONDITIONS : ~FP_C2;
    finish(x, 0, rest, 0);
}

/* FPTAN's second result. The 8087 left the tangent as a ratio, for the program to divide. */
static Float80 denominator(FloatContext *context, Float80 angle) {
    return context->status & FP_INVALID || f80_is_nan(angle) ? f80_tangent(context, angle)
                                                             : F80_ONE;
}

/* FSIN, FCOS, FSINCOS and FPTAN. An angle that is too large sets C2, and stays on the stack. */
static void trigonometry(X87 x, Unary *first, Unary *second) {
    if (second != denominator) require_model(x.cpu, I386);
    x.fpu->status &= ~FP_C2;
    Float80 angle = operand(x, 0), result = first(x.context, angle);
    if (!second || (x.context->status & FP_C2 && !is_full(x, 7)))
        finish(x, 0, result, 0);
    else
        finish_with_two(x, result, second(x.context, angle));
}

/* ---- The opcode maps ---- */

/* An opcode and ModRM's middle field, as the manuals write D9 /5. */
#define SLASH(opcode, field) ((opcode) % 8 * 8 + (field))

/* D9 E0 to FF, which name no operand. */
static void execute_function(X87 x, unsigned modrm) {
    FloatContext *context = x.context;
    switch (modrm) {
    case 0xE0: set_sign(x, !peek(x, 0).negative); break;     /* FCHS */
    case 0xE1: set_sign(x, false); break;                    /* FABS */
    case 0xE4: compare(x, f80_zero(false), false, 0); break; /* FTST */
    case 0xE5: examine(x); break;
    case 0xF0: apply(x, f80_exp2_minus_1); break;
    case 0xF1: apply_and_pop(x, f80_y_log2_x); break;
    case 0xF2: trigonometry(x, f80_tangent, denominator); break;
    case 0xF3: apply_and_pop(x, f80_arctangent); break;
    case 0xF4: extract(x); break;
    case 0xF5: require_model(x.cpu, I386), partial_remainder(x, true); break;
    case 0xF6: conclude(x), turn(x, 7); break; /* FDECSTP */
    case 0xF7: conclude(x), turn(x, 1); break; /* FINCSTP */
    case 0xF8: partial_remainder(x, false); break;
    case 0xF9: apply_and_pop(x, f80_y_log2_x_plus_1); break;
    case 0xFA: apply(x, f80_square_root); break;
    case 0xFB: trigonometry(x, f80_sine, f80_cosine); break;
    case 0xFC: apply(x, f80_round_to_integer); break;
    case 0xFD: finish(x, 0, f80_scale(context, operand(x, 0), operand(x, 1)), 0); break;
    case 0xFE: trigonometry(x, f80_sine, NULL); break;
    case 0xFF: trigonometry(x, f80_cosine, NULL); break;
    default:
        if (modrm < 0xE8 || modrm > 0xEE) fault(x.cpu, INVALID_OPCODE, 0);
        finish_by_pushing(x, f80_constant(context->control, (FloatConstant)(modrm - 0xE8)));
    }
}

/* Several instructions have second encodings, which Intel leaves out but every chip takes. */
INLINE void execute_on_registers(X87 x, unsigned opcode, unsigned modrm) {
    unsigned field = modrm >> 3 & 7, i = modrm & 7;
    if (opcode % 2 == 0 && opcode != 0xDA) {
        if (opcode == 0xDE && field == COMPARE_AND_POP && i != 1) fault(x.cpu, INVALID_OPCODE, 0);
        arithmetic(x, field, operand(x, i), opcode == 0xD8 ? 0 : i, opcode == 0xDE);
        return;
    }
    switch (SLASH(opcode, field)) {
    case SLASH(0xD9, 0): finish_by_pushing(x, content(x, i)); break; /* FLD */
    case SLASH(0xDD, 2): finish(x, i, content(x, 0), 0); break;      /* FST */
    case SLASH(0xDD, 3):
    case SLASH(0xDF, 2):
    case SLASH(0xDF, 3): finish(x, i, content(x, 0), 1); break; /* FSTP */
    case SLASH(0xD9, 3): /* FSTP too, but an empty stack is no fault */
        if (is_full(x, 0)) put(x, i, peek(x, 0));
        conclude(x), pop(x, 1);
        break;
    case SLASH(0xD9, 1):
    case SLASH(0xDD, 1):
    case SLASH(0xDF, 1): exchange(x, i); break;
    case SLASH(0xDD, 0): conclude(x), set_free(x, i); break;            /* FFREE */
    case SLASH(0xDF, 0): conclude(x), set_free(x, i), pop(x, 1); break; /* FFREEP */
    case SLASH(0xDD, 4): compare_quietly(x, i, 0); break;
    case SLASH(0xDD, 5): compare_quietly(x, i, 1); break;
    case SLASH(0xDB, 5): compare_to_eflags(x, i, true, 0); break;
    case SLASH(0xDB, 6): compare_to_eflags(x, i, false, 0); break;
    case SLASH(0xDF, 5): compare_to_eflags(x, i, true, 1); break;
    case SLASH(0xDF, 6): compare_to_eflags(x, i, false, 1); break;
    default:
        if (opcode == 0xD9 && field >= 4)
            execute_function(x, modrm);
        else if ((opcode == 0xDA || opcode == 0xDB) && field < 4)
            move_if(x, i, field, opcode == 0xDB);
        else if (opcode == 0xDA && modrm == 0xE9) /* FUCOMPP */
            compare_quietly(x, 1, 2);
        else if (opcode != 0xD9 || modrm != 0xD0) /* FNOP */
            fault(x.cpu, INVALID_OPCODE, 0);
    }
}

INLINE void execute_on_memory(X87 x, unsigned opcode, unsigned field) {
    if (opcode % 2 == 0) {
        arithmetic(x, field, read_number(x, (Format)(opcode >> 1 & 3)), 0, 0);
        return;
    }
    switch (SLASH(opcode, field)) {
    case SLASH(0xD9, 0): load_number(x, SINGLE); break;
    case SLASH(0xDD, 0): load_number(x, DOUBLE); break;
    case SLASH(0xDB, 5): load_number(x, EXTENDED); break;
    case SLASH(0xDF, 0): load_number(x, INT16); break;
    case SLASH(0xDB, 0): load_number(x, INT32); break;
    case SLASH(0xDF, 5): load_number(x, INT64); break;
    case SLASH(0xDF, 4): load_number(x, DECIMAL); break;
    case SLASH(0xD9, 2):
    case SLASH(0xD9, 3): store_number(x, SINGLE, field == 3); break;
    case SLASH(0xDD, 2):
    case SLASH(0xDD, 3): store_number(x, DOUBLE, field == 3); break;
    case SLASH(0xDB, 7): store_number(x, EXTENDED, 1); break;
    case SLASH(0xDF, 2):
    case SLASH(0xDF, 3): store_number(x, INT16, field == 3); break;
    case SLASH(0xDB, 2):
    case SLASH(0xDB, 3): store_number(x, INT32, field == 3); break;
    case SLASH(0xDF, 7): store_number(x, INT64, 1); break;
    case SLASH(0xDF, 6): store_number(x, DECIMAL, 1); break;
    case SLASH(0xDF, 1): store_chopped(x, INT16); break;
    case SLASH(0xDB, 1): store_chopped(x, INT32); break;
    case SLASH(0xDD, 1): store_chopped(x, INT64); break;
    default: fault(x.cpu, INVALID_OPCODE, 0);
    }
}

/* The instructions that manage the unit. They leave its record of the last instruction alone, and
 * those named FN do not wait. These two return false for any other instruction. */
static bool control_by_memory(Cpu *cpu, unsigned opcode, unsigned field) {
    const Instruction *in = cpu->instruction;
    Fpu *fpu = &cpu->fpu;
    switch (SLASH(opcode, field)) {
    case SLASH(0xD9, 4): fpu_wait(cpu), fpu_restore(cpu, false); break; /* FLDENV */
    case SLASH(0xDD, 4): fpu_wait(cpu), fpu_restore(cpu, true); break;  /* FRSTOR */
    case SLASH(0xD9, 6): fpu_save(cpu, false); break;                   /* FNSTENV */
    case SLASH(0xDD, 6): fpu_save(cpu, true); break;                    /* FNSAVE */
    case SLASH(0xD9, 5):
        fpu_wait(cpu), fpu_set_control_word(fpu, read_operand(cpu, in, 0, 2));
        break;
    case SLASH(0xD9, 7): write_operand(cpu, in, 0, 2, fpu->control); break;
    case SLASH(0xDD, 7): write_operand(cpu, in, 0, 2, fpu_status_word(fpu)); break;
    default: return false;
    }
    return true;
}

static bool control_by_registers(Cpu *cpu, unsigned opcode, unsigned modrm) {
    switch (opcode << 8 | modrm) {
    case 0xDBE0: cpu->fpu.control &= ~FP_NO_INTERRUPTS; break; /* FNENI */
    case 0xDBE1: /* FNDISI, which only an 8087 heeds */
        if (cpu->board.model == I8086) cpu->fpu.control |= FP_NO_INTERRUPTS;
        break;
    case 0xDBE2: cpu->fpu.status &= FP_CONDITIONS; break; /* FNCLEX */
    case 0xDBE3: fpu_reset(&cpu->fpu); break;
    case 0xDBE4: require_model(cpu, I286); break; /* FNSETPM, which only the 287 needed */
    case 0xDFE0:
        require_model(cpu, I286);
        write_register(cpu, EAX, 2, fpu_status_word(&cpu->fpu));
        break;
    default: return false;
    }
    return true;
}

INLINE bool reports_exceptions(const Cpu *cpu) { return cpu->system.cr0 & CR0_NE; }

void fpu_wait(Cpu *cpu) {
    if (RARELY(reports_exceptions(cpu) && has_pending_exception(&cpu->fpu)))
        fault(cpu, FPU_ERROR, 0);
}

void fpu_execute(Cpu *cpu, uint8_t opcode) {
    const Instruction *in = cpu->instruction;
    unsigned modrm = in->modrm, field = modrm_reg(in);
    bool on_memory = has_memory_operand(in);
    if (opcode % 2 && field >= 4 &&
        (on_memory ? control_by_memory(cpu, opcode, field)
                   : control_by_registers(cpu, opcode, modrm)))
        return;

    fpu_wait(cpu);
    Fpu *fpu = &cpu->fpu;
    FloatContext context = {fpu->control | (reports_exceptions(cpu) ? 0 : FP_EXCEPTIONS), 0};
    X87 x = {cpu, fpu, &context};
    if (on_memory) {
        execute_on_memory(x, opcode, field);
        fpu->data_offset = effective_address(cpu, in);
        fpu->data_selector = cpu->registers.selectors[in->segment];
    } else {
        execute_on_registers(x, opcode, modrm);
    }
    fpu->opcode = (uint16_t)(opcode % 8 << 8 | modrm);
    fpu->code_offset = this_eip(cpu);
    fpu->code_selector = cpu->registers.selectors[CS];
}
