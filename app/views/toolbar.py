"""What stands above every tab: the λ bar, the clusters, and the line that says what is going on."""

from collections.abc import Callable
from json import dumps
from typing import Any

import numpy as np

from trout_engine import TroutError
from trout_engine._utils import listed
from trout_engine.analysis import Analysis
from trout_engine.clustering import Cut, variants_held
from trout_engine.diagnostics import given_mark

from ..components.controls import ClusterStrip, LambdaBar, Notice
from ..components.labels import choice_label, in_labels
from ..components.track import track_state
from ..figures.colors import all_colors, cluster_colors, line_colors
from ..figures.lineage import lineage_of
from ..figures.look import duration, has_tree, height_label, tag_of
from ..figures.tree import height_limits
from ..figures.wording import family_names
from ..state import Store
from ..state.compiling import FIRST_START
from ..state.names import Names, placed
from .base import View, bar_key
from .family import LIKE_NOISE
from .tools import HELP, MOST_CHIPS, other_detail, tools_for

# Marks made by hand or by a device are seldom out by more than this share of a piece.
_FAR_FROM_MARK = 0.1


class Slider(View):
    follows = ("analysis", "choice", "sketch")

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self.layout = LambdaBar(self._receive, key=bar_key(store), height=46)
        self._answers = self._ticket = 0

    def display(self, analysis: Analysis) -> None:
        choice, tree = self.store.choice, analysis.path.tree
        assert choice is not None
        lam, k = analysis.clustering.lam, analysis.clustering.n_clusters
        label = height_label(analysis)
        sentence = "Further right, more series are drawn together, so there are fewer families."
        self.layout.ladder = dumps(_ladder(analysis, self.store.names))
        # The browser waits for a change of state before it sends the next λ.
        self._answers += 1
        self.layout.state = {
            "answer": self._answers,
            "ticket": self._ticket,
            "is_sketch": self.store.sketch is not None,
            "lam": lam,
            "symbol": "λ" if "λ" in label else "d",
            "label": label,
            "help": f"{label}. {sentence}" if has_tree(analysis) else "K-means has no λ.",
            "k": k,
            "most": tree.n_distinct,
            "suggested": choice.n_clusters,
            **track_state(choice, height_limits(tree), lam or 0.0, k),
        }

    def _receive(self, message: dict[str, Any]) -> None:
        if "lam" in message:
            self._ticket = message["ticket"]
            self.store.cut_at(message["lam"])
        else:
            self.store.cut_into(message["k"])


def _ladder(analysis: Analysis, names: Names) -> dict[str, Any] | None:
    """What ``ladder.js`` cuts; None where the families are not those of a cut."""
    if analysis.answers or not has_tree(analysis):
        return None
    lineage, order = lineage_of(analysis), analysis.path.tree.order
    _, starts, sizes = np.unique(lineage.lines[order], return_index=True, return_counts=True)
    return {
        "sizes": sizes.tolist(),
        "starts": starts.tolist(),
        "pairs": lineage.pairs.tolist(),
        "heights": lineage.heights.tolist(),
        "palette": all_colors()[line_colors(lineage)].tolist(),
        "names": [(int(lineage.lines[row]), name) for row, name in placed(names, analysis.signals)],
    }


def _drift_from_marks(analysis: Analysis) -> str:
    """A warning where lining up took pieces far from marks that the user gave, as of a stimulus."""
    signals, shift = analysis.signals, np.median(np.abs(analysis.clustering.shifts))
    if given_mark(analysis) is None or shift < _FAR_FROM_MARK * signals.values.shape[-1]:
        return ""
    return (
        f"Half of the pieces were moved by over {duration(shift, signals)} from your marks. "
        "After a stimulus, that may only line up noise."
    )


class Clusters(View):
    follows = ("analysis", "selection")

    def __init__(self, store: Store, *, has_keys: bool = True) -> None:
        super().__init__(store)
        self.layout = ClusterStrip(self._receive, key=bar_key(store), has_keys=has_keys, height=46)

    def display(self, analysis: Analysis) -> None:
        labels, sizes = analysis.clustering.labels, analysis.clustering.sizes
        history, colors = self.store.history, cluster_colors(analysis)
        lit = np.bincount(labels[self.store.selection], minlength=len(sizes))
        held = variants_held(analysis.path, labels, analysis.cut.min_cluster_size)
        self.layout.state = {
            "other_detail": other_detail(analysis),
            "clusters": [
                {
                    "name": family_names(analysis)[label],
                    "tag": tag_of(analysis, label),
                    "size": int(size),
                    "variants": int(held[label]),
                    "color": str(colors[label]),
                    "selected": bool(lit[label] == size),
                }
                for label, size in enumerate(sizes[:MOST_CHIPS])
            ],
            "more": max(len(sizes) - MOST_CHIPS, 0),
            "left_out": len(analysis.source.left_out),
            "can_undo": bool(history.past),
            "can_redo": bool(history.future),
        }

    def _receive(self, message: dict[str, Any]) -> None:
        store = self.store
        match message:
            case {"action": "select", "labels": [int(one), int(other)]} if store.analysis:
                labels = store.analysis.clustering.labels
                rows = np.flatnonzero((labels >= min(one, other)) & (labels <= max(one, other)))
                store.toggle(rows, adding=bool(message.get("adding")))
            case {"action": "rename", "label": int(label), "name": str(name)}:
                store.curation.rename(label, name)
            case {"action": "open", "label": int(label)} if store.analysis:
                store.curation.open_variants(
                    np.flatnonzero(store.analysis.clustering.labels == label)
                )
            case {"action": "detail", "detail": "auto" | "variants" as detail}:
                store.set_detail(detail)
            case {"action": "restore"}:
                store.restore_left_out()
            case {"action": "undo"}:
                store.undo()
            case {"action": "redo"}:
                store.redo()


class Messages(View):
    """The one most useful thing to say: progress, a problem, the selection's tools, or advice."""

    follows = ("status", "problem", "hint", "data", "analysis", "tab", "selection", "is_compiling")

    def __init__(self, store: Store, ask_name: Callable[[int], None]) -> None:
        super().__init__(store)
        self._ask_name = ask_name
        self._actions: dict[str, Callable[..., Any]] = {}
        self._choices: dict[str, list[str]] = {}
        self.layout = Notice(self._receive)

    def refresh(self) -> None:
        store, self._choices = self.store, {}
        if store.analysis and len(store.selection) and not (store.status or store.problem):
            kind = "tools"
            message, self._actions, self._choices = tools_for(store, self._ask_name)
        else:
            kind, message, self._actions = self._message()
        self.layout.state = {
            "kind": kind,
            "message": message if kind == "tools" else in_labels(message),
            "share": store.status[1] if store.status else 0,
            "actions": list(self._actions),
            "choices": self._choices,
            "help": HELP if self._choices else {},
        }

    def _message(self) -> tuple[str, str, dict[str, Callable[[], Any]]]:
        store = self.store
        analysis, data, hint = store.analysis, store.data, store.hint
        if store.status:
            return "busy", f"{store.status[0]}…", {"Cancel": store.go_back}
        if store.problem and data and data.marks and data.marks.count == 1:
            return "hint", "There is one mark so far. With a second, the pieces are compared.", {}
        if (
            store.problem
            and store.preparation.get("cut") == "times"
            and not store.preparation.get("at")
        ):
            ask = "Click on each event in the recording, or type its time under “Times to cut at”."
            return "hint", ask, {"Go back": store.go_back}
        if store.problem:
            return "error", *self._problem(store.problem)
        if analysis is None or data is None:
            return "plain", "Choose an example, or open your files.", {}
        if store.is_compiling and analysis.source.example and not store.set_aside:
            return "hint", f"{FIRST_START}. Meanwhile you can explore this example.", {}
        is_new_recording = store.tab == "Data" and data.suggestion and not store.preparation
        if store.set_aside and not is_new_recording:
            moves = self._next_moves(analysis)
            # Other data has come, and what was found in it must not be hidden.
            said = f" {self._summary(analysis)}" * ("Check how it was read" in moves)
            return "hint", store.set_aside + said, {"Bring it back": store.undo, **moves}
        if (suggestion := data.suggestion) and data.source.preparation.cut is None:
            label = f"Cut {choice_label('cut', suggestion.keywords['cut']).lower()}"
            return (
                "hint",
                suggestion.reason,
                {label: lambda: store.set_preparation(**suggestion.keywords)},
            )
        if store.tab == "Data" and data.marks:
            way = choice_label("cut", data.source.preparation.cut).lower()
            message = (
                f"The recording was cut {way}, into {data.marks.count:,} pieces to compare. Check "
                "the marks below."
            )
            return "hint", message, {"See the families": lambda: store.go_to("Families")}
        if drift := _drift_from_marks(analysis):
            stay = {"Keep them on their marks": lambda: store.set_settings(alignment="none")}
            return "hint", drift, stay
        if not analysis.path.convergence.converged:
            return "hint", analysis.path.notes[-1], {}
        if hint:
            return (
                "hint",
                hint.reason,
                {"Try it": lambda: store.set_settings(alignment=hint.alignment)},
            )
        kind, message = "plain", self._summary(analysis)
        if len(doubted := np.flatnonzero(analysis.clustering.like_noise)):
            names = listed([family_names(analysis)[label] for label in doubted], 3)
            which = "centre" if len(doubted) == 1 else "centres"
            kind, message = "hint", f"{message} ⚠ The {which} of {names} {LIKE_NOISE}."
        return kind, message, self._next_moves(analysis)

    def _next_moves(self, analysis: Analysis) -> dict[str, Callable[[], Any]]:
        store = self.store
        is_fresh = store.files is not None and store.tab != "Data" and analysis.cut == Cut()
        check = {"Check how it was read": lambda: store.go_to("Data")}
        actions: dict[str, Callable[[], Any]] = check if is_fresh else {}
        if (
            self._is_suggested(analysis)
            and analysis.clustering.n_clusters == 1 < analysis.path.tree.n_distinct
        ):
            actions = {"Show the best split": lambda: store.cut_into(2), **actions}
        return actions

    def _problem(self, error: TroutError) -> tuple[str, dict[str, Callable[[], Any]]]:
        store = self.store
        if store.analysis is None:
            return str(error), {}
        actions: dict[str, Callable[[], Any]] = {"Go back": store.go_back}
        is_ready = store.data is not None and store.data.prepared is not None
        if not is_ready and store.tab != "Data":
            actions["Reading options"] = lambda: store.go_to("Data")
        return f"{error} The last good result is kept.", actions

    def _is_suggested(self, analysis: Analysis) -> bool:
        """Whether the clusters are those suggested, as saved ones may not be."""
        choice, cut = self.store.choice, analysis.cut
        is_open = cut.lam is None and cut.n_clusters is None
        return is_open and choice is not None and choice.reason in analysis.clustering.notes

    def _summary(self, analysis: Analysis) -> str:
        choice, clustering = self.store.choice, analysis.clustering
        if analysis.answers:
            said = analysis.on_answers()
            return "The families follow your answers. " + said.get("doubts", said["progress"]) * (
                self.store.tab != "Teach" or "doubts" in said
            )
        if choice and self._is_suggested(analysis):
            tip = "Drag the slider to watch the series fuse." if analysis.source.example else ""
            if not has_tree(analysis):
                return f"K-means looks for {choice.n_clusters}, as the fusion path suggests."
            return f"{choice.reason} {tip}"
        if analysis.edits:
            return clustering.notes[0]
        if attached := int(clustering.attached.sum()):
            return (
                f"{attached:,} of {len(clustering.labels):,} series are strays that have yet "
                "to fuse. They are drawn in grey, and count with the family they are linked to."
            )
        return "Click a branch, a curve or a family to light it up in every view, and to edit it."

    def _receive(self, message: dict[str, Any]) -> None:
        label = message["action"]
        if label in self._choices:
            if message.get("choice") in range(len(self._choices[label])):
                self._actions[label](message["choice"])
        elif action := self._actions.get(label):
            action()
