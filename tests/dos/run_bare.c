/* Runs the .COM on standard input, with no DOS, until it halts. Prints the 64,000 bytes at 40000h.
 */
#include "bare_board.h"

int main(void) {
    Machine *machine = new_machine(PENTIUM_PRO);
    Cpu *cpu = &machine->cpu;
    if (!fread(cpu->board.memory + 0x100, 1, 0xFF00, stdin)) return 1;
    cpu->registers.eip = 0x100;
    if (run_until(machine, 100000000) != HALTED) return 1;
    fwrite(cpu->board.memory + 0x40000, 1, 64000, stdout);
    free_machine(machine);
    return 0;
}
