import json
from dataclasses import asdict, fields

import numpy as np
import pytest

from trout_engine import TroutError
from trout_engine.preparing import Preparation, prepare


def test_every_field_can_become_a_flag_and_a_widget():
    for option in fields(Preparation):
        assert option.metadata["help"].endswith(".")
        assert option.metadata["kind"] in ("text", "list", "number", "integer", "boolean")
        assert (
            Preparation(**{option.name: None}) == Preparation(**{option.name: ""}) == Preparation()
        )


def test_values_survive_json():
    options = Preparation(at=np.array([5, 9]), window="0.80s", max_pieces=np.int64(3), taper="Hann")
    assert Preparation(**json.loads(json.dumps(asdict(options)))) == options
    assert (options.cut, options.at, options.window) == ("times", (5, 9), "0.8 s")


@pytest.mark.parametrize(
    ("given", "kept"), [(2048, 2048), ("2048", 2048), ("64 samples", 64), ("5 µs", "5 us")]
)
def test_lengths_are_samples_unless_they_have_a_unit(given, kept):
    assert Preparation(window=given).window == kept


def test_one_unit_can_close_a_list():
    assert Preparation(at="1, 2.5 s").at == ("1 s", "2.5 s")
    assert Preparation(at="1 min, 200").at == ("1 min", 200)


@pytest.mark.parametrize(
    "bad",
    [
        {"cut": "beats"},
        {"cut": "times"},
        {"window": 0.8},
        {"window": -4},
        {"window": "3 furlongs"},
        {"window": "1e999 s"},
        {"window": True},
        {"overlap": 1, "window": 8},
        {"overlap": 50, "window": 8},
        {"overlap": 0.5, "cut": "peaks"},
        {"polarity": "negative"},
        {"at": [0.5, 1.5]},
        {"max_pieces": 0, "window": 8},
        {"max_missing": np.nan},
        {"resample_rate": "fast"},
        {"min_frequency": 9, "max_frequency": 3},
        {"normalize": "yes"},
        {"windw": 8},
    ],
)
def test_bad_options_are_named(bad):
    with pytest.raises(TroutError, match=next(iter(bad))):
        prepare(np.ones((2, 32)), **bad)
