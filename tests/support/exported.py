"""Analyses for the tests of exports, and ways to compare and tamper with them."""

import io
import json
import zipfile
from dataclasses import fields, is_dataclass, replace

import numpy as np
from scipy import sparse

from trout_engine import prepare
from trout_engine.analysis import Analysis, Source
from trout_engine.clustering import Cut, cut_path
from trout_engine.datasets import make_scenario
from trout_engine.fusion.path import compute_path
from trout_engine.preparing import as_signals
from trout_engine.preparing.ragged import keep_series
from trout_engine.settings import Settings

AWKWARD_NAMES = (
    "=1+1",
    "+A1",
    "-2+3",
    "@SUM(A1)",
    "-1",
    "007",
    "<script>document.title='ran'</script>",
    "<img src=x onerror=alert(1)>",
    "$\\frac{a$ {b}",
    "it's (a, b):c;[d]",
    'two\nlines "quoted"\x07',
    "心电图 Δ_1",
)


def small_signals(**changes):
    """12 series of 32 samples, in three clear classes."""
    return replace(make_scenario(2, per_class=4, samples=32).signals, **changes)


def analyse(source=None, cut=None, **settings):
    """The analysis of a `Source`, or of data; by default of `small_signals`, in 3 clusters."""
    if not isinstance(source, Source):
        source = Source(signals=small_signals() if source is None else as_signals(source))
    signals = prepare(source.signals, **vars(source.preparation))
    kept = [row for row, name in enumerate(signals.names) if name not in source.left_out]
    path = compute_path(keep_series(signals, np.array(kept)), Settings(**settings))
    cut = cut or Cut(n_clusters=3)
    return Analysis(source=source, path=path, cut=cut, clustering=cut_path(path, cut))


def awkward_analysis():
    """Every piece of text that a user's file can supply is something a program might run."""
    signals = small_signals(
        names=AWKWARD_NAMES,
        groups=AWKWARD_NAMES[6:9] * 4,
        unit="<b>$\\x$</b>",
        notes=(AWKWARD_NAMES[7],),
    )
    analysis = analyse(Source(signals=signals, files=("/home/ada/<i>'data.csv",)))
    return replace(analysis, cluster_names=("=A1", "<script>x()</script>", "$\\oops{$ {x}"))


def differences(first, second, where="analysis"):
    """The places at which two trees of dataclasses, tuples and arrays differ."""
    if is_dataclass(first):
        if type(first) is not type(second):
            return [where]
        names = [field.name for field in fields(first)]
        pairs = [(getattr(first, n), getattr(second, n), f"{where}.{n}") for n in names]
    elif isinstance(first, tuple) and isinstance(second, tuple) and len(first) == len(second):
        pairs = [(a, b, where) for a, b in zip(first, second, strict=True)]
    elif hasattr(first, "shape") and hasattr(second, "shape"):
        a, b = (x.toarray() if sparse.issparse(x) else x for x in (first, second))
        return [] if np.array_equal(a, b, equal_nan=True) else [where]
    else:
        return [] if np.array_equal(first, second) else [where]
    return [place for pair in pairs for place in differences(*pair)]


def holds(new, old):
    """Whether a document says all that an older one did."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    return new == old


def unpack(saved):
    """The document and the arrays of a saved file, read without TROUT."""
    with zipfile.ZipFile(io.BytesIO(saved)) as archive:
        document = json.loads(archive.read("analysis.json"))
    with np.load(io.BytesIO(saved)) as members:
        return document, {name: members[name] for name in members if name != "analysis.json"}


def pack(document, arrays, method=zipfile.ZIP_STORED):
    """The reverse of `unpack`. An array may be given as its bytes."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        archive.writestr("analysis.json", json.dumps(document))
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w") as stream:
                stream.write(array) if isinstance(array, bytes) else np.save(stream, array)
    return file.getvalue()
