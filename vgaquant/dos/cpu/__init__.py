"""The processor: an interpreter in C, which cpu.h introduces, and its handle in Python."""
