"""Says in a learner's words why a program crashed."""

import re
import signal

from judge.text import clipped

_NO_RETURN = "a function that ends without returning its value"
_SIGNALS = {
    signal.SIGSEGV: (
        "a segmentation fault",
        "an index outside an array, a bad pointer, or recursion that never ends",
    ),
    signal.SIGBUS: ("a bus error", "a bad pointer"),
    signal.SIGFPE: ("an arithmetic error", "an integer division or remainder by zero"),
    signal.SIGABRT: ("an abort", "a failed assertion, or an exception that nothing caught"),
    signal.SIGILL: ("an illegal instruction", _NO_RETURN),
    signal.SIGTRAP: ("a trap", _NO_RETURN),
    signal.SIGSYS: ("a forbidden system call", "a request that the sandbox does not allow"),
    signal.SIGPIPE: ("a broken pipe", "writing after the other side has finished"),
}
# How each runtime names what went wrong. The groups are the words to quote.
_REPORTS = (
    r"^Traceback \(most recent call last\):\n(?:[ \t].*\n)*+(\S.*)",
    r'^(?:Exception in thread "[^"\n]*" |Caused by: )(?:java\.(?:lang|util|io)\.)?(.+)',
    r"^thread .*\b(panic)ked( at .*\n(?!note:).*|.*)",
    r"^terminate called after throwing an instance of '(.*)'(?:\n +what\(\)(:.*))?",
    r"^ *\^\n(.+)\n\(Use `node --trace-uncaught",
    r"^(Runtime error \d+) at ",
    r"^(?:.*: )?(Assertion\b.* failed.*)",
    r"^((?:free|malloc|realloc|munmap_chunk)\(\): .*|double free.*|corrupted .*|\*\*\* .*)",
    r"^((?:[\w.$]*(?:Error|Exception)\b|panic: |fatal error: |E[A-Z][a-z]\w+: ).*)",
)
# The first that matches such a report gives its usual cause.
_CAUSES = {
    r"^PermissionError: \[Errno 13\] Permission denied$": (
        "the network, or the shared locks of `multiprocessing`: both are closed to it"
    ),
    r"Permission|AccessDenied|EACCES|[Pp]ermission denied": (
        "a file outside the program's own folder, or the network: both are closed to it"
    ),
    r"FileNotFound|NoSuchFile|ENOENT|[Nn]o such file|File not found|error [23]$": (
        "opening a file that is not there: unless the problem names one, read standard input"
    ),
    r"ModuleNotFound|^ImportError|Cannot find module": (
        "a package outside the standard library, or a file that was not handed in"
    ),
    r"Main method|main class": "a missing or misspelt `public static void main(String[] args)`",
    r"^(?:EOFError|NoSuchElement|StopIteration)|ReadAfterEOF": "reading more than the input holds",
    r"invalid literal|could not convert|to unpack|NumberFormat|InputMismatch|Parse(?:Int|Float)"
    r"|EConvertError|Invalid input|invalid_argument|error 106$": (
        "input that is laid out differently from what the program expects"
    ),
    r"^IndexError|OutOfBounds|out.of.(?:range|bounds)|ERangeError|error 201$": (
        "an index outside an array, a list or a string"
    ),
    r"^KeyError": "looking up a key that the dictionary does not hold",
    r"^Runtime error 20[08]$": "a division by zero",
    r"^RecursionError": "recursion that never ends, or that needs sys.setrecursionlimit",
    r"StackOverflow|stack overflow|call stack size|error 202$": "recursion that never ends",
    r"NullPointer|NoneType|of (?:null|undefined)|nil (?:pointer|map)|`None` value": (
        "using a value that was never set"
    ),
    r"EAccessViolation|error 216$": _SIGNALS[signal.SIGSEGV][1],
    r"^(?:NameError|UnboundLocalError|ReferenceError)": "a name that is misspelt, or not yet set",
    r"NegativeArraySize|length_error|bad_array_new_length": "a negative or enormous size",
    r"^\w+\(\): |^double free|^corrupted |^\*\*\* ": (
        "writing outside an array, or freeing memory twice"
    ),
}


def explain(exit_code: int | None, number: int | None, stderr: str) -> str:
    report = _last_report(stderr)
    if report and number in (None, signal.SIGABRT):
        cause = next((cause for words, cause in _CAUSES.items() if re.search(words, report)), "")
        by = "The program stopped with" if number is None else "The program aborted (SIGABRT) with"
        return f"{by} {report.rstrip('.:')}." + (f" The usual cause is {cause}." if cause else "")
    if number is not None:
        return _explain_signal(number)
    last_line = stderr.strip().rpartition("\n")[2]
    ending = f" Its last words: {clipped(last_line, 200)}" if last_line else ""
    return f"The program exited with status {exit_code}; it must exit with 0.{ending}"


def _last_report(stderr: str) -> str:
    # Lines are cut, so that no pattern can be made to take long.
    text = "\n".join(line[:300] for line in stderr.splitlines())
    found = [match for each in _REPORTS for match in re.finditer(each, text, re.MULTILINE)]
    if not found:
        return ""
    last = max(found, key=lambda match: match.end())
    return clipped(" ".join("".join(filter(None, last.groups())).split()), 300)


def _explain_signal(number: int) -> str:
    try:
        known = signal.Signals(number)
    except ValueError:
        return f"The program was ended by signal {number}."
    if known not in _SIGNALS:
        return f"The program was ended by {known.name}."
    event, cause = _SIGNALS[known]
    return f"The program crashed with {event} ({known.name}). The usual cause is {cause}."
