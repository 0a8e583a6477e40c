"""What the manual of release 7bb6800 names keeps working. Lists here only ever grow.

test_released_records.py holds later releases to what they recorded of themselves.
"""

import inspect
import io
import re
from dataclasses import fields
from importlib import import_module
from operator import attrgetter

import numpy as np
import pandas as pd
import pytest
from commands import trout

import trout_engine
from trout_app.links import read_link
from trout_app.state.worker import Worker
from trout_app.takeaway import DOWNLOADS
from trout_app.teaching import PAGES, Context
from trout_engine import TROUT, Signals, TROUTKMeans, load_signals, prepare
from trout_engine.analysis import Analysis
from trout_engine.clustering import Cut, choose_n_clusters, cut_path
from trout_engine.datasets import EXAMPLES
from trout_engine.preparing import Preparation
from trout_engine.reading import ReadOptions
from trout_engine.settings import Settings

PATH_KEYWORDS = """method alignment norm weights solver amplitude boundary max_shift denoise
    n_neighbors bandwidth tol max_iter selection selection_norm n_bands n_init random_state"""
READING_KEYWORDS = """layout sample_rate sheet variable columns channels time_column time_unit
    name_column group_column value_column header separator decimal encoding day_first missing"""
PREPARING_KEYWORDS = """cut window overlap before polarity spacing min_height annotations at
    max_pieces lengths resample_rate max_missing drop_incomplete detrend min_frequency
    max_frequency taper normalize"""

# Each name with its parameters; those after a star need not be taken by position.
CALLS = {
    "trout_engine:TROUT": f"n_clusters * min_cluster_size {PATH_KEYWORDS}",
    "trout_engine:TROUT.paper": "n_clusters",
    "trout_engine:TROUT.fit": "self X y * progress",
    "trout_engine:TROUT.predict": "self X",
    "trout_engine:TROUTKMeans": "n_clusters * alignment amplitude boundary max_shift denoise "
    "n_init random_state",
    "trout_engine:TROUTKMeans.transform": "self X",
    "trout_engine:Signals": "values names groups sample_rate notes channel_names unit rates times "
    "time_unit annotations sources starts",
    "trout_engine:load_signals": "path_or_paths",
    "trout_engine:prepare": "signals",
    "trout_engine:pairwise_distances": "X alignment * amplitude boundary max_shift",
    "trout_engine:frechet_mean": "X alignment * amplitude boundary max_shift",
    "trout_engine:solve": "spectra weights lam norm alignment * tol max_iter",
    "trout_engine.analysis:Analysis.from_model": "model",
    "trout_engine.cache:PathCache": "max_bytes",
    "trout_engine.cache:PathCache.get": "self data settings * progress",
    "trout_engine.clustering:Cut": "* n_clusters lam min_cluster_size",
    "trout_engine.clustering:choose_n_clusters": "path min_cluster_size",
    "trout_engine.clustering:cut_path": "path cut",
    "trout_engine.datasets:make_heartbeats": "* per_class snr seed",
    "trout_engine.datasets:make_scenario": "number * snr kappa misalignment per_class samples seed",
    "trout_engine.diagnostics:agreement": "analysis other",
    "trout_engine.diagnostics:cluster_stability": "path clustering * min_cluster_size rounds",
    "trout_engine.diagnostics:cluster_table": "analysis",
    "trout_engine.diagnostics:contingency_table": "analysis",
    "trout_engine.diagnostics:series_table": "analysis",
    "trout_engine.export:load_analysis": "file",
    "trout_engine.export:save_analysis": "analysis file",
    "trout_engine.export:to_newick": "analysis",
    "trout_engine.preparing:find_marks": "signals",
    "trout_engine.preparing:prepare": "signals",
    "trout_engine.preparing:suggest_cut": "signals",
    "trout_engine.problem:refused_choices": "signals",
    "trout_engine.reading:inspect_files": "path_or_paths",
    "trout_engine.settings:Settings": f"* {PATH_KEYWORDS}",
    "trout_engine.settings:Settings.from_form": "values",
    "trout_engine.settings:Settings.unused": "self",
    "trout_engine.study:Design": "* misalignments scenarios kappas snrs replicates per_class "
    "samples seed linkage",
    "trout_engine.study:compare_methods": "sample misalignment * methods linkage",
    "trout_engine.study:draw_study": "summary",
    "trout_engine.study:run_study": "design * executor output progress",
    "trout_engine.study:summarise": "results",
    "trout_app.explorer:explore": "result * height",
    "trout_app.figures:bands": "result",
    "trout_app.figures:centres": "result * aligned shrunken channel",
    "trout_app.figures:centroid_paths": "result",
    "trout_app.figures:dendrogram": "result",
    "trout_app.figures:heat_map": "result * channel",
    "trout_app.figures:levels": "result",
    "trout_app.figures:magnitudes": "result * channel",
    "trout_app.figures:phases": "result * channel",
    "trout_app.figures:recording": "result * channel",
    "trout_app.figures:shifts": "result",
    "trout_app.figures:spread": "result * channel",
}

CHOICES = {
    "method": "fusion biclustering k-means ward average complete",
    "alignment": "shift phase none unitary rotation rotation+shift",
    "norm": "1 2 inf",
    "weights": "adaptive rbf uniform",
    "solver": "one-step exact",
    "amplitude": "keep adjust",
    "boundary": "circular pad",
    "selection_norm": "group l1",
    "layout": "columns rows long",
    "time_unit": "s ms us ns min h d",
    "cut": "windows peaks annotations times",
    "polarity": "positive negative",
    "lengths": "pad crop resample",
    "detrend": "none mean linear drift",
    "taper": "hann tukey dpss",
}

DATA_FLAGS = f"{READING_KEYWORDS} {PREPARING_KEYWORDS}"
FLAGS = {
    "serve": "port no_browser",
    "inspect": DATA_FLAGS,
    "cluster": f"{DATA_FLAGS} {PATH_KEYWORDS} no_denoise n_clusters min_cluster_size lam "
    "weights_file example only quiet out",
    "study": "figure kappas linkage misalignments out per_class replicates samples scenarios seed "
    "snrs workers",
}

PAGE_CONTROLS = {
    "averaging": "jitter beats",
    "phase": "theta other",
    "delay": "angle tones",
    "lambda": "along penalty",
    "limits": "trouble level",
    "lab": "scenario misalignment seed snr kappa per_class samples smooth",
    "study": "scenario misalignment seed replicates methods",
}

FILES = {
    "labels": "labels.csv",
    "clusters": "clusters.csv",
    "centres": "centres.csv",
    "aligned": "aligned.csv",
    "frequencies": "frequencies.csv",
    "bands": "bands.csv",
    "arrays": "results.npz",
    "linkage": "linkage.csv",
    "newick": "tree.nwk",
    "figures": "figures.zip",
    "report": "report.html",
    "script": "repeat_analysis.py",
    "analysis": "analysis.trout",
}

N, K, CHANNELS, SAMPLES, BINS = 12, 2, 2, 32, 16


def missing(expected, found):
    return sorted(set(expected.split()) - set(found))


@pytest.fixture(scope="module")
def pieces():
    values = np.random.default_rng(0).normal(size=(1, CHANNELS, N * SAMPLES))
    recording = Signals(values, ("take",), ("class",), 100.0, channel_names=("x", "y"))
    return prepare(recording, window=SAMPLES)


@pytest.mark.parametrize("name", CALLS)
def test_calls_keep_their_parameters(name):
    module, attribute = name.split(":")
    parameters = inspect.signature(attrgetter(attribute)(import_module(module))).parameters
    placed, _, named = CALLS[name].partition("*")
    by_position = [p.name for p in parameters.values() if p.kind is p.POSITIONAL_OR_KEYWORD]
    assert by_position[: len(placed.split())] == placed.split()
    assert not missing(named, parameters)
    new = [p for p in parameters.values() if p.name not in CALLS[name].split()]
    assert not [p for p in new if p.default is p.empty and p.kind is not p.VAR_KEYWORD]


def test_errors_keep_their_kinds(tmp_path):
    assert issubclass(trout_engine.TroutError, ValueError)
    assert issubclass(trout_engine.TroutWarning, UserWarning)
    (tmp_path / "days.csv").write_text("day,a\n01/02/2024,1\n03/04/2024,5\n02/05/2024,2\n")
    with pytest.raises(trout_engine.reading.AmbiguousFileError) as refusal:
        load_signals(tmp_path / "days.csv")
    assert isinstance(refusal.value, trout_engine.TroutError)
    assert refusal.value.option
    assert refusal.value.choices


def test_options_keep_their_keywords_and_choices():
    assert not missing(READING_KEYWORDS, vars(ReadOptions()))
    assert not missing(PREPARING_KEYWORDS, vars(Preparation()))
    options = {o.name: o for kind in (Settings, ReadOptions, Preparation) for o in fields(kind)}
    for name, choices in CHOICES.items():
        assert not missing(choices, map(str, options[name].metadata["choices"])), name


SHAPES = {
    "labels_": (N,),
    "n_clusters_": (),
    "cluster_centers_": (K, CHANNELS, SAMPLES),
    "aligned_": (N, CHANNELS, SAMPLES),
    "shifts_": (N,),
    "gains_": (N,),
    "distances_": (N,),
    "outliers_": (N,),
    "clustering_.labels": (N,),
    "clustering_.centers": (K, CHANNELS, SAMPLES),
    "clustering_.aligned": (N, CHANNELS, SAMPLES),
    "clustering_.shifts": (N,),
    "clustering_.sizes": (K,),
}
PATH_SHAPES = {"path_.linkage": (N - 1, 4), "frequencies_": (BINS,), "clustering_.nodes": (K,)}
BAND_SHAPES = {
    "bands_.frequencies": (BINS,),
    "bands_.labels": (BINS,),
    "bands_.limits": (3, 2),
    "bands_.tree.linkage": (BINS - 1, 4),
    "bands_.mu": (),
    "bands_.amplitudes": (N, BINS),
    "bands_.levels": (K, 3),
}


@pytest.mark.parametrize(
    ("model", "shapes"),
    [
        (TROUT(K), PATH_SHAPES),
        (TROUT.paper(K), {"phases_": (N,), **PATH_SHAPES}),
        (TROUT(K, alignment="rotation"), {"mixings_": (N, CHANNELS, CHANNELS)}),
        (TROUT(K, selection=0.3), {"selected_": (BINS,)}),
        (TROUT(K, method="biclustering", n_bands=3), BAND_SHAPES),
        (TROUTKMeans(K), {"inertia_": (), "n_iter_": ()}),
    ],
)
def test_fitted_attributes_keep_their_shapes(pieces, model, shapes):
    model.fit(pieces)
    expected = SHAPES | shapes
    values = {name: attrgetter(name)(model) for name in expected}
    assert not [name for name, value in values.items() if value is None]
    assert {name: np.shape(value) for name, value in values.items()} == expected
    assert all(isinstance(note, str) for note in model.notes_)
    assert model.predict(pieces).shape == (N,)


def test_the_path_is_read_as_the_manual_shows(pieces):
    path = TROUT(K).fit(pieces).path_
    lam = cut_path(path, Cut(n_clusters=K, min_cluster_size=1)).lam
    assert path.lambdas[0] < lam < path.lambdas[-1]
    assert path.labels_at(lam).shape == (N,)
    assert path.centroids_at(lam).shape == (K, CHANNELS, SAMPLES)
    assert path.convergence.gaps.min() >= 0
    choice = choose_n_clusters(path)
    assert choice.n_clusters == cut_path(path).n_clusters
    assert choice.reason.endswith(".")


@pytest.mark.parametrize("command", FLAGS)
def test_commands_keep_their_flags(command):
    outcome = trout(f"{command} --help")
    assert outcome.status == 0
    offered = [flag.replace("-", "_") for flag in re.findall(r"--([a-z-]+)", outcome.out)]
    assert not missing(FLAGS[command], offered)


def test_short_flags_stay(tmp_path):
    assert trout("--version").out.startswith("trout ")
    outcome = trout("cluster --example heartbeats -k 2 -q --only labels --out", tmp_path)
    assert outcome == (0, "", "")
    assert pd.read_csv(tmp_path / "labels.csv")["cluster"].nunique() == 2


def test_links_keep_their_parameters():
    examples = """heartbeats waveforms frequencies relative-phase vibration gains mixed-channels
        rotated-sensors iq-bursts faint-tones rhythms evoked families"""
    assert not missing(examples, EXAMPLES)
    link = read_link({"example": "gains", "k": "3", "min_cluster_size": "2"})
    assert (link.example, link.cut) == ("gains", Cut(n_clusters=3, min_cluster_size=2))
    assert read_link({"lam": "0.5"}).cut == Cut(lam=0.5)
    for name in PATH_KEYWORDS.split():
        assert name in read_link({name: ""}).settings


@pytest.mark.parametrize("page", PAGE_CONTROLS)
def test_teaching_links_keep_their_parameters(page):
    link, worker = {}, Worker()
    worker.close()  # nothing need be computed
    PAGES[page].make(Context(worker=worker, send_to_explorer=print, set_query=link.update))
    assert not missing(PAGE_CONTROLS[page], link)


ALWAYS = "names labels shifts gains distances outliers attached cluster_names centers aligned"
OF_PIECES = "linkage lam sample_rate channel_names groups sources starts"
LABELS = "name cluster cluster_name gain distance outlier attached group source start start_seconds"


@pytest.mark.parametrize(
    ("settings", "columns", "arrays"),
    [
        (
            {},
            {
                "labels": f"{LABELS} shift shift_seconds",
                "clusters": "cluster cluster_name size outliers spread energy_kept peak_1_hz "
                "peak_2_hz peak_3_hz",
                "linkage": "first second height size",
            },
            f"{ALWAYS} {OF_PIECES}",
        ),
        ({"alignment": "phase"}, {"labels": f"{LABELS} phase"}, "phases"),
        ({"alignment": "rotation"}, {}, "mixings"),
        ({"selection": 0.3}, {"frequencies": "frequency_hz selected"}, "frequencies selected"),
        (
            {"method": "biclustering"},
            {"frequencies": "frequency_hz band", "bands": "band lowest_hz highest_hz"},
            "frequencies bands band_limits band_levels band_linkage",
        ),
    ],
)
def test_exports_keep_their_columns(pieces, settings, columns, arrays):
    assert FILES.items() <= {(key, entry.file_name) for key, entry in DOWNLOADS.items()}
    analysis = Analysis.from_model(TROUT(K, **settings).fit(pieces))
    for key, expected in columns.items():
        assert not missing(expected, pd.read_csv(io.BytesIO(DOWNLOADS[key].make(analysis)))), key
    with np.load(io.BytesIO(DOWNLOADS["arrays"].make(analysis))) as saved:
        assert not missing(arrays, saved)


@pytest.mark.parametrize(("key", "name"), [("centres", "Cluster 0"), ("aligned", None)])
def test_exported_series_keep_time_down_the_rows(pieces, key, name):
    analysis = Analysis.from_model(TROUT(K).fit(pieces))
    table = pd.read_csv(io.BytesIO(DOWNLOADS[key].make(analysis)))
    name = name or pieces.names[0]
    assert list(table)[:3] == ["time (s)", f"{name}: x", f"{name}: y"]
    assert len(table) == SAMPLES


@pytest.mark.parametrize("method", ["ward", "k-means"])
def test_released_defaults_can_still_be_spelt_out(pieces, method, tmp_path):
    spelt = {"weights": "adaptive", "boundary": "circular", "alignment": "phase", "method": method}
    assert TROUT(K, **spelt).fit(pieces).n_clusters_ == K
    flags = " ".join(f"--{name} {value}" for name, value in spelt.items())
    assert trout(f"cluster --example heartbeats {flags} --only labels --out", tmp_path).status == 0
