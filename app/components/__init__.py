"""Pieces of interface that know nothing of the store."""
