"""Instances and populations: their checks, types, families, constraints and features."""
