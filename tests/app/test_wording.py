"""The page speaks of its own controls, and its tables and advice can be read."""

import re
from types import SimpleNamespace

import numpy as np
import pytest

from trout_app.components.labels import in_labels, rounded
from trout_app.figures.wording import family_names
from trout_app.views.choosing import second_opinion
from trout_app.views.details import counts_html
from trout_engine import TroutError, analyse
from trout_engine.datasets import make_heartbeats
from trout_engine.settings import Settings


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"n_neighbors": 0}, "“Neighbours”"),
        ({"rhythm": True, "method": "ward"}, "“Method” = “"),
        ({"max_shift": 3, "alignment": "none"}, "“Line series up by” = “Shifting in time”"),
        ({"method": "ward", "norm": 1}, "Leave “Fusion norm” out"),
    ],
)
def test_errors_name_controls_and_not_keywords(settings, words):
    with pytest.raises(TroutError) as caught:
        Settings(**settings)
    said = in_labels(str(caught.value))
    assert words in said
    assert not re.search(r"[a-z]=|[a-z]_[a-z]", said)


@pytest.mark.parametrize(
    ("message", "said"),
    [
        ("3 clusters are best supported.", "3 families are best supported."),
        ("This cluster cannot be split.", "This family cannot be split."),
        (
            'cut is "times", but none are listed.',
            "“Cut recordings” is “At listed times”, but none are listed.",
        ),
        *((same, same) for same in ("Too few to cluster.", 'Read "my cluster" of clusters.csv.')),
    ],
)
def test_the_librarys_sentences_are_put_in_the_pages_words(message, said):
    assert in_labels(message) == said


def test_the_page_calls_unnamed_clusters_families_and_keeps_the_users_names():
    analysis = analyse(make_heartbeats().signals).rename(0, "Family 1").rename(2, "Cluster 7")
    assert family_names(analysis) == ("Family 1", "Family 1 (unnamed)", "Cluster 7")
    assert analysis.cluster_names[1] == "Cluster 1"


def test_an_estimated_rate_is_short():
    assert list(map(rounded, (204.7998123, 360.0, 44_100.0, 2e6))) == [
        "204.8",
        "360",
        "44,100",
        "2,000,000",
    ]


def test_classes_are_ordered_by_their_family_and_shaded():
    html = counts_html(np.array([[0, 8], [9, 3]]), ["<b>", "a"], ["x", "y"], "")
    assert html.index(">a<") < html.index("&lt;b&gt;")
    assert re.findall(r"--share: ([\d.]+)", html) == ["1.00", "0.33", "1.00"]


def test_a_silhouette_that_disagrees_is_explained():
    choice, scores = SimpleNamespace(n_clusters=4, counts=range(2, 5)), np.array([0.9, 0.5, 0.6])
    assert "highest at 2. Trust the suggestion" in second_opinion(choice, scores)
    assert "also highest" in second_opinion(choice, scores[::-1])
