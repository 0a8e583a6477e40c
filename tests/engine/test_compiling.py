import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import trout_engine
from trout_engine._utils.compiling import source_key

ROWS = "from trout_engine._utils.rows import cluster_means as f; import numpy as np; "
MEAN = ROWS + "print(f(np.array([[1.0], [3.0]]), np.zeros(2, int))[0, 0])"


@pytest.fixture
def package(tmp_path):
    """The engine's helpers alone, which import quickly."""
    source, copy = Path(trout_engine.__file__).parent, tmp_path / "site" / "trout_engine"
    shutil.copytree(source / "_utils", copy / "_utils", ignore=shutil.ignore_patterns("__pyc*"))
    shutil.copy(source / "errors.py", copy)
    (copy / "__init__.py").touch()
    return copy


def run(code, package, **variables):
    others = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    return subprocess.run(
        [sys.executable, "-B", "-c", code],
        cwd=package.parent,
        env=others | {name: str(value) for name, value in variables.items()},
        capture_output=True,
        text=True,
        check=True,
    ).stdout.strip()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems name the cache otherwise")
def test_code_goes_to_the_users_cache_and_numbas_setting_stays(package, tmp_path):
    code = f"{MEAN}; import numba; print(repr(numba.config.CACHE_DIR))"
    assert run(code, package, XDG_CACHE_HOME=tmp_path / "cache").split() == ["2.0", "''"]
    assert list((tmp_path / "cache" / "trout").rglob("*.nbi"))
    assert not list(package.rglob("*.nb?"))


def test_without_a_writable_cache_nothing_is_kept(package, tmp_path):
    (tmp_path / "file").touch()
    assert run(MEAN, package, NUMBA_CACHE_DIR=tmp_path / "file") == "2.0"
    assert not list(tmp_path.rglob("*.nb?"))


def test_editing_a_kernel_renews_its_callers_in_other_files(package, tmp_path):
    head = "from ._utils.compiling import kernel\n"
    (package / "outer.py").write_text(f"{head}from .inner import g\n@kernel\ndef f(): return g()\n")
    for answer in ("1", "2"):
        (package / "inner.py").write_text(f"{head}@kernel\ndef g(): return {answer}\n")
        code = "from trout_engine.outer import f; print(f())"
        assert run(code, package, NUMBA_CACHE_DIR=tmp_path / "chosen") == answer
    assert len(list((tmp_path / "chosen").rglob("outer.f*.nbi"))) == 2


def test_editing_plain_python_keeps_the_code(package):
    before = source_key(package)
    (package / "errors.py").write_text("")
    assert source_key(package) == before
