"""The order, early stops and reruns, against a pool whose replies and timing the test chooses."""

import random

import pytest
from sums import sums

from judge.cache import Cache
from judge.engine import submissions
from judge.engine.engine import Engine
from judge.engine.jobs import Decision, Fault, Run, Runs
from judge.engine.pool import Ticket
from judge.engine.settings import Settings
from judge.model.verdict import Verdict
from judge.registry import Registry
from support import write


class ScriptedPool:
    """Ends jobs in a random order, each after a random number of its tests."""

    slice_seconds = 0.25

    def __init__(self, run_of, seed):
        self._run_of, self._random, self._open = run_of, random.Random(seed), []
        self.slots = self._random.randint(1, 6)
        self.first_batch = self._random.choice([1, 250])
        self.alone = []

    def submit(self, job):
        self._open.append(Ticket(job))
        assert len(self._open) <= self.slots
        return self._open[-1]

    def wait(self):
        ticket = self._open.pop(self._random.randrange(len(self._open)))
        job, runs = ticket.job, []
        self.alone += [task.input.stem for task in job.tasks if job.alone]
        for task in job.tasks[: self._random.randint(1, len(job.tasks))]:
            runs.append(self._run_of(job.program.entry, task.input.stem, job.alone))
            if runs[-1] is None or (job.stop_on_failure and runs[-1].decision.verdict != "AC"):
                break
        ticket.reply = Fault("died", worker_lost=True) if None in runs else Runs(tuple(runs))
        ticket.done = True

    def build_key(self, program):
        return "key"

    def precompile(self, builds):
        return []

    def close(self):
        pass


def ran(verdict, seconds=0.01, close_call=False):
    return Run(Decision(Verdict(verdict)), seconds, seconds, close_call=close_call)


@pytest.fixture
def judged(tmp_path, monkeypatch):
    problem, registry = sums(tmp_path, tests=30), Registry.load()
    files = [write(tmp_path, {f"{name}.py": "pass"}) / f"{name}.py" for name in "abc"]

    def judge_with(pool, **settings):
        monkeypatch.setattr(Engine, "_open_pool", lambda self: pool)
        with Engine(registry, Settings(sandbox=False, **settings), Cache.default()) as engine:
            prepared = engine.prepare(engine.load(str(problem)))
            chosen = [submissions.named(prepared, str(file))[0] for file in files]
            return {result.name[-4:]: result for result in engine.judge(chosen)}

    return judge_with


@pytest.mark.parametrize("seed", range(25))
def test_any_order_gives_what_a_serial_run_would(judged, seed):
    chance, every = random.Random(seed), seed % 5 == 0
    names = ["1", *(f"{n:02}" for n in range(1, 31))]
    script = {
        f"{program}.py": {n: chance.choice(["AC"] * 30 + ["WA", "RTE", "JE"]) for n in names}
        for program in "abc"
    }

    def run_of(program, test, alone):
        return None if script[program][test] == "JE" else ran(script[program][test])

    results = judged(ScriptedPool(run_of, seed), all_tests=every)
    assert results.keys() == script.keys()
    for program, result in results.items():
        serial = list(script[program].values())
        first = next((place for place, each in enumerate(serial) if each != "AC"), len(names) - 1)
        kept = serial if every else serial[: first + 1]
        assert [test.verdict for test in result.tests] == kept
        assert result.verdict == ("JE" if "JE" in kept else serial[first])


@pytest.mark.parametrize("seed", range(5))
def test_a_close_call_is_run_again_alone_and_the_faster_run_stands(judged, seed):
    second = {"a.py": ran("AC", 1.9), "b.py": ran("TLE", 2.4, True), "c.py": ran("TLE", 2.1, True)}

    def run_of(program, test, alone):
        if test != "07":
            return ran("AC")
        return second[program] if alone else ran("TLE", 2.2, close_call=True)

    pool = ScriptedPool(run_of, seed)
    results = judged(pool)
    found = {name: (r.verdict, len(r.tests), r.tests[7].cpu_seconds) for name, r in results.items()}
    assert found == {"a.py": ("AC", 31, 1.9), "b.py": ("TLE", 8, 2.2), "c.py": ("TLE", 8, 2.1)}
    assert pool.alone == ["07"] * 3
