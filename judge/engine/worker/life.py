"""A worker's life: take a job, do it, reply, until the judge goes away."""

import contextlib
import os
import signal
import socket
import sys
import threading
import traceback
from pathlib import Path

from judge.cache import Cache
from judge.engine import wire
from judge.engine.jobs import Call, CheckJob, Command, Fault, Job, Precompile, RunJob, Setup, Survey
from judge.engine.worker import calls, commands, runs, survey
from judge.engine.worker.gate import Gate
from judge.engine.worker.workshop import Dismissed, Workshop
from judge.errors import JudgeError, UserError


def perform(shop: Workshop, job: Job) -> object:
    try:
        match job:
            case RunJob():
                return runs.run_tests(shop, job)
            case CheckJob():
                return runs.check_outputs(shop, job)
            case Command():
                return commands.execute(shop, job)
            case Call():
                return calls.call(shop, job)
            case Precompile():
                shop.builder.precompile(job.language)
                return None
            case Survey():
                return survey.survey(shop)
    except (JudgeError, UserError, OSError) as error:
        return Fault(str(error))
    except Exception:
        return Fault(f"a fault in the judge itself:\n{traceback.format_exc()}")


def serve(channel: socket.socket) -> None:
    scratch, cache, gate_file = wire.receive(channel)
    gate = Gate(gate_file)
    with contextlib.ExitStack() as current:
        while True:
            message = wire.receive(channel)
            if isinstance(message, Setup):
                current.close()
                shop = current.enter_context(Workshop(message, Path(scratch), Cache(cache)))
                continue
            with gate.entered(alone=isinstance(message, RunJob) and message.alone):
                reply = perform(shop, message)
            wire.send(channel, reply)


def _leave_with_the_judge(lifeline: int) -> None:
    signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGTERM})
    os.read(lifeline, 1)
    os.kill(os.getpid(), signal.SIGTERM)


def _dismiss(*_: object) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    raise Dismissed


def live(channel: int) -> None:
    """Standard input is a pipe that closes when the judge has gone."""
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    lifeline = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    with contextlib.suppress(Dismissed, EOFError, ConnectionError):
        signal.signal(signal.SIGTERM, _dismiss)
        threading.Thread(target=_leave_with_the_judge, args=[lifeline], daemon=True).start()
        serve(socket.socket(fileno=channel))
    sys.stdout.flush()
    os._exit(0)  # a plugin's threads must not keep it alive
