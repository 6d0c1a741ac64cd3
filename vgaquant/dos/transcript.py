"""What a program has printed."""

_MOST_KEPT = 1 << 20


class Transcript:
    def __init__(self) -> None:
        self._printed = bytearray()

    def add(self, text: bytes) -> None:
        self._printed += text
        del self._printed[:-_MOST_KEPT]

    def __str__(self) -> str:
        return self._printed.decode("cp437").replace("\r\n", "\n")
