"""Adds what a site needs to pages that are plain Markdown: navigation and the lessons' output."""

import re
from pathlib import Path

import nbformat
from docutils import nodes
from pygments.lexers.special import TextLexer
from sphinx import addnodes
from sphinx.application import Sphinx

from docs.site import lessons

ANSWERS = lessons.ROOT / "examples" / "lessons" / "answers"
SUBPAGES = {"docs/api": ["site/reference"], "examples/README": ["lessons/*"]}


def complete_page(app: Sphinx, name: str, source: list[str]) -> None:
    path = Path(app.env.doc2path(name))
    if path.suffix == ".ipynb":
        lesson = lessons.last_run(path) if app.config.lesson_output else nbformat.read(path, 4)
        source[0] = nbformat.writes(lesson or lessons.run(path))
    elif name == app.config.root_doc:
        # The README's tables of pages are the navigation. Sphinx warns of a page that they omit.
        for caption, table in re.findall(r"^### (.+)\n\n((?:\|.*\n)+)", source[0], re.MULTILINE):
            pages = re.findall(r"^\| \[(.+?)\]\((\S+)\.md\) \|", table, re.MULTILINE)
            source[0] += _toctree(pages, f":caption: {caption!r}")
    elif name in SUBPAGES:
        source[0] += _toctree([("", page) for page in SUBPAGES[name]])


def _toctree(pages: list[tuple[str, str]], *options: str) -> str:
    entries = [f"{title} <{page}>" if title else page for title, page in pages]
    return "\n".join(["", "```{toctree}", ":hidden:", ":glob:", *options, *entries, "```", ""])


def unlink_folders_and_answers(app: Sphinx, page: nodes.document) -> None:
    """A linked file becomes a download. A folder cannot, and the exercises' answers must not."""
    folder = Path(app.env.doc2path(app.env.docname)).parent
    for link in list(page.findall(lambda node: "reftarget" in getattr(node, "attributes", ()))):
        if isinstance(link, addnodes.download_reference) or link.get("reftype") == "myst":
            target = (folder / link["reftarget"]).resolve()
            if not link.get("refdomain") and (target.is_dir() or target.is_relative_to(ANSWERS)):
                link.replace_self(nodes.literal(text=link.astext()))


def hide_internal_constructors(
    app: Sphinx, kind: str, name: str, documented: object, *_: object
) -> tuple[str, None] | None:
    """Results are only read. A class that users make has `Args:` or an example of making it."""
    made = re.search(rf"Args:|{name.rpartition('.')[2]}\(", documented.__doc__ or "")
    return ("", None) if kind == "class" and not made else None


def setup(app: Sphinx) -> None:
    app.add_config_value("lesson_output", True, "env", bool)
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", complete_page)
    # Before Sphinx collects the downloads.
    app.connect("doctree-read", unlink_folders_and_answers, priority=100)
    app.connect("autodoc-process-signature", hide_internal_constructors)
