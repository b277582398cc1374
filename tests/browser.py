"""A real browser for the tests of pages. Import `open_page` into a test module to use it."""

import shutil
from pathlib import Path

import pytest

_OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@pytest.fixture
def open_page():
    """Opens an HTML file in Chromium. A script error, or a request for anything else, fails."""
    sync_api = pytest.importorskip("playwright.sync_api", reason="needs the dev extra")
    chromium = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
    if chromium is None:
        pytest.skip("chromium is not on the PATH")
    faults = []
    with sync_api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=_OFFLINE)

        def open_file(path, width=1200, height=800):
            address = Path(path).resolve().as_uri()

            def allow_only_the_page(route):
                if route.request.url.partition("#")[0] == address:
                    route.continue_()
                else:
                    faults.append(f"the page asked for {route.request.url}")
                    route.abort()

            page = browser.new_page(viewport={"width": width, "height": height})
            page.on("pageerror", lambda error: faults.append(str(error)))
            page.route("**/*", allow_only_the_page)
            page.goto(address)
            return page

        yield open_file
        browser.close()
    assert not faults
