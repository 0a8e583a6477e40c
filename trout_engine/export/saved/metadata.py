"""The entries of a saved file on metadata, and back."""

from typing import Any

from ...metadata import Metadata
from .container import Section


def describe_metadata(metadata: Metadata) -> dict[str, Any]:
    return {
        "columns": metadata.columns,
        "cells": [cell for row in metadata.rows for cell in row],
        "key": metadata.key,
        "notes": metadata.notes,
    }


def read_table(saved: Section) -> Metadata:
    columns, cells, key = saved.texts("columns"), saved.texts("cells"), saved.text("key")
    saved.require("columns", key in columns and len(set(columns)) == len(columns))
    saved.require("cells", cells and len(cells) % len(columns) == 0)
    rows = tuple(cells[top : top + len(columns)] for top in range(0, len(cells), len(columns)))
    return Metadata(columns, rows, key, saved.texts("notes"))
