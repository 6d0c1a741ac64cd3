/* The I/O bus, as instructions see it. */
#ifndef VGAQUANT_PORTS_H
#define VGAQUANT_PORTS_H

#include "cpu.h"

void check_port_rights(Cpu *cpu, uint16_t port, unsigned size);

/* May abandon the instruction, to ask the host. It keeps giving the same answer, should the
 * instruction have to run again, until `has_port_answer` is cleared. */
uint32_t read_port(Cpu *cpu, uint16_t port, unsigned size);

/* What C cannot do, the host does once the instruction has ended. */
void write_port(Cpu *cpu, uint16_t port, unsigned size, uint32_t value);

#endif
