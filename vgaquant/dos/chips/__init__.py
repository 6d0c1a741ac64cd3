"""The hardware around the CPU, one module a chip. `ports` leads each port to its chip."""
