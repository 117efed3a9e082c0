"""Small problems of each kind, for tests of checkers and of `judge verify`."""

import json

from support import judge, write


def package(folder, files=None, yaml="", limits="time_limit: 1", tests=None):
    """An ICPC package. Its one test asks for the sum of 1 and 2, unless `tests` gives others."""
    spec = f"problem_format_version: 2025-09\nname: Trial\nlimits: {{{limits}}}\n{yaml}\n"
    data = {}
    for name, (given, answer) in (tests or {"secret/1": ("1 2\n", "3\n")}).items():
        data |= {f"data/{name}.in": given, f"data/{name}.ans": answer}
    return write(folder, {"problem.yaml": spec, **data, **(files or {})})


def polygon(folder, tests, checker=None, interactor=None):
    """A Polygon package. Each tool is the source of a C program."""
    tools = {"checker": checker, "interactor": interactor}
    assets = "".join(
        f'<{kind} type="testlib"><source path="files/{kind}.c" type="c.gcc"/></{kind}>'
        for kind, source in tools.items()
        if source
    )
    files = {f"files/{kind}.c": source for kind, source in tools.items() if source}
    for number, (given, answer) in enumerate(tests, 1):
        files |= {f"tests/{number:02}": given, f"tests/{number:02}.a": answer}
    files["problem.xml"] = f"""<problem short-name="trial"><judging><testset name="tests">
        <time-limit>1000</time-limit><memory-limit>268435456</memory-limit>
        <test-count>{len(tests)}</test-count>
        <input-path-pattern>tests/%02d</input-path-pattern>
        <answer-path-pattern>tests/%02d.a</answer-path-pattern>
        <tests>{'<test method="manual"/>' * len(tests)}</tests>
        </testset></judging><assets>{assets}</assets></problem>"""
    return write(folder, files)


def c_program(body):
    headers = ("signal", "stdio", "stdlib", "string", "time", "unistd")
    includes = "".join(f"#include <{name}.h>\n" for name in headers)
    return f"{includes}int main(int argc, char **argv) {{\n{body}\nreturn 0;\n}}\n"


def judged(problem, sources, *options):
    """The result of each of {file name: source} on every test, by name."""
    folder = write(problem.with_name(f"{problem.name}-runs"), sources)
    arguments = (problem, *sources, "--all-tests", "--json", "results.json", *options)
    done = judge("run", *arguments, cwd=folder)
    assert done.returncode != 2, done.stderr
    results = json.loads((folder / "results.json").read_text(encoding="utf-8"))
    return {result["name"]: result for result in results["submissions"]}


def verdicts(result):
    return [test["verdict"] for test in result["tests"]]


def verified(problem, out, *options):
    """The finished command, and the results file that it wrote into the folder `out`."""
    # A second worker would spend time on tests past a verdict.
    done = judge("verify", problem, "--json", out / "verified.json", "--jobs", 1, *options)
    assert done.returncode in (0, 1), done.stderr
    return done, json.loads((out / "verified.json").read_text(encoding="utf-8"))
