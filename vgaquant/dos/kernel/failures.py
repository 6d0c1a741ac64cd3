"""DOS's error codes."""

from enum import IntEnum


class Failure(IntEnum):
    INVALID_FUNCTION = 0x01
    FILE_NOT_FOUND = 0x02
    PATH_NOT_FOUND = 0x03
    TOO_MANY_FILES = 0x04
    ACCESS_DENIED = 0x05
    INVALID_HANDLE = 0x06
    ARENA_DAMAGED = 0x07
    OUT_OF_MEMORY = 0x08
    INVALID_BLOCK = 0x09
    INVALID_FORMAT = 0x0B
    INVALID_ACCESS = 0x0C
    INVALID_DRIVE = 0x0F
    CURRENT_DIRECTORY = 0x10
    NO_MORE_FILES = 0x12
    FILE_EXISTS = 0x50


class DosError(Exception):
    """A service fails. The program gets the code; `cause` is for a person."""

    def __init__(self, failure: Failure, cause: str = "") -> None:
        super().__init__(cause or failure.name.lower().replace("_", " "))
        self.failure = failure
