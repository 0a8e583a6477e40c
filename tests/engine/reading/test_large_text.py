"""The quick way through a large file must give what the careful way gives, or stand aside."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from planted_files import joined, write

from trout_engine import TroutError
from trout_engine.reading import load_signals
from trout_engine.reading.formats import bulk, splitting, text

VALUES = np.random.default_rng(0).normal(size=(6000, 3)).round(5)
WIDE = ["time,a,b,c"] + [f"{i / 100},{joined(row)}" for i, row in enumerate(VALUES)]
DATED = ["time,a,b,c"] + [
    f"{np.datetime64('2024-01-01') + np.timedelta64(i, 's')},{joined(row)}"
    for i, row in enumerate(VALUES)
]
LONG = ["id,time,value"] + [f"{i // 600:03d},{i % 600},{v}" for i, v in enumerate(VALUES.flat)]
ROWS = [f"s{i},{'NA' if i % 2 else 'b'},{joined(r)}" for i, r in enumerate(VALUES.reshape(-1, 60))]


def spliced(rows, row):
    return [*rows[: len(rows) // 2], row, *rows[len(rows) // 2 :]]


# Each case: the lines, and whether the quick way should take them.
CASES = {
    "wide": (WIDE, True),
    "preamble": (["Scope,7", "", "Gain,2", *WIDE, "", ""], True),
    "european": ([row.replace(",", ";").replace(".", ",") + "\r" for row in WIDE], True),
    "spaces": ([" " + row.replace(",", "  ") for row in WIDE], True),
    "trailing separator": ([row + "," for row in WIDE], True),
    "dated": (DATED, True),
    "long": (LONG, True),
    "rows": (["name,group," + joined(range(60)), *ROWS], True),
    "one name like a gap": (
        spliced(
            [f"s{i}," + r.split(",", 2)[2] for i, r in enumerate(ROWS)],
            "NA," + joined(VALUES.flat[:60]),
        ),
        True,
    ),
    "gap": (spliced(WIDE, "29.995,,NaN,1"), True),
    "infinity": (spliced(WIDE, "29.995,1,inf,1"), True),
    "comment": (spliced(WIDE, "# pause"), True),
    "commented row": (spliced(ROWS, "#" + ROWS[0]), True),
    "empty row": (spliced(WIDE, ",,,"), False),
    "text": (spliced(WIDE, "29.995,1,oops,1"), False),
    "surplus cell": (spliced(WIDE, "29.995,1,5,2,1"), False),
    "lost cell": (spliced([row.replace(",", " ") for row in WIDE], "29.995 1 2"), False),
    "footer": ([*ROWS, "Mean,," + joined(range(60))], True),
    "footer and comments": ([*WIDE[:9], "% a", *spliced(WIDE[9:], "#b,1"), "", "End", ""], True),
    "fault after a comment": ([*WIDE[:3000], "# a", "29.985,1,inf,1", *WIDE[3000:]], True),
    "spreadsheet error": (spliced(WIDE, "#N/A,1,2,3"), True),
    "quote in a comment": (spliced(WIDE, '# 5,"inch'), False),
    "other comment": (spliced(WIDE, "// pause"), False),
    "printed": (
        [f"10:{i // 600:02}:{i % 600 / 10:04.1f} -> {joined(r)}" for i, r in enumerate(VALUES)],
        False,
    ),
}


def outcome(path):
    try:
        signals = load_signals(path)
    except TroutError as error:
        return str(error), 0
    return (signals.names, signals.groups, signals.sample_rate, signals.notes), signals.values


@pytest.mark.parametrize("case", CASES)
def test_both_ways_agree(tmp_path, monkeypatch, case):
    rows, quick = CASES[case]
    path = write(tmp_path, "\n".join(rows) + "\n")
    monkeypatch.setattr(splitting, "_CHUNK_BYTES", 20_000)
    careful = outcome(path)

    parsed = []
    parse = text._parse
    monkeypatch.setattr(text, "LARGE_BYTES", 0)
    monkeypatch.setattr(bulk, "_BLOCK_BYTES", 1000)
    monkeypatch.setattr(text, "_parse", lambda *given: parsed.append(1) or parse(*given))
    found = outcome(path)
    assert len(parsed) == (1 if quick else 2)
    assert found[0] == careful[0]
    assert_allclose(found[1], careful[1], rtol=1e-15)
