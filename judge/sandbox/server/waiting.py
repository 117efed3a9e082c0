"""Sleeps until a child exits, a descriptor is ready or time is up. It needs no pidfd."""

import _signal as signal  # type: ignore[import-not-found]  # `signal` would bring in `enum`
import os
import select


class Waiter:
    def __init__(self) -> None:
        self._alarm, bell = os.pipe()
        os.set_blocking(bell, False)
        _reset_signals()
        signal.set_wakeup_fd(bell, warn_on_full_buffer=False)

    def wait(self, descriptors: list[int], seconds: float | None) -> list[int]:
        """Those of the descriptors that are ready. Raises EOFError if we are told to stop."""
        ready, _, _ = select.select([self._alarm, *descriptors], [], [], seconds)
        if self._alarm in ready:
            ready.remove(self._alarm)
            if signal.SIGTERM in os.read(self._alarm, 4096):
                raise EOFError
        return ready


def _reset_signals() -> None:
    """A program inherits ignored and blocked signals, while a handled one returns to default."""
    for number in signal.valid_signals():
        if signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, signal.SIG_DFL)
    for number in (signal.SIGCHLD, signal.SIGINT, signal.SIGPIPE, signal.SIGTERM, signal.SIGXFSZ):
        signal.signal(number, lambda *_: None)
    signal.pthread_sigmask(signal.SIG_SETMASK, [])
