/* Fetching code, a block or an instruction at a time. */
#include "blocks.h"

#include "decode.h"

/* Code that has changed may well change again, so less of it is decoded at once. */
#define REWRITTEN_BLOCK 8

static void end_of_block(Cpu *cpu, const Instruction *in) {}

/* Block 0 stays empty. The others are taken in turn, whether or not they are in use. */
static Block *take_block(BlockCache *cache, uint32_t address) {
    cache->last_taken = cache->last_taken % (BLOCKS - 1) + 1;
    cache->slots[slot_of(address)] = (uint16_t)cache->last_taken;
    return &cache->blocks[cache->last_taken];
}

const Block *decode_block(Cpu *cpu, uint32_t address) {
    BlockCache *cache = cpu->board.blocks;
    Block *block = &cache->blocks[cache->slots[slot_of(address)]];
    bool is_rewritten = block->address == address && block != cache->blocks;
    if (!is_rewritten) block = take_block(cache, address);

    const uint8_t *code = cpu->board.memory + address;
    unsigned room = PAGE_SIZE - address % PAGE_SIZE, size = 0, count = 0;
    if (room > BLOCK_BYTES) room = BLOCK_BYTES;
    bool is_32_bit = is_big(segment_register(cpu, CS));
    for (bool goes_on = true;
         goes_on && count < (is_rewritten ? REWRITTEN_BLOCK : LONGEST_BLOCK);) {
        Instruction *in = &block->instructions[count];
        Decoded decoded = decode(in, code + size, room - size, is_32_bit, cpu->board.model);
        if (!decoded.size) break;
        in->start = (uint8_t)size;
        in->end = (uint8_t)(size += decoded.size);
        in->ordinal = (uint8_t)++count;
        goes_on = !decoded.ends_block;
    }
    block->instructions[count].execute = end_of_block;
    block->address = address;
    block->size = (uint8_t)size;
    block->count = (uint8_t)count;
    block->is_32_bit = is_32_bit;
    block->last_mask = UINT64_MAX >> (8 - size % 8) % 8 * 8;
    memcpy(block->code, code, size);
    return count ? block : NULL;
}

/* Returns how many bytes it added. It takes only one if more could fault or have side effects. */
static unsigned fetch_more(Cpu *cpu, uint32_t eip, uint8_t *bytes, unsigned wanted) {
    const Segment *code = segment_register(cpu, CS);
    if (offsets_wrap(cpu) && code->extent == 0x10000) eip &= 0xFFFF;
    if (eip >= code->extent) fault(cpu, GENERAL_PROTECTION, 0);
    uint32_t linear = code->base + eip;
    if (eip + (uint64_t)wanted <= code->extent && tlb_has_ram(&cpu->read_tlb, linear, wanted)) {
        memcpy(bytes, cpu->board.memory + tlb_physical(&cpu->read_tlb, linear), wanted);
        return wanted;
    }
    *bytes = (uint8_t)read_linear(cpu, linear, 1);
    return 1;
}

void fetch_instruction(Cpu *cpu, Instruction *in) {
    const Segment *code = segment_register(cpu, CS);
    if (offsets_wrap(cpu) && code->extent == 0x10000) cpu->block_eip = cpu->registers.eip &= 0xFFFF;
    uint8_t bytes[LONGEST_INSTRUCTION];
    unsigned longest = longest_instruction(cpu->board.model);
    Decoded decoded = {0, false};
    for (unsigned have = 0; !decoded.size;) {
        if (have == longest) fault(cpu, GENERAL_PROTECTION, 0);
        have += fetch_more(cpu, cpu->registers.eip + have, bytes + have, longest - have);
        decoded = decode(in, bytes, have, is_big(code), cpu->board.model);
    }
    in->start = 0;
    in->end = (uint8_t)decoded.size;
    in->ordinal = 1;
}
