import csv
import socket

import pytest

from dagster_project.commands.fetch import fetch_and_summarise
from solidez.core.errors import UsageError
from tests.command import solidez
from tests.opendata.portal import write_settings


def test_the_command_says_what_came_of_each_month(project):
    months = ["--from", "2023-11", "--to", "2024-02"]
    done = solidez("fetch", project.folder, *months, "--only", "solvency")
    assert "  fetched: 2024-01\n  not published: 2023-11 to 2023-12, 2024-02\n" in done.stdout


def test_no_network_fails_once_for_each_publisher(project):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        write_settings(project.folder, f"http://127.0.0.1:{deaf.getsockname()[1]}", retries=9)
        done = solidez("fetch", project.folder, expect=1)
    assert done.stderr.count("Trying again") == done.stderr.count("Error: ") == 3
    assert "Cannot reach http://127.0.0.1" in done.stderr
    assert not list(project.inbox.iterdir())


@pytest.mark.parametrize(
    ("first", "last", "names", "message"),
    [
        ("2024-02", "2024-01", [], "later than"),
        ("2024-13", None, [], "not a month"),
        ("2999-01", None, [], "not ended"),
        (None, None, ["bonds"], "no source 'bonds'"),
    ],
)
def test_wrong_usage(project, portal, first, last, names, message):
    with pytest.raises(UsageError, match=message):
        fetch_and_summarise(project.folder, first, last, names, force=False)
    assert not portal.requests


def test_the_publishers_rows_arrive_as_they_are(project, portal, shared):
    def lines(path):
        return path.read_text(encoding="utf-8").splitlines()

    sample = lines(shared / "samples/rvii-eis8_api_first1000.csv")
    portal.publish("rvii-eis8", list(csv.DictReader(sample)))
    write_settings(project.folder, portal.url, page_size=7)
    assert fetch_and_summarise(project.folder, "2015-01", "2015-01", ["loans"], force=False) == 0
    heading, *rows = lines(project.inbox / "sfc/open-data/loans_2015-01.csv")
    assert heading == sample[0] + ',":created_at"'
    rows = [row.rpartition(",")[0] for row in rows]
    assert sorted(rows) == sorted(line for line in sample if '"2015-01-31T' in line)
