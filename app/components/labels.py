"""What the options and their choices are called on the page. Their help comes from the engine."""

import re
from typing import Any

LABELS = {
    "alignment": "Line series up by",
    "amplitude": "Differences in size",
    "method": "Method",
    "norm": "Fusion norm",
    "max_shift": "Largest shift (samples)",
    "boundary": "Ends of the series",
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

# A keyword of one word is also plain English. It is a keyword where it begins a sentence in lower
# case, or follows a verb that asks for it.
_KEYWORD = re.compile(
    r'"[^"]*"|(?<![\w./\\-])[a-z]+(?:_[a-z]+)+(?![\w/\\:=-]|\.\w)|'
    r"(?:^|(?<=[.:] ))[a-z]+(?= (?:is|has|names|needs|applies)\b)|"
    r"(?:(?<=\b[Ss]et )|(?<=\b[Gg]ive )|(?<=\bwhere )|(?<=\banother ))[a-z]+(?![\w-])"
)


def label_of(name: str) -> str:
    return LABELS.get(name, name.replace("_", " ").capitalize())


def in_labels(message: str) -> str:
    """``message`` with each keyword as the page calls its control; the user's words stay."""

    def labelled(found: re.Match[str]) -> str:
        return f"“{LABELS[found[0]]}”" if found[0] in LABELS else found[0]

    return _KEYWORD.sub(labelled, message)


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
