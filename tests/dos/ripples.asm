; Draws ripples at 40000h with the x87 and MMX, and halts. It calls no BIOS.
; A pixel is made of all 64 bits of a result, so the least error shows.
    org 100h
    push 4000h
    pop es
    xor di, di
pixel:
    mov ax, di
    xor dx, dx
    div word [width]
    mov [y], ax
    mov [x], dx
    fild word [y]
    fild word [x]
    fpatan
    fild word [x]
    fimul word [x]
    fild word [y]
    fimul word [y]
    faddp
    fsqrt
    faddp
    fsincos
    fdivp
    fstp tword [result]
    movq mm0, [result]
    pmaddwd mm0, mm0
    movq [result], mm0
    emms
    mov eax, [result]
    add eax, [result + 4]
    imul eax, 01010101h
    shr eax, 24
    stosb
    cmp di, 64000
    jb pixel
done:
    hlt
    jmp done

width:  dw 320
x:      dw 0
y:      dw 0
result: dt 0.0
