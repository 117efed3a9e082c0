"""Cuts one function out of its module, with everything there that it needs."""

import ast
import inspect
from collections.abc import Iterable
from importlib.util import resolve_name
from types import ModuleType

# Code that uses these would behave differently in another file.
_ROOTED = {"__file__", "__name__", "__package__", "globals"}


def excerpt(module: ModuleType, name: str, avoiding: set[str]) -> tuple[list[str], str] | None:
    """The imports and the code. None if it would not work alone, or uses a name to avoid."""
    try:
        source = inspect.getsource(module)
    except (OSError, TypeError):
        return None
    body = ast.parse(source).body
    kept, needed = _needed_by(name, body)
    inner = (node for top in kept for node in ast.walk(top) if node is not top)
    if needed & (avoiding | _ROOTED) or any(getattr(node, "level", 0) for node in inner):
        return None

    lines, imports, code, end = source.split("\n"), [], [], 0
    for statement in body:
        if statement.lineno == end:  # after a semicolon
            return None
        start, end = end, statement.end_lineno or 0
        if statement not in kept:
            continue
        if isinstance(statement, ast.Import | ast.ImportFrom):
            imports.append(_absolute(statement, module.__package__, needed))
        else:
            code += lines[start:end]  # with the comments above it
    return imports, "\n".join(code).strip("\n")


def _needed_by(name: str, body: list[ast.stmt]) -> tuple[list[ast.stmt], set[str]]:
    always = [statement for statement in body if _has_effects(statement)]
    needed = {name} | _names_in(always)
    while True:
        kept = [each for each in body if each in always or _defines(each) & needed]
        if _names_in(kept) <= needed:
            return kept, needed
        needed |= _names_in(kept)


def _has_effects(statement: ast.stmt) -> bool:
    match statement:
        case ast.Expr(value=ast.Constant()):
            return False
        case ast.If(test=test) if "__name__" in _names_in([test]):
            return False
        case ast.ImportFrom(module="__future__") | ast.ImportFrom(names=[ast.alias(name="*")]):
            return True
        case ast.FunctionDef(name=name, decorator_list=[_, *_]):
            return not name.startswith("judge_")  # it may register itself, but a hook must not
    return not _defines(statement)


def _defines(statement: ast.stmt) -> set[str]:
    match statement:
        case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
            return {name}
        case ast.Import(names=aliases) | ast.ImportFrom(names=aliases):
            return set(map(_bound_by, aliases))
        case ast.Assign(targets=targets):
            return _names_in(targets)
        case ast.AnnAssign(target=target):
            return _names_in([target])
    return set()


def _names_in(trees: Iterable[ast.AST]) -> set[str]:
    return {node.id for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Name)}


def _bound_by(alias: ast.alias) -> str:
    return alias.asname or alias.name.partition(".")[0]


def _absolute(statement: ast.Import | ast.ImportFrom, package: str | None, needed: set[str]) -> str:
    used = [alias for alias in statement.names if _bound_by(alias) in needed] or statement.names
    if isinstance(statement, ast.Import):
        return ast.unparse(ast.Import(used))
    origin = resolve_name("." * statement.level + (statement.module or ""), package)
    return ast.unparse(ast.ImportFrom(origin, used, 0))
