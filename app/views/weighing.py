"""What the series were compared by, and what the user's answers made of that."""

from trout_engine.analysis import Analysis

from ..components.labels import in_labels
from ..components.text import bars, bullets, heading, paragraph, reachable, text_pane
from ..state import Store
from .base import View

# The ways of looking at a series that answers choose among.
_VIEWS = {
    "neighbours": "Which series are its neighbours",
    "patterns": "The short patterns in it",
    "shape": "Its shape",
    "unit shape": "Its shape, regardless of size",
    "stretched": "Its shape, regardless of duration",
    "spectrum": "Its spectrum",
    "loudness": "Its loudness",
    "level": "Its level",
    "rhythm": "Its timing among the other events",
}


class Weighing(View):
    follows = ("analysis",)

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self.layout = text_pane(
            sizing_mode="stretch_both", margin=(8, 8), styles={"overflow": "auto"}
        )

    def display(self, analysis: Analysis) -> None:
        path, teaching = analysis.path, analysis.teaching
        notes = [note for note in path.notes if note not in analysis.signals.notes]
        parts = [heading("What the data decided")]
        if notes:
            parts.append(bullets(map(in_labels, notes)))
        else:
            parts.append(
                paragraph("The series were compared just as the settings on the left say.")
            )
        parts.append(heading("What your answers decided"))
        weights = teaching.verdict.weights if teaching and analysis.answers else {}
        if total := sum(weights.values()):
            shares = {_VIEWS.get(name, name): weights[name] / total for name in weights}
            said = analysis.on_answers().get("mattered", "")
            parts += [paragraph(f"{said} Each bar is the weight of one view of a series.")]
            parts += [bars(dict(sorted(shares.items(), key=lambda item: -item[1])))]
        else:
            parts.append(
                paragraph(
                    "Nothing yet. Name series of two classes under Teach, and TROUT learns whether "
                    "shape, size, duration, spectrum or timing tells them apart."
                )
            )
        self.layout.object = reachable("".join(parts), "What counted")
