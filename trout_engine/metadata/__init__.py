"""The user's table of subjects, conditions or dates, and which of its rows each series has."""

from .design import MEASURES as MEASURES, Design as Design
from .matching import Match as Match, match as match
from .reading import read_metadata as read_metadata
from .recognising import is_metadata as is_metadata
from .table import Metadata as Metadata
