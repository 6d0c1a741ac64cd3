"""What a program has asked for in vain, as lines for its user."""

from vgaquant.dos.clock import MILLISECOND, Clock

_GRACE = 500 * MILLISECOND


class Unsupported:
    """Each subject gets one line, the first."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._lines: dict[str, str] = {}
        self._suspected: dict[str, tuple[str, int]] = {}  # with the time when each is certain

    def report(self, subject: str, line: str) -> None:
        self._confirm(self._clock.now)
        self._lines.setdefault(subject, line)

    def suspect(self, subject: str, line: str) -> None:
        """Report a lack that a program may get round, unless `withdraw` follows soon."""
        self._suspected.setdefault(subject, (line, self._clock.now + _GRACE))

    def withdraw(self, subject: str) -> None:
        self._confirm(self._clock.now)
        self._suspected.pop(subject, None)

    def lines(self, has_ended: bool) -> list[str]:
        self._confirm(self._clock.now + (_GRACE if has_ended else 0))
        return [*self._lines.values()]

    def _confirm(self, time: int) -> None:
        for subject, (line, certain_at) in self._suspected.items():
            if certain_at <= time:
                self._lines.setdefault(subject, line)
