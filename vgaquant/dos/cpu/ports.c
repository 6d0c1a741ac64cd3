/* IN and OUT. The busiest ports are answered in C, a byte at a time, and the others by the host. */
#include "ports.h"

#include "../card/slot.h"
#include "../chips/timer.h"
#include "gates.h"
#include "run.h"

static bool is_card_port(uint16_t port) { return port >= 0x3B0 && port < 0x3E0; }

/* These two return whether a device in C took the access, and paid its time. */
static bool device_in(Cpu *cpu, uint16_t port, uint8_t *value) {
    Clock *clock = cpu->board.clock;
    if (is_card_port(port))
        return card_in(cpu->board.slot, clock, port, value, location_of(cpu, this_eip(cpu)));
    if (is_timer_port(port) && cpu->board.timer) {
        *value = (uint8_t)timer_read(cpu->board.timer, clock, port);
        clock->acted = true;
    } else if (port && port == clock->steady_port) {
        *value = (uint8_t)clock->steady_value;
    } else {
        return false;
    }
    clock->now += PORT_ACCESS_TIME;
    return true;
}

static bool device_out(Cpu *cpu, uint16_t port, uint8_t value) {
    if (is_timer_port(port) && cpu->board.timer) {
        timer_write(cpu->board.timer, cpu->board.clock, port, value);
        cpu->board.clock->now += PORT_ACCESS_TIME;
        return true;
    }
    return is_card_port(port) && card_out(cpu->board.slot, cpu->board.clock, port, value,
                                          location_of(cpu, this_eip(cpu)));
}

void check_port_rights(Cpu *cpu, uint16_t port, unsigned size) {
    if (cpu->system.privilege > io_privilege(cpu) && !task_may_use_ports(cpu, port, size))
        fault(cpu, GENERAL_PROTECTION, 0);
}

uint32_t read_port(Cpu *cpu, uint16_t port, unsigned size) {
    exact_clock(cpu);
    if (!cpu->has_port_answer) {
        uint8_t byte;
        if (size > 1 || !device_in(cpu, port, &byte)) {
            cpu->stop.port = port;
            cpu->stop.size = size;
            stop_before(cpu, PORT_READ);
        }
        cpu->stop.value = byte;
        cpu->has_port_answer = true;
    }
    mind_the_horizon(cpu);
    return cpu->stop.value;
}

void write_port(Cpu *cpu, uint16_t port, unsigned size, uint32_t value) {
    exact_clock(cpu)->acted = true;
    if (is_card_port(port)) tell_debugger(cpu, CARD_WRITTEN);
    for (; size && device_out(cpu, port, (uint8_t)value); size--) port++, value >>= 8;
    mind_the_horizon(cpu);
    if (!size) return;
    cpu->stop.port = port;
    cpu->stop.size = size;
    cpu->stop.value = value;
    stop_after(cpu, PORT_WRITE);
}

/* Opcodes with bit 3 set take the port from DX. */
static uint16_t port_of(Cpu *cpu, const Instruction *in) {
    uint16_t port = (uint16_t)(in->opcode & 8 ? cpu->registers.general[EDX] : in->immediate);
    check_port_rights(cpu, port, in->form.size);
    return port;
}

INSTRUCTION(in) {
    write_target(cpu, in, form, read_port(cpu, port_of(cpu, in), form.size));
    cpu->has_port_answer = false;
}

INSTRUCTION(out) { write_port(cpu, port_of(cpu, in), form.size, read_target(cpu, in, form)); }
