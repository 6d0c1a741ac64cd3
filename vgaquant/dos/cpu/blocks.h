/* Blocks: straight runs of decoded instructions, kept by their physical address.
 *
 * A block keeps the bytes that it was decoded from, and is compared with memory each time that it
 * is entered. So nobody has to say when code changes, and the cache is no part of the state. */
#ifndef VGAQUANT_BLOCKS_H
#define VGAQUANT_BLOCKS_H

#include "run.h"
#include "segments.h"

#define BLOCK_BYTES 96
#define BLOCKS 8192
#define BLOCK_SLOTS 0x10000

typedef struct {
    uint32_t address;
    uint8_t size, count, is_32_bit;
    uint64_t last_mask; /* which bytes of the last word belong to it */
    uint64_t code[BLOCK_BYTES / 8];
    Instruction instructions[LONGEST_BLOCK + 1]; /* and one that returns */
} Block;

typedef struct BlockCache {
    uint16_t slots[BLOCK_SLOTS]; /* a block's number, by a hash of its address */
    uint32_t last_taken;
    Block blocks[BLOCKS];
} BlockCache;

/* Decodes the block at a physical address. NULL if no instruction fits in its page. */
const Block *decode_block(Cpu *cpu, uint32_t address);

/* Decodes the instruction at CS:EIP from wherever it lies, or faults. */
void fetch_instruction(Cpu *cpu, Instruction *in);

INLINE unsigned slot_of(uint32_t address) { return (address ^ address >> 16) % BLOCK_SLOTS; }

INLINE uint64_t load_word(const uint8_t *bytes) {
    uint64_t word;
    return memcpy(&word, bytes, sizeof word), word;
}

/* Reads up to seven bytes past the block, so the host's memory has a page to spare. */
INLINE bool is_current(const Block *block, const uint8_t *code) {
    unsigned last = (block->size - 1u) / 8;
    uint64_t differ = (load_word(code + 8 * last) ^ block->code[last]) & block->last_mask;
    while (last--) differ |= load_word(code + 8 * last) ^ block->code[last];
    return !differ;
}

/* Returns the block at CS:EIP, or NULL if it takes `fetch_instruction` to go on. */
INLINE const Block *find_block(Cpu *cpu) {
    const Segment *code = segment_register(cpu, CS);
    uint32_t eip = cpu->registers.eip, linear = code->base + eip;
    if (RARELY(!tlb_has_ram(&cpu->read_tlb, linear, 1))) return NULL;
    uint32_t address = tlb_physical(&cpu->read_tlb, linear);
    const BlockCache *cache = cpu->board.blocks;
    const Block *block = &cache->blocks[cache->slots[slot_of(address)]];
    if (RARELY(block->address != address || !block->size || block->is_32_bit != is_big(code) ||
               !is_current(block, cpu->board.memory + address)))
        block = decode_block(cpu, address);
    return block && (uint64_t)eip + block->size <= code->extent ? block : NULL;
}

#endif
