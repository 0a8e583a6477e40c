"""Damaged, oversized and hostile files: signals or a `TroutError`, soon, in little memory."""

import gzip
import io
import random
import struct
import subprocess
import sys
import zipfile
import zlib

import edfio
import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
import soundfile
from planted_files import WAVES, joined, lines, write

from trout_engine import TroutError
from trout_engine._utils import limits
from trout_engine.reading import archives, load_signals

ROUNDS = 150
TEXTS = {
    "wide.csv": 'Rate,100\n"time (s)",a,b\ns,V,V\n' + lines("{t},{a},{b}", count=14),
    "german.csv": "Datum;Zeit;a\n"
    + lines("13.02.2024;10:00:{i:02d};", count=3).replace(";\n", ";1,5\n"),
    "rows.csv": "name,group,0,1,2,3\n"
    + "".join(f"s{k},g,{joined(WAVES[k, :4])}\n" for k in range(3)),
    "long.csv": "id,t,v\n" + lines("p,{t},{a}", count=5) + lines("q,{t},{b}", count=5),
    "spaced.txt": "# t a\n" + lines("{t} {a} {b}", count=14),
    "set.ts": "@classLabel true a\n@data\n1,2,3:4,?,6:a\n7,8:9,0:b\n",
}
PIECES = [
    *(b",", b";", b"\t", b" ", b"\n", b"\r", b'"', b"#", b"\0", b"\xff", b"-", b".", b":", b"e"),
    *(b"NaN", b"inf", b"1e308", b"-1e308", b"0", b"9" * 30, b"time", b"id", b"2024-01-01", b"\n\n"),
]


def mutated(data, rng):
    data = bytearray(data)
    for _ in range(rng.choice([1, 2, 4, 20])):
        at = rng.randrange(len(data) + 1)
        cut = rng.choice([0, 0, 1, 5, 40, len(data)] if rng.random() < 0.5 else [0, 1])
        data[at : at + cut] = rng.choice(
            [b"", rng.choice(PIECES), rng.choice(PIECES), rng.randbytes(1), data[:at][-30:]]
        )
    return bytes(data)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", TEXTS)
def test_any_bytes_give_signals_or_a_message(tmp_path, name):
    rng = random.Random(name)
    loaded = 0
    for _ in range(ROUNDS):
        data = mutated(TEXTS[name].encode(), rng)
        layout = rng.choice([None, None, None, "columns", "rows", "long"])
        try:
            signals, cause = load_signals(write(tmp_path, data, name), layout=layout), None
        except TroutError as error:
            signals, cause = None, error.__cause__
        # An error with a cause was caught by the net for libraries' errors, and not foreseen.
        assert cause is None, (data, layout, cause)
        if signals is not None:
            loaded += 1
            assert len(set(signals.names)) == len(signals.values)
            assert not np.isinf(signals.values).any()
    assert loaded > ROUNDS / 20


def save_hdf5(path):
    with h5py.File(path, "w") as file:
        file["x"] = WAVES


LONG_WAVE = np.tile(WAVES[0], 200) / 4
WRITERS = {
    "a.wav": lambda path: soundfile.write(path, LONG_WAVE, 8000),
    "a.flac": lambda path: soundfile.write(path, LONG_WAVE, 8000),
    "a.edf": lambda path: edfio.Edf([edfio.EdfSignal(LONG_WAVE, 100)]).write(path),
    "a.npy": lambda path: np.save(path, WAVES),
    "a.npz": lambda path: np.savez(path, x=WAVES),
    "a.mat": lambda path: scipy.io.savemat(path, {"x": WAVES, "z": WAVES}),
    "a.h5": save_hdf5,
    "a.parquet": lambda path: pd.DataFrame(WAVES.T, columns=list("abc")).to_parquet(path),
    "a.xlsx": lambda path: pd.DataFrame(WAVES.T).to_excel(path),
    "a.csv.gz": lambda path: path.write_bytes(gzip.compress(lines("{a}").encode())),
    "a.zip": lambda path: zipped(path, {"a.csv": lines("{a}")}),
}


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize("name", WRITERS)
def test_a_truncated_file_is_refused(tmp_path, name):
    path = tmp_path / name
    WRITERS[name](path)
    whole = path.read_bytes()
    assert load_signals(path).values.size
    for share in (0.05, 0.4, 0.7, 0.98):
        path.write_bytes(whole[: int(share * len(whole))])
        with pytest.raises(TroutError, match=f"^{name}: ") as caught:
            load_signals(path)
        assert str(tmp_path) not in str(caught.value)


def test_a_truncated_table_is_noted(tmp_path):
    signals = load_signals(write(tmp_path, lines("{t},{a},{b}")[:-10]))
    assert "cut off" in " ".join(signals.notes)


@pytest.mark.parametrize("name", ["../out.csv", "/out.csv", "a\\..\\..\\out.csv", "C:out.csv"])
def test_an_archive_may_not_name_paths_outside_itself(tmp_path, name):
    with pytest.raises(TroutError, match="outside itself"):
        load_signals(zipped(tmp_path / "a.zip", {"good.csv": lines("{a}"), name: lines("{a}")}))


def test_nested_archives_share_one_allowance(tmp_path, monkeypatch):
    inner = gzip.compress(lines("{a}").encode() * 100)
    path = zipped(tmp_path / "a.zip", {f"{index}.csv.gz": inner for index in range(4)})
    assert len(load_signals(path).names) == 4
    monkeypatch.setattr(archives, "MAX_UNPACKED_BYTES", 100_000)
    with pytest.raises(TroutError, match="unpacks to more"):
        load_signals(path)


def oversized_files(folder):
    """Small files on disk, each of which claims or unpacks to more than one limit."""
    with (folder / "bytes.csv").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    write(folder, "s,1,2,5\n" * (limits.MAX_SERIES + 1), "series_TRAIN.csv")
    write(folder, "1\n" * (limits.MAX_SAMPLES + 9), "samples.csv")
    write(folder, "1," * 50_000 + "1\n" + "1,2\n" * 10_000, "ragged.csv")

    data = bytearray(zipped(folder / "bomb.zip", {"a.csv": "1"}).read_bytes())
    struct.pack_into("<I", data, data.index(b"PK\1\2") + 24, limits.MAX_UNPACKED_BYTES + 1)
    write(folder, bytes(data), "bomb.zip")
    for name, shape in (("values.h5", (50_000, 50_000)), ("samples.h5", (60_000_000,))):
        with h5py.File(folder / name, "w") as file:
            file.create_dataset("x", shape, float, chunks=True)
    packed = zlib.compress(struct.pack("<II", 14, limits.MAX_UNPACKED_BYTES + 8))
    start = b"MATLAB 5.0".ljust(124) + b"\0\1IM" + struct.pack("<II", 15, len(packed))
    write(folder, start + packed, "bomb.mat")

    stream = io.BytesIO()
    pd.DataFrame([[1, 2]]).to_excel(stream, index=False)
    with zipfile.ZipFile(stream) as book:
        parts = {name: book.read(name).replace(b'"B2"', b'"XFD999999"') for name in book.namelist()}
    zipped(folder / "corner.xlsx", parts)
    return sorted(folder.iterdir())


CAPPED = """
import resource, sys
import h5py, pyarrow.compute, python_calamine, scipy.io
from trout_engine import TroutError
from trout_engine.reading import load_signals

load_signals(sys.argv[1])
with open("/proc/self/status") as status:
    used = next(int(line.split()[1]) for line in status if line.startswith("VmData")) * 1024
resource.setrlimit(resource.RLIMIT_DATA, (used + 400_000_000,) * 2)
for path in sys.argv[2:]:
    try:
        print("loaded", load_signals(path).values.shape)
    except TroutError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
def test_input_over_each_limit_is_refused_under_a_memory_cap(tmp_path):
    small = write(tmp_path, lines("{a}"))
    (tmp_path / "large").mkdir()
    paths = oversized_files(tmp_path / "large")
    command = [sys.executable, "-c", CAPPED, small, *paths]
    said = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    for path, message in zip(paths, said.splitlines(), strict=True):
        path.unlink()
        assert message.startswith(path.name)
        assert "limit" in message, message


def test_a_damaged_matlab_tag_does_not_reach_scipy(tmp_path):
    path = tmp_path / "a.mat"
    scipy.io.savemat(path, {"x": WAVES})
    doubles = struct.pack("=II", 9, WAVES.nbytes)
    path.write_bytes(path.read_bytes().replace(doubles, struct.pack("=II", 200, WAVES.nbytes)))
    with pytest.raises(TroutError, match="do not fit together"):
        load_signals(path)
