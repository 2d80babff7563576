"""Running other people's solvers, and what to say when one fails."""
