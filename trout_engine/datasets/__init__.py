"""Generated series with a known answer, for lessons, tests and benchmarks."""

from .examples import ALL_EXAMPLES as ALL_EXAMPLES, EXAMPLES, RECORDINGS, Example
from .extensions import (
    make_iq_bursts,
    make_mixed_channels,
    make_rotated_sensors,
    make_scaled_shapes,
)
from .faint import make_faint_responses as make_faint_responses
from .groupings import make_call_families, make_evoked_responses
from .long_recordings import Recording, make_ecg, make_machine, make_song, make_walk
from .planting import (
    Planted,
    add_noise as add_noise,
    as_signals as as_signals,
    bump as bump,
    delay as delay,
    shuffled_labels as shuffled_labels,
    turn_bins as turn_bins,
)
from .recordings import make_heartbeats, make_step_responses as make_step_responses, make_vibration
from .scenarios import Simulation, make_scenario
from .sounds import make_calls as make_calls
from .spectral import make_faint_tones, make_rhythms

__all__ = [
    "EXAMPLES",
    "RECORDINGS",
    "Example",
    "Planted",
    "Recording",
    "Simulation",
    "make_call_families",
    "make_ecg",
    "make_evoked_responses",
    "make_faint_tones",
    "make_heartbeats",
    "make_iq_bursts",
    "make_machine",
    "make_mixed_channels",
    "make_rhythms",
    "make_rotated_sensors",
    "make_scaled_shapes",
    "make_scenario",
    "make_song",
    "make_vibration",
    "make_walk",
]
