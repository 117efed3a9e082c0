"""Watches programs that were started together, until all have ended."""

import time

from judge.sandbox.server.run import Run
from judge.sandbox.server.waiting import Waiter

_THOROUGH_EVERY = 4  # samples


class Batch:
    def __init__(self, waiter: Waiter, judge: int) -> None:
        self._waiter = waiter
        self._judge = judge  # readable only if the judge has gone
        self.runs: list[Run] = []
        self._live: list[Run] = []
        self._ended: list[Run] = []
        self._samples = 0

    def add(self, run: Run) -> None:
        self.runs.append(run)
        self._live.append(run)

    def watch(self) -> list[dict[str, object]]:
        interval = self.runs[0].meter.interval
        next_sample = time.monotonic() + interval
        while self._live:
            deadline = self._wall_deadline()
            self._attend_until(min(next_sample, deadline))
            now = time.monotonic()
            if self._live and now >= min(next_sample, deadline):
                spent = time.process_time()
                self._sample(overdue=now >= deadline)
                spent = time.process_time() - spent
                # Watching a large program takes a fifth of a core at most, unless that is unsafe.
                next_sample = time.monotonic() + min(max(interval, 4 * spent), 10 * interval)
        return [run.measurement(self._ended.index(run)) for run in self.runs]

    def abandon(self) -> None:
        for run in self._live:
            run.kill()
        while self._live:
            self._finish(self._live[0])

    def _peers(self, run: Run) -> list[int]:
        return [peer.pid for peer in self._live if peer is not run]

    def _attend_until(self, moment: float) -> None:
        """Waits for one event at most: a program's end, or a call that needs an answer."""
        callers = {
            run.supervisor.listener: run
            for run in self._live
            if run.supervisor and run.supervisor.listening and not run.killed
        }
        ready = self._waiter.wait([self._judge, *callers], max(0.0, moment - time.monotonic()))
        if self._judge in ready:
            raise EOFError
        self._collect()
        for descriptor in ready:
            if not callers[descriptor].killed:
                callers[descriptor].answer_call()

    def _collect(self) -> None:
        # All are looked at before any pipe is closed, so an effect never precedes its cause.
        for run in [run for run in self._live if run.has_ended()]:
            survive = run.request.peers_survive
            if survive is not None and run.exit_code not in survive:
                for peer in self._live:
                    if peer is not run:
                        peer.stop_for_peer()
            self._finish(run)

    def _finish(self, run: Run) -> None:
        peers = self._peers(run)
        self._live.remove(run)
        self._ended.append(run)
        run.finish(peers)

    def _queued_seconds(self) -> float:
        """A program that waits for its peer also waits while that peer is kept from a CPU."""
        return sum(run.meter.queued_seconds for run in self.runs)

    def _wall_deadline(self) -> float:
        queued = self._queued_seconds()
        deadlines = (run.wall_deadline(queued) for run in self._live if not run.killed)
        return min(deadlines, default=float("inf"))

    def _sample(self, overdue: bool) -> None:
        self._samples += 1
        now = time.monotonic()
        for run in self._live:
            run.sample(self._peers(run), overdue or self._samples % _THOROUGH_EVERY == 0)
        if overdue:
            for run in self._live:
                if now >= run.wall_deadline(self._queued_seconds()):
                    run.time_out()
