"""Finding the events in a recording."""
