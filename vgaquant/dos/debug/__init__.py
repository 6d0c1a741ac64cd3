"""Looking into a running program: its symbols, memory and registers, and where to stop it."""
