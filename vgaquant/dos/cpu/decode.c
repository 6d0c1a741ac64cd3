#include "decode.h"

#define NO_OVERRIDE 0xFF

typedef struct {
    Instruction *in;
    const uint8_t *bytes;
    unsigned available, taken;
    Model model;
    uint8_t override;
    bool is_locked;
} Decoder;

/* Past the end it gives zeros, and `decode` gives up once it is done. */
static uint32_t take(Decoder *decoder, unsigned size) {
    unsigned at = decoder->taken;
    decoder->taken += size;
    return decoder->taken <= decoder->available ? load(decoder->bytes + at, size) : 0;
}

static uint32_t take_signed_byte(Decoder *decoder) { return (uint32_t)(int8_t)take(decoder, 1); }

/* Returns the first byte that is not a prefix. */
static uint8_t take_prefixes(Decoder *decoder, bool is_32_bit) {
    Instruction *in = decoder->in;
    for (;;) {
        uint8_t byte = (uint8_t)take(decoder, 1);
        if ((byte & 0xFC) == 0x64 && decoder->model < I386) return byte;
        switch (byte) {
        case 0x26: decoder->override = ES; break;
        case 0x2E: decoder->override = CS; break;
        case 0x36: decoder->override = SS; break;
        case 0x3E: decoder->override = DS; break;
        case 0x64: decoder->override = FS; break;
        case 0x65: decoder->override = GS; break;
        case 0x66: in->operand_size = is_32_bit ? 2 : 4; break;
        case 0x67: in->address_mask = mask_of(is_32_bit ? 2 : 4); break;
        case 0xF0: decoder->is_locked = true; break;
        case 0xF2: in->repeat = WHILE_UNEQUAL; break;
        case 0xF3: in->repeat = WHILE_EQUAL; break;
        default: return byte;
        }
    }
}

static void take_address_16(Decoder *decoder, unsigned mod, unsigned rm) {
    static const uint8_t bases[] = {EBX, EBX, EBP, EBP, ESI, EDI, EBP, EBX};
    Instruction *in = decoder->in;
    bool is_absolute = mod == 0 && rm == 6;
    if (!is_absolute) in->base = bases[rm];
    if (rm < 4) in->index = rm & 1 ? EDI : ESI;
    if (mod == 1) in->displacement = take_signed_byte(decoder);
    if (mod == 2 || is_absolute) in->displacement = take(decoder, 2);
}

static void take_address_32(Decoder *decoder, unsigned mod, unsigned base) {
    Instruction *in = decoder->in;
    if (base == ESP) {
        unsigned sib = take(decoder, 1), index = sib >> 3 & 7;
        if (index != ESP) in->index = (uint8_t)index;
        in->scale = (uint8_t)(sib >> 6);
        base = sib & 7;
    }
    bool is_absolute = mod == 0 && base == EBP;
    if (!is_absolute) in->base = (uint8_t)base;
    if (mod == 1) in->displacement = take_signed_byte(decoder);
    if (mod == 2 || is_absolute) in->displacement = take(decoder, 4);
}

static void take_modrm(Decoder *decoder, bool is_always_register) {
    Instruction *in = decoder->in;
    in->modrm = (uint8_t)(take(decoder, 1) | (is_always_register ? 0xC0 : 0));
    unsigned mod = in->modrm >> 6, rm = in->modrm & 7;
    if (mod == 3) return;
    (address_size(in) == 2 ? take_address_16 : take_address_32)(decoder, mod, rm);
    if (in->base == EBP || in->base == ESP) in->segment = SS;
}

static bool needs_modrm(Operand operand) { return operand >= Eb && operand <= Gv; }

static unsigned size_of(Operand operand, const Instruction *in) {
    switch (operand) {
    case Eb:
    case Gb:
    case Zb:
    case Ob:
    case AL: return 1;
    case Ew:
    case Gw: return 2;
    case Rd: return 4;
    default: return in->operand_size;
    }
}

static Kind in_register(Register *place, unsigned number, unsigned size) {
    *place = size == 1 ? (Register){number & 3, number & 4 ? 8 : 0} : (Register){number & 7, 0};
    return REGISTER;
}

static Kind take_operand(Decoder *decoder, Operand operand, Register *place) {
    Instruction *in = decoder->in;
    unsigned size = size_of(operand, in);
    switch (operand) {
    case Eb:
    case Ew:
    case Ev:
    case Mv:
    case Rd: return in->modrm >= 0xC0 ? in_register(place, in->modrm, size) : MEMORY;
    case Gb:
    case Gw:
    case Gv: return in_register(place, modrm_reg(in), size);
    case Zb:
    case Zv: return in_register(place, in->opcode, size);
    case AL:
    case eAX: return in_register(place, EAX, size);
    case CL: return in_register(place, ECX, 1);
    case Ob:
    case Ov: in->displacement = take(decoder, address_size(in)); return MEMORY;
    case Ib: in->immediate = take(decoder, 1); break;
    case Iw: in->immediate = take(decoder, 2); break;
    case Iv: in->immediate = take(decoder, size); break;
    case Is: in->immediate = take_signed_byte(decoder); break;
    case ONE: in->immediate = 1; break;
    case Ap:
        in->immediate = take(decoder, size);
        in->second_immediate = (uint16_t)take(decoder, 2);
        break;
    case LEVEL: in->second_immediate = (uint16_t)take(decoder, 1); break;
    case NONE: break;
    }
    return IMMEDIATE;
}

static bool is_valid(const Decoder *decoder, const Opcode *opcode, const uint8_t *operands) {
    const Instruction *in = decoder->in;
    if (!opcode->operation || opcode->since > decoder->model) return false;
    if ((operands[0] == Mv || operands[1] == Mv) && in->modrm >= 0xC0) return false;
    if (!decoder->is_locked || decoder->model < I386) return true;
    return opcode->traits & LOCKABLE && in->form.target == MEMORY;
}

static Handler *handler_for(const Operation *operation, Form form) {
    Handler *specialised = operation->specialised[form.size / 2][form.target][form.source];
    return specialised ? specialised : operation->general;
}

Decoded decode(Instruction *in, const uint8_t *bytes, unsigned available, bool is_32_bit,
               Model model) {
    unsigned size = is_32_bit ? 4 : 2, longest = longest_instruction(model);
    Decoder decoder = {in,          bytes, available < longest ? available : longest, 0, model,
                       NO_OVERRIDE, false};
    *in = (Instruction){.address_mask = mask_of(size),
                        .segment = DS,
                        .base = NO_REGISTER,
                        .index = NO_REGISTER,
                        .operand_size = (uint8_t)size};

    in->opcode = take_prefixes(&decoder, is_32_bit);
    const Opcode *opcode = &ONE_BYTE_OPCODES[in->opcode];
    if (in->opcode == 0x0F && model >= I286) {
        in->opcode = (uint8_t)take(&decoder, 1);
        opcode = &TWO_BYTE_OPCODES[in->opcode];
    }
    if (opcode->since > model) opcode = &INVALID;

    const uint8_t *operands = opcode->operands;
    if (opcode->group || needs_modrm(operands[0]) || needs_modrm(operands[1]))
        take_modrm(&decoder, operands[0] == Rd);
    if (opcode->group) opcode = &opcode->group[modrm_reg(in)];
    if (opcode->operands[0]) operands = opcode->operands;
    if (decoder.override != NO_OVERRIDE) in->segment = decoder.override;

    in->form.size = (uint8_t)size_of(operands[0], in);
    in->form.target = take_operand(&decoder, operands[0], &in->target);
    in->form.source = take_operand(&decoder, operands[1], &in->source);
    if (operands[2]) take_operand(&decoder, operands[2], NULL); /* always an immediate */

    if (!is_valid(&decoder, opcode, operands)) opcode = &INVALID;
    in->execute = handler_for(opcode->operation, in->form);
    return (Decoded){decoder.taken <= decoder.available ? decoder.taken : 0,
                     opcode->traits & ENDS_BLOCK};
}
