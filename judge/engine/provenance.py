"""Records how and where a run's numbers were made."""

import contextlib
import platform
import time

from judge import __version__
from judge.engine.settings import Settings
from judge.model.results import RunInfo
from judge.sandbox.process import Support
from judge.text import printable


def run_info(settings: Settings, confinement: Support, jobs: int) -> RunInfo:
    return RunInfo(
        version=__version__,
        date=time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime()),
        system=f"{platform.system()} {platform.release()} {platform.machine()}",
        processor="those of the cluster's workers" if settings.cluster else _processor(),
        jobs=jobs,
        confined=confinement.available,
        sandbox=confinement.summary,
        options=tuple(map(printable, settings.as_options())),
    )


def _processor() -> str:
    with contextlib.suppress(OSError), open("/proc/cpuinfo", errors="replace") as lines:
        for line in lines:
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.machine()
