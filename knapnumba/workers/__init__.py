"""Local worker processes that run pickled calls."""
