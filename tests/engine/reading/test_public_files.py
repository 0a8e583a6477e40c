"""Real instruments' files, against their independently recorded contents."""

import json
import re
from collections import Counter

import numpy as np
import pytest
from numpy.testing import assert_allclose

from trout_engine import TroutError
from trout_engine.reading import inspect_files, load_signals

RATE_NOT_IN_FILE = {"cwru_IR028_0.mat", "mitdb208_excerpt.npz"}
NAMES_NOT_IN_FILE = (".wav", ".tsv", "openbci_eyes_closed.txt")


def check_against_truth(signals, name, truth):
    values = signals.values
    assert len(values) == truth["n_signals"]
    lengths = np.isfinite(values.reshape(-1, values.shape[-1])).sum(axis=1)
    assert [lengths.min(), lengths.max()] == list(np.resize(truth["n_samples"], 2))
    rate = None if name in RATE_NOT_IN_FILE else truth["sample_rate_hz"]
    assert signals.sample_rate == (rate and pytest.approx(rate, rel=1e-5))

    rows = values[0] if "n_channels" in truth else values
    assert len(rows) == truth.get("n_channels", len(values))
    first = np.atleast_2d(truth["first_values"])
    assert_allclose(rows[: len(first), :4], first, rtol=1e-6, atol=1e-12)
    for key, found in (("last_values", rows[:, -1]), ("means", rows.mean(axis=1))):
        expected = truth.get(key, [])
        assert_allclose(found[: len(expected)], expected, rtol=1e-6, atol=1e-12)
    if "names" in truth and not name.endswith(NAMES_NOT_IN_FILE):
        assert list(signals.names) == truth["names"]
    if "labels" in truth:
        assert signals.groups == tuple(map(str, truth["labels"]))
    if "annotations" in truth:
        marks = Counter(mark.label for mark in signals.annotations if mark.series == 0)
        assert marks == truth["annotations"]


def test_every_file_loads_with_its_true_content(public_data):
    truths = json.loads((public_data / "files_truth.json").read_text())
    assert truths
    faults = []
    for name, truth in truths.items():
        try:
            check_against_truth(load_signals(public_data / "files" / name), name, truth)
        except (AssertionError, ValueError) as fault:
            faults.append(f"{name}: {fault}")
    assert not faults, "\n".join(faults)


def test_the_guesses_given_back_as_options_change_nothing(public_data):
    for name in json.loads((public_data / "files_truth.json").read_text()):
        guessed = inspect_files(public_data / "files" / name)
        told = load_signals(public_data / "files" / name, **guessed.guesses)
        assert told.names == guessed.signals.names, name
        assert_allclose(told.values, guessed.signals.values, err_msg=name)


def test_long_form_keeps_groups_and_uneven_times(public_data):
    chicks = load_signals(public_data / "files" / "long_chickweight.csv")
    assert Counter(chicks.groups) == {"1": 20, "2": 10, "3": 10, "4": 10}
    assert list(chicks.times[0]) == [*range(0, 21, 2), 21]
    assert np.array_equal(np.isnan(chicks.times), np.isnan(chicks.values))


def test_a_record_opens_by_any_of_its_files_or_its_folder(public_data):
    folder = public_data / "files" / "mitdb"
    for given in (
        folder,
        folder / "100.dat",
        [folder / f"100.{end}" for end in ("atr", "dat", "hea")],
    ):
        assert load_signals(given).names == ("MLII", "V5")
    assert load_signals(folder, channels="all").values.shape == (1, 2, 216000)


# What the truths say in words: a field of the signals, or a part of the notes or the refusal.
IN_WORDS = {
    "eeglab_set_without_fdt.set": '"fdt.fdt"',
    "hdf5_external_link.h5": 'links to "x"',
    "rf64_cut_off.wav": "cut off",
    "parquet_text_list.parquet": 'Left out "tags"',
    "long_name_case.csv": "differ only in case",
    "matlab_struct_rates.mat": {"rates": (100, 200, 300)},
    "lvm_multi_two_rates.lvm": {"rates": (1000, 500)},
    "fieldtrip_trials_labels.mat": {"channel_names": ("Fz", "Cz", "Pz")},
    "matlab73_cell_labels.mat": {"groups": ("ill", "ill", "well", "well")},
    "zip_utf8_names.zip": {"names": ("Müller", "測定")},
    "wfdb_micro_unit.zip": {"unit": "µV"},
}
GAPS = {"netcdf_missing_value.nc": 3}
NOTED_NOT_MERGED = {"long_name_case.csv": 1}


def check_case(path, name, truth):
    words = IN_WORDS.get(name, {})
    if truth["series"] is None:
        with pytest.raises(TroutError, match=words):
            load_signals(path)
        return
    signals = load_signals(path)
    values = signals.values.reshape(-1, signals.values.shape[-1])
    assert len(signals.names) == truth["series"] + NOTED_NOT_MERGED.get(name, 0)
    assert values.shape[-1] == truth["samples"]
    assert signals.sample_rate == (truth["rate"] and pytest.approx(truth["rate"], rel=1e-6))
    rest = values[FIRST_ROWS.get(name, 0) :]
    expected = [value for value in truth["first"] if value is not None]
    is_rounded = re.search(r"\.[eb]df|bids_emg", name)
    first = rest[np.isfinite(rest)][: len(expected)]
    assert_allclose(first, expected, rtol=1e-3, atol=0.01 if is_rounded else 1e-9)
    if name in EVENTS:
        assert {a.sample: a.label for a in signals.annotations if not a.series} == EVENTS[name]
    assert name not in GAPS or np.isnan(values).sum() == GAPS[name]
    if isinstance(words, str):
        assert words in " ".join(signals.notes)
    else:
        assert {field: getattr(signals, field) for field in words} == words


# For the cases of clocks and events: the annotations of the first series, and the count of NaN.
EVENTS = {
    "fif_negative_trigger_raw.fif": {200: "1", 600: "32771", 1000: "2", 1400: "32768"},
    "fif_trigger_step_raw.fif": {201: "17", 601: "5", 1000: "17"},
    "bdf_status_triggers.bdf": {200: "1", 600: "2", 1000: "1", 1400: "2"},
    "edf_discontinuous.edf": {250: "a", 1650: "b"},
    "nwb_trials_in_pause.nwb": {200: "trial", 1500: "trial"},
    "bids_emg": {60: "grip", 170: "rest", 260: "grip"},
}
GAPS |= {"mseed_staggered_starts.mseed": 155, "fif_acquisition_skip_raw.fif": 400}
GAPS |= {"edf_discontinuous.edf": 1000, "tdms_start_offsets.tdms": 50}
GAPS |= {"comtrade_last_cell_empty.cfg": 1, "netcdf_unsigned_valid_range.nc": 1}
IN_WORDS |= {
    "fif_mixed_units-epo.fif": "different units",
    "comtrade_1991_minus_one.cfg": 'Read 11 values of "I2" as missing',
    "tdms_two_clocks.tdms": {"rates": (1000, 100), "names": ("Force", "Temp")},
    "eeglab_two_events_at_zero.set": {"groups": tuple("ABABAB")},
    "netcdf_y_coordinate.nc": {"groups": None},
    "bids_physio": {"names": ("cardiac", "respiratory")},
    "burst.sigmf-meta": '"burst.sigmf-data"',
    "raven.selections.txt": "holds marks and no signals",
    "long_by_phase.csv": "Took the mean of rows that share a time",
}
# Where the truth gives one channel's figures, or leaves out the gap before the later channel.
IN_FIGURES = {
    "tdms_two_clocks.tdms": {"rate": None},
    "tdms_start_offsets.tdms": {"samples": 125},
}
FIRST_ROWS = {"mseed_staggered_starts.mseed": 2}


@pytest.mark.parametrize("folder", ["faults", "faults2", "instruments"])
def test_every_case_gives_its_stated_result(public_data, folder):
    truths = json.loads((public_data / f"{folder}_truth.json").read_text("utf-8"))
    assert truths
    faults = []
    for name, truth in truths.items():
        try:
            check_case(public_data / folder / name, name, truth | IN_FIGURES.get(name, {}))
        except (AssertionError, ValueError) as fault:
            faults.append(f"{name}: {fault}")
    assert not faults, "\n".join(faults)
