"""Imports run one way, in the order that docs/architecture.md gives."""

import ast
import subprocess
import sys
import tomllib
from functools import cache
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FOLDERS = {"trout_engine": ROOT / "trout_engine", "trout_app": ROOT / "app"}

# Each may import only from those before it.
ORDER = {
    "trout_engine": """
        errors _utils signals preparing datasets alignment spectra faint settings problem graph
        fusion clustering cache _base _kmeans estimator reading answering metadata labelling
        analysis diagnostics export study __init__
    """,
    "trout_app": """
        assets __init__ importing theme warmup weights figures takeaway state components links views
        explorer teaching shell server main cli __main__
    """,
}


@cache
def imports_of(package):
    """Every (module, what it imports) in a package, also inside functions."""
    found = []
    for file in sorted(FOLDERS[package].rglob("*.py")):
        parts = (package, *file.relative_to(FOLDERS[package]).with_suffix("").parts)
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                found += [(parts, alias.name.split(".")) for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                base = resolve_name("." * node.level + (node.module or ""), ".".join(parts[:-1]))
                found += [(parts, [*base.split("."), alias.name]) for alias in node.names]
    return found


@pytest.mark.parametrize("package", FOLDERS)
def test_imports_run_one_way(package):
    order = ORDER[package].split()
    backwards = {
        f"{'.'.join(module)} imports {'.'.join(target[:2])}"
        for module, target in imports_of(package)
        if target[0] == package and order.index(target[1]) > order.index(module[1])
    }
    assert not backwards


def test_the_readers_import_in_no_circle():
    imports = [pair for pair in imports_of("trout_engine") if pair[0][1] == "reading"]
    modules = {module for module, _ in imports}
    needs = {module: set() for module in modules}
    for module, target in imports:
        needs[module] |= {tuple(target), tuple(target[:-1])} & modules
    assert len(list(TopologicalSorter(needs).static_order())) == len(modules) > 50


def test_the_library_knows_nothing_of_the_dashboard():
    forbidden = {"panel", "panel_material_ui", "bokeh", "holoviews", "param", "trout_app", "app"}
    assert not {target[0] for _, target in imports_of("trout_engine")} & forbidden


def test_the_app_imports_the_engines_packages_and_not_their_files():
    targets = {tuple(target) for _, target in imports_of("trout_app")}
    # The last part of a target is the imported name.
    assert not {target for target in targets if target[0] == "trout_engine" and len(target) > 3}


def test_file_formats_are_imported_when_first_needed():
    late = {"edfio", "h5py", "matplotlib", "python_calamine", "soundfile", "wfdb"}
    late |= {"c3d", "comtrade", "mne", "neo", "nptdms", "pymseed", "av", "obspy", "pyxdf"}
    code = "import sys, trout_engine; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not late & set(loaded.stdout.split())


def test_the_dashboard_starts_without_the_slowest_imports():
    code = "import sys, trout_app.server; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert not {"numba", "sklearn", "scipy.signal", "scipy.stats"} & set(loaded.split())


def test_every_package_is_listed_for_the_wheel():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]
    found = {
        ".".join((package, *file.relative_to(folder).parts[:-1]))
        for package, folder in FOLDERS.items()
        for file in folder.rglob("*.py")
    }
    assert set(listed["packages"]) == {*found, "trout_app.assets"}
