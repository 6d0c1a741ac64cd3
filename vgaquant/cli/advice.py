"""The flags that bear on each kind of note or error. The library's own sentences name none."""

from vgaquant.errors import OptionError, VgaquantError

_ADVICE = {
    "6-bit-guessed": "--palette-bits 8 overrides",
    "8-bit-doubted": "--palette-bits 6 overrides",
    "all-locked": "--lock-only takes fewer",
    "binary-in-source": "for planes in source, leave out --format and give --layout planes",
    "bios-palette-assumed": "--palette gives another",
    "capture-reduced": "--filter smooth resamples it",
    "cycles-dropped": "convert's --format lbm keeps them",
    "cycles-lost": "--cycle adds new ones",
    "cycles-not-held": "--format lbm keeps them",
    "first-frame-only": "--frame N takes another, and --each-frame all",
    "flattened": "--background RRGGBB sets the colour, --transparent INDEX keeps it",
    "format-needed": "--format gives it",
    "frame-rate-changed": "--fps",
    "frames-repeated": "--fps sets a speed",
    "gif-slowed": "--fps 50 drops some",
    "in-cycling-range": "--reserve {cycling} keeps them out",
    "key-unmarked": "--background RRGGBB flattens them",
    "key-unused": "--key",
    "locks-overlap": "FILE@INDEX places them",
    "long-c-names": "give -o a shorter name",
    "magenta-solid": "--key ff00ff makes it clear",
    "nearest-margins": "--background RRGGBB",
    "nothing-clear": "--key INDEX|RRGGBB says which are",
    "over-64-kib": "use huge data, or --format raw",
    "padding-locked": "--lock-only 0-{last_color} locks just its colours",
    "palette-key-unmarked": "--format act can",
    "palette-rounded": "gpl, jasc, act, hex and png hold all 8",
    "pixels-only": "-o FILE puts the palette beside them",
    "pixels-repeated": "--filter smooth resamples it",
    "profile-ignored": "--method applies it",
    "raw-size-guessed": "--raw-size WxH overrides",
    "raw-size-needed": "--raw-size {size}",
    "resampled": "--size keep or --filter nearest",
    "rounded": "`vgaquant palette` saves all 8",
    "runs-without-skips": "--key or --transparent says which are",
    "same-c-names": "rename one",
    "side-palette-clash": "--no-palette leaves it out",
    "soft-edges-cut": "without --transparent they blend",
    "solid-pixels-moved": "--transparent names another",
    "stencil-ignored": "--transparent INDEX with no --key makes it alpha",
    "too-many-frames": "a lower --fps makes fewer",
}


def advised(text: str, kind: str, /, **facts: object) -> str:
    return f"{text} ({_ADVICE[kind].format(**facts)})" if kind in _ADVICE else text


def with_flags(cause: object) -> str:
    if isinstance(cause, OptionError):
        return cause.spelled(lambda option: "--" + option.replace("_", "-"))
    if isinstance(cause, VgaquantError):
        return advised(str(cause), cause.kind, **cause.facts)
    return str(cause)
