"""What users take away: the dashboard's downloads, and the files that `trout cluster` writes."""

from .downloads import DOWNLOADS, Download

__all__ = ["DOWNLOADS", "Download"]
