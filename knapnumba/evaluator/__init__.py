"""From any solver, or several, to the fitness of a population."""
