"""Lists all that a program can use of the Solidez that is first on Python's path.

`release_0_1_0.txt` is the output of this script at commit ab28a6b:

    cd <that checkout> && PYTHONPATH=. python <this file> > release_0_1_0.txt
"""

import ast
import dataclasses
import inspect
import pkgutil
from importlib import import_module
from pathlib import Path
from typing import get_args

import typer
from pydantic import BaseModel

PACKAGES = ("solidez", "assets", "checks", "resources", "dagster_project")
NEEDS_A_PROJECT = "dagster_project.definitions"


def modules():
    for package in PACKAGES:
        yield package
        found = pkgutil.walk_packages(import_module(package).__path__, f"{package}.")
        yield from (each.name for each in found if each.name != NEEDS_A_PROJECT)


def defined_names(body):
    for node in body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                yield from (n.id for n in ast.walk(target) if isinstance(n, ast.Name))


def members(cls):
    """Methods, class attributes and fields, and what the class's source assigns to `self`."""
    names = set(dir(cls)) | set(getattr(cls, "model_fields", ()))
    if dataclasses.is_dataclass(cls):
        names |= {field.name for field in dataclasses.fields(cls)}
    for base in cls.__mro__:
        if base.__module__.partition(".")[0] in PACKAGES:
            names |= set(getattr(base, "__annotations__", ())) | set(assigned(base))
    return names


def assigned(cls):
    for node in ast.walk(ast.parse(inspect.getsource(cls))):
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
            yield node.attr


def parameters(function):
    """Such as `(a b= * c=)`, where `=` marks a default. Nothing for what is not called."""
    function = getattr(function, "py_func", function)
    if not (inspect.isroutine(inspect.unwrap(function)) or inspect.isclass(function)):
        return ""
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return ""
    words = []
    for each in found:
        if each.kind is each.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            words.append(each.name + "=" * (each.default is not each.empty))
    return f"({' '.join(words)})"


def code():
    for name in modules():
        module = import_module(name)
        yield f"module {name}"
        body = ast.parse(Path(module.__file__).read_bytes()).body
        classes = {node.name: node for node in body if isinstance(node, ast.ClassDef)}
        for public in sorted({n for n in defined_names(body) if not n.startswith("_")}):
            value = getattr(module, public)
            yield f"name {name}:{public}{parameters(value)}"
            own = (
                {*defined_names(classes[public].body), *assigned(value)}
                if public in classes
                else ()
            )
            for member in sorted(m for m in own if not m.startswith("_") and m != "model_config"):
                called = parameters(getattr(value, member, None))
                yield f"member {name}:{public}.{member}{called}"


def flags():
    from dagster_project.cli import app

    for name, command in typer.main.get_command(app).commands.items():
        for parameter in command.params:
            for flag in (*parameter.opts, *parameter.secondary_opts):
                yield f"flag {name} {flag}"


def settings(model=None, prefix=""):
    model = model or import_module("solidez").Settings
    for name, field in model.model_fields.items():
        yield f"setting {prefix}{field.alias or name}"
        for kind in (field.annotation, *get_args(field.annotation)):
            if inspect.isclass(kind) and issubclass(kind, BaseModel):
                yield from settings(kind, f"{prefix}{name}.")


def columns():
    from assets.groups import STEPS
    from solidez.tables.records import RECORD_TABLES
    from solidez.tables.sources import SOURCE_TABLES

    for table in (*SOURCE_TABLES, *RECORD_TABLES, *(t for step in STEPS for t in step.writes)):
        for column in table.columns:
            yield f"column {table.name}.{column.name} {column.type}"


if __name__ == "__main__":
    print(*code(), *flags(), *settings(), *columns(), sep="\n")
