"""Series as a cut would see them, for one who wants to point at events before any is made."""

from contextlib import suppress

from ..errors import TroutError
from ..signals import Signals
from .channels import can_join, join_channels
from .gaps import fill_gaps
from .resampling import common_rate, even_times


def as_recordings(signals: Signals) -> Signals:
    """Evenly sampled at one rate, with the channels of each recording together, if possible."""
    with suppress(TroutError):
        signals = even_times(signals)
        signals = join_channels(signals) if can_join(signals) else signals
        signals = common_rate(fill_gaps(signals), None) if signals.rates else signals
    return signals
