"""Which software made a result."""

import platform
from importlib.metadata import PackageNotFoundError, version

_PACKAGES = {
    "TROUT": "trout-engine",
    "NumPy": "numpy",
    "SciPy": "scipy",
    "Numba": "numba",
    "pandas": "pandas",
    "scikit-learn": "scikit-learn",
}


def software_versions() -> dict[str, str]:
    """The versions of TROUT, of the libraries that its numbers depend on, and of Python."""
    found = {title: _version(package) for title, package in _PACKAGES.items()}
    return found | {"Python": platform.python_version()}


def _version(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:  # run from a checkout that was never installed
        return "unknown"
