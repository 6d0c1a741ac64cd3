/* The two BIOS calls that programs make in their innermost loops, done without Python. */
#ifndef VGAQUANT_BIOS_SHORTCUTS_H
#define VGAQUANT_BIOS_SHORTCUTS_H

#include "../cpu/cpu.h"

/* Returns whether it has served this INT, just as the service in Python would have. */
bool bios_takes_shortcut(Cpu *cpu, uint8_t vector);

#endif
