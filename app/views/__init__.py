"""Small views that read the store and call its methods."""
