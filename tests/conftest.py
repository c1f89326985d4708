from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, max_examples=50, deadline=None, database=None)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Reading the publishers' files takes seconds each time."""
    for item in items:
        if "shared" in item.fixturenames:
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def shared():
    """The publishers' files, which may not be redistributed and so live beside the checkout."""
    if not (SHARED / "real").is_dir():
        pytest.skip("the publishers' data is not in ../shared")
    return SHARED


@pytest.fixture
def inbox(tmp_path):
    from tests.inbox import Inbox

    return Inbox(tmp_path / "project")
