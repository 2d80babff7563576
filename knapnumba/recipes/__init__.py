"""Recipes: a few dozen numbers that say how to draw an instance of any size."""
