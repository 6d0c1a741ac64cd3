# Redraws the manual's pictures. The chart and the crops come from the benchmarks:
#   make bench ARGS="PHOTOS --only quality --charts docs/images"
VGAQUANT ?= ../../.venv/bin/vgaquant

.PHONY: all
all:
	$(VGAQUANT) demo --headless --screenshot window.png
	$(VGAQUANT) demo ../../assets/lamp.png --headless --copper --effort best --frames 2 --screenshot copper.png
	$(VGAQUANT) run --headless --frames 120 --inspect events --screenshot run.png
	$(VGAQUANT) compare ../../assets/lamp.png -o methods.png
	$(VGAQUANT) demo --headless --scene cut --method heckbert --frames 770 --screenshot cut.png
	sed -n '/^# fire.py/,/^```/p' ../scenes.md | sed '$$d' > fire.py
	$(VGAQUANT) demo --headless --scene fire.py --frames 200 --window 840x560 --screenshot fire.png
	sed -n '/^; bands.asm/,/^```/p' ../inspector.md | sed '$$d' > bands.asm
	nasm bands.asm -o bands.com
	$(VGAQUANT) run bands.com --headless --frames 9 --inspect events --window 1000x600 --screenshot inspector.png
	$(MAKE) -C ../game VGAQUANT="$(VGAQUANT)"
	$(VGAQUANT) run ../game/LAKE.COM --headless --frames 90 --keys "10:space 40:right 50:right 60:right" --screenshot game.png
	rm fire.py bands.asm bands.com
