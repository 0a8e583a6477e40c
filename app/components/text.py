"""Text and small tables. Panel's panes render HTML, so everything is escaped here."""

from base64 import b64encode
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

import panel as pn

from ..theme import asset


def text_pane(html: str = "", **params: Any) -> pn.pane.HTML:
    """A pane for what the functions below return."""
    defaults = {"sizing_mode": "stretch_width", "margin": 0, "disable_math": True}
    return pn.pane.HTML(html, stylesheets=[asset("trout.css")], **{**defaults, **params})


def tag(name: str, text: object, kind: str = "") -> str:
    return f'<{name} class="{kind}">{escape(str(text))}</{name}>'


def heading(text: str) -> str:
    return tag("h3", text)


def paragraph(text: str, *, soft: bool = False) -> str:
    return tag("p", text, "soft" if soft else "")


def warning(text: str) -> str:
    return f'<p role="alert"><strong>⚠ {escape(text)}</strong></p>'


def image(png: bytes, description: str) -> str:
    source = f"data:image/png;base64,{b64encode(png).decode()}"
    style = "display: block; max-width: min(100%, 900px); margin: 8px 0"
    return f'<img src="{source}" alt="{escape(description)}" style="{style}">'


def reachable(html: str, name: str) -> str:
    """So that the keyboard can scroll a pane that holds nothing else to focus on."""
    return f'<div tabindex="0" role="group" aria-label="{escape(name)}">{html}</div>'


def caption(title: str, note: str) -> str:
    """A title and a note on one line; the pointer shows a note that is cut short."""
    inner = heading(title) + tag("span", note, "soft")
    return f'<div class="caption" title="{escape(note)}">{inner}</div>'


def bullets(items: Iterable[str]) -> str:
    return f"<ul>{''.join(tag('li', item) for item in items)}</ul>"


def table(rows: Iterable[Sequence[object]], header: Sequence[object] = (), kind: str = "") -> str:
    lines = [
        [tag("th", cell) for cell in header],
        *([tag("td", cell) for cell in row] for row in rows),
    ]
    return _table(lines, kind)


def shaded_table(
    counts: Sequence[Sequence[int]], names: Sequence[str], header: Sequence[str]
) -> str:
    """Each count is shaded by its size against the largest in its row."""

    def cell(count: int, most: int) -> str:
        shade = f' style="--share: {count / most:.2f}"' if count else ""
        return f"<td{shade}>{f'{count:,}' if count else '·'}</td>"

    lines = [
        [tag("td", name), *(cell(count, max(row)) for count in row)]
        for name, row in zip(names, counts, strict=True)
    ]
    return _table([[tag("th", name) for name in header], *lines], "counts")


def _table(lines: Iterable[list[str]], kind: str) -> str:
    body = "".join(f"<tr>{''.join(cells)}</tr>" for cells in lines if cells)
    return f'<div class="scroll" tabindex="0"><table class="{kind}">{body}</table></div>'


def bars(shares: Mapping[str, float]) -> str:
    """A labelled bar for each share, from 0 to 1."""
    rows = (
        f'{tag("span", label)}<span class="bar" style="width: {share:.1%}"></span>'
        + tag("span", f"{share:.0%}")
        for label, share in shares.items()
    )
    return f'<div class="bars">{"".join(rows)}</div>'
