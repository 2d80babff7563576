"""The evaluator in other frameworks: a neutral problem, and an adapter for each of three."""
