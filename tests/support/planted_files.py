"""Three known series, and ways to write them down."""

import numpy as np
from numpy.testing import assert_allclose

from trout_engine.reading import load_signals

COUNT = 60
_STEPS = np.arange(COUNT)
WAVES = np.round(
    [
        3 * np.sin(_STEPS / (3 + k) + k) + np.random.default_rng(k).normal(0, 0.1, COUNT)
        for k in range(3)
    ],
    4,
)


def lines(pattern, decimal=".", count=COUNT):
    """One line per sample. `pattern` may use a, b, c, the index i, and t and ms at 100 Hz."""
    rows = (
        pattern.format(a=a, b=b, c=c, i=i, n=i + 1, t=i / 100, ms=10 * i)
        for i, (a, b, c) in enumerate(WAVES.T[:count])
    )
    return "".join(f"{row}\n" for row in rows).replace(".", decimal)


def joined(values, separator=","):
    return separator.join(map(str, values))


def write(folder, content, name="data.csv", encoding="utf-8"):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
    return path


def load(folder, content, **options):
    return load_signals(write(folder, content), **options)


def assert_waves(signals, count=3):
    assert_allclose(signals.values, WAVES[:count], rtol=0, atol=1e-9)
