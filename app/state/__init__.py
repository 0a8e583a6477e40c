"""What one page knows and does, without any widget."""

from .origin import Files
from .store import Store

__all__ = ["Files", "Store"]
