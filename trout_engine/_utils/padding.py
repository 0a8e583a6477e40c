"""Series of unequal length in one array."""

from collections.abc import Sequence

import numpy as np

from .limits import check_size
from .threads import in_blocks


def pad(rows: Sequence[np.ndarray]) -> np.ndarray:
    """Stack arrays that differ only in their last axis, with NaN after the shorter ones."""
    leading = rows[0].shape[:-1]
    longest = max(row.shape[-1] for row in rows)
    check_size(len(rows), longest, *leading)
    dtype = complex if any(row.dtype.kind == "c" for row in rows) else float
    values = np.empty((len(rows), *leading, longest), dtype=dtype)

    def fill(block: slice) -> None:
        for target, row in zip(values[block], rows[block], strict=True):
            if row.shape[-1] < longest:
                target[..., row.shape[-1] :] = np.nan
            target[..., : row.shape[-1]] = row

    in_blocks(fill, len(rows), width=longest // 4)
    return values
