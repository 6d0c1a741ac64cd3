/* A .COM is one segment, loaded at 100h. DOS does not clear memory, so .bss is stored too. */
OUTPUT_FORMAT(binary)
SECTIONS {
    . = 0x100;
    .text : { *(.start) *(.text*) }
    .data : { *(.rodata*) *(.data*) *(.bss*) *(COMMON) }
    ASSERT(. < 0xF000, "the program leaves no room for its stack")
    /DISCARD/ : { *(.comment) *(.note*) }
}
