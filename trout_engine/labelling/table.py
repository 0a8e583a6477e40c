"""The table of labelled series, which an analysis and its application share."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from ..signals import Signals

NO_FAMILY = "No family"


def event_table(
    signals: Signals,
    labels: np.ndarray,
    names: Sequence[str],
    *,
    shifts: np.ndarray | None,
    **fit: Any,
) -> pd.DataFrame:
    """A row for each series: its cluster, the columns of its ``fit``, and where it came from."""
    columns: dict[str, Any] = {
        "name": signals.names,
        "cluster": labels,
        "cluster_name": np.array([*names, NO_FAMILY], dtype=object)[labels],
    }

    def add(name: str, samples: Any, scales: np.ndarray | None = None) -> None:
        """A time in samples, which are the recording's own with ``scales``, and in seconds."""
        rate = signals.sample_rate if name == "shift" else signals.event_rate
        if samples is not None:
            counted = samples if scales is None else pd.array(np.rint(samples * scales), "Int64")
            columns[name] = counted.astype(int) if name in ("mark", "duration") else counted
            columns[f"{name}_seconds"] = samples / rate if rate else None

    add("shift", shifts)
    columns |= {**fit, "group": signals.groups, "source": signals.sources}
    add("start", None if signals.starts is None else np.array(signals.starts))
    if (events := signals.events) is not None:
        add("mark", events.marks, events.scales)
        add("duration", events.durations, events.scales)
        add("interval_before", events.intervals[:, 0], events.scales)
        add("interval_after", events.intervals[:, 1], events.scales)
        if signals.starts is not None:
            moments = signals.times_at(range(len(labels)), events.marks - signals.starts)
            columns["mark_time"] = _spelt(moments)
    else:
        columns["start_time"] = _spelt(signals.start_times)
    return pd.DataFrame({name: values for name, values in columns.items() if values is not None})


def _spelt(moments: Sequence[datetime | None] | None) -> list[str] | None:
    """As ISO 8601 text, since one column may hold several time zones, or none."""
    if moments is None:
        return None
    return [one.isoformat(timespec="microseconds") if one else "" for one in moments]


def source_rates(pieces: Signals) -> dict[str, float]:
    """The rate at which each recording's marks count, where it is known."""
    rate = pieces.event_rate
    if not rate or pieces.events is None or pieces.sources is None:
        return {}
    return dict(zip(pieces.sources, (rate * pieces.events.scales).tolist(), strict=True))
