import re
from pathlib import Path

import pytest

from solidez.settings import load_settings

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCED = re.compile(r"^ *```(\w*)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)


def name(page):
    return page.relative_to(ROOT).as_posix()


def blocks(page, language):
    return [body for kind, body in FENCED.findall(page.read_text("utf-8")) if kind == language]


def prose(page):
    return FENCED.sub("", page.read_text("utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """The file and the anchor of each relative link or image."""
    for target in re.findall(r"""(?:\]\(|\b(?:src|href)=")([^)"\s]+)""", prose(page)):
        if not re.match(r"\w+:", target):
            path, _, anchor = target.partition("#")
            yield (page.parent / path).resolve() if path else page, anchor


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_relative_links_resolve(page):
    broken = [
        f"{file}#{anchor}"
        for file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]
    assert not broken


@pytest.mark.parametrize(
    "block",
    [
        pytest.param(block, id=name(page))
        for page in PAGES
        for block in blocks(page, "toml")
        if not block.startswith("# solidez/report/messages")
    ],
)
def test_toml_blocks_are_valid_settings(block, tmp_path):
    path = tmp_path / "solidez.toml"
    path.write_text(block, encoding="utf-8")
    assert load_settings(path).model_fields_set


def test_the_python_page_shows_the_example_as_it_is():
    example = (ROOT / "examples" / "irb_capital.py").read_text("utf-8")
    assert example in blocks(ROOT / "docs" / "python.md", "python")
