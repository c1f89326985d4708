"""Follows the recipe for a new analysis in a copy of the code."""

import shutil
import zipfile

import pytest

from tests.command import PACKAGES, query, solidez
from tests.docs.test_pages import FENCED, ROOT

RECIPE = (ROOT / "docs" / "new-analysis.md").read_text("utf-8")
SHEETS = """month,bank,total_assets,liabilities,equity
2024-01,a,9e12,8e12,1e12
2024-01,b,4e12,3.8e12,0.2e12
2024-01,c,1e12,1.1e12,-0.1e12
"""


def follow(recipe, code):
    for language, block in FENCED.findall(recipe):
        heading, _, body = block.partition("\n")
        if language == "sh":
            continue
        path = code / heading.removeprefix("# ")
        if language == "diff":
            lines = body.splitlines()
            before = "".join(f"{line[1:]}\n" for line in lines if not line.startswith("+"))
            text = path.read_text("utf-8")
            assert text.count(before) == 1, block
            body = text.replace(before, "".join(f"{line[1:]}\n" for line in lines))
        path.parent.mkdir(exist_ok=True)
        path.write_text(body, "utf-8")


@pytest.mark.slow
def test_the_recipe_gives_a_table_a_setting_and_a_section(tmp_path):
    for package in PACKAGES:
        shutil.copytree(ROOT / package, tmp_path / package)
    follow(RECIPE, tmp_path)
    project = tmp_path / "project"
    (project / "inbox").mkdir(parents=True)
    (project / "inbox" / "sheets.csv").write_text(SHEETS)
    (project / "solidez.toml").write_text('first_month = "2024-01"\n[leverage]\nlimit = 10')

    solidez("run", project, cwd=tmp_path)
    assert query(project, "SELECT bank, multiple, high, status FROM leverage") == [
        ("a", 9, False, "ok"),
        ("b", 20, True, "ok"),
        ("c", None, None, "infeasible"),
    ]
    page = (project / "reports" / "2024-01.html").read_text("utf-8")
    assert "Entidades con apalancamiento alto: 1 de 2." in page
    with zipfile.ZipFile(project / "reports" / "2024-01.xlsx") as workbook:
        assert b'name="leverage"' in workbook.read("xl/workbook.xml")
