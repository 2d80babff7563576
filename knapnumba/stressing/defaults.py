"""Apart from the rest, so that `--help` can show them without loading NumPy."""

LAYOUT = "n c / {p w /}"
TIMEOUT, TIME_LIMIT = 2.0, 60.0
