"""A whole piece of work: where the series came from, their path, and the clusters read off it."""

from ..answering.teaching import NOISE as NOISE
from .analysis import Analysis
from .editing import carry_answers as carry_answers
from .names import (
    default_name as default_name,
    given_names as given_names,
    number_of as number_of,
    with_default_names as with_default_names,
)
from .running import (
    READ as READ,
    analyse as analyse,
    analyse_source as analyse_source,
    taught as taught,
    with_preparation as with_preparation,
)
from .source import Source as Source

__all__ = ["Analysis"]
