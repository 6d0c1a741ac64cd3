"""The card against the bare NumPy look-up, or the bare store, that any emulation has to make."""

import shutil
import tempfile

import numpy as np

import vgaquant as vq
from benchmarks.dos import assemble
from benchmarks.metrics import cpu_ms
from benchmarks.report import print_table
from vgaquant.dos import PC

_PLOTS = 10_000
_EACH_LINE = """again: mov dx, 3DAh | a: in al, dx | test al, 1 | jnz a
    b: in al, dx | test al, 1 | jz b | inc bx"""
_LOOPS = {
    "Polling the status": "mov dx, 3DAh | again: in al, dx | inc bx",
    "Writing the start address": "mov dx, 3D4h | again: mov al, 0Dh | inc ah | out dx, ax",
    "12h, a bit mask for each pixel": """mov ax, 12h | int 10h | mov dx, 3CEh
        again: mov al, 8 | inc ah | out dx, ax | xchg [es:di], al | inc di""",
    "A new colour on each line": f"""{_EACH_LINE} | mov dx, 3C8h | mov al, 0 | out dx, al
        inc dx | mov al, bl | times 3 out dx, al""",
    "A new border on each line": f"""{_EACH_LINE} | mov dx, 3C0h | mov al, 31h | out dx, al
        mov al, bl | out dx, al""",
    "A new offset on each line": f"""{_EACH_LINE} | mov dx, 3D4h | mov ah, bl | and ah, 1
        add ah, 40 | mov al, 13h | out dx, ax""",
}


def run(options):
    picture = vq.quantize(options.pictures[0])
    rows = _mode_13h(picture) + _whole_frame("12h", picture) + _whole_frame("03h", picture)
    print_table("The card", ["Work", "ms", "Time ratio"], rows)
    print_table("Plotting", [f"{_PLOTS:,} times", "ms", "Time ratio"], _plotting())
    if shutil.which("nasm"):
        print_table("In a PC", ["Loop", "Seconds a second", "Recorded, as a ratio"], _in_a_pc())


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

    def recorded(job):
        with vga.record():
            job()

    return _against_the_first(
        {
            "`palette[indices]`, 320x200": lambda: palette[indices],
            "13h: 768 `outb`, 64,000 bytes, `wait_retrace`, `frame`": whole_frame,
            "13h: a new colour on each of 200 rows, `last_frame`": copper,
            "13h: polling 3DAh through a whole frame": polled_retrace,
            "the same, inside `record()`": lambda: recorded(polled_retrace),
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


def _in_a_pc():
    with tempfile.TemporaryDirectory() as folder:
        return [
            [name, *_plain_and_recorded(PC(assemble(loop, folder, number)).run(5))]
            for number, (name, loop) in enumerate(_LOOPS.items())
        ]


def _plain_and_recorded(pc, frames=5):
    def plain():
        for _ in range(frames):
            pc.run().vga.last_frame()

    def recorded():
        with pc.vga.record():
            plain()

    plain_ms, recorded_ms = cpu_ms(plain, recorded, repeats=15)
    emulated_ms = 1000 * frames / pc.vga.refresh_rate
    return f"{plain_ms / emulated_ms:.2f}", f"{recorded_ms / plain_ms:.1f}"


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
