"""Every name of the first release still works. Its store is tested in `test_upgrades.py`."""

import ast
import pickle
import subprocess
import sys
from collections import Counter
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import pytest

from solidez.compat.old_names import ARGUMENTS, MODULES, NAMES
from solidez.core.errors import InputError
from solidez.ingest.validation_log import ValidationLog
from tests.compat import interface

ROOT = Path(__file__).parents[2]
RELEASED = Path(__file__).with_name("release_0_1_0.txt").read_text("utf-8").splitlines()


def released(kind):
    return [line.partition(" ")[2] for line in RELEASED if line.startswith(f"{kind} ")]


def takes_old_calls(path, function, old):
    """The old arguments keep their names, places and defaults, and each new one has a default."""
    module, _, name = path.partition(":")
    renamed = {
        key.partition(".")[2]: new
        for key, new in ARGUMENTS.get(module, {}).items()
        if key.startswith(f"{NAMES.get(module, {}).get(name, name)}.")
    }
    before = [renamed.get(word, word) for word in old.strip("()").split()]
    now = interface.parameters(function).strip("()").split()
    by_place = before[: before.index("*")] if "*" in before else before
    return (
        [word.rstrip("=") for word in now[: len(by_place)]] == [w.rstrip("=") for w in by_place]
        and all(word in now or f"{word}=" in now for word in before if word != "*")
        and all(word in before or word.endswith("=") for word in now if word != "*")
    )


def test_every_module_imports():
    assert len([import_module(name) for name in released("module")]) > 200


def test_every_function_class_and_constant_is_there_and_takes_its_old_arguments():
    broken = []
    for line in released("name"):
        path, _, old = line.partition("(")
        module, _, name = path.partition(":")
        if not hasattr(import_module(module), name):
            broken.append(path)
        elif old and not takes_old_calls(path, resolve_name(path), old):
            broken.append(f"{line} is now {interface.parameters(resolve_name(path))}")
    assert not broken


def test_every_method_and_field_is_there_and_takes_its_old_arguments():
    broken = []
    for line in released("member"):
        path, _, old = line.partition("(")
        owner, _, member = path.rpartition(".")
        cls = resolve_name(owner)
        found = getattr(cls, member, None)
        if found is None and member not in interface.members(cls):
            broken.append(path)
        elif old and not isinstance(found, property) and not takes_old_calls(path, found, old):
            broken.append(f"{line} is now {interface.parameters(found)}")
    assert not broken


@pytest.mark.parametrize("kind", ["flag", "setting", "column"])
def test_every_flag_setting_and_column_is_there(kind):
    old = {line for line in RELEASED if line.startswith(f"{kind} ")}
    assert old
    assert not old.difference(getattr(interface, f"{kind}s")())


@pytest.mark.parametrize(("old", "new"), MODULES.items())
def test_an_old_path_is_the_same_module_as_the_new_one(old, new):
    assert import_module(old) is import_module(new)
    assert import_module(new).__spec__.name == new


@pytest.mark.parametrize(
    "program",
    [
        "from dagster_project.backlog import Request",
        "from resources.shown import *; mark_shown",
        "from assets.stored import shelf_of",
        "import solidez; solidez.errors.InputError",
        "import solidez.models; solidez.models.status.Status",
        "import solidez.months; solidez.months.parse_month",
    ],
)
def test_an_old_name_works_as_the_first_import_of_a_program(program):
    assert subprocess.run([sys.executable, "-c", program], cwd=ROOT).returncode == 0


def test_old_keywords_attributes_and_pickles_work(tmp_path):
    from resources.shown import mark_shown, shown_marks
    from solidez.project import Project
    from solidez.report.editions import Edition, Shelf

    class Instance:
        def storage_directory(self):
            return tmp_path

    mark_shown(Instance(), "srisk", marks={"2024-01": "a"}, partitions=["2024-01"])
    assert shown_marks(Instance(), "srisk") == {"2024-01": "a"}
    seal = Shelf(Project(tmp_path), None).seal(Edition.named("2024-01"))
    assert seal == tmp_path / "store" / "reports" / "2024-01.seal"
    assert pickle.loads(b"csolidez.ingest.ledger\nLedger\n.") is ValidationLog
    assert pickle.loads(b"csolidez.errors\nInputError\n.") is InputError


def source_nodes():
    files = (file for package in interface.PACKAGES for file in (ROOT / package).rglob("*.py"))
    return [node for file in files for node in ast.walk(ast.parse(file.read_bytes()))]


def test_the_source_uses_no_old_name_and_no_two_of_its_classes_share_one():
    nodes = source_nodes()
    imports = [(n.module, a.name) for n in nodes if isinstance(n, ast.ImportFrom) for a in n.names]
    assert not [(m, name) for m, name in imports if m in MODULES or name in NAMES.get(m, ())]
    classes = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert not [name for name, count in classes.items() if count > 1 and name[0] != "_"]
