"""Generated recordings as files, and their truth beside what was found."""

import numpy as np
import wfdb


def write_wfdb(path, signals, order=(0, 1)):
    """A record of these leads in this order; the path of its header."""
    wfdb.wrsamp(
        path.name,
        signals.sample_rate,
        [signals.unit] * len(order),
        [signals.names[lead] for lead in order],
        p_signal=signals.values[list(order)].T,
        fmt=["16"] * len(order),
        adc_gain=[1000] * len(order),
        baseline=[0] * len(order),
        write_dir=str(path.parent),
    )
    return path.with_suffix(".hea")


def kinds_at(marks, recording, tolerance):
    """The true kind at each mark; "none" where no event lies within the tolerance."""
    gaps = np.abs(np.asarray(marks)[:, None] - recording.marks)
    return np.where(gaps.min(axis=1) <= tolerance, recording.kinds[gaps.argmin(axis=1)], "none")
