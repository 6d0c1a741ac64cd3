; The DOS program in front of every .com picture. It shows the picture until a key is pressed.
; com.py holds the assembled bytes:  nasm -f bin viewer.asm
; With -DPLANAR it is for mode 0dh: 16 colours follow it, and then the four bit planes.

        cpu     8086
        org     100h

MEMORY_END      equ     2               ; in the program segment prefix: a segment number
STACK_SIZE      equ     1000h
%ifdef PLANAR
COLORS          equ     16
%else
COLORS          equ     256
%endif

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
%ifdef PLANAR
        mov     ax, 000Dh
        int     10h

        xor     bx, bx                  ; let each colour show the DAC entry of its own number
set_attribute:
        mov     ax, 1000h
        int     10h
        add     bx, 0101h
        cmp     bl, COLORS
        jb      set_attribute
%else
        mov     ax, 0013h
        int     10h
%endif

        cld
        mov     si, palette
        mov     dx, 3C8h
        xor     al, al
        out     dx, al
        inc     dx
        mov     cx, 3 * COLORS
load_dac:                               ; the 8086 has no OUTSB
        lodsb
        out     dx, al
        loop    load_dac

        mov     ax, 0A000h              ; the pixels follow the palette
        mov     es, ax
%ifdef PLANAR
        mov     dx, 3C4h
        mov     ax, 0102h               ; the sequencer's map mask: plane 0
copy_plane:
        out     dx, ax
        xor     di, di
        mov     cx, 320 * 200 / 16
        rep     movsw
        shl     ah, 1
        cmp     ah, 10h
        jb      copy_plane
%else
        xor     di, di
        mov     cx, 320 * 200 / 2
        rep     movsw
%endif

        xor     ah, ah                  ; wait for a key
        int     16h
        mov     ax, 0003h               ; back to text
        int     10h
        mov     ax, 4C00h
        int     21h

palette:
