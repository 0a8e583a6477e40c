"""Stylesheets and pictures that ship with the dashboard."""
