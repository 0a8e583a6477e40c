"""How exported figures are to be made."""

from dataclasses import dataclass
from numbers import Real

from trout_engine import TroutError
from trout_engine._utils import described

FORMATS = ("svg", "png", "pdf")
# In millimetres, and in dots per inch. A page of these is the most that memory should be asked for.
_BOUNDS = {"width": (40, 600), "height": (30, 600), "dpi": (50, 1200)}
_MOST_PIXELS = 120_000_000


@dataclass(frozen=True, kw_only=True)
class FigureOptions:
    """Type keeps its size whatever the figure's, as journals ask."""

    width: float | None = described(
        None, "number", "Each figure's width in millimetres, such as 89 for a journal's column."
    )
    height: float | None = described(None, "number", "Each figure's height in millimetres.")
    dpi: int = described(200, "integer", "The resolution of PNG files, in dots per inch.")
    formats: str = described("svg,png", "text", "Any of svg, png and pdf, with commas between.")
    quantity: str | None = described(
        None, "text", "What the values are, such as Voltage, where their unit does not tell."
    )

    def __post_init__(self) -> None:
        for name, (low, high) in _BOUNDS.items():
            value = getattr(self, name)
            if value is not None and not (isinstance(value, Real) and low <= float(value) <= high):
                raise TroutError(f"A figure's {name} is {value!r}. Give from {low} to {high}.")
        width = self.width or 300
        if width * (self.height or width) * (self.dpi / 25.4) ** 2 > _MOST_PIXELS:
            raise TroutError("The figures would have too many pixels. Lower their size or dpi.")
        if not self.kinds or set(self.kinds) - set(FORMATS):
            raise TroutError(f"The formats are {self.formats!r}. Give any of {', '.join(FORMATS)}.")

    @property
    def kinds(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.formats.lower().replace(",", " ").split()))
