"""The dashboard's look, and the files that it is made from."""

from functools import cache
from pathlib import Path
from typing import Any


@cache
def asset(name: str) -> str:
    """The text of a stylesheet, script or picture in the assets folder."""
    # Installed, the folder lies in this package; in a checkout, beside it.
    package = Path(__file__).resolve().parent
    folder = package / "assets" if (package / "assets").is_dir() else package.parent / "assets"
    return (folder / name).read_text(encoding="utf-8")


def _variant(accent: str, paper: str, ink: str, soft: str) -> dict[str, Any]:
    return {
        "palette": {
            "primary": {"main": accent},
            "background": {"default": paper, "paper": paper},
            "text": {"primary": ink, "secondary": soft},
        },
        "typography": {"fontSize": 12, "button": {"textTransform": "none", "fontSize": 13}},
        # The theme button's tooltip lies over "Take away", and must not take its clicks.
        "components": {"MuiTooltip": {"defaultProps": {"disableInteractive": True}}},
        "chart_style": "standard",
        "shape": {"borderRadius": 6},
    }


THEME = {
    "light": _variant("#14689e", "#ffffff", "#1c2530", "#5b6570"),
    "dark": _variant("#6cbcf0", "#14181d", "#f2f4f7", "#a6afba"),
}
