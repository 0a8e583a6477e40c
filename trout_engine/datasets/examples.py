"""The table of examples that the dashboard and the command line offer."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from ..signals import Signals
from .extensions import (
    make_iq_bursts,
    make_mixed_channels,
    make_rotated_sensors,
    make_scaled_shapes,
)
from .groupings import make_call_families, make_evoked_responses
from .long_recordings import Recording, make_ecg, make_machine, make_song
from .planting import Planted
from .recordings import make_heartbeats, make_step_responses, make_vibration
from .scenarios import make_scenario
from .sounds import make_calls
from .spectral import make_faint_tones, make_rhythms


@dataclass(frozen=True)
class Example:
    """A generated data set, what to look for in it, and the `TROUT` keywords that suit it.

    Attributes
    ----------
    title, description : str
    generator : callable
        Takes a ``seed``, and gives the data with its planted truth.
    settings : mapping

    Examples
    --------
    >>> from trout_engine.datasets import EXAMPLES
    >>> EXAMPLES["heartbeats"].make().values.shape
    (60, 256)
    """

    title: str
    description: str
    generator: Callable[..., Planted | Recording]
    settings: Mapping[str, Any] = field(default_factory=dict)

    def make(self, seed: int = 0) -> Signals:
        """Draw the data.

        Parameters
        ----------
        seed : int

        Returns
        -------
        Signals
            Series with their true classes as ``groups``, or one uncut recording.
        """
        return self.generator(seed=seed).signals


EXAMPLES: dict[str, Example] = {
    "heartbeats": Example(
        "Heartbeats",
        "Simulated beats of three kinds, each a little early or late. Their plain average is a "
        "blur; once they are aligned, each kind shows its own waves.",
        make_heartbeats,
    ),
    "waveforms": Example(
        "Sine, triangle and square",
        "The paper's first scenario, with delays: three noisy waveforms of one frequency. Only "
        "faint harmonics and a little height tell the sine from the triangle.",
        partial(make_scenario, 1),
        {"boundary": "circular"},
    ),
    "frequencies": Example(
        "Three frequencies",
        "The paper's second scenario, with delays: sines of 3, 5 and 8 cycles. Each cluster has "
        "one peak in its spectrum.",
        partial(make_scenario, 2),
        {"boundary": "circular"},
    ),
    "relative-phase": Example(
        "Same spectrum, different shape",
        "The paper's third scenario, with delays: the same two tones in every series. Power "
        "spectra cannot tell the classes apart, since only the phase between the tones differs.",
        partial(make_scenario, 3),
        {"boundary": "circular"},
    ),
    "vibration": Example(
        "Machine vibration",
        "Two turns of a shaft, recorded from random start times. Imbalance raises the 32 Hz peak, "
        "a misaligned shaft adds harmonics, and a bearing fault rings near 700 Hz.",
        make_vibration,
        {"boundary": "circular"},
    ),
    "calls": Example(
        "Calls that never repeat",
        "Three calls: one loud note, and then different sweeps. The pitch wanders, so no two takes "
        "share a waveform, and their spectrograms are compared. Listen to each cluster.",
        make_calls,
    ),
    "steps": Example(
        "Step responses",
        "Three systems answer a step, early or late. Such curves end higher than they begin, so "
        "nothing may wrap round: they are compared only where they overlap.",
        make_step_responses,
    ),
    "gains": Example(
        "Shapes at different gains",
        "Three pulse shapes at gains from 0.1 to 10. With amplitudes adjusted they group by "
        "shape; with amplitudes kept, size gets in the way.",
        make_scaled_shapes,
        {"amplitude": "adjust"},
    ),
    "mixed-channels": Example(
        "Mixed channels",
        "Three sources, seen through sensors that mix their channels and phases differently in "
        "every trial. No delay lines the trials up, but a unitary alignment unmixes them.",
        make_mixed_channels,
        {"alignment": "unitary"},
    ),
    "rotated-sensors": Example(
        "Rotated motion sensors",
        "Three gestures, recorded early or late by an accelerometer that points a different way "
        "each time. They match only once both the rotation and the delay are undone.",
        make_rotated_sensors,
        {"alignment": "rotation+shift"},
    ),
    "iq-bursts": Example(
        "Radio bursts (I/Q)",
        "Complex bursts with unknown carrier phases. The rising and falling chirps have the same "
        "power spectrum, yet phase alignment separates them.",
        make_iq_bursts,
        {"alignment": "phase"},
    ),
    "faint-tones": Example(
        "Faint tones under a hum",
        "One loud hum, with a faint tone at 11, 23 or 38 Hz. The noise of all the other "
        "frequencies hides the three kinds; frequency selection finds the tones and the kinds.",
        make_faint_tones,
        {"selection": 0.3},
    ),
    "rhythms": Example(
        "Rhythms in bands",
        "Noise-like recordings of three states that differ in how loud five bands are. No two "
        "share a waveform to align; biclustering finds the states and the bands together.",
        make_rhythms,
        {"method": "biclustering"},
    ),
    "evoked": Example(
        "Responses buried in noise",
        "Three evoked responses with more noise than signal. Two noisy trials say little about "
        "each other, but a mean of twenty is clean: k-means compares each trial with such means. "
        "The clusters overlap, so ask for 3.",
        make_evoked_responses,
        {"method": "k-means"},
    ),
    "families": Example(
        "Families of calls",
        "Three families of calls, each with two dialects. Average linkage shows both levels in "
        "one tree, whose heights are distances: cut it at 6 clusters, then at 3.",
        make_call_families,
        {"method": "average"},
    ),
}
"""Sets of series, each of which shows one idea, by name."""

RECORDINGS: dict[str, Example] = {
    "ecg": Example(
        "Recording: heartbeats",
        "Four minutes of a simulated two-lead ECG with four kinds of beat. One differs from the "
        "normal kind only in coming early.",
        partial(make_ecg, shares=(0.75, 0.1, 0.07, 0.08)),
    ),
    "song": Example(
        "Recording: birdsong",
        "A simulated song of four kinds of syllable, over a hiss and a rumble.",
        make_song,
    ),
    "machine": Example(
        "Recording: vibration",
        "A simulated machine that is healthy, has a bearing fault and has a loose mount, in turn.",
        make_machine,
    ),
}
"""Whole recordings, which have yet to be cut, by name."""

ALL_EXAMPLES = EXAMPLES | RECORDINGS
