/* Interrupts and exceptions that begin between instructions. */
#ifndef VGAQUANT_INTERRUPTS_H
#define VGAQUANT_INTERRUPTS_H

#include "cpu.h"

void external_interrupt(Cpu *cpu, uint8_t vector);
void single_step_trap(Cpu *cpu);
/* Enters the handler of the exception that `fault` raised, if it raised one. */
void deliver_exception(Cpu *cpu);

#endif
