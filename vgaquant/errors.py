"""The one family of exceptions that vgaquant raises."""

import os
import re
from collections.abc import Callable


class VgaquantError(Exception):
    """Base of every error that bad input causes.

    Attributes:
        kind: a fixed name, as a `Note` has, for an error that an option can mend; or else "".
        facts: the values that go with the `kind`.
    """

    def __init__(self, *args: object, kind: str = "", **facts: object) -> None:
        super().__init__(*args)
        self.kind, self.facts = kind, facts


class UsageError(VgaquantError, ValueError):
    """An argument has the wrong type or lies outside its range."""


class OptionError(UsageError):
    """Options that do not go together. A field of the template is a fact, or else an option."""

    def __init__(self, template: str, /, **facts: object) -> None:
        super().__init__(template)
        self.facts = facts

    def __str__(self) -> str:
        return self.spelled("`{}`".format)

    def spelled(self, spell: Callable[[str], str]) -> str:
        template: str = self.args[0]
        options = {name: spell(name) for name in re.findall(r"{(\w+)}", template)}
        return template.format_map(options | self.facts)


class FileError(VgaquantError):
    """A file cannot be read, understood or written."""

    def __init__(
        self, path: str | os.PathLike[str], cause: str, *, kind: str = "", **facts: object
    ) -> None:
        super().__init__(os.fspath(path), cause, kind=kind, **facts)
        self.path = os.fspath(path)
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.path}: {self.cause}"


class DacMisuseError(VgaquantError):
    """A strict card caught a mistake that a real DAC would swallow."""
