from urllib.parse import parse_qsl

import numpy as np
import pytest

from trout_app.links import link_to, read_link
from trout_app.state import Store
from trout_engine import TroutError


def follow(query):
    link, store = read_link(dict(parse_qsl(query.lstrip("?")))), Store()
    store.open_example(link.example, link.settings, link.cut)
    store.finish()
    return store.analysis


def test_a_link_gives_the_result_that_it_was_made_from():
    first = follow("example=gains&amplitude=keep&norm=1&denoise=false&n_neighbors=5&k=4")
    given = {"amplitude": "keep", "norm": 1, "denoise": False, "n_neighbors": 5}
    assert first.path.problem.settings.changes() == given
    assert first.clustering.n_clusters == 4
    second = follow(link_to(first))
    assert second.path.problem.settings.changes() == first.path.problem.settings.changes()
    np.testing.assert_array_equal(second.clustering.labels, first.clustering.labels)


def test_a_plus_sign_may_be_typed_as_it_is():
    link = read_link(dict(parse_qsl("alignment=rotation+shift")))
    assert link.settings == {"alignment": "rotation+shift"}


def test_other_keys_ask_for_nothing():
    assert read_link({"page": "lab", "theme": "dark", "file": "data.csv"}) is None


@pytest.mark.parametrize(
    ("query", "word"),
    [
        ({"example": "data.csv"}, "no example"),
        ({"alignment": "sideways"}, "alignment"),
        ({"k": "2.5"}, "whole number"),
        ({"lam": "nan"}, "lam"),
        ({"k": "2", "lam": "1"}, "only one"),
        ({"method": "ward", "norm": "1"}, "no effect"),
    ],
)
def test_a_bad_link_says_what_is_wrong(query, word):
    with pytest.raises(TroutError, match=word):
        read_link(query)
