/* Clang asks its runtime library whether the processor has AVX2, and Zig's always says no. When
 * Zig is the compiler, these two take the place of that library's. */
#include "loops.h"

#if defined(VGAQUANT_ZIG) && defined(__x86_64__)
#include <cpuid.h>

enum { FEATURE_AVX2 = 1 << 10, SAVES_SSE_AND_AVX = 6 };

__attribute__((visibility("hidden"))) struct {
    unsigned vendor, type, subtype, features;
} __cpu_model;

__attribute__((visibility("hidden"), constructor)) int __cpu_indicator_init(void) {
    unsigned a, b, c, d;
    __cpuid(0, a, b, c, d);
    if (a < 7) return 0;
    __cpuid(1, a, b, c, d);
    if (!(c & bit_OSXSAVE)) return 0;
    __asm__("xgetbv" : "=a"(a), "=d"(d) : "c"(0));
    if ((a & SAVES_SSE_AND_AVX) != SAVES_SSE_AND_AVX) return 0;
    __cpuid_count(7, 0, a, b, c, d);
    if (b & bit_AVX2) __cpu_model.features = FEATURE_AVX2;
    return 0;
}
#endif
