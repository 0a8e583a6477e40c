"""Check the installation that the README's first command makes.

``check_install.py install`` runs that command as typed, and ``check_install.py use`` then clusters
with what it installed.
"""

import os
import re
import signal
import subprocess
import sys
import tempfile
import urllib.request
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
INSTALLED_AS = {"trout_engine": "trout_engine", "app": "trout_app", "assets": "trout_app/assets"}


def run(*command: str | Path, cwd: Path = ROOT) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, cwd=cwd).stdout


def check_serving(command: str) -> None:
    """The command installs TROUT, and then serves its page until it is stopped."""
    print(command, flush=True)
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with subprocess.Popen(
        ["bash", "-c", command],
        cwd=ROOT,
        env={**os.environ, "BROWSER": "true"},
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as shell:
        assert shell.stdout is not None
        found = (re.search(r"TROUT is at (http://localhost:\d+/)", line) for line in shell.stdout)
        if (address := next(filter(None, found), None)) is None:
            sys.exit("The README's first command ended without serving.")
        try:
            if b"TROUT" not in direct.open(address[1], timeout=300).read():
                sys.exit("The installed dashboard did not serve its page.")
        finally:
            os.killpg(shell.pid, signal.SIGTERM)


def check_clustering(folder: Path) -> None:
    trout = ROOT / ".venv" / "bin" / "trout"
    run(trout, "cluster", "--example", "heartbeats", "--out", "results", "--quiet", cwd=folder)
    for result in ("results/labels.csv", "results/report.html", "cache/trout/*/*/*.nbi"):
        if not any(folder.glob(result)):
            sys.exit(f"The installed command did not write {result}.")


def check_files() -> None:
    """After use, the installation holds the tracked files and nothing else."""
    (packages,) = (ROOT / ".venv").glob("lib/*/site-packages")
    expected = {
        packages.joinpath(INSTALLED_AS[name.parts[0]], *name.parts[1:])
        for name in map(Path, run("git", "ls-files").splitlines())
        if name.parts[0] in INSTALLED_AS and name.suffix != ".png"
    }
    found = {
        file
        for package in ("trout_engine", "trout_app")
        for file in (packages / package).rglob("*")
        if file.is_file() and file.suffix != ".pyc"
    }
    if found != expected:
        sys.exit(
            f"The installation lacks {expected - found or 'nothing'}; extra: {found - expected}"
        )


def main() -> None:
    readme = (ROOT / "README.md").read_text("utf-8").splitlines()
    with tempfile.TemporaryDirectory() as name:
        os.environ["XDG_CACHE_HOME"] = str(Path(name, "cache"))
        os.environ["TROUT_WORK_DIR"] = str(Path(name, "work"))
        os.environ.pop("NUMBA_CACHE_DIR", None)
        if sys.argv[1:] == ["install"]:
            check_serving(next(line for line in readme if line.endswith("bin/trout serve")))
        else:
            check_clustering(Path(name))
            check_files()
            print("The installation works.")


if __name__ == "__main__":
    main()
