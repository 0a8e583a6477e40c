"""What of the look of one result still holds for the next."""

from typing import Any

import numpy as np

from trout_engine.analysis import Analysis

NOTHING = np.empty(0, dtype=np.int64)


def display_for(before: Analysis | None, after: Analysis) -> dict[str, Any]:
    """What must change in the store: a selection and a channel belong to their series."""
    old, new = before and before.signals, after.signals
    if (
        old
        and old.values.shape[1:] == new.values.shape[1:]
        and old.values.dtype == new.values.dtype
    ):
        is_same = old.names == new.names and np.array_equal(old.values[0], new.values[0])
        return {} if is_same else {"selection": NOTHING}
    return {"selection": NOTHING, "channel": 0}
