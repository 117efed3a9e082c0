"""Says in a learner's words why a program crashed."""

import re
import signal

from judge.text import clipped

_SIGNALS = {
    signal.SIGSEGV: (
        "a segmentation fault",
        "an index outside an array, a bad pointer, or recursion that never ends",
    ),
    signal.SIGBUS: ("a bus error", "a bad pointer"),
    signal.SIGFPE: ("an arithmetic error", "an integer division or remainder by zero"),
    signal.SIGABRT: (
        "an abort",
        "a failed assertion, an exception that nothing caught, or a damaged heap",
    ),
    signal.SIGILL: ("an illegal instruction", "a function that ends without returning its value"),
    signal.SIGTRAP: ("a trap", "a function that ends without returning its value"),
    signal.SIGSYS: ("a forbidden system call", "a request that the sandbox does not allow"),
    signal.SIGPIPE: ("a broken pipe", "writing after the other side has finished"),
}
# The line in which a runtime names what went wrong.
_EXCEPTION = re.compile(
    r"^(?:Exception in thread \"[^\"]*\" )?"
    r"((?:[\w.$]*(?:Error|Exception|Interrupt|StopIteration)\b|panic: |fatal error: "
    r"|Runtime error \d|E[A-Z]\w+: ).*)"
    r"|(panicked at .*\n.*|terminate called .*(?:\n +what\(\).*)?|Assertion .* failed.*)",
    re.MULTILINE,
)


def explain(exit_code: int | None, number: int | None, stderr: str) -> str:
    named = [whole or part for whole, part in _EXCEPTION.findall(stderr)]
    exception = clipped(" ".join(named[-1].split()), 300) if named else ""
    if number is not None:
        return f"{_explain_signal(number)} {exception}".rstrip()
    if exception:
        return f"The program stopped with {exception}"
    last_line = stderr.strip().rpartition("\n")[2]
    ending = f" Its last words: {clipped(last_line, 200)}" if last_line else ""
    return f"The program exited with status {exit_code}; it must exit with 0.{ending}"


def _explain_signal(number: int) -> str:
    try:
        known = signal.Signals(number)
    except ValueError:
        return f"The program was ended by signal {number}."
    if known not in _SIGNALS:
        return f"The program was ended by {known.name}."
    event, cause = _SIGNALS[known]
    return f"The program crashed with {event} ({known.name}). The usual cause is {cause}."
