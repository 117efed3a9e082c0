"""Runs any program once: a validator, a generator, a grader or a reference solution."""

from pathlib import Path

from judge.engine.build.built import CompileError
from judge.engine.jobs import Command, Execution
from judge.engine.worker import endings, excerpts
from judge.engine.worker.attempt import run_alone
from judge.engine.worker.launch import Launch, launch, own_python
from judge.engine.worker.workshop import Workshop


def execute(shop: Workshop, command: Command) -> Execution:
    try:
        program = _launch(shop, command)
    except CompileError as error:
        return Execution(exit_code=None, stderr=error.output, failure=error.summary, built=False)
    with shop.bench() as bench:
        source = command.stdin if isinstance(command.stdin, Path) else bench.file_of(command.stdin)
        named = (command.input_file, command.output_file)
        attempt = run_alone(shop, bench, program, source, command.args, command.files, named)
        stopped = endings.tool_failure(program, attempt.ended)
        return Execution(
            exit_code=None if stopped else attempt.ended.exit_code,
            stdout=Path(attempt.output).read_bytes(),
            stderr=program.without_paths(excerpts.tail(attempt.stderr).text),
            failure=attempt.decision.message if attempt.decision else "",
        )


def _launch(shop: Workshop, command: Command) -> Launch:
    if not command.checktestdata:
        return launch(shop, command.program, command.limits, command.compile_limits)
    (script,) = command.program.files.values()
    return own_python(shop, "checktestdata", [str(script)], command.program, command.limits)
