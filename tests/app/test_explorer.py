import re
import socket

import panel as pn
import pytest
from bokeh.document import Document

from trout_app.explorer import Explorer, explore
from trout_app.server import serve
from trout_app.state import Store
from trout_app.views.contents import TABS, sections_of
from trout_engine import TROUT, TroutError
from trout_engine.datasets import EXAMPLES

OF_EVENTS = {"Time course", "Sequences"}


def test_every_tab_follows_every_example():
    pn.extension("tabulator")
    store = Store()
    explorer = Explorer(store)
    root = explorer.__panel__().get_root(Document())
    for key in EXAMPLES:
        store.open_example(key)
        store.finish()
        store.select([1])
        store.pinned = store.pinned or store.analysis
        for tab in TABS:
            for title in sections_of(tab, store):
                store.go_to(tab, title)
                store.finish()
                assert (store.tab, store.problem) == (tab, None)
        store.go_to("Families")
        plot = "spectrograms" if key == "calls" else "centres"
        headings = root.select_one({"name": f"{plot}.headings"}).data_source.data["text"]
        assert re.match(
            rf"(⚠ )?(Family )?0 \(n ?= ?{store.analysis.clustering.sizes[0]}\)", headings[0]
        )
    assert {title for tab in TABS.values() for title in tab} - explorer.views.keys() <= OF_EVENTS


def test_a_fitted_model_opens_in_a_notebook_as_it_is():
    model = TROUT(2, norm=1).fit(EXAMPLES["frequencies"].make())
    root = explore(model).get_root(Document())
    headings = root.select_one({"name": "centres.headings"}).data_source.data["text"]
    assert headings == ["Family 0 (n = 40)", "Family 1 (n = 20)"]


def test_a_port_that_is_taken_gets_a_message():
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(TroutError, match="--port"):
        serve(port=taken.getsockname()[1], open_browser=False)
