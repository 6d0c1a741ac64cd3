VGAQUANT ?= vgaquant
PYTEST ?= pytest
CFLAGS = -m16 -march=i386 -std=gnu99 -O2 -Wall -Wextra -ffreestanding -fno-pie \
	-fno-stack-protector -fcf-protection=none -fno-asynchronous-unwind-tables \
	-fno-delete-null-pointer-checks
VPATH = art masks

WATER = 240-247
CONVERT = $(VGAQUANT) convert $< -o $@ --quiet --no-palette
HEADERS = vga.h tiles.h level.h hero.h font.h shadow.h shade.h

all: LAKE.COM TITLE.RAW

game.pal: $(wildcard art/*) ui.gpl water.hex
	$(VGAQUANT) palette art -o $@ --quiet --key ff00ff \
		--lock ui.gpl --lock water.hex@240 --reserve $(WATER)
vga.h: game.pal
	$(VGAQUANT) palette $< -o $@ --quiet
TITLE.RAW: title.jpg game.pal
	$(CONVERT) --palette game.pal --reserve 0,$(WATER)
tiles.h: level.png game.pal
	$(CONVERT) --palette game.pal --cells 16x16 --map level.h
level.h: tiles.h ;
hero.h: hero.png game.pal
	$(CONVERT) --palette game.pal --cells 16x24 --layout runs --key ff00ff
font.h: font.png
	$(CONVERT) --cells 8x8 --layout bits
shadow.h: shadow.png
	$(CONVERT) --size keep --layout bits
shade.h: game.pal
	$(VGAQUANT) table $< -o $@ --quiet --shade 8 --reserve $(WATER) --transparent 0

game.o: game.c dos.h $(HEADERS)
LAKE.COM: game.o com.ld
	$(LD) -m elf_i386 -T com.ld -Map lake.map -o $@ game.o

test: all
	$(PYTEST) test_lake.py
clean:
	rm -f $(HEADERS) game.pal game.o lake.map LAKE.COM TITLE.RAW
.PHONY: all test clean
