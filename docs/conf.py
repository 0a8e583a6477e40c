"""The site: the README, the manual, and a reference for each name on the API page."""

import re
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

DOCS = Path(__file__).parent

project = "TROUT"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme, html_title = "furo", "TROUT"
html_show_copyright = html_copy_source = False
myst_heading_anchors = 3
autodoc_typehints, autodoc_member_order = "none", "bysource"
napoleon_google_docstring, napoleon_use_ivar, napoleon_use_rtype = False, True, False
toc_object_entries_show_parents = "hide"


def _reference(page: str) -> Iterator[str]:
    for module, names in re.findall(r"^\| `(trout[\w.]+)` \| (.*) \|$", page, re.MULTILINE):
        yield f"\n## {module}\n\n```{{eval-rst}}\n.. currentmodule:: {module}\n"
        for name in re.findall(r"`(\w+)`", names):
            thing = getattr(import_module(module), name)
            if isinstance(thing, type):
                yield f".. autoclass:: {name}\n   :members:\n   :exclude-members: set_fit_request\n"
            elif callable(thing):
                yield f".. autofunction:: {name}\n"
            else:
                keys = ", ".join(f"``{key}``" for key in thing)
                yield f".. data:: {name}\n\n   By key: {keys}.\n"
        yield "```\n"


def _fill(app: Any, name: str, source: list[str]) -> None:
    if name == "index":
        readme = (DOCS.parent / "README.md").read_text("utf-8")
        linked = readme.replace("(CONTRIBUTING.md)", "(architecture.md#contributing)")
        source[0] = re.sub(r"\]\((?=[A-Z])", "](../", linked).replace("](docs/", "](")
        pages = re.findall(r"\(docs/([\w-]+)\.md\)", readme.partition("## Manual")[2])
        source[0] += "\n".join(["\n```{toctree}\n:hidden:", *pages, "```"])
    elif name == "architecture":
        text = (DOCS.parent / "CONTRIBUTING.md").read_text("utf-8")
        source[0] += "\n#" + text.replace("](docs/", "](")
    elif name == "api":
        source[0] += "\n".join(_reference(source[0]))


def setup(app: Any) -> None:
    app.connect("source-read", _fill)
    # Sphinx cannot tell when what `_fill` adds has changed.
    app.connect("env-get-outdated", lambda app, env, *changes: sorted(env.found_docs))
