"""Ways to map pixels to a finished palette, always against the colours that the DAC shows."""
