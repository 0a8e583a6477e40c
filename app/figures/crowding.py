"""Keeping a painted figure's labels apart. Only once it has its size is it known what collides."""

import textwrap
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.text import Text

# In points. Journals take no smaller type.
_SMALLEST = 5.0


def uncrowd(figure: Any) -> None:
    """Shrink, turn or wrap what collides; and where that is not enough, leave some of it out."""
    for axes in figure.axes:
        room = axes.get_window_extent()
        _fit_title(axes, room, [one.get_window_extent() for one in figure.axes])
        _wrap(axes.xaxis.label, room.width, "width")
        _wrap(axes.yaxis.label, room.height, "height")
        _part_ticks(axes.xaxis, is_across=True)
        _part_ticks(axes.yaxis, is_across=False)
        _part_texts([text for text in axes.texts if text.get_text().strip() and not text.get_gid()])


def collisions(texts: Sequence[Text]) -> np.ndarray:
    """Which pairs (m, m) overlap. A line's box is taller than its letters, so less of it counts."""
    boxes = [text.get_window_extent().expanded(1, 0.8).extents for text in texts]
    left, bottom, right, top = np.reshape(boxes, (-1, 4)).T
    apart = (left[:, None] >= right) | (bottom[:, None] >= top)
    return ~(apart | apart.T | np.eye(len(texts), dtype=bool))


def _shrink(texts: Sequence[Text]) -> bool:
    """Whether they are apart, at the largest size at which they are."""
    while collisions(texts).any():
        if (size := min(float(text.get_fontsize()) for text in texts)) <= _SMALLEST:
            return False
        for text in texts:
            text.set_fontsize(max(size - 1, _SMALLEST))
    return True


def _part_texts(texts: list[Text]) -> None:
    """Those that were drawn first matter most."""
    sizes = [text.get_fontsize() for text in texts]
    if _shrink(texts):
        return
    if collisions(texts).any(axis=1).mean() < 0.5:  # a few lie on one spot, whatever their size
        for text, size in zip(texts, sizes, strict=True):
            text.set_fontsize(size)
    overlaps, kept = collisions(texts), np.zeros(len(texts), dtype=bool)
    for place, text in enumerate(texts):
        kept[place] = not (overlaps[place] & kept).any()
        text.set_visible(bool(kept[place]))


def _part_ticks(axis: Any, *, is_across: bool) -> None:
    low, high = sorted(axis.get_view_interval())
    labels = [
        one for one in axis.get_ticklabels() if low <= one.get_position()[not is_across] <= high
    ]
    if not _are_tight(labels, is_across):
        return
    if is_across and any(text.get_text()[:1].isalpha() for text in labels):
        for text in labels:
            text.set_rotation(90)
    while _are_tight(labels, is_across) and (size := labels[0].get_fontsize()) > _SMALLEST + 1:
        for text in labels:
            text.set_fontsize(size - 1)
    stride = 1
    while _are_tight(labels[::stride], is_across):
        stride += 1
    for place, text in enumerate(labels):
        text.set_visible(place % stride == 0)


def _are_tight(labels: Sequence[Text], is_across: bool) -> bool:
    """Side by side, two labels need a blank between them."""
    share = 1.2 if is_across and not any(text.get_rotation() for text in labels) else 0.85
    boxes = [text.get_window_extent().expanded(share, share) for text in labels]
    spans = sorted(tuple(box.intervalx if is_across else box.intervaly) for box in boxes)
    return any(one[1] > other[0] for one, other in pairwise(spans))


def _fit_title(axes: Any, room: Any, others: Sequence[Any]) -> None:
    """It may reach past its axes, but not to the next ones."""
    title = next(one for one in axes.get_children() if one.get_gid() == "title")
    nexts = [one.x0 for one in others if one.x0 > room.x1 and abs(one.y1 - room.y1) < 1]
    reach = (min(nexts) - room.x0) * 0.93 if nexts else 1.15 * room.width
    if (excess := title.get_window_extent().width / reach) > 1:
        title.set_fontsize(max(title.get_fontsize() / excess, _SMALLEST + 1))
        _wrap(title, reach, "width")


def _wrap(text: Text, reach: float, side: str) -> None:
    if (excess := getattr(text.get_window_extent(), side) / (1.15 * reach)) > 1:
        words = text.get_text()
        text.set_text(textwrap.fill(words, max(int(len(words) / excess), len(words) // 2 + 3)))
