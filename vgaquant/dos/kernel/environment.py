"""A process's environment: NAME=VALUE strings, each ended by a null, and then an empty one."""

from collections.abc import Mapping

from vgaquant.dos.memory import Memory, linear

USUAL = {"COMSPEC": "C:\\COMMAND.COM", "PATH": "C:\\", "PROMPT": "$P$G"}
LARGEST = 0x8000


def packed(variables: Mapping[str, str]) -> bytes:
    return (
        "\0".join(f"{name}={value}" for name, value in variables.items()).encode("cp437") + b"\0\0"
    )


def unpacked(block: bytes) -> dict[str, str]:
    pairs = (string.partition("=") for string in block.decode("cp437").split("\0"))
    return {name: value for name, _, value in pairs if name}


def block_at(memory: Memory, segment: int) -> bytes:
    return (memory.string(linear(segment), b"\0\0", LARGEST) if segment else b"") + b"\0\0"
