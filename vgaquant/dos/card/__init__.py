"""The card as the PC reaches it."""
