"""What the options and their choices are called on the page. Their help comes from the engine."""

import re
from dataclasses import fields
from typing import Any

from trout_engine.preparing import Preparation
from trout_engine.reading import ReadOptions
from trout_engine.settings import Settings

from ..figures.wording import in_family_words

LABELS = {
    "alignment": "Line series up by",
    "amplitude": "Differences in size",
    "method": "Method",
    "norm": "Fusion norm",
    "max_shift": "Largest shift (samples)",
    "boundary": "Ends of the series",
    "soft_fit": "Weigh every shift of faint shapes",
    "denoise": "Ignore white noise",
    "loudness": "Loudness of channels",
    "n_neighbors": "Neighbours",
    "tol": "Tolerance",
    "max_iter": "Most steps at each λ",
    "selection": "Frequency selection",
    "selection_norm": "Keep a frequency if",
    "n_bands": "Number of bands",
    "n_init": "Starts",
    "random_state": "Seed",
    "sample_rate": "Sample rate (Hz)",
    "layout": "Each series is",
    "columns": "Signal columns",
    "channels": "Channels of one series",
    "header": "Row with the column names",
    "decimal": "Decimal mark",
    "encoding": "Character set",
    "day_first": "Dates begin with the day",
    "missing": "Marks for missing values",
    "cut": "Cut recordings",
    "join_channels": "Keep channels together",
    "group_by_source": "Recordings are classes",
    "min_duration": "Shortest burst",
    "min_rise": "Least rise (dB)",
    "drift_window": "Drift is slower than",
    "rhythm": "Let rhythm count",
    "start": "Read from",
    "stop": "Read up to",
    "width": "Width (mm)",
    "height": "Height (mm)",
    "dpi": "Resolution (dots per inch)",
    "quantity": "What was measured",
    "window": "Length of a piece",
    "overlap": "Overlap (0 to 1)",
    "before": "Length before the mark",
    "polarity": "Peaks that point",
    "spacing": "Least distance between events",
    "representation": "Compare by",
    "min_height": "Least peak height",
    "at": "Times to cut at",
    "like": "Examples",
    "pattern": "What the search learnt",
    "min_score": "Least likeness",
    "add_marks": "Marks added by hand",
    "remove_marks": "Marks deleted by hand",
    "to_offset": "End where the annotation ends",
    "annotations": "Annotations to cut at",
    "keep_faults": "Keep glitches and flat stretches",
    "tiers": "Tiers of the TextGrid",
    "max_pieces": "Most pieces",
    "lengths": "Unequal lengths",
    "resample_rate": "Resample to (Hz)",
    "max_missing": "Largest share of gaps",
    "drop_incomplete": "Leave out gappy series",
    "detrend": "Remove",
    "min_frequency": "Lowest frequency (Hz)",
    "max_frequency": "Highest frequency (Hz)",
    "normalize": "Scale each series alike",
    "n_clusters": "Families",
    "min_cluster_size": "Smallest family",
}

CHOICES: dict[str, dict[Any, str]] = {
    "alignment": {
        "shift": "Shifting in time",
        "phase": "Turning the phase",
        "none": "Nothing (as recorded)",
        "unitary": "Mixing the channels",
        "rotation": "Rotating the sensor",
        "rotation+shift": "Rotating and shifting",
    },
    "loudness": {"auto": "Automatic", "count": "Compare by it", "ignore": "Ignore"},
    "amplitude": {
        "auto": "Automatic",
        "keep": "Count as different",
        "adjust": "Ignore: shape only",
    },
    "method": {
        "fusion": "Fusion path (TROUT)",
        "biclustering": "Fusion with frequency bands",
        "ward": "Hierarchical, Ward",
        "average": "Hierarchical, average",
        "complete": "Hierarchical, complete",
    },
    "norm": {2: "ℓ2: whole spectrum", 1: "ℓ1: each frequency", "inf": "ℓ∞: largest difference"},
    "weights": {"auto": "Automatic", "rbf": "Nearest neighbours (RBF)"},
    "solver": {"one-step": "One-step (fast)", "exact": "Exact (slow)"},
    "boundary": {
        "auto": "Automatic",
        "circular": "Wrap round",
        "pad": "Pad",
        "open": "Open: compare the overlap",
    },
    "representation": {
        "auto": "Automatic",
        "waveform": "Waveforms",
        "spectrogram": "Spectrograms",
        "spectrum": "Spectra",
    },
    "selection_norm": {"group": "Many series differ on it", "l1": "Any series differs on it"},
    "layout": {"columns": "A column", "rows": "A row", "long": "A run of rows (long form)"},
    "decimal": {".": "Point", ",": "Comma"},
    "time_unit": {
        "s": "Seconds",
        "ms": "Milliseconds",
        "us": "Microseconds",
        "ns": "Nanoseconds",
        "min": "Minutes",
        "h": "Hours",
        "d": "Days",
    },
    "day_first": {True: "Yes", False: "No"},
    "cut": {
        None: "Do not cut",
        "auto": "As suggested",
        "bursts": "Into bursts",
        "windows": "Into windows",
        "peaks": "Around peaks",
        "like": "Around similar events",
        "annotations": "Around annotations",
        "times": "At listed times",
    },
    "polarity": {None: "Either way", "positive": "Up", "negative": "Down"},
    "detrend": {
        "none": "Nothing",
        "mean": "The mean",
        "linear": "A straight trend",
        "drift": "A wandering baseline",
    },
    "taper": {None: "None", "dpss": "DPSS"},
}

_KEYWORDS = {
    option.name for kind in (Settings, ReadOptions, Preparation) for option in fields(kind)
}
_CHOSEN = re.compile(r'"[^"]*"|\b(?P<name>[a-z_]+) is "(?P<choice>[a-z+]+)"')
_VALUE = r"'[^'\s]*'|-?\d+(?:\.\d+)?|True|False"
# A keyword of one word is also plain English. It is a keyword where it is given a value, begins a
# sentence in lower case, or follows a verb that asks for it. Double quotes hold the user's words.
_KEYWORD = re.compile(
    rf"""
    "[^"]*"
    | (?<![\w./\\-]) (?P<name>[a-z_]+) = (?P<values>(?:{_VALUE}) (?:,?\ or\ (?:{_VALUE}))*)
    | (?<![\w./\\-]) [a-z]+(?:_[a-z]+)+ (?![\w/\\:=-]|\.\w)
    | (?:^|(?<=[.:]\ )) [a-z]+ (?=\ (?:is|has|names|needs|applies|must)\b)
    | (?<=\b[Ll]eave\ ) [a-z]+ (?=\ out\b)
    | (?:(?<=\b[Ss]et\ )|(?<=\b[Gg]ive\ )|(?<=\b(?:where|Lower|Raise)\ )|(?<=\banother\ ))
      [a-z]+ (?![\w=-])
    """,
    re.VERBOSE,
)


def label_of(name: str) -> str:
    return LABELS.get(name, name.replace("_", " ").capitalize())


def in_labels(message: str) -> str:
    """``message`` with each keyword and choice as the page calls it; the user's words stay."""

    def chosen(found: re.Match[str]) -> str:
        label = CHOICES.get(found["name"] or "", {}).get(found["choice"])
        return f"“{label_of(found['name'])}” is “{label}”" if label else found[0]

    def labelled(found: re.Match[str]) -> str:
        name = found["name"] or found[0]
        if name not in LABELS and name not in _KEYWORDS:
            return found[0]
        if not found["name"]:
            return f"“{label_of(name)}”"
        values = re.sub(_VALUE, lambda value: _choice_in_words(name, value[0]), found["values"])
        return f"“{label_of(name)}” = {values}"

    return in_family_words(_KEYWORD.sub(labelled, _CHOSEN.sub(chosen, message)))


def _choice_in_words(name: str, literal: str) -> str:
    if literal.startswith("'"):
        return f"“{choice_label(name, literal[1:-1])}”"
    return {"True": "on", "False": "off"}.get(literal, literal)


def choice_label(name: str, choice: Any) -> str:
    usual = "Automatic" if choice is None else str(choice).capitalize()
    return CHOICES.get(name, {}).get(choice, usual)


def rounded(rate: float) -> str:
    """A sample rate, to no more digits than an estimate from a file's times deserves."""
    return f"{rate:,.0f}" if rate >= 1e4 else f"{rate:,.5g}"


def written(name: str, value: Any) -> str:
    """An option's value in words."""
    if isinstance(value, tuple | list):
        shown = ", ".join(map(str, value[:6]))
        return shown if len(value) <= 6 else f"{shown} and {len(value) - 6:,} more"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, str | int | None):
        return CHOICES.get(name, {}).get(value, "automatic" if value is None else str(value))
    return "Your own matrix"
