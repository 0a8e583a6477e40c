"""Gaps, lengths, rates and uneven times."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from trout_engine import Signals, TroutError
from trout_engine._utils.padding import pad
from trout_engine.preparing import prepare
from trout_engine.signals import Annotation

NAN = np.nan


def ragged(*rows, **more):
    return Signals(pad([np.asarray(row) for row in rows]), tuple("abcdef"[: len(rows)]), **more)


def tone(hertz, rate, seconds=2):
    return 1000 + np.sin(2 * np.pi * hertz * np.arange(round(seconds * rate)) / rate)


def test_clean_signals_come_back_as_they_are():
    signals = ragged([1, 2, 3], [0, 0, 0], [1, 2, 3])
    assert prepare(signals) is signals


def test_one_blank_cell_is_interpolated_and_noted():
    result = prepare(ragged([0, NAN, 4, 6], [NAN, 1, 2, 3], [5, 5, 5, 5]))
    assert result.values.tolist() == [[0, 2, 4, 6], [1, 1, 2, 3], [5, 5, 5, 5]]
    (note,) = result.notes
    assert '2 missing values by linear interpolation in "a" and "b"' in note


@pytest.mark.parametrize(
    ("how", "last", "rate"),
    [
        ("pad", [0, 7, 14, 21, 28, 35, 35, 35], 10),
        ("crop", [0, 7, 14, 21, 28, 35], 10),
        ("resample", [0, 5, 10, 15, 20, 25, 30, 35], None),
    ],
)
def test_unequal_lengths(how, last, rate):
    result = prepare(ragged(range(8), range(8), range(0, 36, 7), sample_rate=10), lengths=how)
    np.testing.assert_allclose(result.values[2], last)
    np.testing.assert_array_equal(result.values[0], range(len(last)))
    assert result.sample_rate == rate
    assert "6 to 8 samples" in result.notes[0]


def test_padding_plants_neither_a_step_nor_a_plateau():
    short = tone(10, 200)[:206]  # stops on a crest
    padded = prepare(ragged(tone(10, 200), short)).values[1]
    assert np.abs(np.diff(padded)).max() <= np.abs(np.diff(short)).max()
    assert padded[-1] == pytest.approx(1000, abs=0.01)


def test_too_many_gaps_are_refused_or_left_out():
    signals = ragged(
        [1, NAN, NAN, NAN, 5],
        [1, 2, 3, 4, 5],
        groups=("x", "y"),
        annotations=(Annotation(0, 1, "p"), Annotation(1, 2, "q")),
    )
    with pytest.raises(TroutError, match=r'60.0% of series "a".*max_missing'):
        prepare(signals)
    assert prepare(signals, max_missing=0.6).values[0].tolist() == [1, 2, 3, 4, 5]
    rest = prepare(signals, drop_incomplete=True)
    assert (rest.names, rest.groups, rest.annotations) == (("b",), ("y",), (Annotation(0, 2, "q"),))
    assert '"a"' in rest.notes[0]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([[1, 2], [NAN, NAN]], '"b" has no values'),
        ([[[1, 2], [1, 2]], [[1, 2], [NAN, NAN]]], '"b" has no values in one of its channels'),
        ([[1, 2], [1, np.inf]], '"b" is infinite at sample 2'),
    ],
)
def test_unusable_series_are_named(values, message):
    with pytest.raises(TroutError, match=message):
        prepare(ragged(*values), max_missing=1)


@pytest.mark.parametrize("rate", [100, 360, 333.3333, 499.7])
def test_unequal_rates_go_to_the_highest(rate):
    marks = (Annotation(1, rate, "one second"),)
    signals = ragged(tone(5, 500, 20), tone(5, rate, 20), rates=(500, rate), annotations=marks)
    result = prepare(signals)
    assert (result.sample_rate, result.rates) == (500, None)
    np.testing.assert_allclose(result.values[1, 50:9950], tone(5, 500, 20)[50:-50], atol=3e-3)
    assert result.annotations[0].sample == pytest.approx(500)


@pytest.mark.parametrize("rate", [1000, 44_100])
def test_a_lower_rate_does_not_alias(rate):
    signals = ragged(tone(3, rate) + tone(130, rate), sample_rate=rate)
    result = prepare(signals, resample_rate=100)
    np.testing.assert_allclose(result.values[0, 15:-15], 1000 + tone(3, 100)[15:-15], atol=0.01)


def test_rates_that_are_unknown_or_absurd():
    assert "Assumed 5 Hz" in prepare(ragged([1, 2], [3, 4], rates=(5, None))).notes[0]
    with pytest.raises(TroutError, match="resample_rate needs"):
        prepare(ragged([1, 2]), resample_rate=3)
    with pytest.raises(TroutError, match="limit"):
        prepare(ragged([1, 2], sample_rate=1), resample_rate=1e30)


def test_uneven_times_are_interpolated():
    times = 50 + np.cumsum(np.random.default_rng(0).uniform(0.005, 0.015, (2, 300)), axis=1)
    marks = (Annotation(1, 200, "x"),)
    result = prepare(ragged(*np.sin(times), times=times, time_unit="s", annotations=marks))
    assert result.times is None
    assert result.sample_rate == pytest.approx(100, rel=0.05)
    grid = times[:, :1] + np.arange(280) / result.sample_rate
    np.testing.assert_allclose(result.values[:, :280], np.sin(grid), atol=1e-4)
    moment = times[1, 0] + result.annotations[0].sample / result.sample_rate
    assert moment == pytest.approx(times[1, 200])


def test_times_out_of_order_or_repeated():
    result = prepare(ragged([30, 0, 9, 11, 20], times=np.array([[3.0, 0, 1, 1, 2]])))
    assert result.values.tolist() == [[0, 10, 20, 30]]
    assert result.sample_rate is None


def test_a_long_pause_counts_as_a_gap():
    times = np.r_[0:20, 80:100][None].astype(float)
    with pytest.raises(TroutError, match=r"60\.0%"):
        prepare(ragged(times[0], times=times))
    np.testing.assert_allclose(
        prepare(ragged(times[0], times=times), max_missing=1).values[0], range(100)
    )


OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "cut": st.sampled_from(["windows", "peaks", "annotations"]),
        "lengths": st.sampled_from(["crop", "resample"]),
        "resample_rate": st.sampled_from([0.01, 7, 31.4]),
        "drop_incomplete": st.booleans(),
        "detrend": st.sampled_from(["mean", "linear", "drift"]),
        "min_frequency": st.just(0.5),
        "max_frequency": st.just(4),
        "taper": st.sampled_from(["hann", "tukey", "dpss"]),
        "normalize": st.booleans(),
    },
)


@settings(max_examples=200)
@given(
    lengths=st.lists(st.sampled_from([1, 2, 3, 8, 49, 400]), min_size=1, max_size=3),
    channels=st.sampled_from([(), (2,)]),
    scale=st.sampled_from([0, 1e-12, 1, 1e12, 1 + 1j]),
    clock=st.sampled_from(["rate", "rates", "times"]),
    options=OPTIONS,
)
@pytest.mark.filterwarnings("error")
def test_any_input_gives_clean_series_or_a_message(lengths, channels, scale, clock, options):
    rng = np.random.default_rng(sum(lengths))
    rows = [scale * rng.standard_normal((*channels, length)) ** 5 for length in lengths]
    for row in rows:
        row[..., 1:-1:7] = NAN
    timing = {
        "rate": {"sample_rate": 10},
        "rates": {"rates": (10, 12.5, None)[: len(rows)]},
        "times": {"times": pad([rng.random(n).cumsum() / 5 for n in lengths]), "time_unit": "s"},
    }
    marks = tuple(Annotation(0, sample, "x") for sample in range(0, lengths[0], 20))
    signals = ragged(*rows, annotations=marks, **timing[clock])
    signals.values.flags.writeable = False
    try:
        result = prepare(signals, **options)
    except TroutError:
        assert options or clock == "times"
        return
    assert np.isfinite(result.values).all()
    assert result.values.shape[:-1] == (len(result.names), *channels)
    assert result.values.dtype == signals.values.dtype
    assert prepare(result) is result
