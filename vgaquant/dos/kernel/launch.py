"""What the PC is to run."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from vgaquant.dos.kernel import environment, names
from vgaquant.errors import UsageError

LONGEST_TAIL = 126


@dataclass(frozen=True)
class Launch:
    program: Path
    tail: bytes  # the command line after the program's name
    variables: dict[str, str]

    @classmethod
    def checked(cls, program: Path, args: str, env: Mapping[str, str] | None) -> "Launch":
        if not isinstance(args, str):
            raise UsageError(f"args must be a string, not {type(args).__name__}")
        if len(tail := _encoded("args", args)) >= LONGEST_TAIL:
            raise UsageError(f"args may have {LONGEST_TAIL - 1} characters, not {len(tail)}")
        return cls(program, b" " + tail if tail else b"", _variables({} if env is None else env))


def _variables(env: Mapping[str, str]) -> dict[str, str]:
    """As with SET, names go into capitals, and an empty value removes a variable."""
    if not isinstance(env, Mapping):
        raise UsageError(f"env must map names to values, not be a {type(env).__name__}")
    variables = dict(environment.USUAL)
    for name, value in env.items():
        if not isinstance(name, str) or not isinstance(value, str):
            raise UsageError(f"env must hold strings, not {name!r}: {value!r}")
        if not name or "=" in name or 0 in _encoded("env", name + value):
            raise UsageError(f"env: DOS cannot hold a variable {name!r} of {value!r}")
        variables[names.capitals(name)] = value
    variables = {name: value for name, value in variables.items() if value}
    if (size := len(environment.packed(variables))) > environment.LARGEST:
        raise UsageError(f"env may take {environment.LARGEST} bytes, not {size}")
    return variables


def _encoded(what: str, text: str) -> bytes:
    try:
        return text.encode("cp437")
    except UnicodeEncodeError as error:
        raise UsageError(f"{what}: code page 437 has no {text[error.start]!r}") from None
