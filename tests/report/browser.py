"""Opens a report from its file, as a reader does."""

from tests.servers import browser_page


def open_offline(path):
    """The page's text, once it has loaded its charts with no error and asked for nothing else."""
    errors, requests = [], []
    with browser_page() as page:
        page.on("console", lambda said: said.type == "error" and errors.append(said.text))
        page.on("pageerror", errors.append)
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri(), wait_until="networkidle")
        charts, text = page.locator("svg:visible").count(), page.inner_text("body")
    assert errors == []
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
    assert charts
    return text
