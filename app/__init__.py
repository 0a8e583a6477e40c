"""The TROUT dashboard, figures, report and command line."""
