"""The soft fit, for shapes so faint that the best shift of a series would line up its noise."""

from .estimates import Estimate, estimate_of
from .mixture import Mixture, fit_mixture, fit_one_shape

__all__ = ["Estimate", "Mixture", "estimate_of", "fit_mixture", "fit_one_shape"]
