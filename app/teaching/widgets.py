"""A widget for each kind of control."""

from typing import Any

import panel_material_ui as pmui

from trout_engine.study import spell

from .controls import Choice, Control, Steps, Switch, Whole


def make_widget(control: Control, value: Any) -> Any:
    """A widget that holds ``value``."""
    shared = {"label": control.label, "value": value, "sizing_mode": "stretch_width"}
    field = {**shared, "size": "small", "margin": (10, 0, 6, 0)}
    slider = {**shared, "margin": (4, 0, 2, 0)}
    match control:
        case Choice():
            return pmui.Select(options={v: k for k, v in control.titles.items()}, **field)
        case Steps():
            # Infinity cannot be sent to the browser, so the widget holds text.
            options = [spell(step) for step in control.steps]
            return pmui.DiscreteSlider(options=options, **{**slider, "value": spell(value)})
        case Whole(typed=True):
            return pmui.IntInput(start=control.low, end=control.high, **field)
        case Whole():
            return pmui.IntSlider(start=control.low, end=control.high, **slider)
        case Switch():
            return pmui.Switch(**{**field, "margin": 0})
