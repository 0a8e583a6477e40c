"""The names that an analysis' metadata may use, and the time that its recordings cover."""

from pathlib import PureWindowsPath
from weakref import WeakKeyDictionary

from ..metadata import Match, Metadata, match
from ..metadata.matching import Roster
from ..preparing.channels import join_channels
from ..preparing.coverage import coverage_of
from ..preparing.resampling import even_times
from ..signals import Signals, Stretch
from .source import Source

# Every cut and edit makes a new analysis of the same series, which need not be matched again.
_MATCHES: WeakKeyDictionary[Signals, Match] = WeakKeyDictionary()


def roster_of(source: Source, signals: Signals) -> Roster:
    read = source.signals
    pairs = zip(read.names, read.origins or (), strict=False)
    return Roster(
        signals.names,
        signals.sources,
        [stretch.source for stretch in signals.coverage or ()],
        {name: recording for name, (recording, _) in pairs},
        # This kind of path knows both separators, and the analysis may be from any system.
        PureWindowsPath(source.files[0]).stem if len(source.files) == 1 else None,
    )


def match_of(metadata: Metadata, source: Source, signals: Signals) -> Match:
    known = _MATCHES.get(signals)
    if known is None or known.metadata is not metadata:
        known = _MATCHES[signals] = match(metadata, roster_of(source, signals))
    return known


def coverage_in(source: Source, signals: Signals) -> tuple[Stretch, ...]:
    """Earlier releases did not save it, so for their files it is worked out from the recordings."""
    if signals.coverage is not None or signals.events is None or source.signals.events is not None:
        return signals.coverage or ()
    recordings = even_times(source.signals)
    if not set(signals.sources or ()) <= set(recordings.names):
        recordings = join_channels(recordings)
    return coverage_of(recordings)
