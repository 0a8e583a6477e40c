"""Channels of trigger codes, whose steps are events."""

import re
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from .._utils.text import counted, listed
from .series import Event, Findings

CODES = "trigger codes, not a signal"
REACH = 2
"""How many samples to either side decide whether an event begins at one."""
_NAME = re.compile(
    r"(trig(ger)?s?|markers?|events?)([ _-]?(channel|code|id|in|value))?[ _-]?\d*|sti ?\d+"
    r"|(stim(ulus)?|ttl)[ _-]?\d*",
    re.IGNORECASE,
)
# Codes are held, and rest in between. Noise on an analogue line rises at every other sample.
_MOST_RISES = 0.25


def says_trigger(name: str) -> bool:
    return bool(_NAME.fullmatch(name.strip()))


def find_triggers(
    channels: Mapping[str, np.ndarray], findings: Findings, within: slice = slice(0, None)
) -> tuple[Event, ...]:
    """The events on some channels that begin `within` these samples, each named by its code."""
    events: set[tuple[float, str]] = set()
    senders: dict[str, set[frozenset[float]]] = defaultdict(set)
    for name, values in channels.items():
        onsets, codes = _onsets(values, name, findings)
        own = (within.start <= onsets) & (onsets < (within.stop or np.inf))
        onsets, codes = onsets[own].astype(float), codes[own]
        if len(onsets) > max(_MOST_RISES * len(values), 10):
            findings.note(f"{listed([name])} changes too often for trigger codes, and gives none.")
        elif len(onsets):
            findings.note(f"Read {counted(len(onsets), 'annotation')} from {listed([name])}.")
            events.update(zip(onsets.tolist(), map(str, codes.tolist()), strict=True))
            for code in np.unique(codes):
                senders[str(code)].add(frozenset(onsets[codes == code].tolist()))
    if shared := [code for code, own in senders.items() if len(own) > 1]:
        findings.note(
            f"Several trigger channels send {listed(shared)}, which is one label for all."
        )
    return tuple(sorted(events))


def _onsets(values: np.ndarray, name: str, findings: Findings) -> tuple[np.ndarray, np.ndarray]:
    """Where the code rises, and to what.

    This is `mne.find_events` with ``uint_cast``. Its ``min_duration`` would mend lines that switch
    a sample apart, but would also drop every pulse of one sample, so that is done here.
    """
    starts = np.concatenate([[0], np.flatnonzero(np.diff(values) != 0) + 1])
    is_known = np.isfinite(values[starts])
    codes = np.rint(np.where(is_known, values[starts], 0)).astype(np.int64)
    # The highest line is stored as a sign.
    codes = np.where(codes < 0, codes & np.where(codes < -(2**15), 2**32 - 1, 2**16 - 1), codes)
    before, code, after = codes[:-2], codes[1:-1], codes[2:]
    is_passing = np.zeros(len(codes), dtype=bool)
    is_passing[1:-1] = (
        (np.diff(starts)[1:] == 1)
        & ((code ^ before) & (code ^ after) == 0)  # each line is as it was, or as it will be
        & (code != before)
        & (code != after)
        & (code != 0)
    )
    if (is_passing[1:] & (np.diff(codes) > 0)).any():
        findings.note(f"Some lines of {listed([name])} switch a sample apart. Took those as one.")
    starts, codes, is_known = starts[~is_passing], codes[~is_passing], is_known[~is_passing]
    if ((np.diff(codes) < 0) & (codes[1:] != 0)).any():
        findings.note(
            f"At times {listed([name])} falls from one code to another, and not to 0. Only a rise "
            "is an event, as in MNE."
        )
    rises = np.flatnonzero((np.diff(codes) > 0) & is_known[:-1]) + 1
    return starts[rises], codes[rises]
