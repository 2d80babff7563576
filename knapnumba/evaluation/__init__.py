"""Population in, counts out."""
