"""Teaching by answering: a few named series decide the classes of all, and what counts."""

from .given import checked_answers as checked_answers, partial_labels as partial_labels
