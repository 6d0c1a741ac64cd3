; The DOS program in every .exe picture. It shows the picture until a key is pressed.
; exe.py holds the assembled bytes, and writes what follows them:  nasm -f bin exe.asm
;
;   word    the BIOS's mode
;   word    steps, each of:
;           word    port writes, each a word for the port and a byte for the value
;           word    the paragraph, from this code's, of a plane to copy to the screen
;           word    its length in words
;   word    rows, or 0 if the palette never changes. If it does:
;   word    scan lines to a row
;   48      bytes of the first palette
;   4       bytes to a row: the index, red, green and blue to set before it

        cpu     8086
        org     0

DAC_INDEX       equ     3C8h
DAC_DATA        equ     3C9h
STATUS          equ     3DAh
BLANK           equ     01h             ; bits of STATUS
RETRACE         equ     08h

; Reads STATUS, which DX must hold, for as long as the jump is taken.
%macro  poll 2
%%again:
        in      al, dx
        test    al, %1
        %2      %%again
%endmacro

        push    cs
        pop     ds
        cld
        mov     ax, [script]
        int     10h
        mov     dx, STATUS
        in      al, dx                  ; the attribute controller now expects an index
        mov     ax, 0A000h
        mov     es, ax
        mov     si, script + 2
        lodsw
        mov     bp, ax

step:   lodsw
        mov     cx, ax
.write: lodsw
        mov     dx, ax
        lodsb
        out     dx, al
        loop    .write

        lodsw
        mov     bx, cs
        add     bx, ax
        lodsw
        mov     cx, ax
        push    ds
        push    si
        mov     ds, bx
        xor     si, si
        xor     di, di
        rep     movsw
        pop     si
        pop     ds
        dec     bp
        jnz     step

        cmp     word [si], 0
        je      leave_on_key
        mov     bp, si

        ; An interrupt would make us miss a line, so they are let in only above the picture.
        cli
frame:  mov     dx, STATUS
        poll    RETRACE, jz
        lea     si, [bp + 4]
        mov     dx, DAC_INDEX
        xor     al, al
        out     dx, al
        inc     dx
        mov     cx, 48
.color: lodsb
        out     dx, al
        loop    .color

        sti
        mov     ah, 1                   ; is a key waiting?
        int     16h
        jnz     leave_on_key
        cli

        add     si, 4                   ; the first row has the first palette
        mov     di, [ds:bp]
        mov     dx, STATUS
        jmp     next_row

row:    mov     cx, [ds:bp + 2]
.line:  poll    BLANK, jnz              ; until the beam draws
        dec     cx
        jz      .change
        poll    BLANK, jz
        jmp     .line

        ; The DAC takes a colour at its third byte, so only that one has to fall in the blank.
.change:
        mov     dx, DAC_INDEX
        lodsb
        out     dx, al
        inc     dx
        lodsb
        out     dx, al
        lodsw
        out     dx, al
        mov     dx, STATUS
        poll    BLANK, jz
        mov     dx, DAC_DATA
        mov     al, ah
        out     dx, al
        mov     dx, STATUS
next_row:
        dec     di
        jnz     row
        jmp     frame

leave_on_key:
        xor     ah, ah
        int     16h
        mov     ax, 0003h               ; back to text
        int     10h
        mov     ax, 4C00h
        int     21h

script:
