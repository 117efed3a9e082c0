"""The system calls that a confined program may make."""


def available() -> bool:
    return True
