"""Starts one program in a session of its own, under its limits but not confined."""

import os
import resource
import sys

from judge.sandbox.server.request import Request, StartError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import NoReturn

if sys.platform == "linux":
    from judge.sandbox.server import kernel

_SIGKILL = 9


def launch(request: Request) -> int:
    """Gives the child's id, once the program has replaced it."""
    complaints, channel = os.pipe()
    try:
        try:
            pid = os.fork()
            if pid == 0:
                _become(request, channel)
        finally:
            os.close(channel)
        if complaint := os.read(complaints, 1 << 16):
            os.waitpid(pid, 0)
            raise StartError(os.fsdecode(complaint))
    except OSError as error:
        raise StartError(f"cannot start {request.argv[0]}: {error.strerror}") from None
    finally:
        os.close(complaints)
    return pid


def _become(request: Request, channel: int) -> "NoReturn":
    """Runs in the child, where each page touched is a page copied: it does little."""
    step = "limit"
    try:
        os.setsid()
        if sys.platform == "linux":
            kernel.prctl(kernel.PR_SET_PDEATHSIG, _SIGKILL)
        for target, stream in enumerate(request.streams):
            os.dup2(stream, target)
        for kind, limit in request.limits().items():
            _set_limit(kind, limit)
        step = "enter the folder of"
        os.chdir(request.cwd)
        step = "run"
        os.execve(request.argv[0], request.argv, request.env)
    except BaseException as error:
        reason = error.strerror if isinstance(error, OSError) else repr(error)
        os.write(channel, os.fsencode(f"cannot {step} {request.argv[0]}: {reason}"))
    finally:
        os._exit(127)


def _set_limit(kind: int, limit: int) -> None:
    try:
        resource.setrlimit(kind, (limit, limit))
    except (ValueError, OSError):
        # Some builds of Python for macOS cannot change the stack's limit at all.
        if sys.platform == "linux" or kind != resource.RLIMIT_STACK:
            raise
