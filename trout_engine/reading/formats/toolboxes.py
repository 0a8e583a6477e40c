"""The structs of EEGLAB and FieldTrip, which say themselves what in them is signal."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from types import ModuleType

from ..._utils.text import listed
from ...errors import TroutError
from ..options import ReadOptions, pick
from ..series import Findings, Series
from . import eeglab, fieldtrip
from .structs import Struct, structs_of
from .variable import Variable, offered_as


def read_toolbox(
    path: Path, variables: list[Variable], options: ReadOptions, findings: Findings
) -> list[Series] | None:
    """The series of the largest such struct. None if there is none, or another array is wanted."""
    found: dict[str, list[tuple[ModuleType, Struct]]] = defaultdict(list)
    sizes: dict[str, int] = defaultdict(int)
    for struct in structs_of(variables):
        for toolbox in (eeglab, fieldtrip):
            if field := toolbox.samples_field(struct, path):
                name = offered_as(f"{struct.name}.{field}".lstrip("."))
                found[name].append((toolbox, struct))
                sizes[name] += sum(array.size for array in struct.cells(field))
    if not found:
        return None
    names = list(found)
    if options.variable is None:
        picked = [max(names, key=sizes.__getitem__)]
        if rest := [name for name in names if name not in picked]:
            findings.note(
                f"Read {listed(picked)}, not {listed(rest)}. Set variable to change that."
            )
    else:
        try:
            picked = [names[index] for index in pick(options.variable, names, "variable")]
        except TroutError:
            return None
    findings.choices["variable"] = tuple(names)
    findings.guesses["variable"] = picked[0] if len(picked) == 1 else tuple(picked)
    chosen = [entry for name in picked for entry in found[name]]
    series = []
    for toolbox, struct in chosen:
        own = struct.name if chosen[1:] else ""
        series += [
            replace(one, name=f"{own} {one.name}".strip(), sweep=None if one.sweep is None else own)
            for one in toolbox.read_struct(struct, path, options, findings)
        ]
    return series
