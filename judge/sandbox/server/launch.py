"""Starts one program in a session of its own, under its limits."""

import os
import resource
import sys
from _socket import socket, socketpair

from judge.sandbox.server import wire
from judge.sandbox.server.request import Request, StartError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import NoReturn

    from judge.sandbox.server.confinement import Cell

if sys.platform == "linux":
    from judge.sandbox.server import kernel

_SIGKILL = 9
# Threads take their stack size from the same limit, and fail to start if it exceeds the host's.
_LARGEST_STACK = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2
_HARD_LIMITS = {
    kind: resource.getrlimit(kind)[1]
    for kind in (
        resource.RLIMIT_CPU,
        resource.RLIMIT_FSIZE,
        resource.RLIMIT_NOFILE,
        resource.RLIMIT_STACK,
    )
}


def launch(request: Request, cell: "Cell | None") -> tuple[int, socket]:
    """The child's id, and the channel on which `await_exec` learns how it fared."""
    limits = _limits(request, cell)
    ours, theirs = socketpair()
    try:
        pid = os.fork()
        if pid == 0:
            _become(request, limits, cell, theirs)
    except OSError as error:
        ours.close()
        raise StartError(f"cannot start {request.argv[0]}: {error.strerror}") from None
    finally:
        theirs.close()
    return pid, ours


def await_exec(channel: socket) -> int | None:
    """Waits until the program has replaced the child. Gives its seccomp listener, if any."""
    listener = None
    try:
        while True:
            failure, descriptors = wire.receive(channel)
            if failure:
                if listener is not None:
                    os.close(listener)
                raise StartError(failure)
            (listener,) = descriptors
    except EOFError:
        return listener
    finally:
        channel.close()


def _limits(request: Request, cell: "Cell | None") -> list[tuple[int, tuple[int, int]]]:
    wanted = {
        resource.RLIMIT_CPU: int(request.cpu_seconds) + 2,  # in case the spawner is held up
        resource.RLIMIT_FSIZE: request.file_bytes + 1,
        resource.RLIMIT_STACK: min(request.memory_bytes, _LARGEST_STACK) & ~0xFFFF,
        **(cell.limits if cell else {}),
    }
    limits = []
    for kind, value in wanted.items():
        hard = _HARD_LIMITS[kind]
        if hard != resource.RLIM_INFINITY:
            value = min(value, hard)
        limits.append((kind, (value, value)))
    return limits


def _become(
    request: Request,
    limits: list[tuple[int, tuple[int, int]]],
    cell: "Cell | None",
    channel: socket,
) -> "NoReturn":
    """Runs in the child, where each page touched is a page copied: it does little."""
    step = "limit"
    try:
        os.setsid()
        if sys.platform == "linux":
            kernel.prctl(kernel.PR_SET_PDEATHSIG, _SIGKILL)
        for target, stream in enumerate(request.streams):
            os.dup2(stream, target)
        if cell:
            channel = cell.keep(channel)
        for kind, limit in limits:
            _set_limit(kind, limit)
        step = "enter the folder of"
        os.chdir(request.cwd)
        if cell:
            step = "confine"
            cell.enter(channel)
        step = "run"
        os.execve(request.argv[0], request.argv, request.env)
    except BaseException as error:
        reason = error.strerror if isinstance(error, OSError) else repr(error)
        wire.send(channel, f"cannot {step} {request.argv[0]}: {reason}")
    finally:
        os._exit(127)


def _set_limit(kind: int, limit: tuple[int, int]) -> None:
    try:
        resource.setrlimit(kind, limit)
    except (ValueError, OSError):
        # Some builds of Python for macOS cannot change the stack's limit at all.
        if sys.platform == "linux" or kind != resource.RLIMIT_STACK:
            raise
