"""A short Python script that repeats an analysis."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from .._utils.fields import changed_options
from ..analysis import Analysis, Source, default_name
from ..answering.teaching import NOISE, Step
from ..datasets import ALL_EXAMPLES, EXAMPLES
from ..diagnostics import comparison_of
from ..metadata import Design
from .versions import software_versions

SAVED_NAME = "analysis.trout"
"""The saved analysis, which a script opens for data that no other file holds."""

# The line length of Black and Ruff.
_WIDTH = 88
# A longer table of metadata is taken from the saved analysis.
_MOST_ROWS = 200


@dataclass
class _Script:
    lines: list[str] = field(default_factory=list)
    imports: dict[str, set[str]] = field(default_factory=dict)

    def use(self, name: str, module: str = "trout_engine") -> str:
        self.imports.setdefault(module, set()).add(name)
        return name

    def saved(self) -> str:
        """The name of the saved analysis, which is opened where it is first needed."""
        if "trout_engine.export" not in self.imports:
            self.lines += [
                "# Run this in the folder that holds the saved analysis.",
                f"saved = {self.use('load_analysis', 'trout_engine.export')}({SAVED_NAME!r})",
            ]
        return "saved"

    def call(self, start: str, *arguments: str, end: str = "") -> None:
        line = f"{start}({', '.join(arguments)}){end}"
        if len(line) > _WIDTH:
            line = "".join([f"{start}(\n", *(f"    {part},\n" for part in arguments), f"){end}"])
        self.lines.append(line)


def python_script(analysis: Analysis) -> str:
    """A script that ends with the same clusters in ``labels``.

    It reads the same files or draws the same example. Data that came from memory, a weight
    matrix and a long table of metadata are taken from the saved analysis, ``analysis.trout``.
    """
    script = _Script()
    _read(script, analysis.source)
    _prepare(script, analysis.source)
    _cluster(script, analysis)
    _edit(script, analysis)
    _compare(script, analysis)
    imports = [
        f"from {module} import {', '.join(sorted(names))}"
        for module, names in sorted(script.imports.items())
    ]
    heading = f"# Repeats an analysis made with TROUT {software_versions()['TROUT']}."
    ending = ["", "for name, label in zip(signals.names, labels):", "    print(label, name)", ""]
    return "\n".join([heading, *imports, "", *script.lines, *ending])


def _read(script: _Script, source: Source) -> None:
    if source.files:
        if not all(Path(file).is_absolute() for file in source.files):
            script.lines.append("# Run this in the folder that holds the data.")
        files = source.files[0] if len(source.files) == 1 else source.files
        options = _keywords(changed_options(source.reading))
        script.call(f"signals = {script.use('load_signals')}", _literal(files), *options)
    elif source.example in ALL_EXAMPLES and np.array_equal(
        ALL_EXAMPLES[source.example].make().values, source.signals.values
    ):
        examples = script.use(
            "EXAMPLES" if source.example in EXAMPLES else "RECORDINGS", "trout_engine.datasets"
        )
        script.lines.append(f"signals = {examples}[{source.example!r}].make()")
    else:
        saved = script.saved()
        script.lines.append(f"signals = {saved}.source.signals")


def _prepare(script: _Script, source: Source) -> None:
    options = _keywords(changed_options(source.preparation))
    if options or source.left_out:
        script.call(f"signals = {script.use('prepare')}", "signals", *options)
    if source.left_out:
        script.call("left_out = list", _literal(source.left_out))
        script.call(
            f"signals = {script.use('leave_out', 'trout_engine.preparing')}", "signals", "left_out"
        )


def _cluster(script: _Script, analysis: Analysis) -> None:
    settings, cut = analysis.path.problem.settings, changed_options(analysis.cut)
    changes = settings.effective().changes()
    matrix = []
    if not isinstance(settings.weights, str):
        del changes["weights"]
        matrix = [f"weights={script.saved()}.path.problem.settings.weights"]
    at_height = analysis.cut.lam is not None
    options = [*_keywords({} if at_height else cut), *_keywords(changes), *matrix]
    script.call(f"model = {script.use('TROUT')}", *options, end=".fit(signals)")
    if at_height:
        where = _cut(script, analysis)
        cut_path = script.use("cut_path", "trout_engine.clustering")
        script.call(f"labels = {cut_path}", "model.path_", where, end=".labels")
    else:
        script.lines.append("labels = model.labels_")


def _edit(script: _Script, analysis: Analysis) -> None:
    """The edits by hand, the clusters' names and the answers, in the order that matters."""
    if analysis.teaching:
        steps = analysis.teaching.steps
    else:
        steps = (Step("edit"),) * len(analysis.edits) + tuple(
            Step("rename", (label,), (name,))
            for label, name in enumerate(analysis.cluster_names)
            if name != (NOISE if label == analysis.noise else default_name(label))
        )
    if not (steps or analysis.metadata or analysis.design != Design()):
        return
    script.lines += [
        "",
        f"analysis = {script.use('Analysis', 'trout_engine.analysis')}.from_model(model)",
    ]
    if analysis.cut.lam is not None:
        script.call("analysis = analysis.recut", _cut(script, analysis))
    edits = iter(analysis.edits)
    for step in steps:
        pairs = list(zip(step.items, step.texts, strict=True))
        if step.verb == "edit":
            edit = next(edits)
            items = _literal(edit.items[0] if edit.verb == "split" else edit.items)
            keyword = "to" if edit.verb == "move" else "n_clusters"
            number = [] if edit.number is None else _keywords({keyword: edit.number})
            script.call(f"analysis = analysis.{edit.verb}", items, *number)
        elif step.verb == "rename":
            for label, name in pairs:
                script.call("analysis = analysis.rename", str(label), repr(name))
        else:
            answers = [f"    {row}: {name or None!r}," for row, name in pairs]
            script.lines += ["answers = {", *answers, "}", "analysis = analysis.answer(answers)"]
    if steps:
        script.lines.append("labels = analysis.clustering.labels")


def _compare(script: _Script, analysis: Analysis) -> None:
    """The metadata, and the comparison that the report has."""
    metadata = analysis.matched.spelt_out() if analysis.matched else None
    if metadata and len(metadata.rows) > _MOST_ROWS:
        script.call("analysis = analysis.with_metadata", f"{script.saved()}.matched.spelt_out()")
    elif metadata:
        rows = (f"    {list(row)!r}," for row in metadata.rows)
        script.lines += ["", "rows = [", *rows, "]"]
        columns = f"columns={_literal(metadata.columns)}"
        script.call(f"metadata = {script.use('DataFrame', 'pandas')}", "rows", columns)
        script.lines.append("analysis = analysis.with_metadata(metadata)")
    if chosen := changed_options(analysis.design):
        script.call("analysis = analysis.comparing", *_keywords(chosen))
    if (comparison := comparison_of(analysis)) is not None:
        compare = script.use("compare_conditions", "trout_engine.diagnostics")
        options = _keywords({"by": comparison.units.by, "unit": comparison.units.unit})
        script.call(f"comparison = {compare}", "analysis", *options)


def _cut(script: _Script, analysis: Analysis) -> str:
    options = ", ".join(_keywords(changed_options(analysis.cut)))
    return f"{script.use('Cut', 'trout_engine.clustering')}({options})"


def _keywords(values: Mapping[str, Any]) -> list[str]:
    return [f"{name}={_literal(value)}" for name, value in values.items()]


def _literal(value: Any) -> str:
    """Source code for a plain value. Text is always quoted, so a name can never become code."""
    if isinstance(value, tuple | list):
        items = [_literal(item) for item in value]
        if sum(len(item) + 2 for item in items) < _WIDTH:
            return f"[{', '.join(items)}]"
        if not isinstance(value[0], str):
            items = [line.rstrip(",") for line in textwrap.wrap(", ".join(items), _WIDTH - 9)]
        return "".join(["[\n", *(f"        {item},\n" for item in items), "    ]"])
    return repr(value.item() if isinstance(value, np.generic) else value)
