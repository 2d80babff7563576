"""Running and judging other people's functions and programs."""
