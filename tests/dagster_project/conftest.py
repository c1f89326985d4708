import pytest

from tests.command import solidez
from tests.small_project import write_small_project


@pytest.fixture(scope="session")
def small_run(tmp_path_factory):
    """The small project after its first run, and what that printed. Copy it to change it."""
    # DuckDB would read the brackets as a pattern, the sign as a partition and the quote as SQL.
    folder = write_small_project(tmp_path_factory.mktemp("small") / "Año [1] k=o'b")
    return folder, solidez("run", folder, "--only", "srisk")
