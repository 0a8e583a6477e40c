import copy
import io
import struct
import tracemalloc
import zipfile

import numpy as np
import pytest
from exported import analyse, differences, pack, unpack

from trout_engine import TroutError
from trout_engine._utils import limits
from trout_engine.clustering import Cut, cut_path
from trout_engine.export import load_analysis, python_script, tables, to_newick
from trout_engine.export.arrays import results_npz
from trout_engine.export.saved import container, saved_bytes


@pytest.fixture(scope="module")
def saved():
    return saved_bytes(analyse())


def refused(content, message):
    """Check the message, and that finding it took next to no memory."""
    tracemalloc.start()
    try:
        with pytest.raises(TroutError, match=message):
            load_analysis(content)
        assert tracemalloc.get_traced_memory()[1] < 5_000_000
    finally:
        tracemalloc.stop()


def test_the_message_names_the_file(tmp_path, saved):
    (tmp_path / "half.trout").write_bytes(saved[: len(saved) // 2])
    refused(tmp_path / "half.trout", r"^half\.trout: .*cut off")
    refused(tmp_path / "none.trout", r"none\.trout: There is no such file")


def test_other_kinds_of_file():
    for content in (b"", b"a,b\n1,2\n", results_npz(analyse()), pack([], {}), pack({}, {})):
        refused(content, "not an analysis saved by TROUT")


def test_newer_files(saved):
    document, arrays = unpack(saved)
    refused(pack({"format": document["format"], "version": 3}, {}), "newer TROUT.*version 3")
    document["settings"]["warp"] = 1
    refused(pack(document, arrays), 'newer TROUT.*"warp"')


def test_a_changed_number_fails_the_checksum(saved):
    place = saved.index(unpack(saved)[1]["clusters/aligned"].tobytes())
    refused(saved[:place] + bytes([saved[place] ^ 1]) + saved[place + 1 :], "damaged")


def test_nothing_is_unpickled(saved, tmp_path):
    class Marker:
        def __reduce__(self):
            return (tmp_path / "unpickled").touch, ()

    document, arrays = unpack(saved)
    arrays["clusters/labels"] = np.array([Marker()] * 12)
    refused(pack(document, arrays), "clusters/labels")
    assert not (tmp_path / "unpickled").exists()


def test_sizes_are_checked_before_unpacking(saved):
    document, arrays = unpack(saved)
    header = io.BytesIO()
    shape = {"descr": "<f8", "fortran_order": False, "shape": (10**4, 10**4)}
    np.lib.format.write_array_header_1_0(header, shape)
    refused(pack(document, arrays | {"series/values": header.getvalue()}), "series/values")
    refused(pack(document, arrays, zipfile.ZIP_BZIP2), "unknown method")

    # The archive's directory states each member's size 24 bytes into its record.
    first, last = saved.index(b"PK\x01\x02", -8000), saved.rindex(b"PK\x01\x02")
    for record, megabytes in ((first, 3000), (first, 200), (last, 3000)):
        # A packed size, 4 bytes earlier, that is as false makes no difference.
        for sizes in (1, 2):
            stated = struct.pack("<I", megabytes * 1_000_000) * sizes
            content = saved[: record + 28 - len(stated)] + stated + saved[record + 28 :]
            refused(content, f"{megabytes:,} MB, and the limit")


def test_series_beyond_the_limits_are_refused_unread(saved, monkeypatch):
    document, arrays = unpack(saved)
    content = pack(document, arrays | {"series/values": np.zeros((12, 100_000))})
    monkeypatch.setattr(limits, "MAX_VALUES", 1_000_000)
    refused(content, "1,200,000 values, and the limit")


def test_an_analysis_beyond_every_bound_on_packing_is_saved_and_reopened(saved, monkeypatch):
    analysis = load_analysis(saved)
    monkeypatch.setattr(container, "MAX_UNPACKED_BYTES", 500)
    monkeypatch.setattr(container, "MAX_PACKED_DOCUMENT_BYTES", 500)
    monkeypatch.setattr(container, "_VALUES_PER_BLOCK", 50)
    monkeypatch.setattr(zipfile, "ZIP64_LIMIT", 1000)
    large = saved_bytes(analysis)
    assert not differences(load_analysis(large), analysis)
    assert len(large) > len(saved)


def test_saving_copies_no_large_array(tmp_path, monkeypatch):
    monkeypatch.setattr(container, "_VALUES_PER_BLOCK", 10_000)
    values = np.ones((1000, 1000), np.float32, order="F")
    arrays = {"one": values, "two": container.Stacked([values, values[:3]])}
    tracemalloc.start()
    with (tmp_path / "large.trout").open("wb") as file:
        container.write_container(file, {}, arrays)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < values.nbytes / 4
    with np.load(tmp_path / "large.trout") as members:
        np.testing.assert_array_equal(members["two"], np.ones((1003, 1000)))


def test_what_could_not_be_reopened_is_not_saved(monkeypatch):
    monkeypatch.setattr(container, "MAX_DOCUMENT_BYTES", 1000)
    with pytest.raises(TroutError, match="limit for a saved file"):
        saved_bytes(analyse())


@pytest.mark.parametrize(
    ("name", "place", "value"),
    [
        ("path/linkage", (0, 0), 22),
        ("path/linkage", (3, 3), 9),
        ("path/linkage", (-1, 2), 0),
        ("path/frames/labels", (-1, 0), 5),
        ("path/graph/edges", (0, 0), 12),
        ("spectra/kept", 0, 999),
        ("clusters/labels", 0, -1),
        ("clusters/nodes", 0, 23),
        ("series/values", (0, 0), np.nan),
    ],
)
def test_numbers_that_compiled_code_would_trust(saved, name, place, value):
    document, arrays = unpack(saved)
    arrays[name][place] = value
    refused(pack(document, arrays), f"damaged: “{name}”")


def opens(content):
    """Whether it opens. If it does, it must be fit for use."""
    try:
        analysis = load_analysis(content)
    except TroutError:
        return False
    for export in (tables.labels_csv, tables.centres_csv, to_newick, python_script, results_npz):
        assert export(analysis)
    assert cut_path(analysis.path, Cut(n_clusters=2)).n_clusters == 2
    return True


def test_fuzzed_bytes(saved):
    rng, opened = np.random.default_rng(0), 0
    for turn in range(300):
        content = bytearray(saved)
        # Half of the blows land in the archive's directory, which no checksum guards.
        place = rng.integers(len(saved) - 2500 if turn % 2 else 0, len(saved))
        content[place : place + rng.choice([1, 1, 4, 5000])] = rng.bytes(rng.choice([1, 1, 4, 0]))
        opened += opens(bytes(content))
    assert opened < 100


def entries(section):
    for key, value in section.items():
        yield section, key
        if isinstance(value, dict):
            yield from entries(value)


@pytest.mark.parametrize(
    "settings", [{"weights": np.ones((12, 12)), "selection": 0.3}, {"method": "biclustering"}]
)
def test_fuzzed_content_under_true_checksums(settings):
    rng, outcomes = np.random.default_rng(0), []
    original = unpack(saved_bytes(analyse(**settings)))
    oddities = [None, -1, 0, 10**30, 1e308, np.nan, True, "", "x", [], [[]], ["x"], {}, {"a": 1}]
    changes = [
        lambda a: a[:0],
        lambda a: a[1:],
        lambda a: a[::-1],
        lambda a: a.T,
        lambda a: a[None],
        lambda a: a * 0,
        lambda a: a + 1,
        lambda a: a.astype(str),
        lambda a: a.astype(complex),
    ]
    for turn in range(200):
        document, arrays = copy.deepcopy(original[0]), dict(original[1])
        if turn % 2:
            places = list(entries(document))
            section, key = places[rng.integers(len(places))]
            section[key] = oddities[rng.integers(len(oddities))]
        else:
            section, key = arrays, rng.choice(list(arrays))
            arrays[key] = changes[rng.integers(len(changes))](arrays[key])
        if turn % 9 == 0:
            del section[key]
        outcomes.append(opens(pack(document, arrays)))
    assert 0 < sum(outcomes) < len(outcomes)
