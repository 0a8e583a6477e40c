"""All that an analysis teaches: how to read, cut and prepare a recording, and the families."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .._utils.rows import with_channels
from .._utils.text import counted, listed
from ..clustering.labelling import Labeller
from ..errors import TroutError
from ..preparing import Preparation, keep_series, run_steps
from ..preparing.channels import matching, recordings_in
from ..preparing.marks import NoEventsError
from ..preparing.spans import in_samples
from ..reading import ReadOptions
from ..reading.blocks import Block, Margin
from ..signals import Signals
from .table import event_table

# A block reaches this many pieces into its neighbours, so that filters have settled and the rhythm
# is known where its own part begins.
_MARGIN_IN_WINDOWS = 30
# Uncut series are cropped to the taught length, unless more than half of them would be lost.
_MOST_TIMES_LONGER = 2
_PARTICULARS = re.compile(r'"[^"]*"|\([^)]*\)|[\d.,]+|s\b')


@dataclass(frozen=True, eq=False, kw_only=True)
class Template:
    """It is small, and can be sent to another process.

    Attributes
    ----------
    labeller : Labeller
    reading : ReadOptions
    preparation : Preparation
        With all that was taken from the data filled in.
    like : Signals
        One of the clustered series, with the notes on all.
    leads : tuple of str
        The names of the recorded series that the analysis was made of.
    unit : str or None
        That of the recordings, where it matters.
    names : tuple of str
    noise : int or None
        The cluster that is no family.
    tolerance : float
    """

    labeller: Labeller
    reading: ReadOptions
    preparation: Preparation
    like: Signals
    leads: tuple[str, ...]
    unit: str | None
    names: tuple[str, ...]
    noise: int | None
    tolerance: float

    @property
    def margin(self) -> Margin | None:
        """How far blocks must overlap; None if nothing is cut."""
        options, rate = self.preparation, self.like.sample_rate
        if options.cut is None or options.window is None:
            return None
        rate = options.resample_rate or rate
        spans = (("window", options.window), ("drift_window", options.drift_window or 0))
        window, drift = (in_samples(name, span, rate) for name, span in spans)
        return Margin(max(_MARGIN_IN_WINDOWS * window, 2 * drift), rate)

    def label(self, blocks: Iterable[Block]) -> tuple[pd.DataFrame, tuple[str, ...]]:
        """The table of one file's events, and notes on it."""
        tables, nothing = [], None
        notes: dict[str, str] = {}
        for block in blocks:
            try:
                pieces, said = self._pieces(block.signals)
            except NoEventsError as error:
                nothing = error
                if np.isnan(block.signals.values).any():
                    notes["gaps"] = "A stretch with gaps gave no events."
                continue
            notes = {_kind(note): note for note in said} | notes
            pieces = keep_series(pieces, np.flatnonzero(block.owns(pieces)))
            if pieces.names:
                tables.append(self._table(pieces))
        if not tables:
            if nothing and self.preparation.cut not in ("peaks", "bursts"):
                raise nothing
            return self._table(self.like)[:0], ("No events were found.", *notes.values())
        return _in_order(tables), tuple(notes.values())

    def _table(self, pieces: Signals) -> pd.DataFrame:
        fit = self.labeller(pieces, self.tolerance)
        labels = np.where(fit.labels == self.noise, -1, fit.labels)
        is_shifted = "shift" in self.labeller.problem.settings.alignment
        table = event_table(
            pieces,
            labels,
            self.names,
            shifts=fit.shifts if is_shifted else None,
            phase=fit.phases,
            gain=fit.gains,
            distance=fit.distances,
            outlier=labels < 0,
            attached=False,
        )
        return table.assign(nearest_cluster=fit.nearest)

    def _pieces(self, signals: Signals) -> tuple[Signals, list[str]]:
        """The series, prepared as the taught ones were, and notes on what had to be assumed."""
        options, like, notes = self.preparation, self.like, []
        if self.unit and signals.unit and signals.unit != self.unit:
            raise TroutError(
                f"It is in {signals.unit}, but the analysis is in {self.unit}. Convert it, or "
                "teach with normalize."
            )
        rate = options.resample_rate or like.sample_rate
        if rate and not (signals.sample_rate or signals.rates or signals.time_unit == "s"):
            signals = replace(signals, sample_rate=rate)
            notes.append(f"It states no sample rate. Took that of the analysis, {rate:g} Hz.")
        options = replace(options, resample_rate=rate)
        if options.annotations:
            present = {mark.label for mark in signals.annotations}
            if not (wanted := [label for label in options.annotations if label in present]):
                raise NoEventsError(f"It has no annotation {listed(options.annotations)}.")
            options = replace(options, annotations=wanted)
        channels = with_channels(like.values).shape[1]
        if options.cut and channels > 1 and signals.values.ndim == 2:
            signals = _only(signals, like.channel_names or ())
            options = replace(options, join_channels=True)
        elif options.cut and len(self.leads) == 1 and signals.origins:
            signals = _only(signals, self.leads)
        if not options.cut and options.lengths != "resample":
            _check_length(signals, like)
        pieces, _ = run_steps(signals, options, like.values.shape[-1])
        notes += _new_notes(pieces.notes[len(signals.notes) :], like.notes)
        if (found := with_channels(pieces.values).shape[1]) != channels:
            raise TroutError(
                f"It has {counted(found, 'channel')}, but the analysis has {channels}"
                f"{': ' + listed(like.channel_names) if like.channel_names else ''}. Set channels "
                "to as many."
            )
        if np.iscomplexobj(pieces.values) and not np.iscomplexobj(like.values):
            raise TroutError("It is complex, but the analysis is of real series.")
        if pieces.channel_names and like.channel_names not in (None, pieces.channel_names):
            order = matching(like.channel_names or (), pieces.channel_names)
            names = tuple(pieces.channel_names[place] for place in order)
            pieces = replace(pieces, values=pieces.values[:, order], channel_names=names)
            if names != like.channel_names:
                notes.append(f"Took {listed(names)} for {listed(like.channel_names or ())}.")
        return pieces, notes


def _kind(sentence: str) -> str:
    """What it says, whatever its numbers and names."""
    return _PARTICULARS.sub("", sentence)


def _new_notes(notes: Sequence[str], taught: Sequence[str]) -> list[str]:
    """The sentences on what was done to new data, but not to the taught."""
    known = {_kind(sentence) for note in taught for sentence in re.split(r"(?<=\.) ", note)}
    sentences = (sentence for note in notes for sentence in re.split(r"(?<=\.) ", note))
    return [sentence for sentence in sentences if _kind(sentence) not in known]


def _check_length(signals: Signals, like: Signals) -> None:
    rates = signals.sample_rate, like.sample_rate
    samples = signals.values.shape[-1] * (rates[1] / rates[0] if rates[0] and rates[1] else 1)
    if samples > _MOST_TIMES_LONGER * like.values.shape[-1]:
        raise TroutError(
            f"Its series have {round(samples):,} samples, but the analysis is of uncut series of "
            f"{like.values.shape[-1]:,}. Give series like those, or teach with a cut."
        )


def check_prepared_alike(pieces: Signals, like: Signals) -> None:
    """Pieces that come ready cut cannot be prepared again."""
    theirs, ours = pieces.recipe or {}, like.recipe or {}
    steps = ("resample_rate", "normalize", "taper", "min_frequency", "max_frequency")
    for name in steps if theirs and ours else ():
        if theirs.get(name) != ours.get(name):
            raise TroutError(
                f"These pieces have {name}={theirs.get(name)}, but the analysis has "
                f"{name}={ours.get(name)}. Give the uncut recording instead."
            )


def _only(signals: Signals, channels: Sequence[str]) -> Signals:
    """Only the series with these names, if each recording has them all."""
    names = [name for _, name in signals.origins] if signals.origins else signals.names
    rows = [row for row, name in enumerate(names) if name in channels]
    recordings = len(recordings_in(signals)) if signals.origins else 1
    has_more = len(names) > len(rows) == recordings * len(channels)
    return keep_series(signals, np.array(rows)) if has_more else signals


def _in_order(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """The blocks' tables as one, recording by recording, with the intervals between blocks."""
    table = pd.concat(tables, ignore_index=True)
    if len(tables) == 1 or "mark" not in table:
        return table
    table = table.iloc[np.argsort(pd.factorize(table["source"])[0], kind="stable")]
    for ending in ("", "_seconds"):
        if f"mark{ending}" in table:
            marks = table.groupby("source")[f"mark{ending}"]
            for side, steps in (("before", marks.diff()), ("after", -marks.diff(-1))):
                column = f"interval_{side}{ending}"
                table[column] = table[column].fillna(steps)
    return table.reset_index(drop=True)
