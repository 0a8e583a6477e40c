"""Using the dashboard as a visitor does, and reading back what is plotted."""

import io
import re
from urllib.parse import urlsplit

import numpy as np
from playwright.sync_api import TimeoutError as PlaywrightTimeoutError
from serving import VIEWPORT

from trout_engine.datasets import EXAMPLES

# The first page of a fresh installation waits for the compiler.
FIRST_RESULT_MS = 240_000
PATIENCE_MS = 60_000
_FIND = "(name) => [...Bokeh.documents[0].all_models].find((model) => model.name === name)"
_DATA = f"""(name) => {{
    const layer = ({_FIND})(name)
    const data = layer && {{ ...layer.data_source.data }}
    for (const side of ["xs", "ys"]) {{
        const unpack = layer?.glyph[side]?.transform
        if (unpack) data[side] = unpack.v_compute(data[side])
    }}
    const plain = (v) => typeof v === "object" ? Array.from(v, plain) : Number.isNaN(v) ? null : v
    return data && Object.fromEntries(Object.entries(data).map(([key, v]) => [key, plain(v)]))
}}"""
_PIXEL = f"""([name, x, y]) => {{
    const view = Bokeh.index.find_one(({_FIND})(name))
    const box = view.canvas_view.el.getBoundingClientRect()
    return [box.left + view.frame.x_scale.compute(x), box.top + view.frame.y_scale.compute(y)]
}}"""

_IS_ECHOING = f"""() => Boolean(
    Bokeh.index.find_one(({_FIND})("tree")).canvas_view.shadow_el.querySelector(".echo"))"""
# What was drawn by now is on the screen when the frame after the next one begins.
_SHOWN = "(then) => requestAnimationFrame(() => requestAnimationFrame(then))"
# From the slider's event to the frames that show the tree's echo, the new gallery, and the server's
# own tree.
_TIME_MOVE = f"""async (slider, [place, last]) => {{
    const [find, isEchoing, shown] = [{_FIND}, {_IS_ECHOING}, {_SHOWN}]
    const [tree, gallery] = ["tree", "centres"].map((name) => Bokeh.index.find_one(find(name)))
    const times = {{}}
    let isNew = false
    const stop = (key) => (times[key] ??= performance.now() - start)
    const listeners = [
        [tree.repainted, () => requestAnimationFrame(() => isEchoing() || stop("whole"))],
        [find("centres.curves").data_source.properties.data.change, () => (isNew = true)],
        [gallery.repainted, () => isNew && requestAnimationFrame(() => stop("gallery"))],
    ]
    listeners.forEach(([signal, slot]) => signal.connect(slot))
    const start = performance.now()
    slider.value = place
    slider.dispatchEvent(new Event("input"))
    if (isEchoing()) shown(() => stop("echo"))
    while (!times[last] && !times.whole && performance.now() - start < 120000) {{
        await new Promise((wake) => setTimeout(wake, 50))
    }}
    await new Promise((wake) => setTimeout(wake, 200))
    listeners.forEach(([signal, slot]) => signal.disconnect(slot))
    return times
}}"""
# A hand that moves 30 times a second, whatever else the browser has to do. Each move is timed from
# when it was due. The gallery's repaints on the way are counted.
_TIME_DRAG = f"""async (slider, places) => {{
    const gallery = Bokeh.index.find_one(({_FIND})("centres"))
    const start = performance.now()
    let galleries = 0
    const count = () => galleries++
    gallery.repainted.connect(count)
    const lags = await Promise.all(places.map((place, move) => new Promise((done) => {{
        setTimeout(() => {{
            slider.value = place
            slider.dispatchEvent(new Event("input"))
            ;({_SHOWN})(() => done(performance.now() - start - 33 * move))
        }}, 33 * move)
    }})))
    gallery.repainted.disconnect(count)
    return [lags, (1000 * galleries) / (performance.now() - start)]
}}"""
# All in one turn of the browser, so that the server cannot have answered.
_FORESEE = """(slider, place) => {
    const [pens, colors] = [CanvasRenderingContext2D.prototype, []]
    const { fillRect } = pens
    pens.fillRect = function (...box) {
        colors.push(this.fillStyle)
        fillRect.apply(this, box)
    }
    slider.value = place
    slider.dispatchEvent(new Event("input"))
    pens.fillRect = fillRect
    const count = slider.getRootNode().querySelector("[type=number]").value
    const within = (root) => [...root.querySelectorAll("*")].flatMap((one) =>
        one.shadowRoot ? within(one.shadowRoot) : one.matches(".chip") ? [one] : [])
    const chips = within(document).map((chip) => [chip.ariaLabel, chip.firstChild.style.background])
    return { count: +count, chips, colors: colors.slice(0, -1) }
}"""


def new_page(browser, url):
    """A page in a context of its own, and the list that gathers what goes wrong on it."""
    context = browser.new_context(base_url=url, viewport=VIEWPORT)
    context.set_default_timeout(PATIENCE_MS)
    page, faults = context.new_page(), []

    def watch(address):
        parts = urlsplit(address)
        if parts.scheme not in ("data", "blob") and parts.netloc != urlsplit(url).netloc:
            faults.append(f"outside request: {address}")

    page.on("console", lambda said: said.type == "error" and faults.append(f"console: {said.text}"))
    page.on("pageerror", lambda error: faults.append(f"script: {error}"))
    page.on("request", lambda request: watch(request.url))
    page.on("websocket", lambda socket: watch(socket.url))
    return page, faults


class Dashboard:
    """The explorer in a Playwright ``page``. Plots and their layers go by name: "tree.tips"."""

    def __init__(self, page):
        self.page = page
        self.slider = page.locator(".lambda input[type=range]")
        self.count = page.get_by_role("spinbutton", name="Number of families")
        self.chips = page.locator(".chip")
        self.notice = page.locator(".message").first

    def open(self, query="", plot="centres"):
        self.page.goto(f"/{query}")
        self.notice.wait_for()
        try:
            self.chips.first.wait_for(timeout=FIRST_RESULT_MS)
        except PlaywrightTimeoutError:
            raise AssertionError(f"No clusters came. {self.notice.inner_text()}") from None
        self.wait_for_plot(plot)
        self.page.locator("#loader").wait_for(state="hidden")
        return self

    def start_over(self):
        """Return to the first example, with its own settings and the usual way of drawing it."""
        if self.chosen("Example").inner_text() == "Heartbeats":
            self.show_example("Three frequencies")
        self.show_example("Heartbeats")
        self.tab("Families")
        for label in ("Aligned", "Mean"):
            self.button(label).click()
            self.page.get_by_role("button", name=label, exact=True, pressed=True).wait_for()
        self.wait_for_plot("centres")

    def show_example(self, title):
        """Choose another example than the one on show, and wait for its families."""
        (example,) = (one for one in EXAMPLES.values() if one.title == title)
        self.choose("Example", title)
        self.page.get_by_text(example.description[:30]).wait_for()
        self.wait_until_idle()

    def wait_for_plot(self, name):
        self.page.wait_for_function(
            f"(name) => {{ const model = ({_FIND})(name); "
            "return model && Bokeh.index.find_one(model)?.has_finished() }",
            arg=name,
        )

    def tab(self, label, plot=None):
        """Open a tab, or with "Tab/Section" one of its sections."""
        for name in label.split("/"):
            self.page.get_by_role("tab", name=name, exact=True).click()
        if plot:
            self.wait_for_plot(plot)

    def take_away(self):
        self.button("Take away").click()

    def button(self, label):
        return self.page.get_by_role("button", name=label, exact=True)

    def unfold(self, title):
        heading = self.page.get_by_role("button", name=title)
        if heading.get_attribute("aria-expanded") != "true":
            heading.click()

    def menu(self, label):
        return self.page.get_by_role("combobox", name=label, exact=True)

    def chosen(self, label):
        return self.menu(label).locator("option:checked")

    def choose(self, label, option):
        self.menu(label).select_option(label=option)

    def name_family(self, place, name):
        self.chips.nth(place).locator(".name").click()
        self.type("Name of this family", name)
        self.chips.filter(has_text=name).wait_for()
        self.button("Clear").click()

    def text_box(self, label):
        return self.page.get_by_role("textbox", name=re.compile(f"^{re.escape(label)}"))

    def type(self, label, text):
        field = self.text_box(label)
        field.fill(text)
        field.press("Enter")

    def set_count(self, count):
        self.count.fill(str(count))
        self.count.press("Enter")

    def upload(self, *paths):
        self.page.locator("input[type=file]").set_input_files(paths)

    def drop(self, *paths):
        """Drop files or folders on the page."""
        session = self.page.context.new_cdp_session(self.page)
        carried = {"items": [], "files": list(map(str, paths)), "dragOperationsMask": 1}
        for kind in ("dragEnter", "dragOver", "drop"):
            session.send(
                "Input.dispatchDragEvent", {"type": kind, "x": 800, "y": 400, "data": carried}
            )

    def upload_array(self, values, name="series.npy"):
        """Upload ``values`` (series, samples), and wait for their clusters."""
        content = io.BytesIO()
        np.save(content, values)
        self.upload({"name": name, "mimeType": "", "buffer": content.getvalue()})
        self.page.get_by_role("heading", name=name).wait_for()
        self.wait_for_series(len(values))

    def download(self, label, folder):
        with self.page.expect_download(timeout=120_000) as event:
            self.button(label).click()
        path = folder / event.value.suggested_filename
        event.value.save_as(path)
        return path

    def data(self, layer):
        """A layer's columns as lists, with None for NaN."""
        return self.page.evaluate(_DATA, layer)

    def until(self, layer, test):
        """A layer's columns, once they pass ``test``."""
        for _ in range(PATIENCE_MS // 100):
            if (data := self.data(layer)) and test(data):
                return data
            self.page.wait_for_timeout(100)
        raise AssertionError(f"{layer} never showed what was expected. {self.notice.inner_text()}")

    def pixel(self, plot, x, y):
        return self.page.evaluate(_PIXEL, [plot, x, y])

    def click(self, plot, x, y):
        self.page.mouse.click(*self.pixel(plot, x, y))

    def drag(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=8)
        self.page.mouse.up()

    def lasso(self, plot, corners):
        first, *others = (self.pixel(plot, *corner) for corner in corners)
        self.page.mouse.move(*first)
        self.page.mouse.down()
        for corner in (*others, first):
            self.page.mouse.move(*corner, steps=3)
        self.page.mouse.up()

    def time_move(self, place, until="whole"):
        """Move the slider to ``place`` (0 to 1000), and give the milliseconds that things took.

        "echo" is the browser's own tree, "gallery" the first new gallery if it changed at all, and
        "whole" the server's full answer. It waits ``until`` one of them has come.
        """
        times = self.slider.evaluate(_TIME_MOVE, [place, until])
        assert {until, "whole"} & {*times}, "The slider moved, but the server never answered."
        return times

    def time_drag(self, places):
        """The milliseconds by which the tree lags each move of a drag, and galleries a second."""
        return self.slider.evaluate(_TIME_DRAG, list(places))

    def foresee(self, place):
        """Move the slider, and give what the browser shows before the server has heard of it."""
        return self.slider.evaluate(_FORESEE, place)

    def wait_for_answer(self):
        self.page.wait_for_function(f"!({_IS_ECHOING})()")

    def chip_looks(self):
        return self.chips.evaluate_all(
            "(chips) => chips.map((chip) => [chip.ariaLabel, chip.firstChild.style.background])"
        )

    def wait_for_series(self, count):
        """Wait until a result for this many series is on show."""
        self.page.get_by_text(re.compile(f"^{count:,} series ×")).wait_for()
        self.wait_until_idle()

    def wait_until_idle(self):
        self.page.locator(".message.is-busy").wait_for(state="detached")

    def sizes(self):
        """The size of each cluster in the legend."""
        return [
            int(text.replace(",", "")) for text in self.chips.locator(".soft").all_text_contents()
        ]
