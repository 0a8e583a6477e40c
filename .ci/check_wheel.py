"""Build the wheel, and use it away from the checkout, from a read-only installation."""

import os
import shutil
import socket
import subprocess
import sys
import sysconfig
import tempfile
import time
import urllib.request
import venv
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
INSTALLED_AS = {"trout_engine": "trout_engine", "app": "trout_app", "assets": "trout_app/assets"}


def run(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def build(folder: Path) -> Path:
    """The wheel of the tracked files, once it is seen to hold all of them and nothing else."""
    tracked = [Path(name) for name in run("git", "-C", ROOT, "ls-files").splitlines()]
    for name in tracked:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, folder / name)
    run(sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", folder / "dist", folder)
    (wheel,) = (folder / "dist").glob("*.whl")

    expected = {
        "/".join((INSTALLED_AS[name.parts[0]], *name.parts[1:]))
        for name in tracked
        if name.parts[0] in INSTALLED_AS and name.suffix != ".png"
    }
    with zipfile.ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if ".dist-info/" not in name}
    if packed != expected:
        sys.exit(f"The wheel lacks {expected - packed or 'nothing'}; extra: {packed - expected}")
    return wheel


def install(wheel: Path, folder: Path) -> Path:
    """The `trout` command of a new environment that borrows this one's dependencies."""
    venv.create(folder)
    python = folder / "bin" / "python"
    run(sys.executable, "-m", "pip", "--python", python, "install", "-q", "--no-deps", wheel)
    (packages,) = folder.glob("lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    # Permissions do not stop root from writing caches; a file in the folder's place does.
    for package in {file.parent for file in packages.rglob("*.py")}:
        shutil.rmtree(package / "__pycache__", ignore_errors=True)
        (package / "__pycache__").touch()
    return folder / "bin" / "trout"


def check_serving(trout: Path) -> None:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with subprocess.Popen([trout, "serve", "--no-browser", "--port", str(port)]) as server:
        try:
            for _ in range(240):
                try:
                    if b"TROUT" in direct.open(f"http://127.0.0.1:{port}/", timeout=120).read():
                        return
                except urllib.error.URLError as error:
                    if server.poll() is not None or not isinstance(error.reason, ConnectionError):
                        raise
                time.sleep(0.5)
            sys.exit("The installed dashboard did not serve its page.")
        finally:
            server.terminate()


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        trout = install(build(folder / "source"), folder / "environment")
        os.chdir(folder)
        os.environ["XDG_CACHE_HOME"] = str(folder / "cache")
        os.environ.pop("NUMBA_CACHE_DIR", None)
        run(trout, "cluster", "--example", "heartbeats", "--out", "results", "--quiet")
        for result in ("results/labels.csv", "results/report.html", "cache/numba"):
            if not Path(result).exists():
                sys.exit(f"The installed command did not write {result}.")
        check_serving(trout)
        os.chdir(ROOT)
    print("The wheel works.")


if __name__ == "__main__":
    main()
