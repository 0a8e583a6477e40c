"""One open teaching page, without widgets: its controls' values, and the scene they give."""

from typing import Any

import param

from trout_engine import TroutError
from trout_engine._utils import Progress

from ..figures.look import Look
from ..state.compiling import wait_for_compiler
from ..state.worker import Job
from .context import Context
from .controls import read_link, write_link
from .sheet import Scene, Sheet

COMPUTING = "Computing"
# A visitor sees one page at a time, so opening another stops the work of the last.
_LANE = "teaching"


class SheetState(param.Parameterized):
    """Computes in the context's worker, again at each change of a value or of the theme."""

    dark = param.Boolean(False, allow_refs=True)
    scene: Any = param.Parameter()
    stage: Any = param.Parameter(doc="What the worker is busy with, if anything.")
    problem: Any = param.Parameter()

    def __init__(self, sheet: Sheet, context: Context) -> None:
        super().__init__(dark=context.dark)
        self.sheet, self._context = sheet, context
        self.values = read_link(sheet.controls, context.query)
        self._following = self.param.watch(lambda event: self.start(), "dark")
        context.set_query(write_link(self.values))

    def change(self, key: str, value: Any) -> None:
        """Set a control. What a browser sends is trusted no more than a link."""
        self.values = read_link(self.sheet.controls, {**self.values, key: value})
        self._context.set_query(write_link(self.values))
        self.start()

    def start(self) -> None:
        values, look = self.values, Look(dark=self.dark)
        newest: list[Scene] = []

        def run(progress: Progress) -> None:
            wait_for_compiler(progress)
            progress(COMPUTING, 0.0)
            found = self.sheet.compute(**values, look=look)
            for scene in [found] if isinstance(found, Scene) else found:
                newest[:] = [scene]
                if scene.share < 1:
                    progress(COMPUTING, scene.share)

        def show(stage: str | None) -> None:
            self.param.update(stage=stage, **({"scene": newest[0]} if newest else {}))

        def fail(error: TroutError) -> None:
            self.param.update(stage=None, problem=error)

        job = Job(
            run,
            done=lambda nothing: show(None),
            failed=fail,
            report=lambda stage, share: show(stage),
        )
        self.param.update(stage=COMPUTING, problem=None)
        self._context.worker.submit(_LANE, job)

    def stop(self) -> None:
        self._context.worker.cancel(_LANE)
        self.stage = None

    def close(self) -> None:
        """Stop, and let go of the theme."""
        self.param.unwatch(self._following)
        self.dark = bool(self.dark)
        self.stop()

    def send_to_explorer(self) -> None:
        if self.sheet.sample is not None:
            self._context.send_to_explorer(*self.sheet.sample(**self.values))
