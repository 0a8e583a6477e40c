"""What is an event: trigger codes, an epoch's class, tags, and how long each lasts."""

import edfio
import mne
import numpy as np
import pytest
import recorder_files as files
import scipy.io
from planted_files import write
from recorder_files import COUNTS, LENGTH, marks, records, said

from trout_engine import load_signals


def held(*steps):
    """A channel that takes each code from its sample on."""
    codes = np.zeros(LENGTH)
    for sample, code in steps:
        codes[sample:] = code
    return codes


def fif(path, **triggers):
    info = mne.create_info(["Cz", *triggers], 250, ["eeg", *["stim"] * len(triggers)])
    raw = mne.io.RawArray(np.vstack([COUNTS[0], *triggers.values()]), info, verbose="error")
    raw.save(path, overwrite=True, verbose="error")
    return raw


def by_mne(raw, **keywords):
    events = mne.find_events(raw, verbose="error", **keywords)
    return sorted((sample, str(code)) for sample, _, code in events.tolist())


@pytest.mark.parametrize(
    ("triggers", "keywords"),
    [
        ({"STI101": held((0, 9), (9, 0), (50, 5), (51, 0), (90, 2), (99, 6), (120, 3))}, {}),
        ({"STI101": held((50, -32765), (60, 0), (90, 2), (99, -32768))}, {"uint_cast": True}),
        (
            {"STI101": held((50, 16), (51, 17), (70, 1), (71, 0), (90, 3), (99, 7), (100, 4))},
            {"min_duration": 2 / 250},
        ),
        ({"left": held((50, 1), (60, 0)), "right": held((50, 1), (55, 0), (90, 2))}, {}),
        ({"STI001": held((50, 5), (60, 0)), "STI101": held((50, 1), (60, 0))}, {}),
        (
            {"STI 014": held((50, 1), (60, 0)), "button": held((90, 64), (95, 0))},
            {"stim_channel": ["STI 014", "button"]},
        ),
    ],
)
def test_triggers_are_those_that_mne_finds(tmp_path, triggers, keywords):
    expected = by_mne(fif(path := tmp_path / "a_raw.fif", **triggers), **keywords)
    assert expected
    assert marks(load_signals(path)) == expected
    # Wherever a stretch ends, each event is in it or in the next, once.
    for cut in (50, 51, 100):
        later = [(at + cut, code) for at, code in marks(load_signals(path, start=cut))]
        assert marks(load_signals(path, stop=cut)) + later == expected


def test_biosemi_codes_are_the_low_bits_of_status(tmp_path):
    codes = held((100, 1), (110, 0), (300, 255), (310, 0))
    state = -(2**23) + 2**20 + 2**16 * (np.arange(LENGTH) // 200 % 2)
    # Its header gives it the range of the electrodes, so that only the counts are codes.
    scaled = np.interp(codes + state, (-(2**23), 2**23 - 1), (-262144, 262143))
    signals = [
        edfio.BdfSignal(COUNTS[0] * 1.0, 100, label="Cz"),
        edfio.BdfSignal(scaled, 100, label="Status", physical_range=(-262144, 262143)),
    ]
    edfio.Bdf(signals).write(path := tmp_path / "a.bdf")
    found = load_signals(path)
    assert (found.names, marks(found)) == (("Cz",), [(100, "1"), (300, "255")])
    assert marks(found) == by_mne(mne.io.read_raw_bdf(path, verbose="error"), mask=2**16 - 1)
    # Marks that lie beside it are the user's own, and come first.
    write(tmp_path, "2.000000\t2.500000\tblink\n", "a.txt")
    assert marks(load_signals(path)) == [(200, "blink")]


def test_an_edf_trigger_channel_at_another_rate(tmp_path):
    codes = edfio.EdfSignal(held((100, 7), (110, 0))[:300], 50, label="TRIGGER")
    edfio.Edf([edfio.EdfSignal(COUNTS[0] * 1.0, 100), codes]).write(tmp_path / "a.edf")
    assert marks(load_signals(tmp_path / "a.edf")) == [(200, "7")]


def test_a_column_of_trigger_codes(tmp_path):
    codes = {100: 3, 400: 12}
    rows = "".join(f"{i / 100},{a},{codes.get(i, '')}\n" for i, a in enumerate(COUNTS[0]))
    signals = load_signals(write(tmp_path, "time,Cz,Marker\n" + rows), start=50)
    assert (signals.names, marks(signals)) == (("Cz",), [(50, "3"), (350, "12")])


def test_noise_on_a_trigger_channel_gives_no_events(tmp_path):
    fif(tmp_path / "a_raw.fif", analog=np.random.default_rng(0).integers(0, 999, LENGTH))
    signals = load_signals(tmp_path / "a_raw.fif")
    assert not signals.annotations
    assert "changes too often" in said(signals)


def eeglab(path, data, trials, **event):
    about = {"nbchan": 3, "pnts": LENGTH // trials, "trials": trials, "srate": 100, "xmin": -0.2}
    scipy.io.savemat(path, about | {"data": data, "event": records(**event)}, appendmat=False)
    return load_signals(path)


def test_flat_epochs_are_classed_by_the_event_nearest_to_zero(tmp_path):
    latencies = [20.7, 21, 21.4, 221, 221.4, 430]
    kinds = ["early", "A", "light", "B", "light", "late"]
    trials = eeglab(tmp_path / "a.set", COUNTS * 1.0, 3, type=kinds, latency=latencies)
    assert np.array_equal(trials.values, COUNTS.reshape(3, 3, 200).swapaxes(0, 1))
    assert trials.groups == ("A", "B", "none")


def test_annotations_keep_their_durations(tmp_path):
    event = {"type": ["go", "boundary", "tap"], "latency": [11, 50.5, 91], "duration": [30, 999, 1]}
    signals = eeglab(tmp_path / "a.set", COUNTS * 1.0, 1, **event)
    assert [mark.duration for mark in signals.annotations[:3]] == [30, None, None]
    assert "spliced at 1 place" in said(signals)

    raw = files.fif_recording().set_annotations(mne.Annotations([1], [0.2], ["blink"]))
    raw.save(tmp_path / "a_raw.fif", verbose="error")
    assert load_signals(tmp_path / "a_raw.fif").annotations[0].duration == pytest.approx(50, 1e-5)


@pytest.mark.parametrize("version", [1, 2])
def test_abf_tags_between_sweeps_go_to_the_next(tmp_path, version):
    tags = [(0.5, "drug"), (2.01, "within"), (9, "wash")]
    signals = load_signals(files.abf(tmp_path / "a.abf", version, tags=tags), columns=1)
    found = [marks(signals, sweep) for sweep in range(3)]
    assert found == [[], [(0, "drug")], [(30, "within"), (199, "wash")]]
    assert "Moved 2 tags" in said(signals)


def test_a_code_that_is_reached_by_a_fall_is_not_lost_in_silence(tmp_path):
    fif(path := tmp_path / "a_raw.fif", STI101=held((50, 3), (90, 2), (120, 0)))
    assert marks(signals := load_signals(path)) == [(50, "3")]
    assert any("falls from one code to another" in note for note in signals.notes)
    fif(path, STI101=held((50, 3), (90, 0)))
    assert not any("falls" in note for note in load_signals(path).notes)
