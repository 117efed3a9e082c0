"""Runs the command in a fork of a process that has imported it, which is most of a short run."""

import atexit
import contextlib
import functools
import gc
import importlib
import io
import json
import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

STREAMS = ("stdout", "stderr")
SECONDS = 300


def judge(*args, cwd="."):
    """As `support.judge`, for tests that do not depend on how Python starts."""
    server = started()
    words = [*map(str, args)]
    with tempfile.TemporaryDirectory() as folder:
        request = [words, os.path.abspath(cwd), dict(os.environ), folder]
        print(json.dumps(request), file=server.stdin, flush=True)
        status = int(server.stdout.readline())
        stdout, stderr = (Path(folder, name).read_text(encoding="utf-8") for name in STREAMS)
    assert "Traceback (most recent call last):\n  File" not in stderr, stderr
    return subprocess.CompletedProcess(words, status, stdout, stderr)


@functools.cache
def started():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    server = subprocess.Popen([sys.executable, "-P", __file__], text=True, **pipes)
    atexit.register(server.communicate)
    return server


def forked_request():
    """Returns only in a fork, which is to carry the request out."""
    for line in sys.stdin:
        if not (child := os.fork()):
            return json.loads(line)
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
    sys.exit()


def serve():
    from judge.cli.main import main

    for name in ("cli.run", "cli.verify", "cli.check", "engine.worker.life"):
        importlib.import_module(f"judge.{name}")
    # Typer imports much of itself only when it first builds a command.
    sys.argv[1:] = ["verify"]
    with contextlib.suppress(SystemExit), contextlib.redirect_stderr(io.StringIO()):
        main()
    gc.freeze()
    sys.argv[1:], cwd, environment, folder = forked_request()
    signal.alarm(SECONDS)
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(environment)
    for descriptor, name in enumerate((os.devnull, *STREAMS)):
        with Path(folder, name).open("w" if descriptor else "r") as file:
            os.dup2(file.fileno(), descriptor)
    main()


if __name__ == "__main__":
    serve()
