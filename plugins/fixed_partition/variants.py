"""All that differs between the two problems: their bounds and their words."""

from typing import NamedTuple

MAX_STEPS = 10


class Variant(NamedTuple):
    name: str
    max_members: int
    max_problems: int
    problem: str
    member: str
    brightness: str
    too_dim: str
    average: str
    verb: str

    @property
    def average_words(self) -> str:
        return f"Average {self.average} time ="

    def job_line(self, problem: object, member: object, start: object, end: object) -> str:
        subject = f"{self.problem.capitalize()} {problem}"
        return f"{subject} {self.verb} {self.member} {member} from {start} to {end}"

    def the_problem(self, index: int) -> str:
        return f"{self.problem} {index + 1}"

    def the_member(self, index: int) -> str:
        return f"{self.member} {index + 1}"


CONTEST = Variant(
    name="fixed-partition",
    max_members=3,
    max_problems=10,
    problem="problem",
    member="member",
    brightness="brightness",
    too_dim="not bright enough",
    average="solution",
    verb="is solved by",
)
MEMORY = Variant(
    name="fixed-partition-memory",
    max_members=10,
    max_problems=50,
    problem="program",
    member="region",
    brightness="size",
    too_dim="too small",
    average="turnaround",
    verb="runs in",
)
VARIANTS = {variant.name: variant for variant in (CONTEST, MEMORY)}
