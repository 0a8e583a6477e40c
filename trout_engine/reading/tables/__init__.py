"""From a grid of cells to series: find the table, its header, its axes and its layout."""
