"""What TROUT offers to programs, as plain data that can be kept and compared with a later one's."""

import argparse
import inspect
import io
import re
import zipfile
from dataclasses import fields, is_dataclass
from importlib import import_module

import numpy as np
import pandas as pd

from trout_app.cli import COMMANDS
from trout_app.links import read_link
from trout_app.state.worker import Worker
from trout_app.takeaway import DOWNLOADS
from trout_app.teaching import PAGES, Context
from trout_engine import TroutError, diagnostics
from trout_engine.datasets import EXAMPLES, RECORDINGS
from trout_engine.export import apply_to_folder, result_arrays
from trout_engine.preparing import Preparation
from trout_engine.reading import ReadOptions
from trout_engine.settings import Settings
from trout_engine.study import Design, run_study, summarise

OPTIONS = (Settings, ReadOptions, Preparation)


def names_on(page):
    """Each "module:name" in the table of docs/api.md."""
    rows = re.findall(r"^\| `(trout[\w.]+)` \| (.*) \|$", page.read_text("utf-8"), re.MULTILINE)
    return [f"{module}:{name}" for module, names in rows for name in re.findall(r"`(\w+)`", names)]


def parameters_of(function):
    """As in a signature. Optional ones end in "=", and those after a star are taken by name."""
    words = []
    for one in inspect.signature(function).parameters.values():
        if one.kind is one.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        if one.kind in (one.VAR_POSITIONAL, one.VAR_KEYWORD):
            words.append("**" if one.kind is one.VAR_KEYWORD else "*")
        else:
            words.append(one.name + "=" * (one.default is not one.empty))
    return " ".join(words)


def members_of(kind):
    """The public fields, properties and methods that TROUT gives a class."""
    own = [base for base in kind.__mro__ if base.__module__.startswith("trout")]
    names = [field.name for field in fields(kind)] if is_dataclass(kind) else []
    names += [name for base in own for name in vars(base)]
    return [
        name
        for name in dict.fromkeys(names)
        if not re.fullmatch(r"_.*|set_\w+_request", name)  # scikit-learn adds the latter
        and ":meta private:" not in (getattr(kind, name, None).__doc__ or "")
    ]


def library(names):
    calls, members = {}, {}
    for name in names:
        module, attribute = name.split(":")
        thing = getattr(import_module(module), attribute)
        if inspect.isclass(thing):
            bases = [base for base in thing.__mro__ if issubclass(base, Exception)][1:]
            members[name] = " ".join([*(f"({b.__name__})" for b in bases), *members_of(thing)])
            for member in members_of(thing):
                if inspect.isroutine(method := getattr(thing, member, None)):
                    calls[f"{name}.{member}"] = parameters_of(method)
            if inspect.isfunction(thing.__init__):
                calls[name] = parameters_of(thing)
        elif callable(thing):
            calls[name] = parameters_of(thing)
        else:
            members[name] = " ".join(thing)
    return calls, members


def flags_of(command):
    """Each flag, with "=" if it takes a value, "!" if it is required, and each of its choices."""
    subparsers = argparse.ArgumentParser().add_subparsers()
    import_module(f"trout_app.cli.{command}").add_parser(subparsers)
    words = []
    for action in subparsers.choices[command]._actions:
        for flag in action.option_strings or [action.dest]:
            words.append(flag + "=" * (action.nargs != 0))
            words += [f"{flag}={choice}" for choice in action.choices or ()]
            words += [f"{flag}!"] * (action.required and bool(action.option_strings))
    return " ".join(words)


def link_parameters():
    def is_read(name):
        try:
            return read_link({name: ""}) is not None
        except TroutError:
            return True

    names = ["example", "k", "lam", "min_cluster_size", *(one.name for one in fields(Settings))]
    links = {"explore": " ".join(filter(is_read, names))}
    for key, page in PAGES.items():
        link, worker = {}, Worker()
        worker.close()  # nothing need be computed
        page.make(Context(worker=worker, send_to_explorer=print, set_query=link.update))
        links[key] = " ".join(link)
    return links


def surface(names):
    """Sections of named lists of words."""
    calls, members = library(names)
    design = Design(scenarios=(2,), replicates=1, per_class=3, samples=32, kappas=(1,), snrs=(5,))
    results = run_study(design)
    return {
        "calls": calls,
        "members": members,
        "choices": {
            one.name: " ".join(map(str, one.metadata["choices"]))
            for kind in OPTIONS
            for one in fields(kind)
            if "choices" in one.metadata
        },
        "flags": {command: flags_of(command) for command in COMMANDS},
        "links": link_parameters() | {"example": " ".join([*EXAMPLES, *RECORDINGS])},
        "downloads": {key: download.file_name for key, download in DOWNLOADS.items()},
        "study": {"run_study": " ".join(results), "summarise": " ".join(summarise(results))},
    }


def contents(analysis):
    """What a program reads from an analysis."""
    source, clustering, signals = analysis.source, analysis.clustering, analysis.signals
    options = analysis.path.problem.settings, source.reading, source.preparation, analysis.cut
    return {
        "names": list(signals.names),
        "cluster_names": list(analysis.cluster_names),
        "edits": [[edit.verb, list(edit.items)] for edit in analysis.edits],
        "noise": analysis.noise,
        "notes": list(analysis.notes),
        "options": {name: value for one in options for name, value in vars(one).items()},
        "rates": [source.signals.sample_rate, signals.sample_rate],
        "arrays": {
            name: _fingerprint(array)
            for name, array in {
                "source": source.signals.values,
                "series": signals.values,
                "lambdas": analysis.path.lambdas,
                **result_arrays(analysis),
            }.items()
            if np.asarray(array).dtype.kind in "biuf"
        },
        "labels": clustering.labels.tolist(),
    }


def _fingerprint(array):
    """The shape, and a sum in which each value has a weight of its own."""
    values = np.nan_to_num(np.asarray(array, dtype=float))
    weights = 2 + np.cos(np.arange(values.size))
    return {"shape": list(values.shape), "sum": float(np.abs(values).ravel() @ weights)}


def columns(analysis, new, folder):
    """The columns of each table that comes of an analysis, and the files in its folders."""
    labelled = analysis.apply(new)
    tables = {
        "series_table": diagnostics.series_table(analysis),
        "cluster_table": diagnostics.cluster_table(analysis),
        "Labelled.table": labelled.table,
        "Labelled.summary": labelled.summary,
        "result_arrays": result_arrays(analysis),
    }
    for key, download in DOWNLOADS.items():
        if key in ("figures", "report") or not download.applies(analysis):
            continue
        made = io.BytesIO(download.make(analysis))
        if download.file_name.endswith(".csv"):
            tables[download.file_name] = list(pd.read_csv(made))[: 4 if key == "aligned" else None]
        elif download.file_name.endswith((".zip", ".npz")):
            tables[download.file_name] = zipfile.ZipFile(made).namelist()
    np.save(folder / "new.npy", new.values)
    out = folder / "out"
    apply_to_folder(analysis, folder / "new.npy", out, sample_rate=new.sample_rate)
    tables["apply_to_folder"] = sorted(p.relative_to(out).as_posix() for p in out.rglob("*.*"))
    for name in ("labels.csv", "summary.csv"):
        tables[f"apply_to_folder {name}"] = pd.read_csv(out / name)
    return {name: list(table) for name, table in tables.items()}
