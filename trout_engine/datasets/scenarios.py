"""The three simulated scenarios of Weylandt and Michailidis."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from .._utils.checks import check_count
from ..errors import TroutError
from .planting import Planted, add_noise, as_signals, delay, shuffled_labels, turn_bins

_CLASSES = {
    1: ("sine", "triangle", "square"),
    2: ("3 cycles", "5 cycles", "8 cycles"),
    3: ("phase 0°", "phase 120°", "phase 240°"),
}
# The fastest template has 8 cycles, which must lie below the Nyquist frequency.
_FEWEST_SAMPLES = 17


@dataclass(frozen=True, eq=False, kw_only=True)
class Simulation(Planted):
    """One draw of a scenario: `Planted` with three templates, and the angles behind it.

    Attributes
    ----------
    thetas : ndarray of shape (series,)
        Each series' θ in radians. A delay lags it by ``shifts`` = θ/2π of its length; phase
        noise multiplies its bins by exp(iθ) and leaves ``shifts`` at zero.
    oracle : ndarray of shape (series, samples)
        The noisy series with the planted misalignment undone.

    Examples
    --------
    >>> from trout_engine.datasets import make_scenario
    >>> sample = make_scenario(1, misalignment="phase")
    >>> sample.thetas.shape, sample.oracle.shape
    ((60,), (60, 128))
    """

    thetas: np.ndarray
    oracle: np.ndarray


def make_scenario(
    number: int,
    *,
    snr: float = 3.0,
    kappa: float = 10.0,
    misalignment: Literal["delay", "phase"] = "delay",
    per_class: int = 20,
    samples: int = 128,
    seed: int = 0,
) -> Simulation:
    """Draw three classes of noisy, misaligned series, one second long, in random order.

    Parameters
    ----------
    number : {1, 2, 3}
        The scenario. 1 is a sine, a triangle and a square wave of 4 cycles; 2 is sines of 3, 5 and
        8 cycles; and 3 is sin(2π·3t) + sin(2π·6t + φ), with φ = 0, 2π/3 and 4π/3.
    snr : float, default=3.0
        Signal variance over noise variance; ``inf`` for no noise.
    kappa : float, default=10.0
        The von Mises concentration of each series' angle θ: 0 is uniform, and ``inf`` is no
        misalignment.
    misalignment : {"delay", "phase"}, default="delay"
        Whether θ delays a series circularly or, as in the paper, rotates all its bins alike.
    per_class : int, default=20
        The series in each class.
    samples : int, default=128
        The length of each series; at least 17.
    seed : int, default=0
        The same seed gives the same series.

    Returns
    -------
    Simulation
        The ``signals``, and the truth behind them.

    References
    ----------
    Weylandt and Michailidis, *Automatic Registration and Clustering of Time Series*,
    arXiv:2012.04756.

    Examples
    --------
    >>> from trout_engine.datasets import make_scenario
    >>> make_scenario(3, kappa=0.1).signals.values.shape
    (60, 128)
    """
    if number not in _CLASSES:
        raise TroutError(f"number must be 1, 2 or 3, not {number!r}.")
    if misalignment not in ("delay", "phase"):
        raise TroutError(f'misalignment must be "delay" or "phase", not {misalignment!r}.')
    if not kappa >= 0:
        raise TroutError(f"kappa must be 0 or more (inf for no misalignment), not {kappa!r}.")
    check_count("samples", samples, at_least=_FEWEST_SAMPLES)

    # Separate streams, so that a change of kappa leaves the order and the noise as they were.
    order_rng, theta_rng, noise_rng = np.random.default_rng(seed).spawn(3)
    labels = shuffled_labels(3, per_class, order_rng)
    templates = _templates(number, samples)
    count = len(labels)
    thetas = np.zeros(count) if np.isinf(kappa) else theta_rng.vonmises(0, kappa, count)
    if misalignment == "delay":
        shifts = thetas / (2 * np.pi) * samples
        values = add_noise(delay(templates[labels], shifts), snr, noise_rng)
        oracle = delay(values, -shifts)
    else:
        shifts = np.zeros(count)
        values = add_noise(turn_bins(templates[labels], thetas[:, None]), snr, noise_rng)
        oracle = turn_bins(values, -thetas[:, None])
    signals = as_signals(
        values, labels, _CLASSES[number], noun="series", sample_rate=samples, unit="a.u."
    )
    return Simulation(
        signals=signals,
        labels=labels,
        templates=templates,
        shifts=shifts,
        thetas=thetas,
        oracle=oracle,
    )


def _templates(number: int, samples: int) -> np.ndarray:
    times = np.arange(samples) / samples
    if number == 1:
        # Whole numbers keep rounding from moving the square wave's edges.
        cycle = (4 * np.arange(samples) % samples) / samples
        triangle = 1 - 4 * np.abs((cycle + 0.25) % 1 - 0.5)
        return np.array([np.sin(2 * np.pi * cycle), triangle, np.where(cycle < 0.5, 1.0, -1.0)])
    if number == 2:
        return np.sin(2 * np.pi * np.outer([3, 5, 8], times))
    phases = 2 * np.pi * np.arange(3)[:, None] / 3
    return np.sin(2 * np.pi * 3 * times) + np.sin(2 * np.pi * 6 * times + phases)
