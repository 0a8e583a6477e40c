"""MATLAB files: the structs of EEGLAB and FieldTrip, which say what is signal, or plain arrays."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from types import ModuleType

from ...errors import TroutError
from ..options import ReadOptions
from ..series import Findings, Series
from . import eeglab, fieldtrip
from .matlab_arrays import variables_of
from .structs import Struct, structs_of
from .variable import Variable, choose_variables, offered_as
from .variables import read_variables


def read(path: Path, options: ReadOptions, findings: Findings) -> list[Series]:
    with variables_of(path) as variables:
        if series := _read_toolbox(path, variables, options, findings):
            return series
        if path.suffix.lower() == ".set" and options.variable is None:
            raise TroutError(
                'It lacks the fields "data" and "srate" of an EEGLAB dataset. Save it again from '
                "EEGLAB, or set variable to read one of its arrays."
            )
        return read_variables(variables, options, findings, matlab=True)


def named_files(path: Path) -> list[str]:
    with variables_of(path) as variables:
        return [s.text("data") for s in structs_of(variables) if eeglab.samples_field(s, path)]


def _read_toolbox(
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
    largest = [max(found, key=sizes.__getitem__)]
    if (picked := choose_variables(list(found), largest, options, findings)) is None:
        return None
    chosen = [entry for name in picked for entry in found[name]]
    series = []
    for toolbox, struct in chosen:
        own = struct.name if chosen[1:] else ""
        series += [
            replace(one, name=f"{own} {one.name}".strip(), sweep=None if one.sweep is None else own)
            for one in toolbox.read_struct(struct, path, options, findings)
        ]
    return series
