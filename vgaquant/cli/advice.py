"""The flags that bear on each kind of note or error. The library's own sentences name none."""

_ADVICE = {
    "6-bit-guessed": "--palette-bits 8 overrides",
    "8-bit-doubted": "--palette-bits 6 overrides",
    "bios-palette-assumed": "--palette gives another",
    "cycles-dropped": "convert's --format lbm keeps them",
    "format-needed": "--format gives it",
    "frame-rate-changed": "--fps",
    "frames-repeated": "--fps sets a speed",
    "gif-slowed": "--fps 50 drops some",
    "long-c-names": "give -o a shorter name",
    "nearest-margins": "--background RRGGBB",
    "over-64-kib": "use huge data, or --format raw",
    "profile-ignored": "--method applies it",
    "raw-size-guessed": "--raw-size WxH overrides",
    "raw-size-needed": "--raw-size WxH",
    "rounded": "`vgaquant palette` saves all 8",
    "solid-pixels-moved": "--transparent names another",
    "too-many-frames": "a lower --fps makes fewer",
}


def advised(text: str, kind: str) -> str:
    return f"{text} ({_ADVICE[kind]})" if kind in _ADVICE else text
