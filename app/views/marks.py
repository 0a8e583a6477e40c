"""A recording with its marks, in which the user points at events."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import panel as pn

from trout_engine._utils import counted

from ..components.marking import MarkBar, MarkingPlot, Navigator, Threshold
from ..figures.charts import Chart, Click, shorten
from ..figures.look import Look, channel_names
from ..figures.marks import MOST_LANES, Marked, Track, liveliest, marks_chart, thumbnails
from ..figures.recordings import preview_chart
from ..state import Store
from ..state.marking import CORRECTIONS
from ..state.tracks import Found
from .base import View
from .plots import FILL
from .scores import threshold_state

# Shorter series are whole events, unless there is only one or a cut is proposed.
_SHORTEST_RECORDING = 1000
# A first look shows this many marks, and one at a single event this many pieces.
_MARKS_AT_FIRST, _PIECES_AROUND = 12, 8
_FEWEST_SAMPLES, _SHORTEST_EXAMPLE = 12, 4
# How many pixels from a mark the pointer still means it.
_REACH = 8
_ZOOM, _DENSITY_BINS = 3, 200

Item = dict[str, Any]


class MarksView(View):
    follows = ("data", "preparation", "analysis", "problem", "channel", "dark")

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        store.marking.param.watch(self._changed, "found")
        self._track: Track | None = None
        self._marked = Marked()
        self._signals: Any = None
        self._row = self._channel = 0
        # A stretch, or twice one sample.
        self._chosen: tuple[int, int] | None = None
        self._trial: float | None = None
        # Until the user zooms or marks, the view follows the cut.
        self._is_placed = False
        self._framed: Track | None = None
        self._outline: tuple[Track | None, str] = (None, "")
        self._actions: dict[str, Callable[..., None]] = {}

        self._plot = MarkingPlot(
            "preview", self._dragged, on_click=self._clicked, on_zoom=self._zoomed, min_height=120
        )
        self._top, self._tools, self._examples = (MarkBar(self._act, height=30) for _ in range(3))
        self._navigator = Navigator(self._look_at, height=26, margin=(0, 14, 2, 66))
        self._threshold = Threshold(self._scored, height=92, margin=(0, 14, 0, 0))
        self._around = [self._top, self._tools, self._navigator]
        parts = [self._top, self._tools, self._plot, self._navigator, self._examples]
        self.layout = pn.Column(*parts, self._threshold, **FILL)

    @property
    def is_marking(self) -> bool:
        """Whether the data are recordings, and not a collection of events."""
        data = self.store.data
        if data is None:
            return False
        values, is_cut = data.source.signals.values, self.store.marking.form.get("cut", "none")
        is_long = len(values) == 1 or values.shape[-1] >= _SHORTEST_RECORDING
        return is_long or data.suggestion is not None or is_cut not in (None, "none")

    @property
    def _has_marks(self) -> bool:
        """Whether the cut that was last asked for, or one like it, has been made."""
        found, cut = self.store.marking.found, self.store.marking.form.get("cut")
        return bool(found and found.marks and found.form.get("cut") == cut)

    def refresh(self) -> None:
        store, found = self.store, self.store.marking.found
        is_marking = self.is_marking
        self.layout.visible = found is not None
        self._plot.set_titled(not is_marking)
        for part in self._around:
            part.visible = is_marking
        if found is None:
            self._track = self._signals = None
        elif is_marking:
            store.marking.seek()
            self._show(found)
        else:
            self._track, signals = None, found.signals
            self._examples.visible = self._threshold.visible = False
            look = Look(
                channel=min(store.channel, len(channel_names(signals)) - 1), dark=store.dark
            )
            self._plot.show(lambda span: preview_chart(signals, replace(look, span=span)))

        # A recording gets most of the room, and the notes below it are scrolled to.
        rest = 26 if self._threshold.visible else 90
        self.layout.styles = {"flex": f"0 0 calc(100% - {rest}px)" if is_marking else "4 1 0"}

    def _show(self, found: Found) -> None:
        form, recordings = self.store.marking.form, found.recordings
        if found.signals is not self._signals:
            self._signals, self._row, self._channel = found.signals, 0, 0
            self._chosen, self._is_placed, self._framed = None, False, None
        self._row = min(self._row, len(recordings.names) - 1)
        self._channel = self._channel if self._channel < len(channel_names(recordings)) else 0
        before, track = self._track, Track(recordings, self._row)
        if before and before.recordings is recordings and before.row == track.row:
            track = before
        elif before and before.clock != track.clock:
            self._chosen = None
        self._track = track
        tried = form if self._trial is None else form | {"min_score": self._trial}
        self._marked = marked = found.marked(track, tried)
        if not self._is_placed and self._framed is not track:
            self._framed = track
            self._frame(*_first_look(track, marked))
        look = Look(channel=self._channel, dark=self.store.dark)
        self._plot.show(
            lambda span: marks_chart(track, marked, replace(look, span=span), self._chosen)
        )
        self._actions = {}
        self._top.state = {"label": "Recording", "items": self._top_items(track)}
        self._tools.state = {"label": "Marking", "items": self._tool_items(track)}
        self._examples.state = {"label": "Your marks", "items": (own := self._own_items(found))}
        self._examples.visible = bool(own)
        self._show_navigator(track)
        score = tried.get("min_score") or found.min_score
        marks = found.marks if self._has_marks else None
        self._threshold.visible = bool(
            marks and score and any(map(np.size, marks.candidates or ()))
        )
        if marks and score and self._threshold.visible:
            is_set = form.get("min_score") is not None and bool(form.get("like"))
            self._threshold.state = threshold_state(marks, score) | {"is_set": is_set}

    def _show_navigator(self, track: Track) -> None:
        if self._outline[0] is not track:
            curve = track.curve(liveliest(track, 0, 100_000))
            self._outline = track, thumbnails([curve], 400)[0]
        counts = np.histogram(self._marked.samples, _DENSITY_BINS, (0, track.length))[0]
        self._navigator.state = {
            "path": self._outline[1],
            "density": (counts / max(counts.max(), 1)).round(2).tolist(),
            "view": [end / (track.length - 1) for end in self._in_view(track)],
        }

    # The bars

    def _button(self, key: str, text: str, action: Callable[..., None], **more: Any) -> Item:
        self._actions[key] = action
        return {"key": key, "text": text, **more}

    def _top_items(self, track: Track) -> list[Item]:
        names, channels = track.recordings.names, channel_names(track.recordings)
        items: list[Item] = [{"text": shorten(track.name, 40), "kind": "name"}]
        if names[1:]:
            choices = [shorten(name, 40) for name in names]
            about = {"name": "Recording", "choices": choices, "choice": track.row}
            items = [self._button("recording", "", self._open, **about)]
        if len(channels) > MOST_LANES:
            pages = [channels[at : at + MOST_LANES] for at in range(0, len(channels), MOST_LANES)]
            choices = [" to ".join(dict.fromkeys([page[0], page[-1]])) for page in pages]
            about = {"name": "Channels", "choices": choices, "choice": self._channel // MOST_LANES}
            items.append(self._button("channels", "", self._turn_to, **about))
        count = len(self._marked.samples)
        start, stop = self._in_view(track)
        is_whole = stop - start >= track.length - 1
        is_sought = self.store.marking.form.get("cut", "none") != "none" and not self.store.problem
        none = "Looking for marks…" if is_sought and not self._has_marks else "No marks"
        items.append({"text": counted(count, "mark") if count else none, "kind": "soft wide"})
        for key, text, name, action, off in (
            ("previous", "◂", "Previous mark", partial(self._step, -1), not count),
            ("next", "▸", "Next mark", partial(self._step, 1), not count),
            ("out", "−", "Zoom out", partial(self._zoom, _ZOOM), is_whole),
            ("in", "+", "Zoom in", partial(self._zoom, 1 / _ZOOM), stop - start <= _FEWEST_SAMPLES),
            ("all", "Show all", "Show all", partial(self._zoom, track.length), is_whole),
        ):
            items.append(self._button(key, text, action, name=name, title=name, off=off))
        undo = {"off": not self.store.marking.can_undo, "title": "Take back your last marking."}
        return [*items, self._button("undo", "Undo marking", self.store.marking.undo, **undo)]

    def _tool_items(self, track: Track) -> list[Item]:
        marking, chosen = self.store.marking, self._chosen
        start, stop = chosen or (0, 0)
        find = self._button(
            "find",
            "Find more like this",
            partial(marking.add_example, track, start, stop),
            kind="main",
            off=stop - start < _SHORTEST_EXAMPLE,
            title="Drag over one whole event first. Further examples add up.",
        )
        if chosen is None:
            say = "Drag over one event. Click to add or delete a mark."
            about = "In place of dragging: zoom to one event, and select what is in view."
            view = self._button("view", "Select the view", self._choose_view, title=about)
            return [find, view, {"text": f"{say} Scroll to zoom.", "kind": "soft wide"}]
        add = partial(marking.add, track, (start + stop) // 2, (stop - start) * (stop - start > 3))
        if start < stop:
            say = f"From {track.moment(start)} to {track.moment(stop)}."
            items = [find, self._button("zoom", "Zoom to it", partial(self._frame, start, stop))]
            items.append(self._button("add", "Mark just this", add))
        elif start in self._marked.samples:
            say = f"The mark at {track.moment(start)}. Drag its dot to move it."
            delete = partial(marking.delete, track, start)
            items = [find, self._button("delete", "Delete this mark", delete, kind="main")]
        else:
            say = f"At {track.moment(start)}."
            items = [find, self._button("add", "Add a mark here", add, kind="main")]
        cancel = self._button("cancel", "×", lambda: None, name="Let go", title="Let go (Esc)")
        return [*items, cancel, {"text": say, "kind": "soft wide"}]

    def _own_items(self, found: Found) -> list[Item]:
        marking = self.store.marking
        form, items = marking.form, []
        for place, example in enumerate(found.examples(form)):
            name, action = f"Example {place + 1}", partial(marking.remove_example, place)
            row, start, stop = example or (self._row, 0, 0)
            show = partial(self._go_to, row, (start + stop) // 2, stop - start)
            items += [
                self._button(f"example {place}", name, show, kind="example", title="Show it."),
                self._button(f"remove {place}", "×", action, kind="remove", name=f"Remove {name}"),
            ]
        added, removed = (len(form.get(name) or ()) for name in CORRECTIONS)
        if (added or removed) and form.get("cut") not in (None, "none", "times"):
            said = f"By hand: {added:,} added, {removed:,} deleted."
            items += [
                {"text": said, "kind": "soft"},
                self._button("clear", "Clear these", marking.clear_corrections),
            ]
        return items

    def _act(self, message: dict[str, Any]) -> None:
        key = message["action"]
        if (action := self._actions.get(key)) is None:
            return
        if key not in ("previous", "next", "out", "in", "all", "channels"):
            self._chosen = None
        self._is_placed = key != "recording"
        action(*([int(message["choice"])] if key in ("recording", "channels") else []))
        self._changed()

    # Where to look

    def _in_view(self, track: Track) -> tuple[int, int]:
        span = self._plot.span
        return (track.sample(span[0]), track.sample(span[1])) if span else (0, track.length - 1)

    def _frame(self, start: float, stop: float) -> None:
        """Show this stretch, moved to lie within the recording."""
        track = self._track
        assert track is not None
        width = min(max(stop - start, _FEWEST_SAMPLES), track.length - 1)
        start = float(np.clip((start + stop - width) / 2, 0, track.length - 1 - width))
        self._plot.zoom_to((float(track.x(start)), float(track.x(start + width))))

    def _zoom(self, factor: float) -> None:
        assert self._track is not None
        start, stop = self._in_view(self._track)
        middle = sum(self._chosen or (-2,)) / 2
        middle = middle if start <= middle <= stop else (start + stop) / 2
        self._frame(middle - factor * (stop - start) / 2, middle + factor * (stop - start) / 2)

    def _zoomed(self) -> None:
        if (track := self._track) and (span := self._plot.span):
            self._is_placed = True
            start, stop = (end / track.clock[0] - track.first for end in span)
            if start < -0.5 or stop > track.length - 0.5 or stop - start < _FEWEST_SAMPLES - 0.5:
                self._frame(start, stop)
        self._changed()

    def _look_at(self, message: dict[str, Any]) -> None:
        if track := self._track:
            start, stop = self._in_view(track)
            left = float(message["centre"]) * (track.length - 1) - (stop - start) / 2
            self._is_placed = True
            self._frame(left, left + stop - start)
            self._changed()

    def _choose_view(self) -> None:
        assert self._track is not None
        self._chosen = self._in_view(self._track)

    def _open(self, row: int) -> None:
        self._row = max(row, 0)

    def _turn_to(self, page: int) -> None:
        self._channel = max(page, 0) * MOST_LANES

    def _go_to(self, row: int, sample: int, width: int) -> None:
        assert self._track is not None
        self._row, self._track = row, Track(self._track.recordings, row)
        self._frame(sample - _PIECES_AROUND * width / 2, sample + _PIECES_AROUND * width / 2)

    def _step(self, way: int) -> None:
        """Choose the next mark or the one before, and keep it in view."""
        assert self._track is not None
        (start, stop), samples = self._in_view(self._track), self._marked.samples
        here = self._chosen[0] if self._chosen else start - 1 if way > 0 else stop + 1
        place = np.searchsorted(samples, here + (way > 0)) - (way < 0)
        sample = int(samples[np.clip(place, 0, len(samples) - 1)])
        self._chosen = sample, sample
        if not start < sample < stop:
            self._frame(sample - (stop - start) / 2, sample + (stop - start) / 2)

    # Pointing

    def _mark_near(self, track: Track, x: float, pixel: float) -> int | None:
        distances = np.abs(track.x(self._marked.samples) - x)
        is_near = distances.min(initial=np.inf) <= _REACH * pixel
        return int(self._marked.samples[distances.argmin()]) if is_near else None

    def _clicked(self, chart: Chart, click: Click) -> None:
        if track := self._track:
            mark = self._mark_near(track, click.x, click.pixel_x)
            self._chosen = (track.sample(click.x) if mark is None else mark,) * 2
            self._is_placed = True
            self._changed()

    def _dragged(self, x: float, y: float, to: float, pixel: float) -> None:
        if (track := self._track) is None:
            if x != to:
                self._plot.zoom_to((min(x, to), max(x, to)))
        elif y > 1 and (mark := self._mark_near(track, x, pixel)) is not None:
            self._chosen = (track.sample(to),) * 2
            if self._chosen[0] != mark:
                self.store.marking.move(track, mark, self._chosen[0])
        else:
            self._chosen = track.sample(min(x, to)), track.sample(max(x, to))
        self._is_placed = True
        self._changed()

    def _scored(self, message: dict[str, Any]) -> None:
        found, self._is_placed = self.store.marking.found, True
        self._trial = message.get("try")
        if "score" in message:
            self.store.marking.set_min_score(message["score"])
        elif "show" in message and found and found.marks:
            row, sample = map(int, message["show"])
            if row in range(len(found.recordings.names)):
                self._go_to(row, sample, found.marks.window)
                self._chosen = sample, sample
        self._changed()


def _first_look(track: Track, marked: Marked) -> tuple[float, float]:
    """The stretch of the first few marks, or of those round the first example; else all."""
    samples = marked.samples
    if len(samples) <= 2 * _MARKS_AT_FIRST:
        return 0, track.length - 1
    width = _MARKS_AT_FIRST * float(np.median(np.diff(samples)))
    start = marked.examples[0][0] - width / 2 if marked.examples else samples[0] - width / 20
    return start, start + width
