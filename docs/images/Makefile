# Redraws the manual's pictures. The chart and the crops come from the benchmarks:
#   make bench ARGS="PHOTOS --only quality --charts docs/images"
VGAQUANT ?= ../../.venv/bin/vgaquant

.PHONY: all
all:
	$(VGAQUANT) demo --headless --screenshot window.png
	$(VGAQUANT) run --headless --frames 120 --screenshot run.png
	$(VGAQUANT) compare ../../assets/lamp.png -o methods.png
	$(VGAQUANT) demo ../../assets/rings.png --headless --scene cut --frames 300 --window 660x410 --record cut.gif
	sed -n '/^# fire.py/,/^```/p' ../scenes.md | sed '$$d' > fire.py
	$(VGAQUANT) demo --headless --scene fire.py --frames 200 --window 840x560 --screenshot fire.png
	rm fire.py
