; A lake from sunset to dawn, in mode 13h. Esc quits. Needs a 386.
;
;     nasm -f bin lake.asm -o lake.com
;
; The land and the sky are drawn once. Sunset, moonlight and the twinkling of the stars are all
; the DAC's work, done in the vertical blank. The title is a single entry, rewritten in the
; horizontal blank before each of its scan lines. Only the water is redrawn, ahead of the beam.

        cpu     386
        org     100h

DAC_WRITE_INDEX equ     3C8h
DAC_DATA        equ     3C9h
STATUS          equ     3DAh
BLANK           equ     01h             ; bits of STATUS
RETRACE         equ     08h
ESCAPE          equ     1Bh

WIDTH           equ     320
HORIZON         equ     128
LAKE_ROWS       equ     200 - HORIZON
MARGIN          equ     8               ; the land is wider than the screen, for waves to draw on
PITCH           equ     WIDTH + 2 * MARGIN
SUN_X           equ     MARGIN + 204
SUN_Y           equ     84
SUN_RADIUS      equ     15
TITLE_X         equ     96
TITLE_Y         equ     17
TITLE_ROWS      equ     22
TITLE_HALF      equ     64

; The DAC's entries. Entry 0 stays black, as it is also the border.
SKY             equ     1               ; 64, from the zenith to the sun's disc
FAR_HILLS       equ     65              ; 16 each, from the crest down into the mist
NEAR_HILLS      equ     81
SHORE           equ     97
STARS           equ     113             ; one for every second entry of the upper sky
STAR_COUNT      equ     13
TITLE_EDGE      equ     126
TITLE           equ     127
REFLECTED       equ     128             ; added to any of the above

; A mood is the colours at the ends of the palette's ramps.
        struc   mood
.sky:           resb    6 * 3
.far_hills:     resb    2 * 3
.near_hills:    resb    2 * 3
.shore:         resb    2 * 3
.starlight:     resb    3
.title:         resb    2 * 3
        endstruc

%macro colors 1-*                       ; each 0RRGGBBh
    %rep %0
        db      %1 >> 16, %1 >> 8 & 0FFh, %1 & 0FFh
        %rotate 1
    %endrep
%endmacro

%macro until 2                          ; status bit, z or nz: poll DX until the bit is so
%%poll: in      al, dx
        test    al, %1
        j%-2    %%poll
%endmacro

%macro at_most 2
        cmp     %1, %2
        jle     %%within
        mov     %1, %2
%%within:
%endmacro

%macro sine_of 2                        ; word register, BX or SI or DI: 256 to a turn, -127 to 127
        and     %2, 0FFh
        movsx   %1, byte [sines + %2]
%endmacro

%macro reflect 1                        ; copy a byte, scaled by %1/256 and up to a quarter more
        lodsb
        mov     ah, al
        shr     ah, 2
        add     ah, %1
        mul     ah
        mov     al, ah
        stosb
%endmacro


main:   cld
        mov     di, variables           ; DOS leaves memory as it finds it
        mov     cx, land - variables
        xor     al, al
        rep     stosb
        mov     ax, 0013h
        int     10h
        call    make_sines
        call    make_waves
        call    draw_sky
        call    draw_stars
        call    draw_hills
        call    draw_pines
        call    mix_palette             ; black, as the fade has not begun
        call    load_palette
        call    show_land
        call    show_title

.frame: inc     word [time]
        add     word [brightness], 8
        at_most word [brightness], 256
        call    mix_palette
        call    load_palette
        call    shade_title
        call    show_lake
        mov     ah, 01h
        int     16h
        jz      .frame
        mov     ah, 00h
        int     16h
        cmp     al, ESCAPE
        jne     .frame

        mov     ax, 0003h
        int     10h
        mov     ax, 4C00h
        int     21h


; ---- Every frame: the DAC and the beam ----

; Wait for the vertical retrace, and load the entries that have changed. With 64 levels to a
; component, most stay as they are from one frame to the next.
load_palette:
        mov     dx, STATUS
        until   RETRACE, z
        until   RETRACE, nz
        mov     si, levels
        mov     di, loaded
        xor     bl, bl
.entry: mov     eax, [si]
        shl     eax, 8
        inc     ax                      ; unlike the zeros that `loaded` starts with
        scasd
        je      .same
        mov     [di - 4], eax
        mov     dx, DAC_WRITE_INDEX
        mov     al, bl
        out     dx, al
        inc     dx
        mov     cx, 3
        rep     outsb
        sub     si, 3
.same:  add     si, 3
        inc     bl
        jnz     .entry
        ret

; Count scan lines from the top of the picture, and give each of the title's its own colour.
shade_title:
        cli                             ; an interrupt would make us miss a line
        mov     cx, 2 * TITLE_Y - 1
.above: call    next_blank
        loop    .above
        mov     si, title_levels
        mov     bx, 2 * TITLE_ROWS
.line:  call    .write
        dec     bx
        jnz     .line
        mov     si, levels + 3 * TITLE  ; an emulator that looks once a frame sees this colour
        call    .write
        sti
        ret
.write: mov     dx, DAC_WRITE_INDEX
        mov     al, TITLE
        out     dx, al
        inc     dx
        outsb                           ; the DAC stores nothing until blue arrives, so red and
        outsb                           ; green can go early
        call    next_blank
        mov     dx, DAC_DATA
        outsb
        ret

next_blank:
        mov     dx, STATUS
        until   BLANK, z
        until   BLANK, nz
        ret

; Work out `levels` and `title_levels` for this moment. Each mood lasts 256 frames.
mix_palette:
        movzx   si, byte [time + 1]
        and     si, 3
        imul    si, mood_size
        add     si, moods
        movzx   bx, byte [time]         ; half a turn of a sine eases from one mood to the next
        shr     bx, 1
        sub     bx, 64
        sine_of dx, bx
        add     dx, 128
        mov     di, present
        mov     cx, mood_size
.mood:  lodsb
        mov     ah, [si + mood_size - 1]
        call    blend
        stosb
        loop    .mood

        mov     di, palette + 3 * SKY
        mov     bp, ramps
.ramp:  movzx   si, byte [bp]
        add     si, present
        movzx   cx, byte [bp + 1]
        call    ramp
        add     bp, 2
        cmp     bp, ramps.end
        jb      .ramp

        call    mix_stars
        call    mix_title
        call    mix_reflections

        ; The DAC keeps the low six bits of what it is sent, so 8-bit colours must lose two.
        mov     si, palette
        mov     di, levels
        mov     cx, 3 * (256 + 2 * TITLE_ROWS)
.level: lodsb
        xor     ah, ah
        mul     word [brightness]
        shr     ax, 8 + 2
        stosb
        loop    .level
        ret

mix_stars:
        mov     si, palette + 3 * SKY
        mov     di, palette + 3 * STARS
        imul    bp, [time], 3
        mov     cx, STAR_COUNT
.star:  add     bp, 99
        mov     bx, bp
        sine_of dx, bx
        sar     dx, 1
        add     dx, 150
        xor     bx, bx
.part:  lodsb
        mov     ah, [present + mood.starlight + bx]
        cmp     ah, al
        jbe     .unseen                 ; no brighter than the sky behind it
        call    blend
.unseen:
        stosb
        inc     bx
        cmp     bx, 3
        jb      .part
        add     si, 3
        loop    .star
        ret

; Bands of light drift up the letters. Their edges are halfway to the sky.
mix_title:
        mov     si, present + mood.title
        mov     di, title_colors
        imul    bp, [time], 2
        mov     cx, 2 * TITLE_ROWS
.line:  add     bp, 7
        mov     bx, bp
        sine_of dx, bx
        add     dx, 128
        call    blend_color
        loop    .line
        mov     di, palette + 3 * TITLE
        mov     dx, 128
        call    blend_color
        mov     bx, 2
.edge:  mov     al, [palette + 3 * (SKY + 7) + bx]
        mov     ah, [palette + 3 * TITLE + bx]
        call    blend
        mov     [palette + 3 * TITLE_EDGE + bx], al
        dec     bx
        jns     .edge
        ret

; Water gives back less than it gets, and least where the light is dim.
mix_reflections:
        mov     si, palette
        mov     di, palette + 3 * REFLECTED
        mov     cx, REFLECTED
.entry: reflect 176
        reflect 178
        reflect 190
        loop    .entry
        ret

; Store CX colours at DI, from the one at SI towards the one after it.
ramp:   xor     bx, bx
.entry: mov     ax, bx
        shl     ax, 8
        xor     dx, dx
        div     cx
        mov     dx, ax
        call    blend_color
        inc     bx
        cmp     bx, cx
        jb      .entry
        ret

; Store at DI the colour DX/256 of the way from the one at SI to the one after it.
blend_color:
    %rep 3
        lodsb
        mov     ah, [si + 2]
        call    blend
        stosb
    %endrep
        sub     si, 3
        ret

; AL = the value DX/256 of the way from AL to AH.
blend:  push    bx
        movzx   bx, ah
        xor     ah, ah
        sub     bx, ax
        imul    bx, dx
        add     al, bh
        pop     bx
        ret


; ---- Every frame: the water ----

; Mirror the land, four pixels at a time, each four from as far off as their wave says.
show_lake:
        push    es
        push    0A000h
        pop     es
        mov     si, waves
        mov     di, HORIZON * WIDTH
        xor     cx, cx                  ; the row
.row:   push    cx
        imul    bx, cx, 45              ; a second, quicker wave sways whole rows
        imul    ax, [time], 3
        add     bx, ax
        sine_of ax, bx
        imul    ax, cx
        sar     ax, 12
        imul    bp, cx, -PITCH
        add     bp, ax
        add     bp, land + (HORIZON - 2) * PITCH + MARGIN
        imul    dx, cx, 3               ; waves grow towards us
        add     dx, 24
        mov     cl, [time]
        add     cl, cl
        mov     ch, WIDTH / 32
.group:
    %rep 8
        lodsb
        sub     al, cl
        movzx   bx, al
        movsx   bx, byte [sines + bx]
        imul    bx, dx
        sar     bx, 12
        imul    bx, PITCH
        add     bx, bp
        mov     eax, [bx]
        stosd
        add     bp, 4
    %endrep
        dec     ch
        jnz     .group
        pop     cx
        inc     cx
        cmp     cx, LAKE_ROWS
        jb      .row
        pop     es
        ret

; Give every four pixels of the lake their place in a wave. Far waves are closer together.
make_waves:
        mov     di, waves
        mov     bp, 14                  ; how near the row is
.row:   mov     cx, -(WIDTH / 8)
.group: imul    ax, cx, 420
        cwd
        idiv    bp
        mov     si, ax                  ; across the lake
        mov     eax, 120000
        cdq
        movzx   ebx, bp
        div     ebx                     ; and along it
        imul    bx, ax, 3
        sar     bx, 3
        add     bx, si
        sine_of dx, bx
        sar     dx, 1
        imul    bx, si, 3
        sub     bx, ax
        sar     bx, 1
        sine_of bx, bx
        sar     bx, 2
        add     ax, dx
        add     ax, bx
        stosb
        inc     cx
        cmp     cx, WIDTH / 8
        jl      .group
        inc     bp
        cmp     bp, 14 + LAKE_ROWS
        jb      .row
        ret


; ---- Once: the picture ----

; Each pixel is a place on the sky's ramp, in sixteenths: by its height, the sun and the clouds.
draw_sky:
        mov     di, land
        xor     bp, bp                  ; y
.row:   xor     cx, cx                  ; x
.pixel: lea     si, [bp + 200]
        imul    si, bp
        shr     si, 6

        imul    bx, cx, 3               ; long, thin clouds, where two warped waves meet
        shr     bx, 1
        imul    ax, bp, 5
        add     bx, ax
        sine_of bx, bx
        sar     bx, 2
        imul    ax, bp, 17
        add     bx, ax
        sine_of dx, bx
        imul    bx, bp, 7
        sub     bx, cx
        sine_of ax, bx
        add     ax, dx
        sub     ax, 110
        jle     .sun
        lea     bx, [bp - 42]
        test    bx, bx
        jle     .sun
        at_most bx, 24
        imul    ax, bx
        shr     ax, 5
        add     si, ax

.sun:   movzx   eax, cx
        sub     eax, SUN_X
        imul    eax, eax
        movzx   ebx, bp
        sub     ebx, SUN_Y
        imul    ebx, ebx
        imul    ebx, 23                 ; pixels are 6/5 as tall as wide: squared, 23/16
        shr     ebx, 4
        add     ebx, eax                ; the distance squared
        add     ebx, 2200
        mov     eax, 1150000
        xor     edx, edx
        div     ebx
        add     ax, si
        at_most ax, 58 * 16
        neg     ebx
        add     ebx, 2200 + SUN_RADIUS * SUN_RADIUS
        jle     .store
        imul    ax, bx, 3               ; the disc has a soft edge
        add     ax, 58 * 16
        at_most ax, 63 * 16
.store: call    dither
        add     al, SKY
        stosb
        inc     cx
        cmp     cx, PITCH
        jb      .pixel
        inc     bp
        cmp     bp, HORIZON
        jb      .row
        ret

draw_stars:
        mov     cx, 150
.star:  mov     bx, 64 * PITCH
        call    random
        mov     bx, ax
        mov     al, [land + bx]
        sub     al, SKY
        shr     al, 1
        cmp     al, STAR_COUNT
        jae     .next
        add     al, STARS
        mov     [land + bx], al
.next:  loop    .star
        ret

draw_hills:
        mov     si, ridges
.ridge: call    make_crest
        xor     cx, cx                  ; x
.column:
        imul    bx, cx, 2
        mov     bp, [crest + bx]
        sar     bp, 4                   ; y
        mov     dx, bp
.pixel: cmp     bp, HORIZON
        jge     .next
        imul    ax, bp, 4               ; mist lies low, and thickens below the crest
        sub     ax, dx
        movzx   bx, byte [si + 1]
        imul    bx, 3
        sub     ax, bx
        imul    ax, [si + 2]
        sar     ax, 4
        jns     .misty
        xor     ax, ax
.misty: at_most ax, 15 * 16
        call    dither
        add     al, [si]
        imul    bx, bp, PITCH
        add     bx, cx
        mov     [land + bx], al
        inc     bp
        jmp     .pixel
.next:  inc     cx
        cmp     cx, PITCH
        jb      .column
        add     si, ridges.size
        cmp     si, ridges.end
        jb      .ridge
        ret

; Fill `crest`, in sixteenths, from the ridge at SI: halve each stretch and nudge its middle.
make_crest:
        xor     bx, bx
        mov     di, crest
.given: movzx   ax, byte [si + 5 + bx]
        shl     ax, 4
        mov     [di], ax
        add     di, 2 * 32
        inc     bx
        cmp     bx, 12
        jb      .given
        mov     bp, 2 * 16
.halve: lea     di, [crest + bp]
.point: movzx   bx, byte [si + 4]
        imul    bx, bp
        call    random
        shr     bx, 1
        sub     ax, bx
        add     ax, [ds:di + bp]
        sub     di, bp
        add     ax, [di]
        add     di, bp
        sar     ax, 1
        mov     [di], ax
        add     di, bp
        add     di, bp
        cmp     di, crest + 2 * 32 * 11
        jb      .point
        shr     bp, 1
        cmp     bp, 2
        jae     .halve
        ret

; Pines stand on the last crest, taller where it is higher.
draw_pines:
        mov     bp, 6                   ; x
.pine:  imul    bx, bp, 2
        mov     di, [crest + bx]
        sar     di, 4
        mov     bx, HORIZON - 1
        sub     bx, di
        jle     .next
        at_most bx, 13
        call    random
        add     bx, ax                  ; its height
        sub     di, bx
        imul    di, PITCH
        lea     di, [land + di + bp]
        xor     dx, dx                  ; rows below its tip
.bough: mov     cx, dx
        and     cx, 1
        imul    cx, 4
        add     cx, dx
        shr     cx, 1
        imul    cx, 6
        shr     cx, 4
        push    di
        sub     di, cx
        add     cx, cx
        inc     cx
        mov     al, SHORE
        rep     stosb
        pop     di
        add     di, PITCH
        inc     dx
        cmp     dx, bx
        jbe     .bough
.next:  mov     bx, 6
        call    random
        add     bp, ax
        add     bp, 3
        cmp     bp, PITCH - 6
        jb      .pine
        ret

; Copy the land to the screen, and keep it in its reflected colours for the lake.
show_land:
        push    es
        push    0A000h
        pop     es
        mov     si, land + MARGIN
        xor     di, di
.row:   mov     cx, WIDTH / 4
        rep     movsd
        add     si, 2 * MARGIN
        cmp     di, HORIZON * WIDTH
        jb      .row
        pop     es
        mov     si, land
.dark:  or      dword [si], REFLECTED * 01010101h
        add     si, 4
        cmp     si, land + HORIZON * PITCH
        jb      .dark
        ret

show_title:
        push    es
        push    0A000h
        pop     es
        mov     si, lettering
        mov     di, TITLE_Y * WIDTH + TITLE_X
        call    .half
        mov     di, TITLE_Y * WIDTH + TITLE_X + TITLE_HALF
        call    .half
        pop     es
        ret
.half:  mov     dx, TITLE_ROWS
.row:   mov     cx, TITLE_HALF
.pixel: lodsb
        cmp     al, "+"
        ja      .next
        mov     byte [es:di], TITLE_EDGE
        je      .next
        mov     byte [es:di], TITLE
.next:  inc     di
        loop    .pixel
        add     di, WIDTH - TITLE_HALF
        dec     dx
        jnz     .row
        ret

; AL = AX / 16, rounded up or down by Bayer's pattern at (CX, BP).
dither: imul    bx, bp, 4
        xor     bx, cx
        and     bx, 1100b
        xor     bx, cx
        and     bx, 1111b
        movzx   bx, byte [bayer + bx]
        add     ax, bx
        shr     ax, 4
        ret

; AX = a number below BX. They are the same on every run.
random: push    dx
        imul    eax, [seed], 1664525
        add     eax, 1013904223
        mov     [seed], eax
        shr     eax, 16
        mul     bx
        mov     ax, dx
        pop     dx
        ret

; A spring's swing is a sine: its pull, (2 pi / 256) squared, is 1/1660 of its stretch.
make_sines:
        mov     di, sines
        xor     ebx, ebx                ; the stretch, in 65536ths
        mov     esi, 204280             ; the speed: 127 * 2 pi / 256
        mov     ecx, 1660
.step:  mov     eax, ebx
        sar     eax, 16
        stosb
        add     ebx, esi
        mov     eax, ebx
        cdq
        idiv    ecx
        sub     esi, eax
        cmp     di, sines + 256
        jb      .step
        ret


time            dw      0               ; frames
brightness      dw      0               ; of 256
seed            dd      1987

bayer:  db      0, 8, 2, 10, 12, 4, 14, 6, 3, 11, 1, 9, 15, 7, 13, 5

; Each is the colour in a mood that it starts from, and its length.
ramps:  db      mood.sky, 16, mood.sky + 3, 16, mood.sky + 6, 14, mood.sky + 9, 12
        db      mood.sky + 12, 5, mood.sky + 15, 1
        db      mood.far_hills, 16, mood.near_hills, 16, mood.shore, 16
.end:

%macro ridge 4                          ; first entry, row and rate of its mist, roughness
        db      %1, %2
        dw      %3
        db      %4
%endmacro

; Each is followed by the row of its crest at every 32nd column.
ridges: ridge   FAR_HILLS, 62, 26, 12
        db      80, 68, 60, 78, 76, 90, 101, 99, 86, 72, 80, 70
.size   equ     $ - ridges
        ridge   NEAR_HILLS, 90, 36, 7
        db      88, 92, 102, 98, 108, 114, 119, 115, 108, 100, 92, 95
        ridge   SHORE, 116, 60, 3
        db      112, 114, 119, 124, 129, 132, 132, 131, 126, 121, 116, 113
.end:

%macro sunset 0
        colors  1B1F5Ah, 5A3585h, 0C84F7Ch, 0FF8A4Ah, 0FFD27Ah, 0FFFBE0h
        colors  48265Eh, 0D4667Ah, 33204Fh, 8A4068h, 120C24h, 241638h
        colors  403070h, 0FFF4D0h, 0FF8A50h
%endmacro

; Sky; hills and shore; starlight and title.
moods:  sunset
        colors  080C30h, 241C5Ch, 5C2C74h, 0B84460h, 0F07850h, 0FFC890h         ; dusk
        colors  18143Ch, 74346Ch, 161238h, 442454h, 070616h, 100C24h
        colors  0C0B8E0h, 0FFD8E8h, 0D058A0h
        colors  02040Eh, 081434h, 142C5Ch, 2C548Ch, 6C98C4h, 0F4FCFFh           ; moonlight
        colors  040C26h, 2C4C7Ch, 06102Ah, 182E58h, 010208h, 040A18h
        colors  0FFFFFFh, 0F0FCFFh, 4C8CE0h
        colors  1C4484h, 4C7CB4h, 0A8A8C8h, 0F8C0A8h, 0FFE8B8h, 0FFFFF8h        ; dawn
        colors  54689Ch, 0D0B4C0h, 2C446Ch, 8C8CB0h, 0C1C2Ch, 20344Ch
        colors  4070A8h, 0FFFFFFh, 0FFC890h
        sunset

lettering:
        db      "................................................................"
        db      "................................................................"
        db      "................................................................"
        db      "................................................................"
        db      "##.........##......+####+..##.......+####+..##.......+####+..##."
        db      "##+.......+##....+###########.....+###########.....+###########."
        db      "+##.......##+...###+....+####....###+....+####....###+....+####."
        db      ".##+.....+##...+##........###...+##........###...+##........###."
        db      ".+##.....##+...##+........+##...##+........+##...##+........+##."
        db      "..###...###....##..........##...##..........##...##..........##."
        db      "...##...##.....##..........##...##..........##...##..........##."
        db      "...+##.##+.....##+........+##...##+........+##...##+........+##."
        db      "....##+##......+##........###...+##........###...+##........###."
        db      "....+###+.......###+....+####....###+....+####....###+....+####."
        db      ".....###.........+###########.....+###########.....+###########."
        db      ".....+#+...........+####+..##.......+####+..##.......+####+..##."
        db      "...........................##................................##."
        db      "..........................+##................................##."
        db      ".................+........##+................................##."
        db      "................+##+....+###.................................##."
        db      ".................##########..................................##."
        db      "..................+######+...................................##."

        db      ".......................................................##......."
        db      ".......................................................##......."
        db      ".......................................................##......."
        db      ".......................................................##......."
        db      "...##.........##.......+####+..##....##.+#####+......#########.."
        db      "...##.........##.....+###########....###########.....#########.."
        db      "...##.........##....###+....+####....####+...+###......##......."
        db      "...##.........##...+##........###....###.......##+.....##......."
        db      "...##.........##...##+........+##....##+.......+##.....##......."
        db      "...##.........##...##..........##....##.........##.....##......."
        db      "...##.........##...##..........##....##.........##.....##......."
        db      "...##+.......+##...##+........+##....##.........##.....##......."
        db      "...+##.......###...+##........###....##.........##.....##+......"
        db      "....###+...+####....###+....+####....##.........##......###+...."
        db      ".....###########.....+###########....##.........##......+######."
        db      "......+#####+.##.......+####+..##....##.........##........+####."
        db      "................................................................"
        db      "................................................................"
        db      "................................................................"
        db      "................................................................"
        db      "................................................................"
        db      "................................................................"


        section .bss

variables:
sines           resb    256
present         resb    mood_size
palette         resb    3 * 256         ; 8-bit colours
title_colors    resb    3 * 2 * TITLE_ROWS
levels          resb    3 * 256         ; the same two, as the DAC takes them
title_levels    resb    3 * 2 * TITLE_ROWS
loaded          resd    256             ; what the DAC holds
crest           resw    32 * 11 + 1
waves           resb    LAKE_ROWS * WIDTH / 4
land            resb    HORIZON * PITCH
