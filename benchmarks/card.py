"""The card against the bare NumPy look-up that any emulation has to make."""

import numpy as np

import vgaquant as vq
from benchmarks.metrics import median_ms
from benchmarks.report import print_table


def run(options):
    picture = vq.quantize(options.pictures[0])
    palette, indices = np.resize(picture.palette_rgb8, (256, 3)), picture.indices
    levels, pixels = vq.to_dac6(palette).tobytes(), indices.tobytes()
    vga = vq.VGA()

    def whole_frame():
        vga.outb(0x3C8, 0)
        for level in levels:
            vga.outb(0x3C9, level)
        vga.write(0xA0000, pixels)
        vga.wait_retrace()
        vga.frame()

    def copper():
        for row in range(200):
            vga.wait_line(2 * row)
            vga.outb(0x3C8, 0)
            for level in levels[3 * row : 3 * row + 3]:
                vga.outb(0x3C9, level)
        vga.wait_retrace()
        vga.last_frame()

    def polled_retrace():
        while vga.inb(0x3DA) & 8:
            pass
        while not vga.inb(0x3DA) & 8:
            pass

    jobs = {
        "`palette[indices]`": lambda: palette[indices],
        "768 `outb`, 64,000 bytes, `wait_retrace`, `frame`": whole_frame,
        "a new colour on each of 200 rows, `last_frame`": copper,
        "polling 3DAh through a whole frame": polled_retrace,
    }
    times = median_ms(*jobs.values(), repeats=101)
    rows = [
        [name, f"{ms:.2f}", f"{ms / times[0]:.1f}", f"{1000 / ms:.0f}"]
        for name, ms in zip(jobs, times, strict=True)
    ]
    print_table("The card", ["Work", "ms", "Time ratio", "Frames a second"], rows)
