# Rebuilds the bundled pictures and the DOS program. Needs POV-Ray 3.7, NASM, and
# Python with NumPy and Pillow.
PYTHON ?= python3
POVRAY ?= povray

.PHONY: all
.DELETE_ON_ERROR:
all: grid.png lamp.png rings.png testcard.png lake.com

# Scenes are traced at three times their size and averaged down. POV-Ray's own antialiasing
# averages before it clips, which leaves highlights jagged. One thread keeps the photons
# repeatable, and going through PPM keeps metadata out of the PNG.
%.ppm: %.pov
	$(POVRAY) +I$< +O$@ +FP +W1920 +H1440 -A +WT1 -D -V File_Gamma=sRGB Dither=off

%.png: %.ppm
	$(PYTHON) -c "from PIL import Image; Image.open('$<').reduce(3).save('$@', optimize=True)"

testcard.png: testcard.py
	$(PYTHON) $< $@

%.com: %.asm
	nasm -f bin $< -o $@
