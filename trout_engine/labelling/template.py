"""All that an analysis teaches: how to read, cut and prepare a recording, and the families."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .._utils.rows import with_channels
from .._utils.text import counted, listed
from .._utils.units import is_same_unit
from ..clustering.labelling import Fit, Labeller
from ..errors import TroutError
from ..preparing import Preparation, keep_series, run_steps
from ..preparing.channels import matching, recordings_in
from ..preparing.coverage import OnFaults, OnGaps, coverage_of, merged
from ..preparing.events.pattern import Pattern
from ..preparing.marks import NoEventsError
from ..preparing.resampling import even_times
from ..preparing.spans import in_samples
from ..reading import ReadOptions
from ..reading.blocks import Block, Margin
from ..signals import Signals, Stretch
from .outcome import Outcome
from .pauses import Extents
from .presence import Presence
from .specimens import Specimens
from .table import event_table, source_rates

# A block reaches this many pieces into its neighbours, so that filters have settled and the rhythm
# is known where its own part begins.
_MARGIN_IN_WINDOWS = 30
# Uncut series are cropped to the taught length, unless more than half of them would be lost.
_MOST_TIMES_LONGER = 2
_HAS_GAPS = "A stretch with gaps gave no events."
# Notes on glitches say when they happened, so each is news; this many are passed on.
_MOST_FAULTS = 5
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
    presence : Presence or None
        What the events are like, where they are searched for.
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
    presence: Presence | None

    @property
    def margin(self) -> Margin | None:
        """How far blocks must overlap; None if nothing is cut."""
        options, rate = self.preparation, self.like.sample_rate
        if options.cut is None or options.window is None:
            return None
        rate = options.resample_rate or rate
        spans = (("window", options.window), ("drift_window", options.drift_window or 0))
        window, drift = (in_samples(name, span, rate) for name, span in spans)
        searched = Pattern.from_text(options.pattern).margin if options.pattern else 0
        return Margin(max(_MARGIN_IN_WINDOWS * window, 2 * drift, searched), rate)

    def label(self, blocks: Iterable[Block]) -> Outcome:
        """The table of one file's events, and how they fit."""
        tables, nothing, close = [], None, 0
        notes: dict[str, str] = {}
        faults: dict[str, None] = {}
        rates: dict[str, float] = {}
        coverage: list[Stretch] = []
        extents, specimens = Extents(), Specimens()
        for block in blocks:
            signals, said = self._recordings(block.signals)
            extents.add(signals, is_joined=self._is_joined)
            try:
                pieces, more = self._pieces(signals)
            except NoEventsError as error:
                nothing = error
                coverage += _own_part(self._coverage(even_times(signals)), block, signals)
                if np.isnan(signals.values).any():
                    notes[_kind(_HAS_GAPS)] = _HAS_GAPS
                continue
            coverage += _own_part(pieces.coverage or (), block, signals)
            faults |= dict.fromkeys(note for note in more if isinstance(note, OnFaults))
            notes = {_kind(note): note for note in (*said, *more) if note not in faults} | notes
            pieces = keep_series(pieces, np.flatnonzero(block.owns(pieces)))
            if pieces.names:
                fit = self.labeller(pieces, self.tolerance)
                is_noise = fit.labels == self.noise
                fit = fit._replace(labels=np.where(is_noise, -1, fit.labels))
                tables.append(self._table(pieces, fit))
                close += int(fit.is_close.sum())
                rates |= source_rates(pieces)
                specimens.add(pieces, fit, self.labeller)
        if not tables:
            if nothing and self.presence is None:
                raise nothing
            tables = [self._table(self.like, self.labeller(self.like))[:0]]
            notes = {"": "No events were found."} | notes
        if len(faults) > _MOST_FAULTS:
            notes["faults"] = "Later parts have more glitches or flat stretches."
        table = _in_order(tables)
        return Outcome(
            table,
            (*list(faults)[:_MOST_FAULTS], *notes.values()),
            counts=Counter(table["cluster"].tolist()),
            close=close,
            pauses=extents.pauses(table, self.presence) if self.presence else (),
            rates=rates,
            specimens=specimens.by_family(),
            coverage=merged(coverage),
        )

    @property
    def _is_joined(self) -> bool:
        return bool(self.preparation.cut) and with_channels(self.like.values).shape[1] > 1

    def _coverage(self, signals: Signals) -> list[Stretch]:
        """That of series as they were read, under the names that their pieces have for sources."""
        stretches = coverage_of(signals)
        if not (self._is_joined and signals.values.ndim == 2):
            return list(stretches)
        origins = signals.origins or (("recording", ""),) * len(signals.names)
        homes = {name: home for name, (home, _) in zip(signals.names, origins, strict=True)}
        return [one._replace(source=homes[one.source]) for one in stretches]

    def _table(self, pieces: Signals, fit: Fit) -> pd.DataFrame:
        is_shifted = "shift" in self.labeller.problem.settings.alignment
        table = event_table(
            pieces,
            fit.labels,
            self.names,
            shifts=fit.shifts if is_shifted else None,
            phase=fit.phases,
            gain=fit.gains,
            distance=fit.distances,
            outlier=fit.labels < 0,
            attached=False,
        )
        return table.assign(nearest_cluster=fit.nearest)

    def _recordings(self, signals: Signals) -> tuple[Signals, list[str]]:
        """The series that answer to the taught ones, and notes on what had to be assumed."""
        options, like, notes = self.preparation, self.like, []
        if self.unit and signals.unit and not is_same_unit(signals.unit, self.unit):
            raise TroutError(
                f"It is in {signals.unit}, but the analysis is in {self.unit}. Convert it, or "
                "teach with normalize."
            )
        rate = options.resample_rate or like.sample_rate
        if rate and not (signals.sample_rate or signals.rates or signals.time_unit == "s"):
            signals = replace(signals, sample_rate=rate)
            notes.append(f"It states no sample rate. Took that of the analysis, {rate:g} Hz.")
        if self._is_joined and signals.values.ndim == 2:
            signals = _only(signals, like.channel_names or ())
        elif options.cut and len(self.leads) == 1 and signals.origins:
            signals = _only(signals, self.leads)
        return signals, notes

    def _pieces(self, signals: Signals) -> tuple[Signals, list[str]]:
        """The series, prepared as the taught ones were, and notes on what that took."""
        options, like = self.preparation, self.like
        options = replace(options, resample_rate=options.resample_rate or like.sample_rate)
        if options.annotations:
            present = {mark.label for mark in signals.annotations}
            if not (wanted := [label for label in options.annotations if label in present]):
                raise NoEventsError(f"It has no annotation {listed(options.annotations)}.")
            options = replace(options, annotations=wanted)
        channels = with_channels(like.values).shape[1]
        if self._is_joined and signals.values.ndim == 2:
            options = replace(options, join_channels=True)
        if not options.cut and options.lengths != "resample":
            _check_length(signals, like)
        searched = signals
        is_any_size = self.presence is not None and not self.presence.has_size
        if options.pattern and is_any_size:
            pattern = replace(Pattern.from_text(options.pattern), any_size=True)
            options = replace(options, pattern=pattern.as_text())
        # Examples of a known size, with their threshold, find nothing where there is nothing.
        if self.presence and (is_any_size or not options.pattern):
            searched = self.presence.without_empty(signals, self._is_joined)
        pieces, _ = run_steps(searched, options, like.values.shape[-1])
        added = pieces.notes[len(signals.notes) :]
        steps = [note for note in added if not isinstance(note, OnFaults)]
        if searched.values is signals.values:
            notes = _new_notes(steps, like.notes)
        else:
            # What was hidden from the detector is not missing from the file.
            notes = _new_notes([note for note in steps if not isinstance(note, OnGaps)], like.notes)
            notes += [_HAS_GAPS] * bool(np.isnan(signals.values).any())
            hidden = np.where(np.isnan(searched.values), signals.values, np.nan)
            quiet = self._coverage(replace(signals, values=hidden))
            pieces = replace(pieces, coverage=(*(pieces.coverage or ()), *quiet))
        notes += [note for note in added if isinstance(note, OnFaults)]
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


def _own_part(stretches: Iterable[Stretch], block: Block, signals: Signals) -> list[Stretch]:
    """Without the block's margins. ``signals`` are its series, with any rate that was assumed."""
    rate = (block.signals.sample_rate is None and signals.sample_rate) or 1.0
    first, last = block.first / rate, block.last / rate
    cropped = (Stretch(one.source, max(one.start, first), min(one.stop, last)) for one in stretches)
    return [one for one in cropped if one.start < one.stop]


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
