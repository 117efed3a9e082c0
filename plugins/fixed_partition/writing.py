"""Writes outputs."""

from collections.abc import Iterable

from .model import Instance, back_to_back, total
from .variants import CONTEST, VARIANTS


def format_case(
    instance: Instance, queues: Iterable[Iterable[int]], problem: str = CONTEST.name
) -> str:
    """The output for one case, in the words of the named problem.

    `queues[member]` lists the problems that the member solves, first to last, with no pause.
    """
    variant = VARIANTS[problem]
    jobs = back_to_back(instance, queues)
    lines = [
        f"Case {instance.number}",
        f"{variant.average_words} {average(total(jobs), len(instance.times))}",
        *(variant.job_line(job.problem + 1, job.member + 1, job.start, job.end) for job in jobs),
    ]
    return "\n".join(lines) + "\n\n"


def average(amount: int, count: int) -> str:
    """To two decimals with a half rounded up, and exact at any size."""
    whole, hundredths = divmod((200 * amount + count) // (2 * count), 100)
    return f"{whole}.{hundredths:02}"
