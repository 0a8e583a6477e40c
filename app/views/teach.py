"""One series at a time, to be named. The families follow each answer."""

from functools import partial
from typing import Any

import numpy as np
import panel as pn

from trout_engine.analysis import Analysis

from ..components.controls import AnswerBar
from ..components.uploader import Uploader
from ..figures.colors import cluster_colors
from ..figures.lanes import centres_chart
from ..figures.member import member_chart
from ..figures.recordings import is_cut, recording_chart, surroundings
from ..figures.sounds import has_pictures, has_spectrograms, sounds_chart
from ..figures.wording import family_names
from ..state import Store
from ..state.names import MOST_CHARACTERS
from ..state.quiz import HELPS_MOST, Question, Quiz
from ..takeaway.audio import is_audible, series_wav, speed_note
from .base import View, is_served
from .plots import FILL

_MOST_LISTED = 500
_FIRST_STEP = (
    "Name a few series, and the families will follow what you mean. Type a name and press Enter."
)


class Teach(View):
    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._quiz = Quiz(store)
        self._quiz.param.watch(self._asked, "question", onlychanged=False)
        self._bar = AnswerBar(self._receive, has_keys=is_served(), margin=(0, 8, 4, 8))
        self._turn = 0
        self._unanswered: tuple[int, int] | None = None
        # Spectrograms, spectra and waveforms have other layers, so each has plots of its own.
        self._members = {
            is_picture: [
                self.plot(name + "-picture" * is_picture, detail=False, styles={"flex": flex})
                for name, flex in (("question", "2 1 0"), ("own", "1 1 0"), ("other", "1 1 0"))
            ]
            for is_picture in (False, True)
        }
        self._galleries = {
            kind: self.plot(f"taught-{kind}", detail=False)
            for kind in ("waveforms", "spectrograms", "spectra")
        }
        self._place, self._placed = self.plot("place"), ""
        table = Uploader(
            store,
            store.curation.take_answers,
            label="Take answers from a table",
            help='It needs a column "name", as in labels.csv, and a column "answer".',
            height=30,
            width=220,
            sizing_mode="fixed",
        )
        self.layout = pn.Column(
            self._bar,
            pn.Row(*self._members[False], *self._members[True], styles={"flex": "6 1 0"}, **FILL),
            pn.Row(self._place, *self._galleries.values(), styles={"flex": "5 1 0"}, **FILL),
            table,
            **FILL,
        )

    def display(self, analysis: Analysis) -> None:
        if self._quiz.question is None:
            self._bar.state = {"waiting": "Choosing the first question…"}
            self._show_plots(analysis, None)
        self._quiz.update()

    def _asked(self, *events: Any) -> None:
        if (question := self._quiz.question) is not None:
            with pn.io.hold():
                # The same question, put again, keeps its turn: a key for it may be on its way.
                asked = id(question.analysis.signals), question.row
                self._turn += asked != self._unanswered
                self._unanswered = asked
                self._bar.state = {"turn": self._turn, **self._wording(question)}
                self._show_plots(question.analysis, question)

    def _wording(self, question: Question) -> dict[str, Any]:
        analysis, row, likeliest, reason = question
        names, colors = family_names(analysis), cluster_colors(analysis)
        given, series = analysis.answers.get(row), analysis.signals.names
        if given:
            reason += f" You called it {given}."
        if other := analysis.contradicted.get(row):
            reason += f" The other answers suggest {other}."
        elif analysis.confidence is not None and analysis.confidence[row] and not given:
            chance = min(analysis.confidence[row], 0.99)
            reason += f" It is taken for {names[likeliest[0]]}, with {chance:.0%} confidence."
        said, classes = analysis.on_answers(), self._quiz.classes(analysis)
        is_doubt = question.reason != HELPS_MOST and not given
        unnamed = [label for label in likeliest[1:] if is_doubt and names[label] not in classes]
        return {
            "series": series[row],
            "reason": reason,
            "classes": [
                {"name": name, "color": str(colors[names.index(name)]) if name in names else ""}
                for name in classes
            ],
            "given": given,
            "move": [{"label": label, "name": names[label]} for label in unnamed],
            "can_go_back": self._quiz.can_go_back,
            "listen": is_audible(analysis) and (speed_note(analysis) or True),
            "progress": " ".join(filter(None, map(said.get, ("progress", "mattered"))))
            or _FIRST_STEP,
            "answers": [
                {
                    "row": one,
                    "text": f"{'⚠ ' * (one in analysis.contradicted)}{series[one]}: {name}",
                }
                for one, name in list(analysis.answers.items())[: -_MOST_LISTED - 1 : -1]
            ],
        }

    def _show_plots(self, analysis: Analysis, question: Question | None) -> None:
        labels: list[int | None] = [None, *question.likeliest] if question else []
        roles = ("", "Likeliest", "Or") if analysis.answers else ("", "Its family", "Next nearest")
        for is_picture, plots in self._members.items():
            for place, plot in enumerate(plots):
                is_shown = is_picture == has_spectrograms(analysis) and place < len(labels)
                plot.__panel__().visible = is_shown
                if is_shown and question:
                    chart = partial(
                        member_chart, row=question.row, label=labels[place], role=roles[place]
                    )
                    self.draw(plot, chart, analysis)

        kind = "spectrograms" if has_spectrograms(analysis) else "spectra"
        kind, gallery = (
            (kind, sounds_chart) if has_pictures(analysis) else ("waveforms", centres_chart)
        )
        for name, plot in self._galleries.items():
            plot.__panel__().visible = name == kind
        self.draw(self._galleries[kind], gallery, analysis, room=(420, 130))

        self._place.__panel__().visible = question is not None and is_cut(analysis)
        if question and is_cut(analysis):
            if self._placed != (name := analysis.signals.names[question.row]):
                self._place.zoom_to(surroundings(analysis, question.row))
            self._placed = name
            self.draw(self._place, recording_chart, analysis, selected=np.array([question.row]))

    def _receive(self, message: dict[str, Any]) -> None:
        quiz, question = self._quiz, self._quiz.question
        # A key that was pressed before the next series showed is not meant for it.
        if question is None or message.get("turn") != self._turn:
            return
        analysis, self._unanswered = question.analysis, None
        match message:
            case {"action": "answer", "name": str(typed)} if typed.strip():
                name = typed.strip()[:MOST_CHARACTERS]
                known = {one.casefold(): one for one in analysis.classes()}
                quiz.answer(name if name in known.values() else known.get(name.casefold(), name))
            case {"action": "noise"}:
                quiz.answer(analysis.noise_name())
            case {"action": "withdraw"}:
                quiz.answer(None)
            case {"action": "skip"}:
                quiz.skip()
            case {"action": "back"}:
                quiz.go_back()
            case {"action": "move", "label": int(label)}:
                quiz.move(label)
            case {"action": "revisit", "row": int(row)} if row in analysis.answers:
                quiz.revisit(row)
            case {"action": "listen"}:
                self._bar.play(series_wav(analysis, question.row, self.store.channel))
