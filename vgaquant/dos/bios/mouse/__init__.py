"""The mouse driver, as Microsoft's of version 8: INT 33h, and IRQ 12 behind it."""
