/* All that the game needs of DOS and the BIOS, for gcc -m16. It takes the place of a C library. */
#ifndef DOS_H
#define DOS_H

typedef unsigned char byte;

/* The program starts here. FS is the 64 KiB after it, and GS is video memory. */
__asm__(".pushsection .start, \"ax\"\n"
        "    movzwl %sp, %esp\n"
        "    movw %cs, %ax\n"
        "    addw $0x1000, %ax\n"
        "    movw %ax, %fs\n"
        "    movw $0xA000, %ax\n"
        "    movw %ax, %gs\n"
        "    calll main\n"
        "    movb $0x4C, %ah\n"
        "    int $0x21\n"
        ".popsection");

/* The two pages of 320x200 pixels. Each starts at address 0 of its segment. */
#define BACK ((volatile byte __seg_fs *)0)
#define SCREEN ((volatile byte __seg_gs *)0)

static inline void outp(unsigned short port, byte value) {
    __asm__ volatile("outb %0, %1" : : "a"(value), "d"(port));
}

static inline byte inp(unsigned short port) {
    byte value;
    __asm__ volatile("inb %1, %0" : "=a"(value) : "d"(port));
    return value;
}

static inline void set_mode(int mode) { __asm__ volatile("int $0x10" : "+a"(mode) : : "memory"); }

/* The scan code of a key that is waiting, or 0. */
static inline int next_key(void) {
    unsigned short key = 0x0100;
    __asm__ volatile("int $0x16; movw $0, %0; jz 1f; int $0x16; 1:" : "+a"(key) : : "cc");
    return key >> 8;
}

/* Read a file into the back page. Returns how many bytes came, or 0. */
static inline int read_page(const char *name) {
    unsigned short result = 0x3D00;
    __asm__ volatile("int $0x21; jc 1f\n"
                     "xchgw %%ax, %%bx; pushw %%ds; pushw %%fs; popw %%ds\n"
                     "movb $0x3F, %%ah; movw $64000, %%cx; xorw %%dx, %%dx; int $0x21\n"
                     "popw %%ds; jnc 2f\n"
                     "1: xorw %%ax, %%ax; 2:"
                     : "+a"(result), "+d"(name)
                     :
                     : "bx", "cx", "cc", "memory");
    return result;
}

/* Print up to a dollar sign. */
static inline void print(const char *text) {
    int function = 0x0900;
    __asm__ volatile("int $0x21" : "+a"(function) : "d"(text) : "memory");
}

#endif
