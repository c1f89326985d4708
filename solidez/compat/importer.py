"""Makes Python's import system find the names in `old_names`.

An old path gives the very same module as the new one, so classes, errors and patches agree. Doing
this on import leaves no alias in the modules themselves.
"""

import sys
from collections.abc import Callable, Sequence
from functools import partial, wraps
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

from solidez.compat.old_names import ARGUMENTS, ATTRIBUTES, MODULES, NAMES

_CHANGED = {*NAMES, *ATTRIBUTES, *ARGUMENTS, *(old.rpartition(".")[0] for old in MODULES)}
_CHANGED.remove("solidez")  # It has a `__getattr__` of its own.


def install() -> None:
    """From now on, the old names work. `import solidez` calls this."""
    sys.meta_path.insert(0, _Finder())


class _Finder:
    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in MODULES:
            return ModuleSpec(name, _MovedLoader(name, ""))
        if name not in _CHANGED:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _RenamedLoader(name, spec.loader.path)
        return spec


class _MovedLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        # An import returns whatever stands in `sys.modules` once the module has run.
        sys.modules[self.name] = import_module(MODULES[self.name])


class _RenamedLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        vars(module)["__getattr__"] = partial(_old_name, module)
        for old, new in ATTRIBUTES.get(self.name, {}).items():
            owner, attribute = old.split(".")
            setattr(getattr(module, owner), attribute, _alias(new))
        for old, new in ARGUMENTS.get(self.name, {}).items():
            function, keyword = old.split(".")
            setattr(module, function, _accepting(getattr(module, function), keyword, new))


def _old_name(module: ModuleType, name: str) -> object:
    renamed = NAMES.get(module.__name__, {})
    if name == "__all__":  # What `from module import *` asks for.
        return [*(each for each in vars(module) if not each.startswith("_")), *renamed]
    if (path := f"{module.__name__}.{name}") in MODULES:
        return import_module(path)
    if name not in renamed:
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
    home, _, new = renamed[name].rpartition(":")
    return getattr(import_module(home) if home else module, new)


def _alias(name: str) -> property:
    return property(lambda self: getattr(self, name), lambda self, to: setattr(self, name, to))


def _accepting(function: Callable[..., Any], old: str, new: str) -> Callable[..., Any]:
    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        return function(*arguments, **{new if k == old else k: v for k, v in keywords.items()})

    return call
