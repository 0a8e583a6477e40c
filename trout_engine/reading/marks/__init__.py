"""Marks made in other programs, which become the annotations of the recording they lie beside."""
