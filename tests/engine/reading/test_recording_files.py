"""What holds for every recorder's format: companions, stretches, damage and limits."""

import shutil
import socket
import struct
import zipfile
from itertools import islice

import edfio
import numpy as np
import pytest
import recorder_files as files
import soundfile
import wfdb
from numpy.testing import assert_allclose, assert_array_equal
from planted_files import lines, write
from recorder_files import COUNTS, LENGTH, marks, said

from trout_engine import TroutError
from trout_engine._utils import limits
from trout_engine.reading import ReadOptions, blocks, inspect_files, load_signals
from trout_engine.reading.series import Findings
from trout_engine.reading.sources import find_sources

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def record(path, names="abc", counts=COUNTS, unit="mV"):
    counts.T.astype("<i2").tofile(path.with_suffix(".dat"))
    signals = "".join(f"{path.stem}.dat 16 2/{unit} 16 0 0 0 0 {name}\n" for name in names)
    path.write_text(f"{path.stem} {len(names)} 250 {counts.shape[1]}\n{signals}", "utf-8")
    return path


def segments(path):
    record(path.with_name("s1.hea"), counts=COUNTS[:, :250])
    record(path.with_name("s2.hea"), counts=COUNTS[:, 250:])
    path.write_text(f"{path.stem}/2 3 250 {LENGTH}\ns1 250\ns2 350\n")
    return path


# Each writer, with the file that holds the samples if that is another.
WRITERS = {
    "a.abf": (lambda path: files.abf(path, mode=3, lengths=()), None),
    "a.acq": (lambda path: files.acq(path, packed=True), None),
    "a.c3d": (files.c3d, None),
    "a.cfg": (files.comtrade, "a.dat"),
    "a.fif": (files.fif, None),
    "a.hea": (record, "a.dat"),
    "m.hea": (segments, "s2.dat"),
    "a.mseed": (files.miniseed, None),
    "a.sac": (files.sac, None),
    "a.set": (files.eeglab, "a.fdt"),
    "a.sigmf-meta": (files.sigmf, "a.sigmf-data"),
    "a.xdf": (lambda path: files.xdf(path, [("e", 100, np.arange(LENGTH) / 100, COUNTS.T)]), None),
    "a.slist": (files.slist, None),
    "a.tdms": (files.tdms, None),
    "a.vhdr": (files.brainvision, "a.eeg"),
}


@pytest.fixture(params=WRITERS)
def saved(request, tmp_path):
    """A recording in a folder of its own, and the file with its samples."""
    writer, samples = WRITERS[request.param]
    (tmp_path / "data").mkdir()
    path = writer(tmp_path / "data" / request.param)
    return path, path.with_name(samples or path.name)


def test_it_opens_however_it_is_brought(saved, tmp_path, monkeypatch):
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("network"), raising=False)
    path, _ = saved
    first = inspect_files(path)
    write(path.parent, '{"Gains": [1, 2, 3]}', "about.json")
    odd = tmp_path / "http:" / "[ü]*::s3"
    odd.mkdir(parents=True)
    for file in path.parent.iterdir():
        shutil.copy(file, odd / (file.stem + file.suffix.upper()))
    archive = shutil.make_archive(tmp_path / "all", "zip", path.parent)
    for given in (path.parent, sorted(path.parent.iterdir()), archive, odd):
        signals = load_signals(given)
        assert_array_equal(signals.values, first.signals.values)
        assert signals.annotations == first.signals.annotations
    assert_array_equal(load_signals(path, **first.guesses).values, first.signals.values)


def test_a_stretch_is_that_part_of_the_whole(saved):
    whole = load_signals(saved[0], columns=1)
    part = load_signals(saved[0], columns=1, start=90, stop=510)
    assert_array_equal(part.values, whole.values[:, 90:510])
    assert marks(part) == [(at - 90, label) for at, label in marks(whole) if 90 <= at < 510]
    with pytest.raises(TroutError, match="No sample lies"):
        load_signals(saved[0], start=LENGTH)


def test_blocks_come_to_an_end_with_the_recording(saved, tmp_path, monkeypatch):
    monkeypatch.setattr(blocks, "_VALUES_A_BLOCK", 100)
    whole = load_signals(saved[0], columns=1)
    (source,) = find_sources(saved[0], tmp_path, Findings(), partial=True)
    found = blocks.read_blocks(source, ReadOptions(columns=1), blocks.Margin(5, None))
    *_, last = islice(found, 20)
    assert_array_equal(last.signals.values, whole.values[:, last.signals.starts[0] :])


def test_a_file_that_is_cut_off_is_refused(saved, tmp_path):
    path, samples = saved
    whole = samples.read_bytes()
    for share in (0.3, 0.6, 0.93):
        samples.write_bytes(whole[: int(share * len(whole)) | 1])
        with pytest.raises(TroutError, match="cut off") as caught:
            load_signals(path)
        assert str(tmp_path) not in str(caught.value)


def test_the_limits_hold(saved, monkeypatch):
    monkeypatch.setattr(limits, "MAX_SAMPLES", 150)
    with pytest.raises(TroutError, match="limit"):
        load_signals(saved[0])


@pytest.mark.parametrize("name", [name for name, (_, samples) in WRITERS.items() if samples])
def test_a_missing_file_is_named(tmp_path, name):
    writer, samples = WRITERS[name]
    path = writer(tmp_path / name)
    (tmp_path / samples).unlink()
    with pytest.raises(TroutError, match=f'"{samples}". Bring that file'):
        load_signals(path)


@pytest.mark.parametrize(
    ("name", "part"),
    [("a.vhdr", "a.eeg"), ("a.vhdr", "a.vmrk"), ("a.set", "a.fdt"), ("a.hea", "a.dat")],
)
def test_a_part_leads_to_its_header_or_names_it(tmp_path, name, part):
    path = WRITERS[name][0](tmp_path / name)
    renamed = path.rename(path.with_stem("b"))
    assert load_signals(tmp_path / part).values.shape == (3, LENGTH)
    renamed.unlink()
    with pytest.raises(TroutError, match=f'"{name}"'):
        load_signals(tmp_path / part)


def test_a_header_cannot_name_a_file_elsewhere(tmp_path):
    (tmp_path / "in").mkdir()
    outside = files.brainvision(tmp_path / "b.vhdr")
    text = outside.read_text("utf-8").replace("=b.eeg", f"={tmp_path / 'b.eeg'}")
    with pytest.raises(TroutError, match=r'"b\.eeg"'):
        load_signals(write(tmp_path, text, "in/a.vhdr"))


@pytest.mark.parametrize(
    ("name", "place", "claim"),
    [
        ("a.abf", 76 + 16 * 11 + 8, struct.pack("<q", 2**40)),
        ("a.abf", 76 + 16 * 10 + 8, struct.pack("<q", 2**30)),
        ("a.acq", 2640 + 88, struct.pack(">i", 2**30)),
        ("a.c3d", 8, struct.pack("<H", 65535)),
        ("a.sac", 316, struct.pack("<i", 2**30)),
        ("a.tdms", 12, struct.pack("<Q", 2**50)),
        ("a.fif", 44, struct.pack(">i", 2**30)),
        ("a.cfg", b"1200,600", b"1200,9000000000"),
        ("a.cfg", b"3,2A", b"3,9000000000A"),
        ("a.slist", b" 600 ", b" 9000000000 "),
        ("a.vhdr", b"Channels=3", b"Channels=9000000000"),
        ("m.hea", b"s2 350", b"~ 9000000000"),
    ],
)
def test_a_header_that_claims_too_much_is_refused(tmp_path, name, place, claim):
    path = WRITERS[name][0](tmp_path / name)
    data = path.read_bytes()
    if isinstance(place, int):
        path.write_bytes(data[:place] + claim + data[place + len(claim) :])
    else:
        path.write_bytes(data.replace(place, claim))
    with pytest.raises(TroutError, match=r"the limit is|shorter than its header"):
        load_signals(path)


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        (b"GDF 2.20" + bytes(300), "a.dat", "GDF.*save it as FIF"),
        (b"CDF\x05" + bytes(300), "a.nc", "nccopy"),
        (bytes(range(256)), "a.adicht", "LabChart.*as text"),
        (b"WID2 2024/01/01 00:00:00.000 ST\nDAT2\n" + b"1 2 3\n" * 20, "a.txt", "GSE"),
        (b"    -1\n    58\nNONE\n" + b"1.0 2.0 3.0\n" * 20, "a.uff", "universal file"),
        ("<?xml version='1.0'?>\n1\n2\n".encode("utf-16"), "a.csv", "XML"),
    ],
)
def test_a_format_that_is_not_read_is_named(tmp_path, content, name, message):
    with pytest.raises(TroutError, match=message):
        load_signals(write(tmp_path, content, name))


def test_other_programs_settings_in_a_folder_stay_out(tmp_path):
    for name in ("scope.set", "rig.cfg"):
        write(tmp_path, "gain 1\nrange 2\nlevel 3\n", name)
    write(tmp_path, '{"gains": [1, 2, 3]}', "run.json")
    write(tmp_path, lines("{a}"))
    assert len(load_signals(tmp_path).names) == 1


def test_wfdb_segments_that_differ_in_their_signals(tmp_path):
    record(tmp_path / "s1.hea", "ab", COUNTS[:2, :200])
    record(tmp_path / "s2.hea", "b", COUNTS[1:2, 300:])
    layout = "".join(f"~ 0 2/mV 16 0 0 0 0 {name}\n" for name in "ab")
    write(tmp_path, f"m_layout 2 250 0\n{layout}", "m_layout.hea")
    write(tmp_path, "m/4 2 250 600\nm_layout 0\ns1 200\n~ 100\ns2 300\n", "m.hea")
    signals = load_signals(tmp_path)
    assert_array_equal(signals.values, wfdb.rdrecord(str(tmp_path / "m")).p_signal.T)
    assert np.isnan(signals.values).sum(axis=1).tolist() == [400, 100]
    record(tmp_path / "s2.hea", "b", COUNTS[1:2, 300:], "mmHg")
    with pytest.raises(TroutError, match="changes its unit"):
        load_signals(tmp_path)


def test_wfdb_with_other_annotators_and_any_letters(tmp_path):
    record(tmp_path / "r.hea", ["Ableitung Ü"], COUNTS[:1], "µV")
    for suffix in ("man", "evt", "ii"):
        wfdb.wrann("r", suffix, np.array([65, 130]), ["N", "V"], write_dir=str(tmp_path))
    signals = load_signals(tmp_path)
    assert (signals.names, signals.unit, marks(signals)) == (("Ableitung Ü",), "µV", [])
    assert '"r.man"' in said(signals)
    (tmp_path / "r.man").rename(tmp_path / "r.atr")
    assert marks(load_signals(tmp_path)) == [(65, "N"), (130, "V")]


@pytest.mark.parametrize("stop", [None, 400])
def test_edf_as_programs_misspell_it(tmp_path, stop):
    signal = edfio.EdfSignal(
        COUNTS[0] / 20, 100, physical_dimension="xxV", physical_range=(-200.5, 200)
    )
    data = edfio.Edf([signal], annotations=[edfio.EdfAnnotation(1, None, "Xffnen")]).to_bytes()
    for right, wrong in ((b"-200.5", b"-200,5"), (b"Xff", b"\xd6ff"), (b"xxV", "µV".encode())):
        data = data.replace(right, wrong)
    signals = load_signals(write(tmp_path, data, "a.edf"), stop=stop)
    assert_allclose(signals.values[0], COUNTS[0, :stop] / 20, atol=0.01)
    assert (signals.unit, marks(signals)) == ("µV", [(100, "Öffnen")])


@pytest.mark.parametrize(
    "how",
    [{"format": "AIFF"}, {"format": "RF64"}, {"format": "WAV", "endian": "BIG"}, {"format": "OGG"}],
)
def test_sound_that_is_cut_off_is_refused(tmp_path, how):
    path = tmp_path / "a.sound"
    soundfile.write(path, np.tile(COUNTS[0], 100) / 4000, 8000, **how)
    assert load_signals(path).values.shape == (1, 100 * LENGTH)
    path.write_bytes(path.read_bytes()[:-999])
    with pytest.raises(TroutError, match="cut off"):
        load_signals(path)


def test_flac_behind_a_tag(tmp_path):
    soundfile.write(tmp_path / "a.flac", COUNTS[0].astype("i2"), 8000)
    tagged = b"ID3\3\0\0\0\0\x10\0" + bytes(2048) + (tmp_path / "a.flac").read_bytes()
    assert_array_equal(load_signals(write(tmp_path, tagged, "b.flac")).values, COUNTS[:1] / 2**15)


def test_utf8_names_in_a_zip_that_does_not_say_so(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("MXXller.csv", lines("{a}"))
    data = (tmp_path / "a.zip").read_bytes().replace(b"MXXl", "Mül".encode())
    assert inspect_files(write(tmp_path, data, "a.zip")).files == ("Müller.csv",)
