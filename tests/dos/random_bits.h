/* Random numbers that are the same everywhere: Steele, Lea and Flood's SplitMix64. */
#include <stdint.h>

static uint64_t seed;

static uint64_t random_bits(void) {
    uint64_t z = seed += 0x9E3779B97F4A7C15;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9;
    z = (z ^ z >> 27) * 0x94D049BB133111EB;
    return z ^ z >> 31;
}

static unsigned below(unsigned limit) { return random_bits() % limit; }
