"""What CMS's task folders add to their tests: task.yaml and gen/GEN, or TPS's problem.json."""

from pathlib import Path
from typing import Annotated

from msgspec import Meta, Struct

from judge.errors import UserError
from judge.model.problem import Test, Tool
from judge.spec.folders import Folder, GroupKeys
from judge.spec.package import Package, lacking
from judge.spec.presets import Presets
from judge.spec.problem_yaml import Seconds, Size, is_plain_name
from judge.spec.yaml_file import YamlFile, convert, parse_number, read_yaml

_CHECKERS = ("check/checker", "cor/correttore", "checker/checker")
_HELPERS = {
    "check/manager": "a CMS communication manager",
    "cor/manager": "a CMS communication manager",
    "grader/manager": "a CMS communication manager",
    "sol/grader": "a CMS grader linked into each submission",
    "grader/cpp/grader": "a CMS grader linked into each submission",
}
_WHITE_DIFF = Tool(protocol="plugin", name="tokens", args=("case_sensitive",))


class Task(Struct, frozen=True, kw_only=True):
    """The keys that judging needs. CMS has many more, and Italian names for some."""

    title: str = ""
    nome: str = ""
    time_limit: Seconds | None = None
    timeout: Seconds | None = None
    memory_limit: Size | None = None
    memlimit: Size | None = None
    infile: str | None = None
    outfile: str | None = None
    n_input: int | None = None
    total_value: Annotated[float, Meta(ge=0)] = 100
    score_type: str = ""
    output_only: bool = False
    type: str = ""
    task_type: str = ""


def read_cms(
    package: Package, tests: list[Test], has_checker: bool
) -> tuple[Folder, Presets] | None:
    path = package.first("task.yaml") or (package.first("tests") and package.first("problem.json"))
    if not path:
        return None
    package.tree.file(path)
    whole = read_yaml(path, object, lambda text: text.expandtabs(1) if _is_tps(path) else text)
    file = convert(whole.source, whole.root, Task)
    task = file.value
    _refuse_what_we_lack(package, file, has_checker)
    if task.n_input is not None and task.n_input != len(tests):
        problem = f"n_input is {task.n_input:,}, but {len(tests):,} tests were found"
        raise file.error(problem, "Generate the tests with cmsMake, or mend it.", "n_input")
    data = Folder("", package.root, children=[*tests])
    if not _is_tps(path) and tests:
        data.children = [_scored(package, tests, task.total_value)]
    elif subtasks := package.first("subtasks.json"):
        package.warn("these subtasks are not scored.", "Every test must pass.", subtasks)
    return data, Presets(
        format="CMS",
        title=task.title or task.nome,
        time_limit=task.time_limit or task.timeout,
        memory_mib=task.memory_limit or task.memlimit,
        checker=_WHITE_DIFF,
        input_file=None if _is_tps(path) else _file_name(file, "infile", "input.txt"),
        output_file=None if _is_tps(path) else _file_name(file, "outfile", "output.txt"),
        scoring=not _is_tps(path),
    )


def _is_tps(path: Path) -> bool:
    return path.suffix == ".json"


def _refuse_what_we_lack(package: Package, file: YamlFile[Task], has_checker: bool) -> None:
    task, path = file.value, file.source.path
    kind = "OutputOnly" if task.output_only else task.task_type or task.type
    if kind.lower() not in ("", "batch"):
        raise lacking(f"the CMS task type {kind}", path)
    if task.score_type:
        raise lacking(f"the CMS score type {task.score_type}", path, line=file.line("score_type"))
    features = _HELPERS | ({} if has_checker else dict.fromkeys(_CHECKERS, "a CMS checker"))
    for stem, feature in features.items():
        if found := package.first(*(stem + end for end in ("", ".cpp", ".c", ".py", ".pas"))):
            raise lacking(feature, found)


def _file_name(file: YamlFile[Task], key: str, default: str) -> str | None:
    """Left out, it is the default. Written empty, it is the standard stream."""
    if not isinstance(file.root.value, dict) or key not in file.root.value:
        return default
    name: str | None = getattr(file.value, key)
    if name and not is_plain_name(name):
        raise file.error(f"'{key}' needs a file's name, with no folder", "Mend it.", key)
    return name or None


def _scored(package: Package, tests: list[Test], total: float) -> Folder:
    secret = Folder("secret", package.root, GroupKeys(max_score=total), children=[*tests])
    path = package.first("gen/GEN")
    subtasks = _subtasks(package, path) if path else []
    if not subtasks:
        return secret
    if (planned := sum(count for _, count in subtasks)) != len(tests):
        problem = f"the subtasks here have {planned:,} tests, but {len(tests):,} were found"
        raise UserError(problem, "Generate the tests again with cmsMake.", path)
    groups: list[Folder | Test] = []
    start = 0
    for number, (points, count) in enumerate(subtasks, 1):
        keys = GroupKeys(max_score=points, score_aggregation="min")
        members: list[Folder | Test] = [*tests[start : start + count]]
        groups.append(Folder(f"subtask {number}", package.root, keys, children=members))
        start += count
    keys = GroupKeys(max_score=sum(points for points, _ in subtasks))
    return Folder("secret", package.root, keys, children=groups)


def _subtasks(package: Package, path: Path) -> list[tuple[float, int]]:
    """The points and the number of tests of each."""
    subtasks: list[tuple[float, int]] = []
    for line, text in enumerate(package.text(path).split("\n"), 1):
        arguments, _, comment = (part.strip() for part in text.partition("#"))
        if comment.startswith("ST:"):
            points = parse_number(comment[3:].strip())
            if points is None or points < 0:
                raise UserError("this subtask has no points", "Write '#ST: POINTS'.", path, line)
            subtasks.append((points, 0))
        elif subtasks and (arguments or comment.startswith("COPY:")):
            subtasks[-1] = (subtasks[-1][0], subtasks[-1][1] + 1)
    return subtasks
