"""Grids of runs, their store, and what is made of the results."""
