"""A sheet's words and numbers as HTML. None of them comes from a visitor."""

from collections.abc import Iterable, Mapping

from .sheet import Reading, Sheet

STYLE = """
h2 { font-size: 24px; line-height: 1.2; margin: 0 0 10px; }
.prose { font-size: 16px; line-height: 1.45; }
.prose p { margin: 0 0 9px; }
.prose.brief { font-size: 14px; }
.ask { padding: 9px 12px; border-left: 4px solid var(--accent); border-radius: 6px;
  background: var(--tint); font-size: 15px; }
.ask summary { color: var(--accent); cursor: pointer; font-weight: 700; }
.readings { display: flex; gap: 10px; }
.reading { flex: 1; min-width: 0; padding: 6px 12px; border-radius: 6px; background: var(--wash);
  border-top: 3px solid var(--line); }
.reading b { display: block; font-size: 26px; line-height: 1.2;
  font-variant-numeric: tabular-nums; }
.legend { display: flex; flex-wrap: wrap; gap: 0 16px; justify-content: center; font-size: 14px; }
.legend i { display: inline-block; width: 20px; height: 4px; margin-right: 6px; border-radius: 2px;
  vertical-align: middle; }
.remark { font-size: 16px; text-align: center; }
.remark.brief { font-size: 13px; color: var(--soft); }
"""


def _kind(sheet: Sheet) -> str:
    """A lesson's words are to be read from the back of a room; the lab's are a footnote."""
    return "" if sheet.question else "brief"


def introduction(sheet: Sheet) -> str:
    return f'<h2>{sheet.title}</h2><div class="prose {_kind(sheet)}">{sheet.text}</div>'


def question(sheet: Sheet) -> str:
    return (
        f'<div class="ask"><p><b>Try it.</b> {sheet.question}</p>'
        f"<details><summary>Answer</summary>{sheet.answer}</details></div>"
    )


def remark(sheet: Sheet, html: str) -> str:
    return f'<div class="remark {_kind(sheet)}" role="status">{html}</div>'


def readings(values: Iterable[Reading]) -> str:
    cards = (
        f'<div class="reading" style="border-color: {one.color or "var(--line)"}">'
        f'<span class="soft">{one.label}</span><b>{one.text}</b></div>'
        for one in values
    )
    return f'<div class="readings">{"".join(cards)}</div>'


def legend(colors: Mapping[str, str]) -> str:
    keys = (f'<span><i style="background: {c}"></i>{name}</span>' for name, c in colors.items())
    return f'<div class="legend">{"".join(keys)}</div>'
