"""Data that is already in memory."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from trout_engine import TroutError
from trout_engine.preparing import as_signals


@pytest.mark.parametrize("dtype", [np.int16, np.float32, float, complex])
@pytest.mark.parametrize("shape", [(2, 6), (2, 2, 3)])
def test_an_array_is_copied(dtype, shape):
    given = np.arange(12).reshape(shape).astype(dtype)
    signals = as_signals(given)
    assert_array_equal(signals.values, given)
    assert signals.values.dtype == (complex if dtype is complex else float)
    assert not np.shares_memory(signals.values, given)
    assert as_signals(signals) is signals


def test_gaps_and_tails():
    expected = [[1, np.nan, 3], [4, 5, np.nan]]
    for given in (
        [[1, None, 3], (4, 5)],
        np.ma.masked_equal([[1, 0, 3], [4, 5, 0]], 0),
        pd.DataFrame(expected).astype("Int64"),
    ):
        assert_array_equal(as_signals(given).values, expected)


def test_a_frame_is_named_by_its_index():
    assert as_signals(pd.DataFrame(np.eye(3), index=[7, "θ", 7])).names == ("7", "θ", "7 (2)")


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([[1, 2], [3, "x"]], "Series 1 of X holds 'x'"),
        (pd.DataFrame({"name": ["a"], "v": [1]}), "Column 'name'"),
        ([[1, 2], [3, np.inf]], '"1" is infinite at sample 2'),
        (np.zeros((2, 2, 2, 2)), "4 dimensions"),
        ([np.zeros((2, 3)), np.zeros((3, 3))], "same number of channels"),
        ([], "empty"),
        ("data.csv", "load_signals"),
        (np.broadcast_to(0.0, (10**6, 10**6)), "limit"),
    ],
    ids=range(8),
)
def test_bad_input(given, message):
    with pytest.raises(TroutError, match=message):
        as_signals(given)
