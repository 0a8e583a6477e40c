"""An analysis in a few lines."""

from trout_engine._utils import shorten
from trout_engine.analysis import Analysis
from trout_engine.diagnostics import cluster_table, comparison_of, has_sequences, sequences_of

from ..takeaway.findings import on_sequences
from ..takeaway.prose import describe_clusters, describe_series, findings, peaks_of
from .comparing import say_comparison
from .console import say, say_list, say_table
from .messages import in_flags

_MOST_ROWS, _NEXT = 12, 5


def say_summary(analysis: Analysis) -> None:
    """Print the clusters, what was found about them, and the notes."""
    say(f"{describe_series(analysis.signals)}: {describe_clusters(analysis)}.\n")
    table = cluster_table(analysis)
    rows = [
        (
            shorten(row.cluster_name, 30),
            f"{row.size:,}",
            f"{row.variants:,}",
            f"{row.outliers:,}",
            f"{row.energy_kept:.0%}",
            peaks_of(row.frequencies, analysis.signals),
        )
        for row in table.head(_MOST_ROWS).itertuples()
    ]
    header = ("", "Series", "Variants", "Outliers", "Energy kept", "Strongest frequencies")
    say_table([header, *rows], right=(1, 2, 3, 4))
    if len(table) > _MOST_ROWS:
        say(f"  and {len(table) - _MOST_ROWS:,} more")
    if len(table) > 1:
        shown = table.head(_MOST_ROWS)
        words = shown["cluster_name"] + ": " + shown["distinctness"] + ". " + shown["difference"]
        say_list("How distinct", words.str.strip().tolist())
    if found := findings(analysis):
        say("\n" + "\n".join(found))
    if comparison := comparison_of(analysis):
        say_comparison(comparison)
    if has_sequences(analysis):
        say_list("Which follows which", on_sequences(sequences_of(analysis)))
    if analysis.answers and not analysis.is_settled:
        say_list("Name these next", (analysis.signals.names[row] for row in analysis.ask(_NEXT)))
    say_list("Notes", map(in_flags, analysis.notes))
