; The DOS program in front of every .com picture. It shows the picture until a key is pressed.
; com.py holds the assembled bytes:  nasm -f bin viewer.asm

        cpu     8086
        org     100h

MEMORY_END      equ     2               ; in the program segment prefix: a segment number
STACK_SIZE      equ     1000h

        ; The picture leaves about 400 bytes of this segment for a stack, too few for some
        ; BIOSes. Move it to the next segment if DOS gave us that one too.
        mov     ax, cs
        add     ax, 1000h
        mov     bx, [MEMORY_END]
        sub     bx, STACK_SIZE / 16
        cmp     bx, ax
        jb      set_mode
        cli
        mov     ss, ax
        mov     sp, STACK_SIZE
        sti

set_mode:
        mov     ax, 0013h
        int     10h

        cld
        mov     si, palette
        mov     dx, 3C8h
        xor     al, al
        out     dx, al
        inc     dx
        mov     cx, 768
load_dac:                               ; the 8086 has no OUTSB
        lodsb
        out     dx, al
        loop    load_dac

        mov     ax, 0A000h              ; the pixels follow the palette
        mov     es, ax
        xor     di, di
        mov     cx, 320 * 200 / 2
        rep     movsw

        xor     ah, ah                  ; wait for a key
        int     16h
        mov     ax, 0003h               ; back to text
        int     10h
        mov     ax, 4C00h
        int     21h

palette:
