import subprocess
import sys
from pathlib import Path

import pytest

import solidez


@pytest.mark.parametrize("name", solidez.__all__)
def test_a_public_name_loads_and_is_in_the_manual(name):
    assert getattr(solidez, name).__name__ == name
    assert name in dir(solidez)
    assert f"| `{name}" in (Path(__file__).parents[1] / "docs" / "python.md").read_text("utf-8")


def test_any_other_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="monthly_irb"):
        _ = solidez.monthly_irb


def test_importing_the_package_loads_nothing_heavy():
    code = "import solidez, sys; print(*{'numpy', 'pandas', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
