"""Shows the submitted schedule of one case beside an optimal one."""

from judge.api import Case, Picture

from .checker import JuryFault, review
from .gantt import Chart, Scale, brief, render
from .model import timelines, total
from .output import Claim, Fault
from .variants import Variant
from .writing import average


def draw(variant: Variant, case: Case) -> list[Picture]:
    try:
        submitted, optimal, fault = review(variant, case)
    except JuryFault:
        return []
    if not optimal.jobs:
        return []
    scale = Scale.fitting(variant, optimal, submitted)
    marked = sorted(fault.problems) if fault else []
    ours = Chart(
        words=variant,
        claim=submitted,
        heading=_heading(submitted),
        caption=_caption(variant, fault),
        faulty=fault is not None,
        marked=marked,
        span=fault.span if fault else None,
    )
    best = Chart(
        words=variant,
        claim=optimal,
        heading=_heading(optimal),
        caption="No schedule has a lower total",
        marked=marked,
    )
    number = optimal.instance.number
    verdict = f"{fault.rule}: {fault}" if fault else "It is optimal."
    return [
        Picture(
            f"Submitted schedule, case {number}",
            render(ours, scale),
            f"{_in_words(variant, submitted)} {verdict}",
        ),
        Picture(
            f"An optimal schedule, case {number}", render(best, scale), _in_words(variant, optimal)
        ),
    ]


def _heading(claim: Claim) -> str:
    count, amount = len(claim.instance.times), total(claim.jobs)
    if len(claim.jobs) < count:
        return f"Only {len(claim.jobs)} of {count} could be read"
    if not 0 <= amount < 10**7:
        return f"Total {brief(amount)}"
    return f"Total {amount} · average {average(amount, count)}"


def _caption(words: Variant, fault: Fault | None) -> str:
    if fault is None:
        return "Valid and optimal"
    if not fault.problems:
        return fault.rule
    numbers = [str(problem + 1) for problem in sorted(fault.problems)]
    listed = ", ".join(numbers if len(numbers) <= 5 else [*numbers[:4], "…"])
    return f"{fault.rule}: see {words.problem}{'s' * (len(numbers) > 1)} {listed}"


def _in_words(words: Variant, claim: Claim) -> str:
    sentences = [f"{_heading(claim)}."]
    for member, row in enumerate(timelines(claim.instance, claim.jobs)):
        jobs = ", ".join(
            f"{words.the_problem(job.problem)} from {brief(job.start)} to {brief(job.end)}"
            for job in row
        )
        sentences.append(f"{words.the_member(member).capitalize()}: {jobs or 'nothing'}.")
    return " ".join(sentences)
