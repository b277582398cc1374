"""The site that `python -m docs.site` has built, as a reader's browser shows it."""

import re
import shutil
from pathlib import Path

import pytest

from tests.browser import _OFFLINE
from tests.test_docstrings import PUBLIC

ROOT = Path(__file__).resolve().parents[1]
SITE = ROOT / "build" / "site"
LESSONS = ROOT / "examples" / "lessons"

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not SITE.exists(), reason="run `python -m docs.site` first"),
]


def html(page):
    return (SITE / page).read_text(encoding="utf-8")


def test_the_reference_has_every_public_name():
    reference = html("docs/site/reference.html")
    assert [name for name in PUBLIC if f'id="{name}"' not in reference] == []


@pytest.mark.parametrize("notebook", sorted(LESSONS.glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_lesson_shows_its_output_and_leaves_its_exercises_open(notebook):
    lesson = html(f"examples/lessons/{notebook.stem}.html")
    exercises = re.findall(r'"mark\(\\"(\d\.\d)', notebook.read_text(encoding="utf-8"))
    assert exercises and re.findall(r"Exercise (\S+): not yet", lesson) == exercises
    assert "_images/" in lesson


def test_the_navigation_has_the_readmes_groups():
    groups = re.findall(r"^### (.+)", (ROOT / "README.md").read_text("utf-8"), re.MULTILINE)
    assert groups and re.findall(r'"caption-text">(.+?)<', html("docs/api.html")) == groups


def test_the_answers_are_not_published():
    answers = {file.read_bytes() for file in LESSONS.glob("answers/lesson_*.py")}
    assert answers and not answers & {file.read_bytes() for file in SITE.rglob("*.py")}


def test_pages_mathematics_and_search_need_no_other_host():
    sync_api = pytest.importorskip("playwright.sync_api", reason="needs the dev extra")
    chromium = shutil.which("chromium") or pytest.skip("chromium is not on the PATH")
    faults = []
    with sync_api.sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium, args=_OFFLINE).new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("requestfailed", lambda request: faults.append(request.url))
        page.route(re.compile("^https?:"), lambda route: route.abort())
        for file in [SITE / "README.html", *SITE.glob("examples/lessons/*.html")]:
            page.goto(file.as_uri())
        page.goto((SITE / "docs" / "published-method.html").as_uri())
        assert page.locator("math msub").first.is_visible()
        page.goto((SITE / "search.html").as_uri() + "?q=subtour")
        page.locator("#search-results a[href*='glossary.html']").first.wait_for()
    assert faults == []
