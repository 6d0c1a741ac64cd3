"""The card against the bare NumPy look-up, or the bare store, that any emulation has to make."""

import numpy as np

import vgaquant as vq
from benchmarks.metrics import cpu_ms
from benchmarks.report import print_table

_PLOTS = 10_000


def run(options):
    picture = vq.quantize(options.pictures[0])
    rows = _mode_13h(picture) + _whole_frame("12h", picture) + _whole_frame("03h", picture)
    print_table("The card", ["Work", "ms", "Time ratio"], rows)
    print_table("Plotting", [f"{_PLOTS:,} times", "ms", "Time ratio"], _plotting())


def _against_the_first(jobs):
    times = cpu_ms(*jobs.values(), repeats=101)
    return [
        [name, f"{ms:.2f}", f"{ms / times[0]:.1f}"] for name, ms in zip(jobs, times, strict=True)
    ]


def _card_in(mode, *graphics_words):
    vga = vq.VGA()
    vq.driver.set_mode(vga, mode)
    for word in graphics_words:
        vga.outw(0x3CE, word)
    return vga


def _mode_13h(picture):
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

    return _against_the_first(
        {
            "`palette[indices]`, 320x200": lambda: palette[indices],
            "13h: 768 `outb`, 64,000 bytes, `wait_retrace`, `frame`": whole_frame,
            "13h: a new colour on each of 200 rows, `last_frame`": copper,
            "13h: polling 3DAh through a whole frame": polled_retrace,
        }
    )


def _whole_frame(mode, picture):
    vga = _card_in(mode)
    width, height = vq.driver.ALL_MODES[mode].size
    palette, indices = picture.palette_rgb8, np.resize(picture.indices, (height, width))
    address, size, map_masks = (
        (0xB8000, 4000, [3]) if mode == "03h" else (0xA0000, 38400, [1, 2, 4, 8])
    )
    data = indices.tobytes()[:size]

    def whole_frame():
        for map_mask in map_masks:
            vga.outw(0x3C4, map_mask << 8 | 0x02)
            vga.write(address, data)
        vga.wait_retrace()
        vga.frame()

    name = f"{mode}: {size * len(map_masks):,} bytes, `wait_retrace`, `frame`"
    return _against_the_first(
        {f"`palette[indices]`, {width}x{height}": lambda: palette[indices], name: whole_frame}
    )


def _plotting():
    memory = bytearray(0x100000)

    def store(address, data):
        memory[address] = data[0]

    def plots(write, start=0xA0000):
        def job():
            for address in range(start, start + _PLOTS):
                write(address, b"\x05")

        return job

    return _against_the_first(
        {
            "a Python function that stores a byte": plots(store),
            "a one-byte `write` in 13h": plots(vq.VGA().write),
            "in 12h, with write mode 2 and a bit mask": plots(
                _card_in("12h", 0x0205, 0x1008).write
            ),
            "in 03h": plots(_card_in("03h").write, 0xB8000),
        }
    )
